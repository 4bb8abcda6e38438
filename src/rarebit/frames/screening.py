"""Finding sets that trap a decoder, and measuring how long a shift each takes to fail.

A *distance* is a tilt's length in standard deviations.
"""

import math

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.frames.catalogue import Catalogue, Orbit
from rarebit.frames.chain import Chain
from rarebit.frames.parts import LARGEST, NO_BIT

_LARGEST_SEED = 28
_TRAPPED, _SWAYING = 0.8, 0.35  # shares of the iterations that the most persistent bit is wrong
_SUSPECTS, _HELPING, _LEAST_HELP = 24, 0.85, 0.7
_FAILING_SEEDS = 0.1
_GREATEST_DISTANCE = 48.0
_FIRST_STEP, _LAST_STEP = 1.8, 0.1  # of a distance
_CHANCE = 0.01  # that true noise gives a frame a bit so loud that an overflow is suspected
_GROWN_AT_ONCE = 2**17


def padded(sets: list[Array], blank: float = NO_BIT) -> Array:
    rows = np.full((len(sets), LARGEST), blank)
    for row, values in zip(rows, sets, strict=True):
        row[: len(values)] = values
    return rows


def _even(chain: Chain, sets: Array, distance: float, loud: float) -> Array:
    """By bit. If there is a `loud` distance, which is negative, each set's first bit has that."""
    sent = (sets != NO_BIT) & (sets < chain.width)
    distances = distance * (sent / np.sqrt(np.maximum(sent.sum(axis=1, keepdims=True), 1)))
    distances[:, 0] = loud * sent[:, 0] if loud else distances[:, 0]
    return distances


def overflowing(chain: Chain, frames: Array) -> float:
    """The helpful noise that these failures need on one bit, or 0 if they have no such bit."""
    loudest = frames[:, : chain.width].min(axis=1)
    loudest = loudest[loudest < -math.sqrt(2 * math.log(chain.width / _CHANCE))]
    return float(np.median(loudest)) if chain.guide and len(loudest) else 0.0


def _tilted(chain: Chain, rng: Rng, sets: Array, distances: Array) -> Array:
    """With `distances` by bit."""
    frames, tilted = chain.channel.states(rng, len(sets)), (distances != 0) & (sets < chain.width)
    values = chain.channel.tilted(rng, chain.channel.tilts_at(distances[tilted]))
    frames[np.nonzero(tilted)[0], sets[tilted]] = values
    return frames


def _fails(chain: Chain, rng: Rng, sets: Array, distances: Array) -> Array:
    blocks = (_tilted(chain, rng, sets[b], distances[b]) for b in chain.blocks(len(sets)))
    return np.concatenate([chain.wrong_bits(frames) > 0 for frames in blocks])


def cause(chain: Chain, frame: Array, totals: Array, persistence: Array) -> tuple[Array, Array]:
    """The bits behind a failure, and their mean noise in failures like it. They are the bits that
    stayed wrong and, around those, the loud ones that the decoder was least sure of. A user's decoder
    may also overflow on bits that are loud and right."""
    totals, persistence = totals[: chain.width], persistence[: chain.width]
    trap = persistence >= _TRAPPED * max(persistence.max(), 1e-9)
    suspects = np.lexsort((totals, -persistence))[:_SUSPECTS]
    means, trapped = _HELPING * frame[suspects].astype(float), trap[suspects]
    if trapped.any():
        means[trapped] = (frame[suspects[trapped]] + frame[suspects[trapped]].mean()) / 2
    tilts = chain.channel.tilts_for(means)
    kept = (chain.channel.distances_of(tilts) > _LEAST_HELP) & (tilts > 0)
    bits, tilts = suspects[kept], tilts[kept]
    if not chain.guide:
        return bits, tilts
    loud = np.argsort(frame[: chain.width])[:_SUSPECTS]
    loud = loud[frame[loud] < -math.sqrt(2 * math.log(chain.width))]  # which chance seldom gives
    return np.append(bits, loud), np.append(tilts, frame[loud])


