"""A file that holds a measured BER curve."""

import re
from pathlib import Path

import numpy as np

from rarebit.errors import RarebitError
from rarebit.inference.curves import MIN_POINTS, Curve
from rarebit.measured.table import Column, Table, choose, find_column, open_table, plain_name

# For each role, patterns for its column's name, best first.
_X = (r"ebn[0o].*", r"(esn[0o]|snr|cn[0r]?|osnr).*", r"x?db|x")
_RATE = (
    r"(measured|sim|simulated)?(ber|biterror(rate|ratio|probability))|pb",
    r"(?!.*(number|member)).*ber.*",
    r"ser|fer|bler|per|pe|errorrate|estimate",
)
_EVENTS = (r"fe|(frame|block)errors?",)
_ERRORS = (r"be|n?(um|umberof)?(bit)?err(or)?(s|count)?",)
_BITS = (r"(n|num|numberof|total)?bits?(sent|count|total|tested)?|trials",)


def _named(table: Table, patterns: tuple[str, ...]) -> list[Column]:
    for pattern in patterns:
        found = [
            column
            for column in table.columns
            if re.fullmatch(pattern, plain_name(column.name))
            or re.fullmatch(pattern, re.sub(r"[\W_]+", " ", column.name.casefold()))
        ]
        if found:
            return found
    return []


def _pick(
    path: Path, table: Table, given: str | None, patterns: tuple[str, ...], option: str, what: str
) -> Column | None:
    if given:
        return find_column(path, table, given, option)
    found = _named(table, patterns)
    if patterns is _RATE and found and (others := _named(table, patterns[1:2])):
        found = list({column.index: column for column in (*found, *others)}.values())
    if len(found) > 1:
        raise RarebitError(f"{path}: which column holds {what}? {choose(found, option)}")
    return found[0] if found else None


def read_curve(path: Path, x_column: str | None, ber_column: str | None) -> tuple[Curve, str, str]:
    """The curve, and the names of its x and its error rate."""
    table = open_table(path, below_is_zero=True)
    if len(table.columns) < 2:
        raise RarebitError(f"{path}: a curve needs two columns of numbers, Eb/N0 in dB and the BER")
    x = _pick(path, table, x_column, _X, "--x-column", "the Eb/N0 or SNR in dB")
    rate = _pick(path, table, ber_column, _RATE, "--ber-column", "the error rate")
    counts = {
        role: found[0]
        for role, patterns in (("events", _EVENTS), ("errors", _ERRORS), ("bits", _BITS))
        if len(found := _named(table, patterns)) == 1
    }
    rest = [column for column in table.columns if column not in (x, rate, *counts.values())]
    from_counts = rate is None and {"errors", "bits"} <= counts.keys()
    if len(rest) == (x is None) + (rate is None and not from_counts):
        x = x or rest.pop(0)
        rate = rate or (None if from_counts else rest.pop(0))
    if x is None:
        question = "which column holds the Eb/N0 or SNR in dB, and which the BER (`--ber-column`)?"
        raise RarebitError(f"{path}: {question} {choose(table.columns, '--x-column')}")
    if rate is None and not from_counts:
        raise RarebitError(
            f"{path}: which column holds the error rate? {choose(rest or table.columns, '--ber-column')}"
        )
    roles = {"x": x, **({"rate": rate} if rate else {}), **counts}
    values = dict(zip(roles, table.read(list(roles.values())).T, strict=True))
    with np.errstate(all="ignore"):
        rates = values["rate"] if rate else values["errors"] / values["bits"]
        if rate and _in_percent(rate) and not table.has_percent_signs:
            rates = rates / 100
        errors = values.get("errors", rates * values.get("bits", np.nan))
    rows = np.column_stack([values["x"], rates, values.get("events", errors), errors])
    rows = rows[~np.isnan(rows[:, 1])]
    if np.isnan(rows[:, 0]).any():
        raise RarebitError(
            f"{path}: the error rate {rows[np.isnan(rows[:, 0]), 1][0]:g} has no `{x.name}`"
        )
    rate_name = rate.name if rate else "errors/bits"
    return _checked(path, rows, rate_name), x.name, rate_name


def _in_percent(column: Column) -> bool:
    """By its name or its units, as in `BER (%)`; not by a title, or by `95% confidence`."""
    own = column.headers[list(column.headers).index(column.name) :] if column.headers else ()
    return any(re.search(r"(?<![\d\s])\s*%|^%", header) for header in own)


def _checked(path: Path, rows: np.ndarray, rate_name: str) -> Curve:
    for level, rate in rows[:, :2]:
        if not 0 <= rate <= 1:
            raise RarebitError(f"{path}: `{rate_name}` is {rate:g} at {level:g}, not a probability")
        if abs(level) > 300:
            raise RarebitError(f"{path}: {level:g} is no Eb/N0 or SNR in dB")
    _, firsts = np.unique(rows[:, :2], axis=0, return_index=True)
    x_db, rates, events, errors = rows[firsts].T
    if (np.diff(x_db) == 0).any():
        twice = x_db[(np.diff(x_db) == 0).argmax()]
        raise RarebitError(f"{path} has two error rates at {twice:g} dB; keep one curve to a file")
    if (rates > 0).sum() < MIN_POINTS:
        raise RarebitError(
            f"{path} has {(rates > 0).sum()} points with errors; a fit needs {MIN_POINTS}"
        )
    with np.errstate(all="ignore"):
        # Bursts of unequal length add about as much variance again as their number does.
        rse = np.sqrt(np.where(errors > events, 2, 1) / events)
    return Curve(x_db, rates, np.where(np.isfinite(rse), rse, np.nan))
