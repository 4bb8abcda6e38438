"""5G NR's code for one code block, after 3GPP TS 38.212, sections 5.2.2, 5.3.2 and 5.4.2.1.

The bits sent are the first n of the circular buffer (redundancy version 0), which is read again from
its start if n is longer. No CRC is attached.
"""

from dataclasses import replace

import numpy as np

from rarebit.errors import SettingError
from rarebit.links.ldpc.code import MAX_BITS, Code
from rarebit.links.ldpc.lifting import lift
from rarebit.links.ldpc.shift_tables import shifts_of, tables

MIN_INFORMATION = 12  # fills base graph 2's six columns at the smallest lifting size
MAX_RATE = 0.95  # the highest that a receiver has to decode
_MAX_LIFTING = 384
# Each lifting size is a power of two times one of these, whose place is the index of its set.
_SIZE_SETS = {
    base << power: index
    for index, base in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if base << power <= _MAX_LIFTING
}
_INFORMATION_BLOCKS = {1: 22, 2: 10}
_PUNCTURED_BLOCKS = 2
_CORE_BLOCKS = 4  # the first parity blocks, which share their checks


def base_graph_for(n: int, k: int) -> int:
    """The rule of section 7.2.2, with k as the payload."""
    return 2 if k <= 292 or (k <= 3824 and 100 * k <= 67 * n) or 4 * k <= n else 1


def lifting_for(k: int, base_graph: int) -> int:
    """
    >>> lifting_for(8448, 1), lifting_for(192, 2), lifting_for(193, 2)
    (384, 32, 26)
    """
    blocks = _INFORMATION_BLOCKS[base_graph]
    if base_graph == 2:
        blocks = 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    return min(size for size in _SIZE_SETS if blocks * size >= k)


def nr_code(n: int, k: int, base_graph: int | None = None) -> Code:
    """The graph that a decoder needs: the information, then the parity bits up to the last one
    sent. Filler bits are known zeros, and the check of an unsent bit of degree one says nothing,
    so both are left out."""
    base_graph = base_graph or base_graph_for(n, k)
    _check_range(n, k, base_graph)
    size = lifting_for(k, base_graph)
    shifts = shifts_of(tables("nr.txt")[f"base graph {base_graph}"], _SIZE_SETS[size])
    punctured = _PUNCTURED_BLOCKS * size
    buffer = k - punctured + len(shifts) * size
    checks = max(min(n, buffer) + punctured - k, _CORE_BLOCKS * size)
    kept = np.concatenate(
        [np.arange(k), _INFORMATION_BLOCKS[base_graph] * size + np.arange(checks)]
    )
    copies = np.bincount(punctured + np.arange(n) % buffer, minlength=len(kept))
    whole = lift(shifts, size)
    code, length = Code.of(whole[:checks][:, kept], copies, kept), whole.shape[1]
    rows = -(-checks // size) * size
    mother, dropped = whole[:rows, : length - whole.shape[0] + rows], length - 1 - kept[-1]
    return replace(code, outer_columns=kept, outer_length=length, dropped=dropped, mother=mother)


def _check_range(n: int, k: int, base_graph: int) -> None:
    most = _INFORMATION_BLOCKS[base_graph] * _MAX_LIFTING
    if not MIN_INFORMATION <= k <= most:
        raise SettingError(
            f"`k` is {k:,}, but one code block of base graph {base_graph} holds"
            f" {MIN_INFORMATION} to {most:,} information bits",
            "k",
        )
    if n > MAX_BITS:
        raise SettingError(f"`n` is {n:,}; the limit is {MAX_BITS:,}", "n")
    if k / n > MAX_RATE:
        raise SettingError(
            f"`n` is {n:,} and `k` is {k:,}, a rate of {k / n:.3g}; 5G's highest is {MAX_RATE}", "n"
        )