def placements(chain: Chain) -> tuple[bool, ...]:
    """Whether a cause is tried alone. A fault such as a skipped check makes one image far the worst."""
    return (False, True) if chain.guide and chain.code.group.order > 1 else (False,)


def seeds(chain: Chain, rng: Rng, starts: Array, grown: int, kept: int) -> Array:
    """Of the sets `grown` from the rows of `starts` in turn, the weakest of each size."""
    found = []
    for first in range(0, grown, _GROWN_AT_ONCE):
        rows = starts[np.arange(first, min(first + _GROWN_AT_ONCE, grown)) % len(starts)]
        sizes = np.exp(rng.uniform(np.log(2), np.log(_LARGEST_SEED), len(rows))).astype(int)
        sizes += (rows != NO_BIT).sum(axis=1) - 1
        sets, strengths = chain.code.grow(rng, rows, sizes)
        sizes = (sets != NO_BIT).sum(axis=1)
        for size in np.unique(sizes):
            alike = np.flatnonzero(sizes == size)
            best = np.lexsort((rng.random(len(alike)), strengths[alike]))
            found.append(sets[alike[best[: -(-len(alike) * kept // grown)]]])
    return rng.permutation(np.concatenate(found))


def telling_distance(chain: Chain, rng: Rng, sets: Array, loud: float = 0.0) -> float:
    """The distance at which some of the `sets` fail, and most do not."""
    low, high = 0.0, _GREATEST_DISTANCE
    for _ in range(7):
        middle = (low + high) / 2
        failing = _fails(chain, rng, sets, _even(chain, sets, middle, loud)).mean() > _FAILING_SEEDS
        low, high = (low, middle) if failing else (middle, high)
    return high


def try_seeds(
    chain: Chain, rng: Rng, catalogue: Catalogue, sets: Array, distance: float, loud: float = 0.0
) -> None:
    """For each seed that fails, enter the seed, the bits that stay wrong, and the failure's cause."""
    for block in chain.blocks(len(sets)):
        shapes = _even(chain, sets[block], distance, loud)
        frames = _tilted(chain, rng, sets[block], shapes)
        failed = chain.wrong_bits(frames) > 0
        ends = (
            each
            for trace in chain.traces(frames[failed])
            for each in zip(
                sets[block][failed], shapes[failed], frames[failed], *trace[1:], strict=True
            )
        )
        for seed, shape, frame, totals, persistence in ends:
            catalogue.enter(seed, distance, shape if loud else None)
            for least in (_TRAPPED, _SWAYING):
                if len(bits := np.flatnonzero(persistence >= least * persistence.max())) <= LARGEST:
                    catalogue.enter(bits, distance)
            bits, tilts = cause(chain, frame, totals, persistence)
            distances = np.sign(tilts) * chain.channel.distances_of(tilts)
            for alone in placements(chain):
                catalogue.enter(bits, distance, distances, alone)


def measure(chain: Chain, rng: Rng, orbits: list[Orbit], tests: int) -> None:
    """Robbins and Monro's staircase: a shorter distance after a failure, and a longer after a success.
    Each test takes a random image, since a layered decoder may tell them apart."""
    if not orbits:
        return
    sets = padded([orbit.bits for orbit in orbits])
    shapes = padded([orbit.shape for orbit in orbits], 0.0)
    distances, done = np.array([(orbit.distance, orbit.tests) for orbit in orbits]).T
    elements = np.array([o.elements[rng.integers(len(o.elements), size=tests)] for o in orbits])
    for test in range(tests):
        steps = np.maximum(_FIRST_STEP / (1 + (done + test) / 2), _LAST_STEP)
        images = chain.code.group.images[sets, elements[:, test, None]]
        failed = _fails(chain, rng, images, distances[:, None] * shapes)
        distances = np.abs(distances + np.where(failed, -steps, steps))
    for orbit, distance in zip(orbits, distances, strict=True):
        orbit.distance, orbit.tests = distance, orbit.tests + tests
