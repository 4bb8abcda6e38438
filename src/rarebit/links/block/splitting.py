"""The sampler whose unit is one run of the weighted ensemble, and its pilot."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.base.sampler import PopulationSampler, Tuning
from rarebit.inference import intervals, populations
from rarebit.inference.intervals import Finding
from rarebit.inference.tally import Tally, Totals
from rarebit.kernels.clock import off_the_clock
from rarebit.links.block.counting import Counting
from rarebit.links.block.errors import WordErrors
from rarebit.links.block.link import BlockLink
from rarebit.links.block.multiplexing import placements
from rarebit.links.block.words import PRE_FEC, WordSampler, mean_of, parts_of, tally_of

STRATEGY = "splitting along the line, from tilted starts of bursts"
_PILOTS, _MOST_PARTICLES, _MOST_GROWTH = 6, 2**14, 4
# With fewer for each count of wrong symbols, one run in a hundred comes out far too high.
_PARTICLES_PER_COUNT, _FEWEST_PARTICLES = 12, 96
_WANTED_SPREAD = 0.2  # of a unit; well inside what the verdict allows
_LEAST_STEPS = 2**16  # particles times symbols; a shorter run is mostly overhead
_STEP_SECONDS, _COUNT_SECONDS = 1e-7, 5e-9  # of a particle at one symbol, and more for each count
_WARM_UP, _LONGEST_WARM_UP = 256, 2**15
_TOLERATED_LASTING = 0.05  # of the failures that would begin in the warm-up
_RUN_SYMBOLS, _RUN_ERROR, _RAREST_RUN = 2**16, 0.05, 0.1
_CHECK_BITS, _CHECK_HITS, _CHECK_ERRORS = 2**23, 30, 5.0
_LASTING = "bursts last longer than the splitting can follow them"
_CONTRADICTED = "a plain count of the errors before decoding contradicts the splitting"


@dataclass(frozen=True)
class Splitting(WordSampler, PopulationSampler):
    """A trial is one particle through one word. `spread` is the relative deviation of a unit."""

    default_cap: ClassVar[int] = 10**6
    fewest_units: ClassVar[int] = 20
    particles: int
    warm_up: int
    run_symbols: int
    spread: float = _WANTED_SPREAD

    def unit_trials(self, link: BlockLink) -> int:
        return self.particles * self._words(link)

    def _words(self, link: BlockLink) -> int:
        """A long warm-up counts as more words, so that a budget bounds the time."""
        return 1 + self.warm_up // max(line_symbols(link), 2 * _WARM_UP)

    def least_chunk(self, link: BlockLink) -> int:
        return 4

    def judge(self, link: BlockLink, tuning: Tuning, totals: Totals) -> Finding:
        whole, own = totals.tally, totals.parts[PRE_FEC]
        finding = populations.finding(whole, populations.wildness(whole, whole, whole), 1.0)
        rate, rse = tuning.details.get("counted", (0.0, math.inf))
        if rate and own.mean:
            apart = math.log(mean_of(own) / rate) / math.hypot(rse, self.relative_error(own))
            doubts = (_CONTRADICTED,) * (abs(apart) > _CHECK_ERRORS)
            return replace(finding, doubts=finding.doubts + doubts)
        return finding

    def runs(self, link: BlockLink, rng: Rng, count: int) -> tuple[list[WordErrors], float]:
        with off_the_clock():
            from rarebit.links.block.ensemble_run import run_ensemble

        sizes = self.particles, self.warm_up, self.run_symbols
        runs = [run_ensemble(link.block, link.line, rng, *sizes) for _ in range(count)]
        return [errors for errors, _ in runs], float(np.mean([lasting for _, lasting in runs]))

    def draw(self, link: BlockLink, rng: Rng, units: int) -> Totals:
        runs = self.runs(link, rng, units)[0]
        chances, rates = np.mean([run.chances for run in runs], axis=0), _rates(link, runs)
        whole = tally_of(rates, score=rates.mean() / chances[-1] if chances[-1] else 1.0)
        return Totals(whole, parts_of(chances, tally_of(np.array([r.bits.sum() for r in runs]))))


def _rates(link: BlockLink, runs: list[WordErrors]) -> Array:
    return np.array([run.rate(link.measure) for run in runs])


def line_symbols(link: BlockLink) -> int:
    """From a word's first bit to its last."""
    return link.block.n * link.block.stride // link.line.bits


