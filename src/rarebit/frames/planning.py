"""Choosing how to estimate a link: count, or search for its floor and anneal for the rest."""

import math
import statistics

import numpy as np

from rarebit.arrays import Rng
from rarebit.base.sampler import Tuning
from rarebit.frames import sizing
from rarebit.frames.chain import Chained
from rarebit.frames.counting import Counting
from rarebit.frames.failures import Failures, failure_rate
from rarebit.frames.populations import GivenUp
from rarebit.frames.sampler import Checked, Joined
from rarebit.frames.search import IN_REACH, ROUND_FRAMES, Search
from rarebit.inference.populations import USUAL

_GLANCE_FRAMES, _GLANCE_FAILURES = 2000, 3
_LEAST_ALLOWANCE = 250_000
_WORTH_COUNTING = 1e-5  # a frame error rate; weighted runs take about as long as its count
_FAILURES_TO_COUNT = 250  # within the budget
_ROUND_SIZES = (1, 1, 2, 4, 4, 8, 8, 16)
_CHECKED_ROUNDS = 2
_LOG_REACHED, _FEWEST_COOLED = math.log(0.5), 4
_DEAR = 8  # a run that would take so many times the next round's frames gets that round first
_COOLINGS = 3
_SETTLED_NEWS, _TOLERATED_NEWS, _BACKED_NEWS = 0.02, 0.05, 0.15  # of the answer
# Of the floor, if cooling reaches it and if not. A search that adds nothing has still seen only so much.
_LEAST_MISSED, _MISSED_UNCHECKED = 0.02, 0.045
_LOG_NO_FLOOR, _LOG_GIVEN_UP = math.log(3e-3), math.log(1e-3)  # of the answer
_REHEARSALS, _DRAWS, _PARTICLES, _STEPS = 8, 4000, 48, 80
_MUCH_BEYOND, _OUT_OF_REACH, _WELL_REACHED = 0.05, 0.01, 0.35  # of the answer
_GROWTH, _MOST_GROWTHS = 4, 2
_TOLERATED_DEATHS = 1
_WATERFALL_BITS = 0.05  # the share of a frame that is wrong, where the floor may have one bit
_CHEAPER = "that is cheaper at this error rate"
_UNCHECKED = "the budget ended before the search for trapping sets could be checked"
_UNFINISHED = "the search was still finding new trapping sets when it had to stop"


