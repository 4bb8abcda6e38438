"""Hard decisions, syndromes and standstills of the frames in the lanes, as masks."""

from typing import NamedTuple

import numpy as np

from rarebit.arrays import Array
from rarebit.kernels.jit import inner
from rarebit.kernels.vectors import at_most, equal, first_lane, less, load, minimum, store
from rarebit.links.ldpc.graph import Graph

_GLANCED = 4  # bits, of which few are wrong


class Received(NamedTuple):
    """The LLRs are `mean` + `gain`·`noise`, and the bits beyond them are punctured. Each lane has
    `held` one of the frames."""

    noise: Array
    mean: np.float32
    gain: np.float32
    held: Array


@inner
def ones(totals: Array, bit: int, received: Received, lanes: int) -> int:
    """Those of the `lanes` that decide a 1. A total of 0 takes the received sign, which favours no
    codeword. A punctured bit has none, and counts as wrong."""
    total, (noise, mean, gain, held) = load(totals, bit), received
    mask, tied = less(total, 0) & lanes, equal(total, 0) & lanes
    if not tied or bit >= noise.shape[1]:
        return mask | tied
    while tied:
        lane = first_lane(tied)
        mask |= np.signbit(mean + gain * noise[held[lane], bit]) << lane
        tied &= tied - 1
    return mask


@inner
def unfinished(graph: Graph, totals: Array, received: Received, busy: int) -> tuple[int, int]:
    """The lanes that decide a 1, and those of them with an odd check or an undecided bit. The zero
    word was sent, so only the checks of a 1 can be odd."""
    wrong = going = 0
    bits = len(totals)
    for start in range(0, bits, _GLANCED):
        least = load(totals, start)
        for step in range(1, _GLANCED):
            least = minimum(least, load(totals, min(start + step, bits - 1)))
        if not at_most(least, 0) & busy & ~going:
            continue
        for bit in range(start, min(start + _GLANCED, bits)):
            suspects = ones(totals, bit, received, busy & ~going)
            wrong |= suspects
            for place in range(graph.column_starts[bit], graph.column_starts[bit + 1]):
                if not suspects & ~going:
                    break
                going |= _odd(graph, graph.rows[place], totals, received, suspects & ~going)
            if bit >= graph.sent:
                going |= equal(load(totals, bit), 0) & suspects
        if going == busy:
            break
    return wrong, going


@inner
def _odd(graph: Graph, row: int, totals: Array, received: Received, lanes: int) -> int:
    parity = 0
    for edge in range(graph.row_starts[row], graph.row_starts[row + 1]):
        parity ^= ones(totals, graph.columns[edge], received, lanes)
    return parity


@inner
def keep(messages: Array, totals: Array, earlier: Array) -> None:
    for edge in range(len(messages)):
        store(earlier, edge, load(messages, edge))
    for bit in range(len(totals)):
        store(earlier, len(messages) + bit, load(totals, bit))


@inner
def unchanged(messages: Array, totals: Array, earlier: Array) -> int:
    """The lanes in which all is as `keep` found it."""
    same = -1
    for bit in range(len(totals)):
        same &= equal(load(earlier, len(messages) + bit), load(totals, bit))
    for edge in range(len(messages) * (same != 0)):
        same &= equal(load(earlier, edge), load(messages, edge))
    return same
