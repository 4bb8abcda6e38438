"""One run of the weighted ensemble on a code and a line."""

import math
from functools import reduce

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.links.block import starts
from rarebit.links.block.allocation import Kinds
from rarebit.links.block.branching import Medium
from rarebit.links.block.code import BlockCode
from rarebit.links.block.ensemble import Starts, follow
from rarebit.links.block.errors import WordErrors
from rarebit.links.block.line import Line
from rarebit.links.block.multiplexing import owners_on, placements, together

_PARTICLES_PER_START = 32
_MOST_STARTS = 2**16  # a longer word takes them again
_SHORTEST_RECENT = 4
_JUST_ERRED, _DENSITIES = 0.25, 0.25  # of the allocation; quiet branches have the rest
_WIDTH_POWER = 0.75  # a kind that spans many symbols needs nearly as many times the particles


def cluster_gap(code: BlockCode, line: Line) -> int:
    """The right decisions that end a cluster. They clear the equaliser, the precoder and the group
    of code symbols, and then make the right run that a start follows."""
    return max(len(line.dfe) + starts.right_run(line), code.group_bits // line.bits + 2)


def _kinds(code: BlockCode, line: Line) -> Kinds:
    of_quiet = np.array([quiet.bit_length() for quiet in range(cluster_gap(code, line) + 1)])
    quiet = np.bincount(of_quiet)[1:] ** _WIDTH_POWER
    recent = max(len(line.dfe), line.open_memory, _SHORTEST_RECENT)
    allocation = [
        [_JUST_ERRED],
        (1 - _JUST_ERRED - _DENSITIES) * quiet / quiet.sum(),
        np.full(recent + 1, _DENSITIES / (recent + 1)),
    ]
    return Kinds(of_quiet, len(quiet) + 1, 2**recent - 1, np.concatenate(allocation))


def run_ensemble(
    code: BlockCode, line: Line, rng: Rng, particles: int, warm_up: int, run_symbols: int
) -> tuple[WordErrors, float]:
    """Also returns the chance that the word begins in a burst as old as half the `warm_up`. The
    chance of a right run is counted on `run_symbols`."""
    sums, lasting = np.zeros((2, code.t + 2)), 0.0
    for lanes, share in placements(code, line.bits).items():
        owners = (owners_on(code, line.bits, lane) for lane in lanes)
        runs = [_run(code, line, each, rng, particles, warm_up, run_symbols) for each in owners]
        sums += share * reduce(together, (vector.reshape(2, -1) for vector, _ in runs))
        lasting += share * sum(old for _, old in runs)
    return WordErrors(sums[0], sums[1] / code.bits), lasting


def _run(
    code: BlockCode,
    line: Line,
    owners: Array,
    rng: Rng,
    particles: int,
    warm_up: int,
    run_symbols: int,
) -> tuple[Array, float]:
    per_step = math.ceil(particles / _PARTICLES_PER_START) if line.open_memory else 1
    steps = min(warm_up + len(owners), _MOST_STARTS // per_step)
    pending, levels, weights = starts.draw_starts(line, rng, steps * per_step)
    weights /= per_step * starts.chance_of_right_run(line, rng, run_symbols)
    fresh_sigma, taps = line.sigma * float(line.prompt_colour[0]), starts.pending_taps(line)
    medium = Medium(line.bits, line.p, line.propagation, fresh_sigma, line.precoding, taps)
    begun = Starts(np.ascontiguousarray(pending), levels, weights, per_step)
    return follow(medium, owners, begun, _kinds(code, line), code.t + 2, particles, warm_up, rng)
