"""Message passing on a frame in each lane. A lane takes the next frame as soon as its own ends."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from rarebit.arrays import Array
from rarebit.kernels.jit import inner, leaf_kernel
from rarebit.kernels.vectors import (
    REGISTERS,
    filled,
    first_lane,
    if_equal,
    in_registers,
    load,
    magnitude,
    masked,
    maximum,
    minimum,
    sign_product,
    spread,
    store,
    times_sign,
    turn,
)
from rarebit.links.ldpc.arithmetic import Arithmetic
from rarebit.links.ldpc.decisions import Received, keep, ones, unchanged, unfinished
from rarebit.links.ldpc.graph import Graph

_WATCHED_EVERY = 8  # iterations; a look costs about a third of one


class Workspace(NamedTuple):
    """Vectors by bit, by edge, and by place in a row. Then by lane, its `llrs` and its frame's age."""

    channel: Array
    totals: Array
    sums: Array
    messages: Array
    inputs: Array
    outputs: Array
    spare: Array
    kept: Array  # one vector, with all bits set except in the lanes that have just taken a frame
    earlier: Array  # the messages and then the totals; empty if no frame is likely to come to rest
    llrs: Array
    tiles: int
    ages: Array


@inner
def _cut(x: Any, limit: Any) -> Any:
    return minimum(maximum(x, -limit), limit)


@inner
def _receive(received: Received, frame: int, how: Arithmetic, llrs: Array) -> bool:
    """Fills the `llrs`, and returns whether any is not positive."""
    noise, mean, gain = received.noise[frame], received.mean, received.gain
    doubts, fixed, limit = np.int32(0), how.fixed, how.channel_limit
    for bit in range(len(noise)):
        llr = mean + gain * noise[bit]
        llr = np.rint(-limit if llr < -limit else limit if llr > limit else llr) if fixed else llr
        llrs[bit], doubts = llr, np.int32(doubts + (llr <= 0))
    return bool(doubts)


@inner
def _add_ones(totals: Array, received: Received, lanes: int, passed: int, sums: Array) -> None:
    """To each bit in the row of each of these lanes' frames."""
    for bit in range(len(totals)):
        mask = ones(totals, bit, received, lanes)
        while mask:
            sums[received.held[first_lane(mask)], bit] += passed
            mask &= mask - 1


