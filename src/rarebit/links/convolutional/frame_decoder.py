"""Maximum-likelihood decoding of whole frames, 32 at a time.

The best tail-biting path is found by branch and bound. One pass from all states at once bounds,
for each state, the best path that starts and ends there. States are then decoded one by one, the
lowest bound first, until no bound is below the best path found. Mostly the first pass settles it.
"""

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.kernels.jit import kernel, subroutine
from rarebit.kernels.lanes import LANES
from rarebit.kernels.memory import empty, zeros
from rarebit.links.convolutional.frame import Frame
from rarebit.links.convolutional.viterbi import (
    advance,
    aligned_rows,
    start_in,
    start_penalty,
    trace_back,
)

_NEVER = 2**62  # above every rank


@subroutine
def decode_group(
    labels: Array,
    penalty: int,
    tail_biting: bool,
    rng: Rng,
    received: Array,
    coins: Array,
    decisions: Array,
    inputs: Array,
) -> None:
    """Write each lane's most likely `inputs`. `decisions` is scratch space."""
    states = len(labels) // 2
    metrics, branches = aligned_rows(2 * states), aligned_rows(1 << received.shape[1])
    ends = zeros(LANES, np.int64)
    if not tail_biting:
        start_in(metrics, ends, penalty)
        advance(labels, metrics, branches, received, coins, decisions)
        trace_back(decisions, ends, inputs)
        return
    orders, best = empty(LANES, np.int64), empty(LANES, np.int64)
    for lane in range(LANES):
        orders[lane], best[lane] = int(rng.random() * states), _NEVER
    bounds = ranks = _ranks(labels, metrics, branches, received, coins, decisions, orders)
    found, first_pass = empty(len(inputs), np.uint32), True
    while _choose_states(bounds, best, ends):
        if not first_pass:
            start_in(metrics, ends, penalty)
            ranks = _ranks(labels, metrics, branches, received, coins, decisions, orders)
        origins, better, first_pass = trace_back(decisions, ends, found), 0, False
        for lane in range(LANES):
            if origins[lane] == ends[lane]:
                if ranks[ends[lane], lane] < best[lane]:
                    best[lane], better = ranks[ends[lane], lane], better | (1 << lane)
                bounds[ends[lane], lane] = _NEVER
        for step in range(len(inputs)):
            inputs[step] = (inputs[step] & ~better) | (found[step] & better)


@subroutine
def _ranks(
    labels: Array,
    metrics: Array,
    branches: Array,
    received: Array,
    coins: Array,
    decisions: Array,
    orders: Array,
) -> Array:
    """One pass, and the rank of each survivor by state and lane: its whole metric, and then its
    state in the lane's random order, so that either of two tied states wins half of the time."""
    steps, states = decisions.shape
    removed = zeros(LANES, np.int64)
    # `advance` takes the zero state's metric off at each step. After two, both are still there.
    for step in range(0, steps, 2):
        for lane in range(LANES):
            removed[lane] += metrics[0, lane]
        advance(
            labels, metrics, branches, received[step : step + 2], coins[step:], decisions[step:]
        )
        if step + 1 < steps:
            for lane in range(LANES):
                removed[lane] += metrics[states, lane]
    ranks, newest = empty((states, LANES), np.int64), (steps & 1) * states
    for state in range(states):
        for lane in range(LANES):
            whole = removed[lane] + metrics[newest + state, lane]
            ranks[state, lane] = whole * states + (state ^ orders[lane])
    return ranks


@subroutine
def _choose_states(bounds: Array, best: Array, chosen: Array) -> bool:
    """Each lane's state of lowest bound, if that is below its `best`; and whether any lane's is."""
    lowest, any_open = empty(LANES, np.int64), False
    for lane in range(LANES):
        lowest[lane] = best[lane]
    for state in range(len(bounds)):
        for lane in range(LANES):
            if bounds[state, lane] < lowest[lane]:
                lowest[lane], chosen[lane], any_open = bounds[state, lane], state, True
    return any_open


_decode_group = kernel(decode_group)


def decode_frames(frame: Frame, received: Array, rng: Rng) -> Array:
    """The most likely information bits."""
    return frame.code.information[registers_of(frame, best_inputs(frame, received, rng))][
        :, : frame.bits
    ]


def registers_of(frame: Frame, inputs: Array) -> Array:
    # Rolling serves a zero tail too, since its zeros are those that came before the frame.
    ages = range(frame.code.constraint_length)
    return sum((np.roll(inputs, age, axis=1) << age for age in ages), np.zeros(1, np.int16))


def best_inputs(frame: Frame, received: Array, rng: Rng) -> Array:
    """Of frames shaped (frames, steps, outputs). `received` holds whole numbers within
    `code.metric_limit`, and 0 for a punctured bit."""
    code, decoded = frame.code, []
    decisions = np.empty((frame.steps, code.states), np.uint32)
    for first in range(0, len(received), LANES):
        group = received[first : first + LANES]
        by_lane = np.zeros((frame.steps, code.outputs, LANES), np.int16)
        by_lane[:, :, : len(group)] = group.transpose(1, 2, 0)
        coins = rng.integers(0, 2**LANES, frame.steps, dtype=np.uint32)
        masks = np.zeros(frame.steps, np.uint32)
        _decode_group(
            code.labels,
            start_penalty(code),
            frame.tail_biting,
            rng,
            by_lane,
            coins,
            decisions,
            masks,
        )
        bits = np.unpackbits(masks.view(np.uint8).reshape(-1, 4), axis=1, bitorder="little")
        decoded.append(bits.T[: len(group)])
    return np.concatenate(decoded, dtype=np.int16)
