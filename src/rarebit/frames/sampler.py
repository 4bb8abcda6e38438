"""The sampler whose unit is one run of the mixture and one annealed population."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from rarebit.arrays import Rng, log_sum_exp
from rarebit.base.sampler import PopulationSampler, Tuning
from rarebit.frames import floor_classes
from rarebit.frames.chain import Chain, Chained
from rarebit.frames.failures import Failures
from rarebit.frames.mixture import TiltMixture
from rarebit.frames.populations import Cooling, Tempering
from rarebit.inference import populations
from rarebit.inference.intervals import Finding
from rarebit.inference.tally import Tally, Totals

EDGE_DEPTH = 3.0  # in the log ratio
_TOLERATED_LACK = 0.08  # of the answer; it also widens the interval
_BEYOND_PER_EDGE = 3.0  # near the waterfall, as on WiMAX 576 with plain min-sum
_TOLERATED_GAP = 0.1
_TOGETHER, _TOGETHER_FOR_USERS = 4, 8  # units, whose populations share a decoder's calls
_GAP = "the failures around the trapping sets go on beyond where either sampler reaches"
_MISSED = "annealing finds more failures at the trapping sets than their tilts account for"


@dataclass(frozen=True)
class Joined(PopulationSampler):
    """`tempering` estimates the failures above its least log ratio, and `cooling` the others. Where cooling
    also reaches the first kind, it checks them. `spread` is the relative deviation of a unit."""

    fewest_units: ClassVar[int] = populations.FEWEST
    tempering: Tempering | None
    cooling: Cooling | None
    spread: float

    def unit_trials(self, link: Chained) -> int:
        return sum(part.frames for part in (self.tempering, self.cooling) if part)

    def least_chunk(self, link: Chained) -> int:
        return _TOGETHER_FOR_USERS if link.user_code else _TOGETHER

    def unseen_share(self, totals: Totals) -> float:
        return math.hypot(self._wildness(totals)[0], self._gap(totals))

    def has_outlier(self, totals: Totals) -> bool:
        return self._wildness(totals)[0] > _TOLERATED_LACK

    def _wildness(self, totals: Totals) -> tuple[float, float]:
        whole, parts, most = totals.tally, totals.parts, _max_spread(totals.tally)
        return max(
            populations.wildness(whole, parts["tail"], parts["tail"], most),
            populations.wildness(whole, parts["rest"], parts["cooled"], most),
        )

    def details(self, link: Chained, totals: Totals) -> dict[str, Any]:
        return floor_classes.summary(link.chain(), totals)

    def _gap(self, totals: Totals) -> float:
        """What lies just inside tempering's limit tells of what lies beyond, unless cooling is there.
        And cooling may find waterfall in the tail, which tempering does not reach."""
        whole, parts = totals.tally, totals.parts
        edge, met = _share(parts["edge"], whole), _share(parts["cooled edge"], whole, 1)
        # As far as cooling confirms it, tempering's own scatter is no gap.
        edge = max(edge - met, _share(parts["edge"], whole, -1)) - met
        unreached = _share(parts["cooled tail"], whole, -1) - _share(parts["tail"], whole, 1)
        return _BEYOND_PER_EDGE * max(edge, 0) + max(unreached, 0)

    def judge(self, link: Chained, tuning: Tuning, totals: Totals) -> Finding:
        whole, parts, gap = totals.tally, totals.parts, self._gap(totals)
        unseen = math.hypot(tuning.missed_share, gap)
        finding = populations.finding(whole, self._wildness(totals), 1.0, unseen, _TOLERATED_LACK)
        missed = populations.falls_short(parts["tempered"], parts["cooled at sets"], whole)
        doubts = (_GAP,) * (gap > _TOLERATED_GAP) + (_MISSED,) * missed
        return replace(finding, doubts=finding.doubts + doubts)

    def draw(self, link: Chained, rng: Rng, units: int) -> Totals:
        pairs = self._populations(chain := link.chain(), rng, units)
        scored = ((tempered.scored(chain), cooled.scored(chain)) for tempered, cooled in pairs)
        return sum((self._unit(chain, rng, *pair) for pair in scored), Totals())

    def failures(self, chain: Chain, rng: Rng, units: int) -> Iterator[Failures]:
        """A unit's at a time."""
        return (
            self._taken(*pair, self._limits[0]) for pair in self._populations(chain, rng, units)
        )

    @property
    def _limits(self) -> tuple[float, float]:
        """The log ratios above which failures are tempering's, and are covered."""
        tempering = self.tempering
        return (tempering.least_log_ratio, tempering.cover) if tempering else (math.inf, math.inf)

    def _populations(
        self, chain: Chain, rng: Rng, units: int
    ) -> Iterator[tuple[Failures, Failures]]:
        """Each unit's tempered and cooled failures."""
        mixture = TiltMixture(chain, self.tempering.components) if self.tempering else None
        particles = max(part.particles for part in (self.tempering, self.cooling) if part)
        for count in chain.groups(units, particles):
            tempered = cooled = [Failures.none(chain)] * count
            if self.tempering and mixture:
                runs = self.tempering.run(chain, mixture, rng, count)
                tempered = [Failures.joined(list(parts)) for parts in runs]
            if self.cooling:
                cooled = self.cooling.run(chain, rng, count)
                for each in cooled:
                    each.log_ratios = (
                        mixture.log_ratios(each.states) if mixture else each.log_ratios
                    )
            yield from zip(tempered, cooled, strict=True)

    def _unit(self, chain: Chain, rng: Rng, tempered: Failures, cooled: Failures) -> Totals:
        cut, cover = self._limits
        logs = {
            "tempered": tempered.log_total,
            "tail": tempered.log_between(cut, cover),
            "edge": tempered.log_between(cut, cut + EDGE_DEPTH),
            "cooled": cooled.log_total,
            "cooled at sets": cooled.log_between(cut),
            "cooled tail": cooled.log_between(cut, cover),
            "cooled edge": cooled.log_between(cut, cut + EDGE_DEPTH),
            "rest": cooled.log_between(-math.inf, cut),
        }
        taken = self._taken(tempered, cooled, cut)
        log_scored = log_sum_exp(taken.log_masses + np.log(chain.scores(taken.wrong)))
        score = math.exp(log_scored - taken.log_total) if len(taken) else 1.0
        parts = {name: Tally.of_logs(np.array([log]), 1) for name, log in logs.items()}
        whole = Tally.of_logs(np.array([taken.log_total]), 1, score, len(taken))
        return Totals(whole, parts | floor_classes.trap_parts(chain, rng, taken))

    def _taken(self, tempered: Failures, cooled: Failures, cut: float) -> Failures:
        return Failures.joined([tempered, cooled[cooled.log_ratios <= cut]])


