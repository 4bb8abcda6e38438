"""New components for the mixture: from the catalogue's best sets, and from failures that it misses."""

import math

import numpy as np

from rarebit.arrays import Array, Rng, normalised
from rarebit.frames import screening
from rarebit.frames.catalogue import Catalogue, Orbit
from rarebit.frames.chain import Chain
from rarebit.frames.fitting import Component
from rarebit.frames.symmetry import IDENTITY

PASSES = 7
_HELPED = 0.9  # of a set's distance is enough, when the noise around it helps
_STAGES = ((1500, 4), (300, 10), (60, 24))  # sets, and tests of each, in a round of size 1
_FAVOURED, _OTHERS = 14, 200
_SIZE_CLASSES = (2, 3, 4, 5, 6, 8, 10, 13, 17, 23)
_SATURATED = 0.5  # of a distance that a tilt cannot reach; it may then fail less than half the time
_LOG_HOPELESS = -12.0  # below the best set's promise
_RENEWED, _LOG_NEED = 6, 0.4


def _log_promise(orbit: Orbit) -> float:
    if orbit.short < _SATURATED or not orbit.failures:
        return math.log(orbit.count) - (_HELPED * orbit.distance) ** 2 / 2
    reached, share = orbit.distance - orbit.short, orbit.failures / (orbit.tests + 1)
    return math.log(orbit.count * share) - (_HELPED * reached) ** 2 / 2


def _in_turn_by_size(orbits: list[Orbit]) -> list[Orbit]:
    """The most promising, alternating with the best of each size. Small sets look worse than they
    are, since they gain most from the bits that fitting adds."""
    orbits = sorted(orbits, key=_log_promise, reverse=True)
    classes = np.searchsorted(_SIZE_CLASSES, [len(orbit.bits) for orbit in orbits])
    places = np.arange(len(orbits))
    for size in np.unique(classes):
        own = np.flatnonzero(classes == size)
        places[own] = np.minimum(own, len(_SIZE_CLASSES) * np.arange(len(own)))
    return [orbits[index] for index in np.argsort(places, kind="stable")]


def from_catalogue(
    chain: Chain, rng: Rng, catalogue: Catalogue, size: int, log_answer: float
) -> list[Component]:
    """Successive halving: all new sets get a few tests, and the best get more."""
    waiting = [orbit for orbit in catalogue.orbits.values() if not orbit.in_mixture]
    untested = [orbit for orbit in waiting if not orbit.tests]
    for stage, (count, tests) in enumerate(_STAGES):
        among = _in_turn_by_size(waiting) if stage else untested
        screening.measure(chain, rng, among[: size * count], tests)
    ranked = _in_turn_by_size([orbit for orbit in waiting if orbit.tests])
    ranked, favoured = ranked[: size * (_FAVOURED + _OTHERS)], size * _FAVOURED
    if not ranked:
        return []
    promises = np.array([_log_promise(orbit) for orbit in ranked])
    log_scale = log_answer - math.log(4) if log_answer > -math.inf else promises.max()
    log_masses = log_scale + np.log(normalised(np.maximum(promises / 2, promises.max() / 2 - 20)))
    best = max(_log_promise(orbit) for orbit in catalogue.orbits.values() if orbit.tests)
    components = []
    for place, orbit in enumerate(ranked):
        if place < favoured or promises[place] > best + _LOG_HOPELESS:
            orbit.in_mixture, passes = True, PASSES * (place < favoured)
            tilts = chain.channel.law(orbit.bits).tilts_at(_HELPED * orbit.distance * orbit.shape)
            components.append(
                Component(orbit.bits, tilts, orbit.elements, log_masses[place], passes)
            )
    return components


def from_failures(chain: Chain, frames: Array, log_mass: float) -> list[Component]:
    harms, alike = chain.channel.harms(frames), chain.code.group.alike
    ends = (each for trace in chain.traces(frames) for each in zip(harms, *trace[1:], strict=True))
    causes = (cause for each in ends for cause in screening.causes(chain, *each) if len(cause[0]))
    return [
        Component(
            bits,
            chain.channel.law(bits).tilts_at(distances),
            IDENTITY if alone else alike(bits, distances),
            log_mass,
            PASSES,
        )
        for bits, distances in causes
        for alone in screening.placements(chain)
    ]


def renew(components: list[Component], size: int) -> None:
    """More fitting for the components that matter most for the little that they have had."""
    neediest = sorted(
        components, key=lambda component: _LOG_NEED * component.moves - component.log_mass
    )
    for component in neediest[: size * _RENEWED]:
        component.passes_due = PASSES
