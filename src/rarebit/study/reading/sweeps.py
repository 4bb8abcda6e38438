"""Lists, ranges and grids of values. Each is counted before it is expanded."""

import itertools
import math
import operator
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from rarebit.errors import SettingError
from rarebit.hints import shortened
from rarebit.links.convolutional.puncturing import lists_patterns
from rarebit.links.ldpc.column_lists import COLUMN_KEYS
from rarebit.links.modulation import is_one_list
from rarebit.spec import keyword

MAX_ROWS = 20_000
_MAX_KEYS = 100
_MAX_EXPONENT = 300  # floats end soon after
_MAX_WHOLE = 10**28  # a Decimal's precision; beyond it, a value is not known to be whole
# No two parts can match the same character, so a long text fails in linear time.
_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,9})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")
_LIST_KEYS = ("generators", "echoes", "semi_axes")  # for which a flat list is one value


class _Range(NamedTuple):
    start: Decimal
    step: Decimal
    size: int

    def values(self) -> list[Any]:
        whole = all(abs(x) < _MAX_WHOLE and x % 1 == 0 for x in (self.start, self.step))
        kind = int if whole else float
        return [kind(self.start + index * self.step) for index in range(self.size)]


def has_range(given: Any) -> bool:
    items = given if isinstance(given, list) else [given]
    return any(isinstance(item, str) and _RANGE.fullmatch(item) for item in items)


def with_whole_lists(sweep: Any, link: Any) -> Any:
    """A code's range of columns is one value, and so are its permutation and its constellation. A
    function's argument of such a name is not."""
    kind = keyword(link.get("type")) if isinstance(link, Mapping) else None
    if kind in (None, "custom") or not isinstance(sweep, dict):
        return sweep
    whole = dict(sweep)
    for key in COLUMN_KEYS if kind == "ldpc" else ():
        if has_range(given := sweep.get(key)):
            items = given if isinstance(given, list) else [given]
            whole[key] = [[item] if isinstance(item, str) else item for item in items]
    return whole | {key: [sweep[key]] for key in sweep if is_one_list(key, sweep[key])}


def values_of(key: str, given: Any) -> list[Any]:
    """A list, a single value, or MATLAB's first:step:last.

    >>> values_of("x", "0:0.1:0.3"), values_of("x", ["1:3", 10])
    ([0.0, 0.1, 0.2, 0.3], [1, 2, 3, 10])
    """
    values: list[Any] = []
    for item in _items(key, given):
        expanded = item.values() if isinstance(item, _Range) else [item]
        if len(expanded) > 1 and float(expanded[-2]) == float(expanded[-1]):
            raise SettingError(f"the range of `{key}` has a step too small to change it", key)
        values += expanded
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
            hint = "; to sweep ranges of columns, list the lists" * (key in COLUMN_KEYS)
            raise SettingError(f"`{key}` lists {shortened(value)} twice{hint}", key)
        seen.add(name)
    return values


def count_of(key: str, given: Any) -> int:
    """
    >>> count_of("x", ["1:3", 10])
    4
    """
    return sum(map(_size, _items(key, given)))


def _size(item: Any) -> int:
    return item.size if isinstance(item, _Range) else 1


def _items(key: str, given: Any) -> list[Any]:
    """The values, with each range as one item."""
    if given is None or given == []:
        raise SettingError(f"`{key}` has no values", key)
    items = []
    for item in given if _lists_values(key, given) else [given]:
        match = _RANGE.fullmatch(item) if isinstance(item, str) else None
        items.append(_range(key, *match.groups()) if match else item)
    check_count(key, sum(map(_size, items)))
    return items


def check_count(key: str, count: int, limit: int = MAX_ROWS) -> None:
    if count > limit:
        raise SettingError(
            f"`{key}` has more than the {limit:,} values allowed: it has {_count_text(count)}", key
        )


def _count_text(count: int) -> str:
    return f"{count:,}" if count < _MAX_WHOLE else f"{Decimal(count):.1e}"


def _lists_values(key: str, given: Any) -> bool:
    if not isinstance(given, list):
        return False
    if key == "puncture":
        return lists_patterns(given)
    return key not in _LIST_KEYS or any(
        isinstance(item, list) or (isinstance(item, str) and re.search("[ ,]", item))
        for item in given
    )


def _range(key: str, first: str, second: str, third: str | None) -> _Range:
    start, step, last = map(Decimal, (first, second, third) if third else (first, "1", second))
    if any(number and abs(number.adjusted()) > _MAX_EXPONENT for number in (start, step, last)):
        raise SettingError(
            f"the range of `{key}` has a number whose size is not within 1e±{_MAX_EXPONENT}", key
        )
    if step == 0 or (last - start) / step < 0:
        raise SettingError(f"the range of `{key}` is empty; write first:step:last", key)
    size = int((last - start) / step) + 1
    if third and size == 1 and start != last:
        first, second, third = map(shortened, (first, second, third))
        raise SettingError(
            f"the range {first}:{second}:{third} of `{key}` has one value; the order is"
            f" first:step:last, as in {first}:{third}:{second}",
            key,
        )
    # Rounded, so that no value costs more for the digits that were typed.
    return _Range(+start, +step, size)


def grid_size(sweep: Any) -> int:
    if not isinstance(sweep, Mapping):
        raise SettingError("`sweep` maps keys to their values, as in {ebn0_db: [4, 6, 8]}")
    if len(sweep) > _MAX_KEYS:
        raise SettingError(f"the `sweep` has {len(sweep):,} keys; the limit is {_MAX_KEYS}")
    counts = [count_of(key, given) for key, given in sweep.items()]
    size = math.prod(counts)
    for key, so_far in zip(sweep, itertools.accumulate(counts, operator.mul), strict=True):
        if so_far > MAX_ROWS:
            whole = f", and {_count_text(size)} in all" * (size > so_far)
            raise SettingError(
                f"with `{key}`, the sweep reaches {so_far:,} points{whole}; the limit is"
                f" {MAX_ROWS:,}",
                key,
            )
    return size


def grid(sweep: Any) -> Iterator[dict[str, Any]]:
    """Every combination, with the last key varying fastest."""
    grid_size(sweep)
    axes = {key: values_of(key, given) for key, given in sweep.items()}
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
