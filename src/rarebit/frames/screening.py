"""Finding sets that trap a decoder, and measuring how long a shift each takes to fail.

A *distance* is a tilt's length in standard deviations.
"""

import math

import numpy as np

from rarebit.arrays import Array, Rng, choose_columns, normalised
from rarebit.frames.catalogue import Catalogue, Orbit
from rarebit.frames.chain import Chain
from rarebit.frames.parts import LARGEST, NO_BIT

_LARGEST_SEED = 28
_TRAPPED, _SWAYING = 0.8, 0.35  # shares of the iterations that the most persistent bit is wrong
_SUSPECTS, _HELPING, _LEAST_HELP = 24, 0.85, 0.7
_FAILING_SEEDS = 0.1
_GREATEST_DISTANCE = 48.0
_FIRST_STEP, _LAST_STEP = 1.8, 0.1  # of a distance
_DESCENT = 0.2  # of a distance, until a test first succeeds
_CHANCE = 0.01  # that true noise gives a frame a bit so loud that an overflow is suspected
_UNTRIED_LOUDNESS = 6.0
_GROWN_AT_ONCE = 2**17
_COMPARED_IMAGES, _CHERNOFF_TILT = 48, 0.5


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
    if not chain.channel.has_like_bits:  # cooling is no guide to it there
        return -_UNTRIED_LOUDNESS * bool(chain.guide)
    loudest = frames[:, : chain.width].min(axis=1)
    loudest = loudest[loudest < -math.sqrt(2 * math.log(chain.width / _CHANCE))]
    return float(np.median(loudest)) if chain.guide and len(loudest) else 0.0


def _tilted(chain: Chain, rng: Rng, sets: Array, distances: Array) -> Array:
    """With `distances` by bit."""
    frames, tilted = chain.channel.states(rng, len(sets)), (distances != 0) & (sets < chain.width)
    tilts = chain.channel.law(sets[tilted]).tilts_at(distances[tilted])
    chain.channel.tilt(rng, frames, np.nonzero(tilted)[0], sets[tilted], tilts, roughly=True)
    return frames


def _fails(chain: Chain, rng: Rng, sets: Array, distances: Array) -> Array:
    blocks = (_tilted(chain, rng, sets[b], distances[b]) for b in chain.blocks(len(sets)))
    return np.concatenate([chain.wrong_bits(frames) > 0 for frames in blocks])


def causes(
    chain: Chain, harms: Array, totals: Array, persistence: Array
) -> list[tuple[Array, Array]]:
    """The bits behind a failure, and their distances in failures like it. They are the bits that
    stayed wrong and, around those, the loud ones that the decoder was least sure of. A user's decoder
    may also overflow on bits that are loud and right. In block fading, the fades are another cause."""
    totals, persistence = totals[: chain.width], persistence[: chain.width]
    outages = chain.channel.outages
    trap = persistence >= _TRAPPED * max(persistence.max(), 1e-9)
    bits = np.lexsort((totals, -persistence))[: min(_SUSPECTS, chain.width - outages)]
    means, trapped = harms[bits].astype(float), trap[bits]
    if trapped.any():
        means[trapped] = (means[trapped] + means[trapped].mean()) / 2
    distances = _distances(chain, bits, means) * np.where(trapped, 1, _HELPING)
    bits, distances = bits[distances > _LEAST_HELP], distances[distances > _LEAST_HELP]
    if chain.guide:
        every = _distances(chain, np.arange(outages, chain.width), harms[outages:])
        loud, by_chance = np.argsort(every)[:_SUSPECTS], math.sqrt(2 * math.log(chain.width))
        loud = loud[every[loud] < -by_chance]
        bits, distances = np.append(bits, outages + loud), np.append(distances, every[loud])
    if not outages:
        return [(bits, distances)]
    fades = _distances(chain, np.arange(outages), harms[:outages])
    deep = np.sort(np.argsort(-fades)[: min((fades > _LEAST_HELP).sum(), LARGEST)])
    return [(bits, distances), (deep, fades[deep])]


