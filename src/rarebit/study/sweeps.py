"""Lists, ranges and grids of values."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from rarebit.errors import SettingError

MAX_ROWS = 20_000
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")
_LIST_KEYS = {"generators": 1, "puncture": 2, "echoes": 1, "semi_axes": 1}  # depth of one value


def values_of(key: str, given: Any) -> list[Any]:
    """A list, a single value, or MATLAB's first:step:last.

    >>> values_of("x", "0:0.1:0.3"), values_of("x", ["1:3", 10])
    ([0.0, 0.1, 0.2, 0.3], [1, 2, 3, 10])
    """
    one_value = key in _LIST_KEYS and 0 < _depth(given) <= _LIST_KEYS[key]
    items = given if isinstance(given, list) and not one_value else [given]
    values: list[Any] = []
    for item in items:
        match = _RANGE.fullmatch(item) if isinstance(item, str) else None
        values += _range(key, *match.groups()) if match else [item]
    if given is None or not values:
        raise SettingError(f"`{key}` has no values", key)
    seen = set()
    for value in values:
        name = (
            float(value)
            if type(value) is int
            else repr(value)
            if isinstance(value, list | dict)
            else value
        )
        if name in seen:
            raise SettingError(f"`{key}` lists {value} twice", key)
        seen.add(name)
    return values


def _depth(value: Any) -> int:
    if isinstance(value, list):
        return 1 + max(map(_depth, value), default=0)
    return int(isinstance(value, str) and bool(re.search("[ ,]", value)))


def _range(key: str, first: str, second: str, third: str | None) -> list[Any]:
    start, step, last = map(Decimal, (first, second, third) if third else (first, "1", second))
    if step == 0 or (last - start) / step < 0:
        raise SettingError(f"the range of `{key}` is empty; write first:step:last", key)
    count = int((last - start) / step) + 1
    if third and count == 1 and start != last:
        raise SettingError(
            f"the range {first}:{second}:{third} of `{key}` has one value; the order is"
            f" first:step:last, as in {first}:{third}:{second}",
            key,
        )
    if count > MAX_ROWS:
        raise SettingError(
            f"the range of `{key}` has more than the {MAX_ROWS:,} values allowed", key
        )
    kind = int if start % 1 == 0 and step % 1 == 0 else float
    return [kind(start + index * step) for index in range(count)]


def grid(sweep: Any) -> Iterator[dict[str, Any]]:
    """Every combination, with the last key varying fastest."""
    if not isinstance(sweep, Mapping):
        raise SettingError("`sweep` maps keys to their values, as in {ebn0_db: [4, 6, 8]}")
    axes = {key: values_of(key, given) for key, given in sweep.items()}
    size = math.prod(map(len, axes.values()))
    if size > MAX_ROWS:
        raise SettingError(f"the `sweep` has {size:,} points; the limit is {MAX_ROWS:,}")
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
