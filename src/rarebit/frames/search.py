"""Finding a decoder's floor, in rounds, until a round of fresh seeds adds next to nothing."""

import math

import numpy as np

from rarebit.arrays import Array, Rng, log_sum_exp, normalised
from rarebit.frames import screening, selection
from rarebit.frames.catalogue import Catalogue
from rarebit.frames.chain import Chain
from rarebit.frames.failures import Failures
from rarebit.frames.fitting import Component, mixture_of, refit
from rarebit.frames.mixture import TiltMixture
from rarebit.frames.parts import LARGEST
from rarebit.frames.populations import Tempering

LOG_COVERED = math.log(100)  # a weight of up to so many times the answer is covered
TAIL_DEPTH = 10.0  # in the log ratio
IN_REACH = 4.0  # this far into the tail, tempering finds even a region that stands apart
ROUND_FRAMES = 120_000  # about the most that a round of size 1 takes
_SEEDS, _GROWN_FOR_A_SEED, _GROWN_FROM_A_BIT = 3000, 6, 16
_PILOT_SEEDS = 300
_DRAWS = 4000
_UNCOVERED, _LOG_UNCOVERED = 6, math.log(0.003)  # and each one's first share of the mass
_PILOTS, _PILOT_DRAWS, _PILOT_PARTICLES, _PILOT_STEPS = 2, 4000, 32, 60
_SLIGHT = 0.003  # of the mass, left to the tail with the least of the components
# Weighing a frame should cost no more than a few failed decodings.
_TERMS_PER_MESSAGE, _FEWEST_TERMS, _MOST_TERMS = 5, 200_000, 1_200_000
_SLOWER = 4  # a user's decoder is at least so many times slower


def _shares(components: list[Component]) -> Array:
    return (
        normalised(np.array([component.log_mass for component in components]))
        if components
        else np.zeros(0)
    )


