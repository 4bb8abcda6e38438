"""Where a word's bits lie on the lanes.

After interleaving, each `bit_mux` consecutive code symbols are a *group*, whose bits take turns. Groups
are dealt to the lanes in turn.
"""

import math
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rarebit.arrays import Array
from rarebit.links.block.code import NO_SYMBOL, BlockCode


class Lane(NamedTuple):
    """The groups on one lane that hold symbols of a word. The first begins at the bit `offset` of a line
    symbol. Each has the word's symbols where its one of the `masks` has a 1, the first of them in its one
    of the `subcodes`, and the next group begins so many `steps` of a bit later."""

    offset: int
    masks: tuple[int, ...]
    subcodes: tuple[int, ...]
    steps: tuple[int, ...]


def period(code: BlockCode, line_bits: int) -> int:
    """The code symbols after which words lie alike again."""
    return code.bit_mux * (line_bits * code.lanes if code.group_bits % line_bits else 1)


@lru_cache(maxsize=4)
def placements(code: BlockCode, line_bits: int) -> dict[tuple[Lane, ...], float]:
    """The share of the words that lie in each way."""
    symbols, turn = period(code, line_bits), code.n * code.interleave
    turns = np.arange(symbols // math.gcd(symbols, turn))
    firsts = Counter(((turns[:, None] * turn + np.arange(code.interleave)) % symbols).ravel())
    shares = Counter[tuple[Lane, ...]]()
    for first, count in firsts.items():
        shares[_lanes(code, line_bits, first)] += count
    return {lanes: count / firsts.total() for lanes, count in shares.items()}


def _lanes(code: BlockCode, line_bits: int, first: int) -> tuple[Lane, ...]:
    groups, places = np.divmod(first + code.interleave * np.arange(code.n), code.bit_mux)
    groups, opening = np.unique(groups, return_index=True)
    masks, subcodes = np.add.reduceat(1 << places, opening), opening % code.subcodes
    rounds, dealt = np.divmod(groups, code.lanes)
    lanes = []
    for own in (dealt == lane for lane in np.unique(dealt)):
        starts = rounds[own] * code.group_bits
        steps = np.append(np.diff(starts), code.group_bits)
        parts = (tuple(each.tolist()) for each in (masks[own], subcodes[own], steps))
        lanes.append(Lane(int(starts[0]) % line_bits, *parts))
    return tuple(sorted(lanes))


def owners_on(code: BlockCode, line_bits: int, lane: Lane) -> Array:
    """By line symbol, and by its first and second bit: which of the word's symbols on this lane has it."""
    groups, places = np.nonzero(np.array(lane.masks)[:, None] >> np.arange(code.bit_mux) & 1)
    firsts = lane.offset + (np.cumsum(lane.steps) - lane.steps)[groups] + places
    symbols, bits = np.divmod(
        firsts[:, None] + code.bit_mux * np.arange(code.symbol_bits), line_bits
    )
    owners = np.full((symbols.max() + 1, 2), NO_SYMBOL, np.int32)
    owners[symbols, bits] = np.arange(len(firsts))[:, None]
    return owners


def symbols_of(code: BlockCode, lane: int, bits: Array) -> Array:
    """The code symbols, in the order after interleaving, that have these of a lane's bits."""
    rounds, places = np.divmod(bits, code.group_bits)
    return (rounds * code.lanes + lane) * code.bit_mux + places % code.bit_mux


def together(one: Array, other: Array) -> Array:
    """Of two independent parts of a word. Each has the chance of each count of wrong symbols, the last
    being a failure, and those chances times the wrong bits."""
    last = one.shape[1] - 1
    bits = np.convolve(one[0], other[1]) + np.convolve(one[1], other[0])
    sums = np.array([np.convolve(one[0], other[0]), bits])
    return np.column_stack([sums[:, :last], sums[:, last:].sum(axis=1)])
