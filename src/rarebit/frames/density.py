"""The density of a mixture of tilts over that of true noise, for two vectors of frames at once."""

from typing import Any

import numpy as np

from rarebit.arrays import Array
from rarebit.kernels.floats import exp, log_ratio
from rarebit.kernels.jit import inner, leaf_kernel
from rarebit.kernels.vectors import (
    filled,
    frames_for_turning,
    less,
    load,
    maximum,
    store,
    turn,
    vectors,
)

_UNSEEN = 22.0  # ln of a term's ratio to the largest; a million such terms add less than 0.03%


def workspace(width: int) -> tuple[Array, int, Array, Array]:
    return *frames_for_turning(width), vectors(width), vectors(width)


@inner
def _take(noise: Array, start: int, rows: Array, tiles: int, block: Array) -> None:
    for lane in range(len(rows)):
        frame, row = noise[min(start + lane, len(noise) - 1)], rows[lane]
        for bit in range(len(frame)):
            row[bit] = frame[bit]
    for tile in range(tiles):
        turn(rows, tile, filled(load(block, 0), 0), block)


@inner
def _added(top: Any, total: Any, term: Any) -> tuple[Any, Any]:
    """A sum is `total`·exp(`top`)."""
    if not less(top - _UNSEEN, term):
        return top, total
    higher = maximum(top, term)
    total = total * exp(maximum(top - higher, -2 * _UNSEEN))
    return higher, total + exp(maximum(term - higher, -2 * _UNSEEN))


@inner
def _give(top: Any, total: Any, start: int, block: Array, ratios: Array) -> None:
    store(block, 0, top + log_ratio(total, filled(total, 1)))
    for lane in range(min(block.shape[1], len(ratios) - start)):
        ratios[start + lane] = block[0, lane]


@leaf_kernel
def fill_log_ratios(
    sizes: Array,
    counts: Array,
    bits: Array,
    tilts: Array,
    log_terms: Array,
    noise: Array,
    work: tuple[Array, int, Array, Array],
    ratios: Array,
) -> None:
    """ln Σ exp(`log_terms` + tilts·noise[bits]) over the sets.

    Orbit i has `counts[i]` sets of `sizes[i]` bits, which share their tilts."""
    rows, tiles, block, next_block = work
    lanes, zero = len(rows), filled(load(block, 0), 0)
    for start in range(0, len(noise), 2 * lanes):
        _take(noise, start, rows, tiles, block)
        _take(noise, start + lanes, rows, tiles, next_block)
        top, total = next_top, next_total = zero - 1e30, zero
        place = first = image = np.uint64(0)
        for orbit in range(len(sizes)):
            size = np.uint64(sizes[orbit])
            for _ in range(counts[orbit]):
                term = next_term = filled(zero, log_terms[image])
                for j in range(size):
                    tilt, bit = tilts[first + j], bits[place + j]
                    term = term + tilt * load(block, bit)
                    next_term = next_term + tilt * load(next_block, bit)
                place, image = place + size, image + np.uint64(1)
                top, total = _added(top, total, term)
                next_top, next_total = _added(next_top, next_total, next_term)
            first += size
        _give(top, total, start, block, ratios)
        _give(next_top, next_total, start + lanes, next_block, ratios)