class Planner:
    """`cooled` holds the annealed populations so far, since cooling last had one of its `growths`.
    `deaths` counts those that died out."""

    def __init__(self, link: Chained, rng: Rng, allowance: int, may_count: bool) -> None:
        self.link, self.chain, self.rng, self.allowance = link, link.chain(), rng, allowance
        self.may_count, self.cooled = may_count, list[Failures]()
        self.growths = self.deaths = 0

    def plan(self, kind: type[Joined]) -> Tuning:
        chain, rng = self.chain, self.rng
        if self.allowance < _LEAST_ALLOWANCE:
            return self._counting("the budget is too small for a search")
        frames = min(_GLANCE_FRAMES, 4 * chain.most_rows)
        if failure_rate(chain, rng, frames) * frames >= _GLANCE_FAILURES:
            return self._counting("errors are common")
        self.cooling, self.search = sizing.first_cooling(chain, rng), Search(chain, rng)
        tuning = None
        for size in _ROUND_SIZES:
            if tuning and not self._is_worth_a_round(tuning, size):
                return tuning
            self._cool(_COOLINGS if self.search.rounds else 1)
            if self._worth_counting() or not self._affords(size * ROUND_FRAMES):
                break
            self.search.run_round(size, self.cooled[-_REHEARSALS:], self._log_cooled)
            tuning = self._sized(kind) if self._settled() and not self._worth_counting() else None
            if tuning and (self._has_no_floor() or kind is Checked):
                return tuning
        return self._counting(_CHEAPER) if self._worth_counting() else tuning or self._sized(kind)

    def _is_worth_a_round(self, tuning: Tuning, size: int) -> bool:
        frames = USUAL * tuning.sampler.unit_trials(self.link)
        return frames > _DEAR * size * ROUND_FRAMES and self._much_is_beyond()

    def _counting(self, why: str) -> Tuning:
        note = f"used plain Monte Carlo, since {why}"
        return Tuning(Counting(), "plain Monte Carlo", self.chain.frames, notes=[note])

    def _affords(self, frames: int) -> bool:
        return self.chain.frames + frames <= self.allowance

    def _cool(self, count: int) -> None:
        wanted = len(self.cooled) + count
        while len(self.cooled) < wanted and self.cooling and self._affords(self.cooling.frames):
            affordable = (self.allowance - self.chain.frames) // self.cooling.frames
            due = min(wanted - len(self.cooled), affordable)
            size = self.chain.groups(due, self.cooling.particles)[0]
            try:
                self.cooled += self.cooling.run(self.chain, self.rng, size, self._log_negligible)
                self.deaths += sum(not len(each) for each in self.cooled[-size:])
            except GivenUp:
                self.cooled += [Failures.none(self.chain) for _ in range(size)]
            # Few of the frames that are slow to decode end with a counted bit wrong.
            if self.cooling.early_stops and self.deaths > _TOLERATED_DEATHS:
                self.cooling, self.cooled = sizing.first_cooling(self.chain, self.rng, False), []

    @property
    def _log_negligible(self) -> float:
        """Of a frame error rate beside the floor's. In a BER, the waterfall's failures count more."""
        more = max(_WATERFALL_BITS * self.chain.decoder.counted, 1) if self.chain.of_bits else 1
        return self.search.log_floor + _LOG_GIVEN_UP - math.log(more)

    @property
    def _log_cooled(self) -> float:
        """The lower median, since one population in a few comes out far too high."""
        return statistics.median_low([each.log_total for each in self.cooled] or [-math.inf])

    @property
    def _log_answer(self) -> float:
        return max(self.search.log_floor, self._log_cooled)

    def _share(self, log_part: float) -> float:
        return math.exp(min(log_part - self._log_answer, 0)) if log_part > -math.inf else 0.0

    def _worth_counting(self) -> bool:
        rate = math.exp(self._log_answer)
        return self.may_count and rate > max(
            _WORTH_COUNTING, _FAILURES_TO_COUNT / (2 * self.allowance)
        )

    def _has_no_floor(self) -> bool:
        return self.search.log_floor < self._log_answer + _LOG_NO_FLOOR

    def _weighed_cooled(self) -> list[Failures]:
        """With their log ratios under the latest components."""
        if mixture := self.search.mixture:
            for each in self.cooled:
                each.log_ratios = mixture.log_ratios(each.states)
        return self.cooled

    def _is_backed(self) -> bool:
        """Whether most annealed populations reach the floor. They then measure what a search misses."""
        mixture, cover = self.search.mixture, self.search.cover
        if not mixture or len(self.cooled) < _FEWEST_COOLED:
            return False
        reached = [each.log_between(cover) for each in self._weighed_cooled()]
        return statistics.median_low(reached) > self.search.log_covered + _LOG_REACHED

    @property
    def _news(self) -> float:
        news = self._share(self.search.log_news)
        return 0.0 if news < _BACKED_NEWS and self._is_backed() else news

    def _settled(self) -> bool:
        if self._has_no_floor():
            return self.search.rounds >= _CHECKED_ROUNDS
        # One more if cooling cannot check it, and one for a user's decoder, whose faults are on no list.
        rounds = _CHECKED_ROUNDS + (not self._is_backed()) + bool(self.chain.guide)
        return self.search.rounds >= rounds and self._news < _SETTLED_NEWS

    def _much_is_beyond(self) -> bool:
        """Whether much may lie where the components hardly lead."""
        search = self.search
        if not search.mixture:
            return True
        reach = search.cover - IN_REACH
        cooled = [each.log_between(-math.inf, reach) for each in self._weighed_cooled()]
        tempered = [tail.log_between(-math.inf, reach) for _, tail in search.pilots]
        log_beyond = max(sizing.Part.of(np.array(each)).log_mean for each in (cooled, tempered))
        return self._share(log_beyond) > _MUCH_BEYOND

    def _cooling_is_weak(self) -> bool:
        """Whether it is needed, and most populations come out far too low. Their mean then rests on a
        few high ones, which pilots do not meet."""
        return (
            _OUT_OF_REACH < self._share(self._log_cooled) < _WELL_REACHED and self._much_is_beyond()
        )

    def _strengthen_cooling(self) -> None:
        while self.cooling and self.growths < _MOST_GROWTHS and self._cooling_is_weak():
            grown = sizing.grown_cooling(self.chain, self.cooling, _GROWTH)
            left = 2 * self.allowance - self.chain.frames
            if not self._affords(_REHEARSALS * grown.frames) or left < 2 * USUAL * grown.frames:
                return
            self.cooling, self.cooled, self.growths = grown, [], self.growths + 1
            self._cool(_REHEARSALS)

    def _rehearsed(self, kind: type[Joined]) -> Joined:
        chain, search, tempering, tempered = self.chain, self.search, None, []
        if search.mixture and search.log_floor > self._log_answer + _LOG_GIVEN_UP:
            tempering = search.tempering(_DRAWS, _PARTICLES, _STEPS)
            runs = tempering.run(chain, search.mixture, self.rng, _REHEARSALS * (kind is Joined))
            tempered = [Failures.joined(list(parts)) for parts in runs]
            self._weighed_cooled()
        reaches = any(each.log_total > self._log_negligible for each in self.cooled)
        base = kind(tempering, self.cooling if reaches or kind is Checked else None, 0.0)
        pilots = [[each.scored(chain) for each in run] for run in (tempered, self.cooled)]
        return sizing.sized(chain, base, pilots[0], pilots[1], 2 * self.allowance - chain.frames)

    def _sized(self, kind: type[Joined]) -> Tuning:
        chain, search = self.chain, self.search
        self._cool(_REHEARSALS - len(self.cooled))
        if len(self.cooled) < 2 and self.cooling:
            return self._counting("the budget is too small for annealing")
        self._strengthen_cooling()
        sampler = self._rehearsed(kind)
        if not (sampler.tempering or sampler.cooling):
            return self._counting("neither the search nor annealing found a failure")
        news, doubts = self._news, []
        if search.rounds < _CHECKED_ROUNDS:
            doubts = [_UNCHECKED]
        elif news > _TOLERATED_NEWS:
            doubts = [_UNFINISHED]
        backed = sampler.cooling and self._share(self._log_cooled) > _WELL_REACHED
        unlisted = _LEAST_MISSED if backed else _MISSED_UNCHECKED
        missed = 0.0 if doubts else math.hypot(news, unlisted * self._share(search.log_floor))
        return Tuning(sampler, self._strategy(sampler), chain.frames, doubts, missed_share=missed)

    def _strategy(self, sampler: Joined) -> str:
        if isinstance(sampler, Checked) or not sampler.tempering:
            return "annealing"
        assert self.search.mixture
        tilts = f"tilts on {self.search.mixture.sets:,} trapping sets"
        return tilts + ", and annealing for the rest" * bool(sampler.cooling)
