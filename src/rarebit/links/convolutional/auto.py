"""`auto` for a convolutional code: the error-event walk, or counting where that is better."""

import math
from dataclasses import replace

from rarebit.arrays import Rng
from rarebit.base.sampler import Family, Sampler, Tuning
from rarebit.frames.family import FrameFamily
from rarebit.inference.intervals import Finding
from rarebit.kernels.clock import off_the_clock
from rarebit.links.convolutional import framed
from rarebit.links.convolutional.channel import GaussianChannel
from rarebit.links.convolutional.link import Convolutional
from rarebit.links.convolutional.samplers import FRAME_BITS, Biasing, Frames, Walk
from rarebit.links.convolutional.spectrum import walk_parameter

_PILOT_TRIALS = 1024
_BITS_PER_EVENT_TRIAL = 250  # plain Monte Carlo decodes about this many in the same time


class ConvolutionalFamily(Family):
    def plain(self, link: Convolutional) -> Sampler:
        if not link.is_binary:
            return FrameFamily().plain(link)
        return framed.Counting() if link.frame else Frames()

    def min_trials(self, link: Convolutional) -> int:
        return FRAME_BITS if not link.frame and _walk(link) is None else 1

    def anneal(self, link: Convolutional, rng: Rng, allowance: int) -> Tuning:
        with off_the_clock():
            from rarebit.links.convolutional import anneal

        return anneal.tune(link, rng, allowance, self.tune(link, rng, allowance))

    def tune(self, link: Convolutional, rng: Rng, allowance: int) -> Tuning:
        if not link.is_binary:
            return FrameFamily().tune(link, rng, allowance)
        if link.frame:
            return framed.tune(link, rng, allowance)
        walk = _walk(link)
        if walk is None:
            note = "used plain Monte Carlo, since the error-event walk diverges on this channel"
            return Tuning(Frames(), "plain Monte Carlo", notes=[note])
        strategy = "error events drawn from the whole trellis"
        if allowance < 2 * _PILOT_TRIALS:
            return Tuning(walk, strategy)
        pilot = walk.draw(link, rng, _PILOT_TRIALS).tally
        if pilot.hits:
            log_bits = math.log(pilot.mean_score) - pilot.log_mean
            if log_bits < math.log(_BITS_PER_EVENT_TRIAL * (1 + pilot.relative_variance)):
                note = "used plain Monte Carlo, which is cheaper at this error rate"
                return Tuning(Frames(), "plain Monte Carlo", _PILOT_TRIALS, notes=[note])
        return Tuning(walk, strategy, _PILOT_TRIALS)

    def amend(self, link: Convolutional, tuning: Tuning, finding: Finding) -> Finding:
        medium = link.is_binary and link.medium
        if not (
            tuning.sampler.weighted and finding.estimate and isinstance(medium, GaussianChannel)
        ):
            return finding
        # Far below 1e-15, or in a very long run, the decoder's rounding rivals the sampling error.
        loss = medium.rounding_loss(link.code.metric_limit, link.code.free_distance)
        return replace(
            finding, ci_low=finding.ci_low * math.exp(-loss), rse=math.hypot(finding.rse, loss / 2)
        )


def _walk(link: Convolutional) -> Walk | None:
    d = walk_parameter(link.code, link.medium)
    return None if d is None else Walk(d, Biasing())


FAMILY = ConvolutionalFamily()
