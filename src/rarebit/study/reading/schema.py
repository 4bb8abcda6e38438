"""A study file, checked and expanded into one task for each result row."""

import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from rarebit.base.link import Link
from rarebit.errors import SettingError
from rarebit.failing import check_wanted
from rarebit.hints import shortened
from rarebit.links import Custom, build_link, link_kind
from rarebit.methods import build_method
from rarebit.methods.base import Method
from rarebit.spec import Spec, keyword
from rarebit.study.reading.document import Document, located, within
from rarebit.study.reading.link_ranges import link_ranges, with_ranges
from rarebit.study.reading.outline import Size, listed_methods, size_of
from rarebit.study.reading.sweeps import grid, values_of, with_whole_lists
from rarebit.study.reading.swept_arguments import Place, function_in, place_of, with_value
from rarebit.study.storing import columns
from rarebit.task import Seed, Stop, Task

_MAX_TARGETS = 1000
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
    target_ber: tuple[Annotated[float, Field(gt=0, lt=1)], ...] = Field((), max_length=_MAX_TARGETS)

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
    save_failures: int = Field(0, ge=0)
    description: str = ""
    reproduces: Source = ""


class Header(_Targets, Seed):
    title: str = ""
    experiments: Any


@dataclass(frozen=True)
class Row:
    """`files` has the link's paths as the study gives them, for the results to show. So many
    `failures` are saved."""

    experiment: str
    point: dict[str, Any]
    task: Task
    files: dict[str, str] = field(default_factory=dict)
    failures: int = 0


@dataclass(frozen=True)
class Study:
    header: Header
    experiments: dict[str, Experiment]
    rows: list[Row]


def _mapping(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, dict) or not value:
        raise SettingError(f"{what}, but is {'empty' if not value else shortened(repr(value))}")
    return value


def load_study(path: Path) -> Study:
    """Raises `RarebitError` with the file, line and cause of the first mistake."""
    document = Document.read(path)
    try:
        header = Header(**_mapping(document.content, "a study should have `experiments`"))
        with within("experiments"):
            listed = _mapping(header.experiments, "`experiments` should map names to experiments")
        study, size = Study(header, {}, []), Size()
        # The whole study is counted before any row is built.
        for name, settings in listed.items():
            with within("experiments", name):
                study.experiments[name] = given = _experiment(name, settings)
                with _sweep_of(given) as sweep:
                    size += size_of(given.link, sweep, given.methods, given.stop, given.repeats)
        for name, given in study.experiments.items():
            with within("experiments", name), _sweep_of(given) as sweep:
                study.experiments[name] = given.model_copy(update={"sweep": sweep or None})
                study.rows.extend(_rows(study, name, path.absolute().parent))
        _warn_of_misreadings(study, document)
        return study
    except SettingError as error:
        inside = len(error.path) > 1 and error.path[0] == "experiments"
        prefix = f"experiment `{error.path[1]}`: " if inside else ""
        raise document.error(f"{prefix}{error}", error.path) from None


def _experiment(name: str, settings: Any) -> Experiment:
    if not name.strip() or not name.isprintable() or len(name) > 200:
        raise SettingError("a name is 1 to 200 printable characters")
    return Experiment(**_mapping(settings, "it should have a `link`"))


@contextmanager
def _sweep_of(experiment: Experiment) -> Iterator[Any]:
    """Its sweep, with the ranges in its link. A mistake in one of those is blamed on the link."""
    own = with_whole_lists(experiment.sweep or {}, experiment.link)
    try:
        yield with_ranges(own, link_ranges(experiment.link))
    except SettingError as error:
        if len(error.path) > 1 and error.path[0] == "sweep" and error.path[1] not in own:
            raise SettingError(str(error), "link", *str(error.path[1]).split(".")) from None
        raise