class Search:
    """Logarithms of probabilities: `log_floor` of all the failures that the components lead to,
    `log_covered` and `log_tail` of its parts, and `log_news` of those that only the last round brought in reach."""

    def __init__(self, chain: Chain, rng: Rng) -> None:
        self.chain, self.rng, self.rounds = chain, rng, 0
        self.catalogue, self.components = (
            Catalogue(chain.code.group, chain.width),
            list[Component](),
        )
        self.mixture: TiltMixture | None = None
        self.pilots = list[tuple[Failures, Failures]]()
        self.distance, self.cover = 0.0, math.inf
        self.log_floor = self.log_covered = self.log_tail = self.log_news = -math.inf

    def run_round(self, size: int, cooled: list[Failures], log_cooled: float) -> None:
        """`cooled` holds annealing's failures, whose probability is exp(`log_cooled`)."""
        chain, rng, self.rounds = self.chain, self.rng, self.rounds + 1
        self._screen(size, Failures.joined([Failures.none(chain), *cooled]).states)
        new = selection.from_catalogue(chain, rng, self.catalogue, size, self.log_floor)
        for uncovered in ([tail for _, tail in self.pilots], cooled):
            new = self._from_uncovered(uncovered, size) + new
        self.components = self._affordable(self.components, 0.7)
        selection.renew(self.components, size)
        self.components += self._affordable(new, 0.6)
        if not self.components:
            return
        seen = []
        for _ in range(selection.PASSES):
            seen.append(refit(chain, rng, self.components, size * _DRAWS))
            if len(seen) == 1 and self.log_floor == -math.inf < seen[0]:  # they were only guesses
                error = seen[0] - log_sum_exp(
                    np.array([component.log_mass for component in self.components])
                )
                for component in self.components:
                    component.log_mass += min(float(error), 0.0)
        self.components = self._affordable(self.components, 1)
        if (log_seen := float(np.median(seen[-3:]))) > -math.inf:
            self._run_pilots(size, max(log_seen, self.log_floor), log_cooled)

    def _screen(self, size: int, cooled: Array) -> None:
        chain, rng, count = self.chain, self.rng, size * _SEEDS
        bits = chain.code.length
        grown = max(
            _GROWN_FOR_A_SEED * count, size * _GROWN_FROM_A_BIT * bits // chain.code.group.order
        )
        sets = screening.seeds(chain, rng, rng.permutation(bits)[:, None], grown, count)
        if not self.distance:
            self.distance = screening.telling_distance(chain, rng, sets[:_PILOT_SEEDS])
            known = screening.padded(chain.code.known_patterns())
            for pattern in screening.weak_images(chain, rng, known):
                self.catalogue.enter(pattern, self.distance)
        if len(listed := rng.permutation(chain.code.listed_patterns(rng))):
            listed = screening.weak_images(chain, rng, listed)
            distance = screening.telling_distance(chain, rng, listed[:_PILOT_SEEDS])
            screening.try_seeds(chain, rng, self.catalogue, listed, distance)
        if self.components:  # traps come in families that share most of their bits
            near = screening.seeds(chain, rng, self._fragments(count // 2), 2 * count, count // 2)
            sets = np.concatenate([sets, near])
        screening.try_seeds(chain, rng, self.catalogue, rng.permutation(sets), self.distance)
        if loud := screening.overflowing(
            chain, cooled
        ):  # such a bit may stand in for part of a trap
            distance = screening.telling_distance(chain, rng, sets[:_PILOT_SEEDS], loud)
            screening.try_seeds(chain, rng, self.catalogue, sets, distance, loud)

    def _fragments(self, count: int) -> Array:
        """Of the components that matter, each as its strongest bits with some left out."""
        chances = normalised(np.array([component.log_mass for component in self.components]) / 2)
        fragments = []
        for index in self.rng.choice(len(chances), count, p=chances):
            component = self.components[index]
            order = np.argsort(
                -abs(component.tilts) * self.rng.uniform(0.3, 1, len(component.tilts))
            )
            fragments.append(component.bits[order[: self.rng.integers(2, LARGEST // 4)]])
        return screening.padded(fragments)

    def _from_uncovered(self, populations: list[Failures], size: int) -> list[Component]:
        if not (populations and self.mixture):
            return []
        chosen, count = [], size * _UNCOVERED
        for population in populations:  # each has few ancestors, so take a few from every one
            population.log_ratios = self.mixture.log_ratios(population.states)
            uncovered = population[population.log_ratios < self.cover]
            uncovered.log_masses -= np.maximum(uncovered.log_ratios, self.cover - TAIL_DEPTH) / 2
            chosen.append(uncovered.resampled(self.rng, -(-count // len(populations))).states)
        frames = np.unique(np.concatenate(chosen), axis=0)
        return selection.from_failures(self.chain, frames, self.log_floor + _LOG_UNCOVERED)

    def _affordable(self, components: list[Component], part: float) -> list[Component]:
        """Those that are due more passes, and those that serve most for the time that weighing them takes."""
        terms = np.clip(
            _TERMS_PER_MESSAGE * self.chain.decoder.messages, _FEWEST_TERMS, _MOST_TERMS
        )
        terms *= _SLOWER if self.chain.guide else 1
        shares = _shares(components)
        ascending = np.argsort(shares, kind="stable")
        slight = set(ascending[np.cumsum(shares[ascending]) < _SLIGHT])
        components = [
            component
            for index, component in enumerate(components)
            if component.passes_due or index not in slight
        ]
        components.sort(
            key=lambda p: (
                not p.passes_due,
                0 if p.passes_due else math.log(len(p.bits)) - p.log_mass,
            )
        )
        costs = np.cumsum([len(each.elements) * len(each.bits) for each in components])
        return components[: 1 + np.searchsorted(costs, part * terms)]

    def _run_pilots(self, size: int, log_seen: float, log_cooled: float) -> None:
        old = self.mixture
        self.mixture = mixture_of(self.chain, self.components)
        self.cover = -float(np.logaddexp(log_seen, log_cooled)) - LOG_COVERED
        tempering = self.tempering(size * _PILOT_DRAWS, size * _PILOT_PARTICLES, _PILOT_STEPS)
        self.pilots = tempering.run(self.chain, self.mixture, self.rng, _PILOTS)
        covered, tail = (Failures.joined(list(part)) for part in zip(*self.pilots, strict=True))
        self.log_floor = float(np.logaddexp(covered.log_total, tail.log_total)) - math.log(_PILOTS)
        self.log_covered = covered.log_total - math.log(_PILOTS)
        self.log_tail = tail.log_total - math.log(_PILOTS)
        news = covered[old.log_ratios(covered.states) < self.cover - IN_REACH] if old else covered
        self.log_news = news.log_total - math.log(_PILOTS)

    def tempering(
        self, draws: int, particles: int, steps: int, depth: float = TAIL_DEPTH
    ) -> Tempering:
        assert self.mixture
        particles = min(particles, self.chain.most_rows)
        return Tempering(
            self.mixture.components, self.cover, self.cover - depth, draws, particles, steps
        )