def _distances(chain: Chain, sites: Array, means: Array) -> Array:
    """Of the tilts that give these mean harms, with their signs."""
    law = chain.channel.law(sites)
    tilts = law.tilts_for(means)
    return np.sign(tilts) * law.distances_of(tilts)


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
    return weak_images(chain, rng, rng.permutation(np.concatenate(found)))


def weak_images(chain: Chain, rng: Rng, sets: Array) -> Array:
    """Where bits differ, an image of each set, chosen by Chernoff's bound among some at random."""
    group = chain.code.group
    if chain.channel.has_like_bits or group.order == 1:
        return sets
    chosen = sets.copy()
    for block in chain.blocks(len(sets)):
        own = sets[block, : (sets[block] != NO_BIT).sum(axis=1).max()]
        elements = np.append(0, 1 + rng.permutation(group.order - 1)[:_COMPARED_IMAGES])
        images = np.where(
            own[:, None] == NO_BIT,
            NO_BIT,
            group.images[own[:, None], elements[:, None]].astype(int),
        )
        flat = images.reshape(-1, own.shape[1])
        sent = (flat != NO_BIT) & (flat < chain.width)
        logs = chain.channel.log_normalisers_by_row(
            len(flat), np.nonzero(sent)[0], flat[sent], np.full(sent.sum(), _CHERNOFF_TILT)
        )
        logs = np.where(group.keeps(own, elements), logs.reshape(len(own), -1), -np.inf)
        best = choose_columns(rng, normalised(logs))
        chosen[block, : own.shape[1]] = images[np.arange(len(own)), best]
    return chosen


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
        harms = chain.channel.harms(frames[failed])
        ends = (
            each
            for trace in chain.traces(frames[failed])
            for each in zip(sets[block][failed], shapes[failed], harms, *trace[1:], strict=True)
        )
        for seed, shape, harm, totals, persistence in ends:
            catalogue.enter(seed, distance, shape if loud else None, failures=1)
            for least in (_TRAPPED, _SWAYING):
                if len(bits := np.flatnonzero(persistence >= least * persistence.max())) <= LARGEST:
                    catalogue.enter(bits, distance)
            for bits, distances in causes(chain, harm, totals, persistence):
                for alone in placements(chain):
                    catalogue.enter(bits, distance, distances, alone)


def measure(chain: Chain, rng: Rng, orbits: list[Orbit], tests: int) -> None:
    """Robbins and Monro's staircase: a shorter distance after a failure, and a longer after a success.
    Where bits are alike, each test takes a random image, since a layered decoder may tell them apart."""
    if not orbits:
        return
    sets = padded([orbit.bits for orbit in orbits])
    shapes = padded([orbit.shape for orbit in orbits], 0.0)
    distances, done = np.array([(orbit.distance, orbit.near_tests) for orbit in orbits]).T
    elements = np.array([o.elements[rng.integers(len(o.elements), size=tests)] for o in orbits])
    elements *= chain.channel.has_like_bits
    failures = np.zeros(len(orbits), int)
    for test in range(tests):
        least = np.where(done, _LAST_STEP, _DESCENT * distances)
        steps = np.maximum(_FIRST_STEP / (1 + done / 2), least)
        images = chain.code.group.images[sets, elements[:, test, None]]
        failed = _fails(chain, rng, images, distances[:, None] * shapes)
        distances = np.abs(distances + np.where(failed, -steps, steps))
        done, failures = done + ((done > 0) | ~failed), failures + failed
    shortfalls = _shortfalls(chain, sets, distances[:, None] * shapes)
    for index, orbit in enumerate(orbits):
        orbit.distance, orbit.near_tests = distances[index], done[index]
        orbit.short = shortfalls[index]
        orbit.tests, orbit.failures = orbit.tests + tests, orbit.failures + failures[index]


def _shortfalls(chain: Chain, sets: Array, distances: Array) -> Array:
    if chain.channel.has_like_bits:
        return np.zeros(len(sets))
    law, reached = chain.channel.law(sets[sets != NO_BIT]), np.zeros(sets.shape)
    reached[sets != NO_BIT] = law.distances_of(law.tilts_at(distances[sets != NO_BIT]))
    return np.linalg.norm(distances, axis=1) - np.linalg.norm(reached, axis=1)