def _rows(study: Study, name: str, folder: Path) -> Iterator[Row]:
    experiment = study.experiments[name]
    with within("sweep"):
        points = grid(experiment.sweep or {})
    with within("methods"):
        methods = _methods(experiment.methods)
    with within("stop"):
        stops = _stops(experiment.stop)
    for point in points:
        link, shown = _link_at(experiment.link, point, folder)
        if experiment.save_failures:
            check_wanted(link, experiment.save_failures, "save_failures")
        files = _files_named(type(link), experiment.link | point)
        for (index, method), stop in itertools.product(methods, stops):
            with within("methods", index):
                Task(link, method, stop).check()
            for run in range(1, experiment.repeats + 1):
                task = Task(link, method, stop, study.header.seed, run)
                yield Row(name, shown, task, files, experiment.save_failures)


def _warn_of_misreadings(study: Study, document: Document) -> None:
    warned = set()
    for row in study.rows:
        message = row.task.link.misreading
        if message and message not in warned:
            warned.add(message)
            key = row.task.link.misread_key
            holder = "sweep" if key in row.point else "link"
            document.warn(message, ("experiments", row.experiment, holder, key))


def _methods(given: Any) -> list[tuple[int, Method]]:
    methods: dict[Method, int] = {}
    for index, (settings, sweep) in enumerate(listed_methods(given)):
        with within(index):
            for point in grid(sweep):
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
    with within("link"):
        settings = dict(_mapping(given, "`link` should be a mapping with a `type`"))
    try:
        kind, _ = link_kind(settings | point)
    except SettingError as error:
        raise _blamed(error, {key: (key,) for key in point}) from None
    places: dict[str, Place] = {key: (key,) for key in point if key == kind.code_key}
    try:
        places = {key: place_of(key, kind, settings | point, folder) for key in point}
    except SettingError as error:
        raise _blamed(error, places) from None
    for key, place in places.items():
        if key in columns.LEADING + columns.TRAILING and (kind is Custom or place[0] == "args"):
            raise SettingError(
                f"`{key}` is a result column; sweep it as `args.{key}`", "sweep", key
            )
    try:
        # A whole set of inputs first, so that a swept key inside one is not overwritten.
        for key in sorted(point, key=lambda key: len(places[key]) * (places[key][0] == "inputs")):
            settings = with_value(settings, places[key], point[key])
        if kind.code_key in settings:
            settings[kind.code_key] = function_in(folder, settings[kind.code_key], kind.code_key)
        files = _files_named(kind, settings)
        link = build_link(settings | {key: _beside(folder, name) for key, name in files.items()})
    except SettingError as error:
        raise _blamed(error, places) from None
    shown = {place[0] for place in places.values()} - {kind.code_key, "args", *files}
    read: Any = link.model_dump(include=shown, exclude_none=kind is Custom)
    if "type" in point:  # bpsk and qpsk are both psk, and must stay two curves
        read["type"] = keyword(point["type"])
    return link, point | {
        key: reduce(lambda held, step: held.get(step), place, read)
        for key, place in places.items()
        if place[0] in read
    }


def _files_named(kind: type[Link], settings: dict[str, Any]) -> dict[str, str]:
    files = {
        key: settings[key] for key in kind.file_keys if kind.names_file(key, settings.get(key))
    }
    for key, name in files.items():
        if isinstance(name, list | dict):
            raise SettingError(
                f"in a study, `{key}` names one file; to try several, list them under `sweep`", key
            )
        if not isinstance(name, str):
            raise SettingError(f"`{key}` reads as {name}; put the file's name in quotes", key)
    return files


def _beside(folder: Path, name: str) -> str:
    """Absolute, since jobs run in the output folder."""
    return str(folder / os.path.expanduser(name.replace("\\", "/")))


def _blamed(error: SettingError, places: dict[str, Place]) -> SettingError:
    """At the swept key that set the faulty value, or else in the link."""
    for key, place in places.items():
        if error.path[: len(place)] == place:
            return SettingError(str(error), "sweep", key)
    return located(error, "link")
