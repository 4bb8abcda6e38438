"""Estimates at many points of one link, in this process."""

import itertools
import operator
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rarebit.base.link import Link
from rarebit.engine import draw_chunk, gather, make_plan
from rarebit.errors import SettingError
from rarebit.links import Custom, build_link, link_kind
from rarebit.links.energy import ENERGY_KEYS
from rarebit.methods import build_method
from rarebit.methods.base import Method
from rarebit.result import summarise
from rarebit.spec import plain
from rarebit.status import StatusLine, progress_text
from rarebit.study.reading.sweeps import MAX_ROWS, check_count, grid, with_whole_lists
from rarebit.study.reading.swept_arguments import place_of, with_value
from rarebit.study.running.warm_up import plain_seconds_per_trial, warm_up
from rarebit.study.storing import columns
from rarebit.study.storing.records import Record, by_column, record_of
from rarebit.task import Seed, Stop, Task
from rarebit.watched import watched

if TYPE_CHECKING:
    import pandas as pd

MethodLike = str | Mapping[str, Any]
_LONGEST_VALUE = 5 * 10**6  # of one point's own list, such as a function's taps


def _plain(key: str, value: Any, limit: int = MAX_ROWS) -> Any:
    """Arrays, ranges and tuples as the lists that a study would hold. Each is counted first."""
    if not isinstance(value := _scalar(value), Iterable) or isinstance(value, str | Mapping):
        return value
    check_count(key, _length(value), limit)
    if isinstance(value, np.ndarray):
        return value.tolist()
    items = list(itertools.islice(value, limit + 1))  # a generator may never end
    if len(items) > limit:
        raise SettingError(f"`{key}` yields more than the {limit:,} values allowed", key)
    return [
        plain(item) if isinstance(item, np.ndarray) else _plain(key, item, _LONGEST_VALUE)
        for item in items
    ]


def _scalar(value: Any) -> Any:
    return plain(value) if getattr(value, "ndim", None) == 0 else value


def _length(values: Any) -> int:
    """0 if it is not known."""
    if isinstance(values, range):  # `len` overflows on a long one
        return max(-((values.start - values.stop) // values.step), 0)
    try:
        return operator.length_hint(values)
    except OverflowError:
        return 0


def _settings(link: Link | Mapping[str, Any], swept: Iterable[str]) -> dict[str, Any]:
    if not isinstance(link, Link):
        return dict(link) if isinstance(link, Mapping) else {"type": link}
    given = link.model_dump(include=link.model_fields_set | {"type"})
    if link.user_code:  # its arguments may be any objects, which a dump would take apart
        given |= {key: getattr(link, key) for key in (link.code_key, "args")}
    # An object had to be given one of the two ratios, and the sweep may be of the other.
    replaced = ENERGY_KEYS if set(swept) & set(ENERGY_KEYS) else ()
    return {key: value for key, value in given.items() if key not in replaced}


def _link_at(settings: dict[str, Any], point: dict[str, Any]) -> tuple[Link, dict[str, Any]]:
    """The link, and the point as it reads it."""
    kind, own = link_kind(settings | point)[0], set()
    for key, value in point.items():
        place = place_of(key, kind, settings | point, Path())
        if key in columns.LEADING + columns.TRAILING and (kind is Custom or place[0] == "args"):
            raise SettingError(f"`{key}` is a result column; sweep it as `**{{'args.{key}': …}}`")
        settings = with_value(settings, place, value)
        own |= {key} if place == (key,) and kind is not Custom else set()
    link = build_link(settings)
    return link, point | link.model_dump(include=own - {*link.files, link.code_key, "args"})


def _record(task: Task, tell: Callable[[float, float], None]) -> Record:
    tell(0.0, 0.0)
    warm_up(task)
    plain_seconds, plan = plain_seconds_per_trial(task.link), make_plan(task)
    outcome = gather(task, plan, watched(plan, partial(draw_chunk, task, plan), tell))
    return record_of(task, outcome, summarise(task, outcome, task.link.reference()), plain_seconds)


def sweep(
    link: Link | Mapping[str, Any],
    method: MethodLike | Sequence[MethodLike] = "auto",
    *,
    rse: float | None = None,
    max_trials: float | None = None,
    trials: float | None = None,
    seed: int = 1,
    name: str | None = None,
    progress: bool = True,
    **swept: Any,
) -> "pd.DataFrame":
    """A row for each point and method, with a study's result columns and the same numbers.

    Every other keyword is a key of the link, or an argument of a user's function, with a list, an array or
    a range such as "4:2:10". Several make a grid. All points are checked before any is simulated.
    `name` fills the column `experiment`, and `progress` goes to standard error.

    >>> table = sweep({"type": "qam", "order": 16}, ebn0_db=[14, 16], progress=False)
    >>> [f"{ber:.0e}" for ber in table["estimate"]], set(table["verdict"])
    (['3e-06', '6e-09'], {'reliable'})
    """
    import pandas as pd

    stop, settings = Stop.of(rse=rse, max_trials=max_trials, trials=trials), _settings(link, swept)
    methods = list(
        map(build_method, [method] if isinstance(method, str | Mapping | Method) else method)
    )
    listed = {key: _plain(key, values) for key, values in swept.items()}
    points = [_link_at(settings, point) for point in grid(with_whole_lists(listed, settings))]
    seed = Seed(seed=seed).seed
    tasks = [
        (Task(each, chosen, stop, seed), point) for each, point in points for chosen in methods
    ]
    if not tasks:
        raise SettingError("`method` is empty; leave it out to use `auto`")
    for task, _ in tasks:
        task.check()
    line, started, records = StatusLine(sys.stderr), time.monotonic(), list[Record]()

    def tell(label: str, share: float, rse: float) -> None:
        if progress:
            done, seconds = len(records), time.monotonic() - started
            line.show(
                progress_text(
                    done, len(tasks), (done + min(share, 1)) / len(tasks), seconds, label, rse
                )
            )

    try:
        for task, point in tasks:
            label = ", ".join(f"{key}={value}" for key, value in point.items())
            record = _record(task, partial(tell, label))
            records.append({"experiment": name or task.link.type, **point, **record})
    finally:
        line.clear()
    return pd.DataFrame(by_column(records, list(swept)))