@cache
def decoding_kernel(normalised: Callable[..., Any], box_plus: Callable[..., Any] | None) -> Any:
    """For one of each from `rules`."""

    @inner
    def checks(
        columns: Array,
        start: int,
        end: int,
        degree: int,
        inputs: Array,
        how: Arithmetic,
        work: Workspace,
        layered: bool,
        cuts: bool,
    ) -> None:
        """Those of one `degree`, whose edges lie between `start` and `end`."""
        _, totals, sums, messages, _, outputs, spare = work[:7]
        kept = load(work.kept, 0)
        first = start
        while first < end:
            least = second = filled(kept, how.certain)
            sign = filled(kept, 0)
            for j in range(degree):
                last = masked(load(messages, first + j), kept)
                q = load(totals, columns[np.uint64(first + j)]) - last
                store(inputs, j, q)
                second = minimum(second, maximum(least, magnitude(q)))
                least, sign = minimum(least, magnitude(q)), sign_product(sign, q)
            to_others = minimum(maximum(normalised(least, how) - how.offset, 0), how.clip)
            to_least = minimum(maximum(normalised(second, how) - how.offset, 0), how.clip)
            if box_plus is not None:
                box_plus(inputs, degree, second, outputs, spare, how)
            else:
                to_others, to_least = times_sign(to_others, sign), times_sign(to_least, sign)
            for j in range(degree):
                q, bit = load(inputs, j), columns[np.uint64(first + j)]
                message = if_equal(magnitude(q), least, to_least, to_others)
                if box_plus is not None:
                    message = times_sign(minimum(message, load(outputs, j)), sign)
                message = times_sign(message, q)
                store(messages, first + j, message)
                if not layered:
                    store(sums, bit, load(sums, bit) + message)
                else:
                    store(totals, bit, _cut(q + message, how.total_limit) if cuts else q + message)
            first += degree

    @inner
    def update(graph: Graph, how: Arithmetic, work: Workspace, layered: bool, cuts: bool) -> None:
        channel, totals, sums = work[:3]
        kept, columns, few = load(work.kept, 0), graph.columns, in_registers(work.inputs)
        if not layered:
            for bit in range(len(totals)):
                total = _cut(load(sums, bit), how.total_limit) if cuts else load(sums, bit)
                store(totals, bit, if_equal(kept, 0, load(channel, bit), total))
                store(sums, bit, load(channel, bit))
        for run in range(len(graph.runs)):  # a constant degree keeps a check's inputs in registers
            degree, start, end = graph.runs[run, 0], graph.runs[run, 1], graph.runs[run, 2]
            if box_plus is not None or not 5 <= degree <= REGISTERS:
                checks(columns, start, end, degree, work.inputs, how, work, layered, cuts)
            elif degree == 5:
                checks(columns, start, end, 5, few, how, work, layered, cuts)
            elif degree == 6:
                checks(columns, start, end, 6, few, how, work, layered, cuts)
            elif degree == 7:
                checks(columns, start, end, 7, few, how, work, layered, cuts)
            else:
                checks(columns, start, end, REGISTERS, few, how, work, layered, cuts)

    @inner
    def iterate(graph: Graph, how: Arithmetic, work: Workspace) -> None:
        """Constant flags give each schedule loops of its own, with no branches."""
        if not how.layered:
            update(graph, how, work, False, how.saturates)
        elif how.saturates:
            update(graph, how, work, True, True)
        else:
            update(graph, how, work, True, False)

    def decode(
        graph: Graph,
        counted: Array,
        how: Arithmetic,
        work: Workspace,
        received: Received,
        wrong: Array,
        final: Array,
        persistence: Array,
    ) -> None:
        """Counts each frame's `wrong` bits among the `counted`, against the zero word.

        If they have rows, `final` gets the totals, and `persistence` the share of the iterations after
        which each bit was wrong. A frame that an iteration leaves as it was skips the rest of them."""
        frames, bits, traced = len(wrong), len(counted), len(final) > 0
        first, last = (work.totals, work.totals) if how.layered else (work.channel, work.sums)
        held, ages, decodes_all = received.held, work.ages, traced or graph.sent < bits
        busy = taken = rounds = 0
        while True:
            before = busy
            store(work.kept, 0, spread(load(work.kept, 0), busy))
            for lane in range(len(held)):
                while taken < frames and not busy >> lane & 1:
                    # A frame with no doubtful bit gets only positive messages.
                    if _receive(received, taken, how, work.llrs[lane]) or decodes_all:
                        busy, held[lane], ages[lane] = busy | 1 << lane, taken, 0
                    taken += 1
            if not busy:
                return
            for tile in range(work.tiles * (busy != before)):
                turn(work.llrs, tile, load(work.kept, 0), first)
            rounds += 1
            watched = len(work.earlier) > 0 and rounds % _WATCHED_EVERY == 0
            if watched:
                keep(work.messages, last, work.earlier)
            iterate(graph, how, work)
            resting = unchanged(work.messages, last, work.earlier) & before if watched else 0
            erring, going = unfinished(graph, last, received, busy)
            if traced:
                _add_ones(last, received, erring, 1, persistence)
            for lane in range(len(held)):
                if not busy >> lane & 1:
                    continue
                frame, own, ages[lane] = held[lane], 1 << lane, ages[lane] + 1
                if resting & going & own:
                    if traced:
                        _add_ones(last, received, own, how.iterations - ages[lane], persistence)
                    ages[lane] = how.iterations
                if going & own and ages[lane] < how.iterations:
                    continue
                busy ^= own
                if erring & own:
                    count = 0
                    for bit in range(bits):
                        count += ones(last, bit, received, own) >> lane & counted[bit]
                    wrong[frame] = count
                if traced:
                    for bit in range(bits):
                        total = last[bit, lane]
                        final[frame, bit] = min(max(total, -how.total_limit), how.total_limit)
                        persistence[frame, bit] /= ages[lane]

    return leaf_kernel(decode)
