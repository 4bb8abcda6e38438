"""The method that needs no tuning."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, Literal

from rarebit.arrays import Rng
from rarebit.codes.channel import GaussianChannel
from rarebit.codes.spectrum import walk_parameter
from rarebit.inference.intervals import Finding
from rarebit.inference.tally import Tally, Totals
from rarebit.links.base import GaussianLink, Link
from rarebit.links.convolutional import Convolutional
from rarebit.methods.base import Method, Tuning
from rarebit.methods.coded_samplers import FRAME_BITS, Biasing, Frames, Walk
from rarebit.methods.gaussian_samplers import guided, plain_sampler
from rarebit.sampling.guide import find_guide

_CODE_PILOT_TRIALS = 1024
_BITS_PER_EVENT_TRIAL = 250  # plain Monte Carlo decodes about this many in the same time


class Auto(Method):
    name: Literal["auto"] = "auto"
    links: ClassVar[tuple[type[Link], ...]] = (Link,)

    def min_trials(self, link: Link) -> int:
        diverges = isinstance(link, Convolutional) and _walk(link) is None
        return FRAME_BITS if diverges else 1

    def tune(self, link: GaussianLink | Convolutional, rng: Rng, allowance: int) -> Tuning:
        if isinstance(link, Convolutional):
            return _tune_code(link, rng, allowance)
        guide = find_guide(link, rng, allowance)
        if guide.proposal is not None:
            audit = guide.search.audit() if guide.search else None
            return guided(guide, guide.proposal, guide.strategy, guide.trials, audit)
        if guide.search is None or guide.search.common:
            why = "errors are common"
        elif guide.search.rounds and not guide.search.regions:
            why = "the search found no error region"
        else:
            why = "the search for error regions could not finish within the budget"
        note = f"used plain Monte Carlo, since {why}"
        return Tuning(plain_sampler(link), guide.strategy, guide.trials, notes=[note])

    def conclude(
        self, link: Link, tuning: Tuning, totals: Totals, chunks: Sequence[Tally]
    ) -> Finding:
        found = super().conclude(link, tuning, totals, chunks)
        if not (isinstance(link, Convolutional) and tuning.sampler.weighted and found.estimate):
            return found
        if not isinstance(medium := link.medium, GaussianChannel):
            return found
        # Far below 1e-15, or in a very long run, the decoder's rounding rivals the sampling error.
        loss = medium.rounding_loss(link.code.metric_limit, link.code.free_distance)
        return replace(
            found, ci_low=found.ci_low * math.exp(-loss), rse=math.hypot(found.rse, loss / 2)
        )


def _walk(link: Convolutional) -> Walk | None:
    d = walk_parameter(link.code, link.medium)
    return None if d is None else Walk(d, Biasing())


def _tune_code(link: Convolutional, rng: Rng, allowance: int) -> Tuning:
    walk = _walk(link)
    if walk is None:
        note = "used plain Monte Carlo, since the error-event walk diverges on this channel"
        return Tuning(Frames(), "plain Monte Carlo", notes=[note])
    strategy = "error events drawn from the whole trellis"
    if allowance < 2 * _CODE_PILOT_TRIALS:
        return Tuning(walk, strategy)
    pilot = walk.draw(link, rng, _CODE_PILOT_TRIALS).tally
    if pilot.hits:
        log_bits = math.log(pilot.mean_score) - pilot.log_mean
        if log_bits < math.log(_BITS_PER_EVENT_TRIAL * (1 + pilot.relative_variance)):
            note = "used plain Monte Carlo, which is cheaper at this error rate"
            return Tuning(Frames(), "plain Monte Carlo", _CODE_PILOT_TRIALS, notes=[note])
    return Tuning(walk, strategy, _CODE_PILOT_TRIALS)