@dataclass(frozen=True)
class Checked(Joined):
    """Cooling alone makes the estimate. Tempering only checks it."""

    fewest_units: ClassVar[int] = populations.USUAL

    def _wildness(self, totals: Totals) -> tuple[float, float]:
        whole = totals.tally
        return populations.wildness(whole, whole, whole, _max_spread(whole))

    def _gap(self, totals: Totals) -> float:
        return 0.0

    def judge(self, link: Chained, tuning: Tuning, totals: Totals) -> Finding:
        whole, parts = totals.tally, totals.parts
        finding = populations.finding(whole, self._wildness(totals), 1.0, 0.0, _TOLERATED_LACK)
        short = populations.falls_short(parts["cooled at sets"], parts["tempered"], whole)
        return replace(finding, doubts=finding.doubts + (populations.UNREACHED,) * short)

    def _taken(self, tempered: Failures, cooled: Failures, cut: float) -> Failures:
        return cooled


def _max_spread(whole: Tally) -> float:
    """A longer run has met more of the high populations, so it tolerates more skew."""
    return populations.MAX_SPREAD * max(whole.count / populations.USUAL, 1) ** (1 / 3)


def _share(part: Tally, whole: Tally, errors: int = 0) -> float:
    """Moved by so many standard `errors`."""
    moved = 1 + errors * min(populations.relative_error(part), 1)
    return moved * math.exp(part.log_mean - whole.log_mean) if whole.mean else 0.0