def _run_symbols(link: BlockLink, rng: Rng) -> int | None:
    """Enough for the chance of a right run, which enters a failure up to t + 1 times. None if
    errors are so common that right runs are rare."""
    with off_the_clock():
        from rarebit.links.block.starts import chance_of_right_run, right_run

    chance = chance_of_right_run(link.line, rng, _RUN_SYMBOLS)
    variance = right_run(link.line) * (1 - chance) / chance
    needed = variance * ((link.block.t + 1) / _RUN_ERROR) ** 2
    return max(round(needed), _RUN_SYMBOLS // 4) if chance > _RAREST_RUN else None


def _counted(link: BlockLink, rng: Rng, allowance: int) -> tuple[dict[str, list[float]], int]:
    """The pre-FEC BER with its relative error, if a short count shows it, and the words counted."""
    counting = Counting()
    words = counting.unit_trials(link)
    units = min(_CHECK_BITS // link.block.bits, allowance) // words
    tally = counting.draw(link, rng, units).parts[PRE_FEC] if units else Tally()
    if tally.effective_hits < _CHECK_HITS:
        return {}, units * words
    return {"counted": [mean_of(tally), intervals.relative_error(tally, False)]}, units * words


def fewest_particles(link: BlockLink) -> int:
    return max(_PARTICLES_PER_COUNT * (link.block.t + 2), _FEWEST_PARTICLES)


def least_seconds(link: BlockLink) -> float:
    """Of the pilots and the fewest units, roughly. Infinite if no run can hold enough particles."""
    if fewest_particles(link) > _MOST_PARTICLES:
        return math.inf
    steps = (
        line_symbols(link) * len(placements(link.block, link.line.bits)) * fewest_particles(link)
    )
    step_seconds = _STEP_SECONDS + _COUNT_SECONDS * link.block.t
    return (_PILOTS + Splitting.fewest_units) * steps * step_seconds


def tune(link: BlockLink, rng: Rng, allowance: int) -> tuple[Tuning, float] | None:
    """Also returns the pilot's frame error rate. None if the budget or the line allows no run."""
    symbols, most = line_symbols(link), min(allowance // populations.USUAL, _MOST_PARTICLES)
    least = fewest_particles(link)
    if most < least or not (run_symbols := _run_symbols(link, rng)):
        return None
    particles = min(max(_LEAST_STEPS // (symbols + _WARM_UP), least), most)
    sampler = Splitting(particles, _WARM_UP, run_symbols)
    details, trials = _counted(link, rng, allowance // 8)
    while True:
        runs, lasting = sampler.runs(link, rng, _PILOTS)
        trials, rates = trials + _PILOTS * sampler.unit_trials(link), _rates(link, runs)
        fer = float(np.mean([run.rate("fer") for run in runs]))
        with np.errstate(divide="ignore"):
            variance = populations.pilot_variance(np.log(rates / rates.mean())) if fer else 0.0
        growth = max(variance / _WANTED_SPREAD**2, 1)
        room = max(most * sampler.particles // sampler.unit_trials(link), sampler.particles)
        particles = min(round(sampler.particles * min(growth, _MOST_GROWTH)), room)
        lasts = lasting > _TOLERATED_LASTING * fer * sampler.warm_up / (symbols + sampler.warm_up)
        longer = lasts and sampler.warm_up < _LONGEST_WARM_UP
        wild = growth > _MOST_GROWTH and particles > sampler.particles
        following = Splitting(particles, sampler.warm_up * (2 if longer else 1), run_symbols)
        if not (longer or wild) or trials + _PILOTS * following.unit_trials(link) > allowance:
            break
        sampler = following
    spread = math.sqrt(variance * sampler.particles / particles)
    sampler = replace(sampler, particles=particles, spread=spread)
    return Tuning(sampler, STRATEGY, trials, [_LASTING] * lasts, details=details), fer
