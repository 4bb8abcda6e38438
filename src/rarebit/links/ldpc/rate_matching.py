"""A code with some columns punctured, and some shortened."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from rarebit import hints
from rarebit.arrays import Array
from rarebit.errors import SettingError
from rarebit.links.ldpc.code import Code
from rarebit.links.ldpc.column_lists import columns_of, text_of


@lru_cache(maxsize=64)
def rate_matched(code: Code, punctured: str | None, shortened: str | None) -> Code:
    unsent, known = _mask(code, "punctured", punctured), _mask(code, "shortened", shortened)
    if (both := unsent & known).any():
        raise SettingError(
            f"`punctured` and `shortened` both have {_named(both)}; a shortened bit is not sent"
            " anyway, so list it only there",
            "punctured",
        )
    matched = replace(code, copies=code.copies * ~unsent, known_k=code.k)
    if known.any():
        matched = _without(matched, known)
    if matched.k > (sent := matched.copies.sum()):
        raise SettingError(
            f"the puncturing leaves {sent:,} bits to send, fewer than the {matched.k:,} of"
            " information",
            "punctured" if punctured else "shortened",
        )
    return matched


def _mask(code: Code, key: str, text: str | None) -> Array:
    columns = columns_of(key, text or [])
    if columns.size and columns[-1] >= code.n:
        raise SettingError(
            f"`{key}` has column {columns[-1]}, but the matrix's columns are 0 to {code.n - 1}", key
        )
    return np.bincount(columns, minlength=code.n) > 0


def _without(code: Code, known: Array) -> Code:
    """A known zero adds nothing to its checks, so its column goes, and so does a check left empty."""
    kept, free = np.flatnonzero(~known), _stopping_set(code.matrix, ~known)
    if free.any() and (forced := ~known & ~free).any():
        raise SettingError(
            f"`shortened` leaves checks with a single bit, so {_named(forced)} would always be 0;"
            " shorten those too, or fewer columns",
            "shortened",
        )
    if free.any():
        left = Code.of(code.matrix[:, kept], code.copies[kept], code.positions[kept])
        if left.k:
            return replace(
                left, outer_columns=kept, outer_length=code.n, known_k=left.k, mother=code.matrix
            )
    raise SettingError("`shortened` leaves no information bits", "shortened")


def _stopping_set(matrix: sparse.csr_array, unknown: Array) -> Array:
    """The `unknown` bits that are left when each check with only one has given it, over and over."""
    left, by_column = unknown.copy(), matrix.tocsc()
    checks, starts = by_column.indices.tolist(), by_column.indptr.tolist()
    # Where a check has one unknown bit, the sum of their numbers names it.
    counts, sums = (matrix @ left).tolist(), (matrix @ (left * np.arange(len(left)))).tolist()
    ready = [check for check, count in enumerate(counts) if count == 1]
    while ready:
        if counts[check := ready.pop()] != 1:
            continue
        bit = sums[check]
        left[bit] = False
        for other in checks[starts[bit] : starts[bit + 1]]:
            counts[other] -= 1
            sums[other] -= bit
            if counts[other] == 1:
                ready.append(other)
    return left


def _named(chosen: Array, positions: Array | None = None) -> str:
    columns = np.flatnonzero(chosen) if positions is None else positions[chosen]
    return f"column{'s' * (len(columns) > 1)} {hints.shortened(text_of(columns))}"


@lru_cache(maxsize=64)
def caveats(code: Code, counted: int) -> tuple[str, ...]:
    """What a result should say of a code that `rate_matched` made, with errors in `counted` columns."""
    notes = []
    if (stuck := _stopping_set(code.matrix, ~code.sent)).any():
        outcome = "fails on every frame" if stuck[:counted].any() else "never stops early"
        notes.append(
            f"the punctured bits hold a stopping set, {_named(stuck, code.positions)}: message"
            f" passing learns nothing of those bits, so it {outcome}"
        )
    # Shortening usually takes information bits, which leaves the parity columns as the last ones.
    if counted < code.n and code.outer_columns[counted] < counted + code.outer_length - code.n:
        notes.append(
            "some shortened columns lie among the parity bits, so assumed that the information is in"
            f" the first {counted:,} columns that are left, up to column {code.positions[counted - 1]}"
        )
    return tuple(notes)
