"""A study file, checked and expanded into one task for each result row."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from rarebit.errors import SettingError
from rarebit.links import LINKS, Custom, build_link
from rarebit.links.base import Link
from rarebit.links.receiver_file import split_reference
from rarebit.methods import build_method
from rarebit.methods.base import Method
from rarebit.spec import Spec, find_kind
from rarebit.study import columns
from rarebit.study.document import Document, located
from rarebit.study.sweeps import MAX_ROWS, grid, values_of
from rarebit.task import Seed, Stop, Task

Source = Literal[
    "",
    "orthogonal-tables",
    "orthogonal-precautions",
    "orthogonal-methods",
    "viterbi-paper",
    "dqpsk",
    "msk",
    "oqpsk",
    "ellipse",
    "problems",
    "tail-extrapolation",
    "error-floor",
    "pdf-estimators",
]


class _Targets(Spec):
    target_ber: tuple[Annotated[float, Field(gt=0, lt=1)], ...] = ()

    @field_validator("target_ber", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        return given if isinstance(given, list | tuple) else [given]


class Experiment(_Targets):
    link: Any
    sweep: Any = None
    methods: Any = None
    stop: Any = None
    repeats: int = Field(1, ge=1, le=1000)
    description: str = ""
    reproduces: Source = ""


class Header(_Targets, Seed):
    title: str = ""
    experiments: Any


@dataclass(frozen=True)
class Row:
    experiment: str
    point: dict[str, Any]
    task: Task


@dataclass(frozen=True)
class Study:
    header: Header
    experiments: dict[str, Experiment]
    rows: list[Row]


@contextmanager
def _within(*keys: str | int) -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise located(error, *keys) from None


def _mapping(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, dict) or not value:
        raise SettingError(f"{what}, but is {'empty' if not value else repr(value)[:60]}")
    return value


def load_study(path: Path) -> Study:
    """Raises `RarebitError` with the file, line and cause of the first mistake."""
    document = Document.read(path)
    try:
        header = Header(**_mapping(document.content, "a study should have `experiments`"))
        with _within("experiments"):
            listed = _mapping(header.experiments, "`experiments` should map names to experiments")
        study = Study(header, {}, [])
        for name, settings in listed.items():
            with _within("experiments", name):
                _add_experiment(study, name, settings, path.absolute().parent)
        return study
    except SettingError as error:
        inside = len(error.path) > 1 and error.path[0] == "experiments"
        prefix = f"experiment `{error.path[1]}`: " if inside else ""
        raise document.error(f"{prefix}{error}", error.path) from None


def _add_experiment(study: Study, name: str, settings: Any, folder: Path) -> None:
    if not name.strip() or not name.isprintable() or len(name) > 200:
        raise SettingError("a name is 1 to 200 printable characters")
    experiment = Experiment(**_mapping(settings, "it should have a `link`"))
    with _within("sweep"):
        points = list(grid(experiment.sweep or {}))
    with _within("methods"):
        methods = _methods(experiment.methods)
    with _within("stop"):
        stops = _stops(experiment.stop)
    total = len(study.rows) + len(points) * len(methods) * len(stops) * experiment.repeats
    if total > MAX_ROWS:
        raise SettingError(f"the study reaches {total:,} result rows; the limit is {MAX_ROWS:,}")
    study.experiments[name] = experiment
    for point in points:
        link, shown = _link_at(experiment.link, point, folder)
        for (index, method), stop in itertools.product(methods, stops):
            with _within("methods", index):
                Task(link, method, stop).check()
            for run in range(1, experiment.repeats + 1):
                study.rows.append(
                    Row(name, shown, Task(link, method, stop, study.header.seed, run))
                )


def _methods(given: Any) -> list[tuple[int, Method]]:
    if given == []:
        raise SettingError("`methods` is empty; leave it out to use `auto`")
    if isinstance(given, str):
        given = given.split(",")
    methods: dict[Method, int] = {}
    for index, item in enumerate(given if isinstance(given, list) else [given or "auto"]):
        settings = dict(item) if isinstance(item, dict) else {"name": item}
        with _within(index):
            for point in grid(settings.pop("sweep", {})):
                method = build_method(settings | point)
                if method in methods:
                    raise SettingError(f"the method `{method.name}` is listed twice")
                methods[method] = index
    return [(index, method) for method, index in methods.items()]


def _stops(given: Any) -> list[Stop]:
    settings = _mapping(given, "`stop` should be {rse: …} or {trials: …}") if given else {}
    if "trials" not in settings:
        return [Stop(**settings)]
    return [Stop(**settings | {"trials": n}) for n in values_of("trials", settings["trials"])]


def _link_at(given: Any, point: dict[str, Any], folder: Path) -> tuple[Link, dict[str, Any]]:
    """The link at one sweep point, and the point as the link reads it."""
    with _within("link"):
        settings = dict(_mapping(given, "`link` should be a mapping with a `type`"))
        kind = find_kind(LINKS, "type", settings | point, "link")
    arguments = {}
    for key, value in point.items():
        if key in columns.LEADING + columns.TRAILING and kind is Custom:
            raise SettingError(
                f"`{key}` is a result column; sweep it as `args.{key}`", "sweep", key
            )
        if kind is not Custom or (key in kind.model_fields and key != "args"):
            settings[key] = value
        elif key == "args" and isinstance(value, dict):
            arguments.update(value)
        else:
            arguments[key.removeprefix("args.")] = value
    try:
        if kind is Custom and isinstance(settings.get("function"), str):
            file, function = split_reference(settings["function"])
            settings["function"] = f"{folder / file.expanduser()}:{function}"
        if arguments and isinstance(settings.setdefault("args", {}), dict):
            settings["args"] = settings["args"] | arguments
        link = build_link(settings)
    except SettingError as error:
        swept = next((k for k in point if k.removeprefix("args.") in error.path[:2]), None)
        raise (
            SettingError(str(error), "sweep", swept) if swept else located(error, "link")
        ) from None
    normal = link.model_dump(include=set(point) - {"function", "args"})
    return link, point | normal
