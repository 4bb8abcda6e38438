"""From pilots to a sampler: where to divide the failures, and how large to make each population."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rarebit.arrays import Array, Rng, log_sum_exp
from rarebit.frames.chain import Chain, Mirror
from rarebit.frames.failures import Failures, failure_rate
from rarebit.frames.populations import Cooling, Tempering
from rarebit.frames.sampler import EDGE_DEPTH, Joined
from rarebit.inference import populations

_START_RATE = 0.06  # a lower one shortens the cooling, but its failures cost more to count
_RATE_FRAMES, _HALVINGS, _LEAST_HEAT = 150, 10, 1e-3
_LOUD_FRAMES, _LOUDEST_HEAT = 1000, math.log(5)  # an overflow that needs more is far below 1e-20
# Of the usual heat. An overflow often needs harmful noise beside it, which is then common.
_HARM_WHILE_LOUD = 0.75
_PARTICLES, _FEWEST_STEPS, _STEPS_PER_LENGTH = 64, 100, 22
_MOST_WHILE_COOLING, _FIRST_STOP, _STOP_RATIO = 30, 20, 1.17  # of a decoder's iterations
# Of a population, and of the answer. Both are well inside what the verdict allows.
_WANTED_SPREAD, _WANTED_LACK = 0.4, 0.05
_TOLERATED_GAP = 0.015  # of the answer
_EDGE_SLACK = 1.3  # pilots meet few failures in so narrow a band
_NO_SHARE = 1e-9
_MUCH_THE_SAME = 1.5
# Frames, which then take about as long; where cooling has half of the answer or more.
_COOLED_PER_TEMPERED = 3.0


def _early_stops(iterations: int) -> tuple[int, ...]:
    if iterations <= _MOST_WHILE_COOLING:
        return ()
    count = math.ceil(math.log(iterations / _FIRST_STOP, _STOP_RATIO))
    return tuple(round(stop) for stop in np.geomspace(_FIRST_STOP, iterations, count, False))


def first_cooling(chain: Chain, rng: Rng, hasty: bool = True) -> Cooling | None:
    """None if no noise makes failures common. A `hasty` one stops a long decoder early."""
    early_stops = _early_stops(chain.decoder.iterations) if hasty else ()
    cooling = _cooling(lambda _: chain, rng, _LEAST_HEAT, chain.channel.hottest, early_stops)
    if not (cooling and chain.guide and chain.channel.is_soft and chain.channel.has_like_bits):
        return cooling
    if not failure_rate(Mirror(chain, 0.0), rng, _LOUD_FRAMES, _LOUDEST_HEAT):
        return cooling
    harm = _HARM_WHILE_LOUD * cooling.heat
    loud = _cooling(lambda heat: Mirror(chain, harm / heat), rng, harm, harm + _LOUDEST_HEAT, ())
    return replace(cooling, mirrored=loud and replace(loud, other_side=harm / loud.heat))


def _cooling(
    chain_at: Callable[[float], Chain],
    rng: Rng,
    coolest: float,
    hottest: float,
    early_stops: tuple[int, ...],
) -> Cooling | None:
    def rate_at(heat: float, frames: int) -> float:
        return failure_rate(chain_at(heat), rng, frames, heat, (*early_stops, 0)[0])

    low, high = math.log(coolest), math.log(hottest)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        common = rate_at(math.exp(middle), _RATE_FRAMES) > _START_RATE
        low, high = (low, middle) if common else (middle, high)
    chain = chain_at(heat := math.exp(high))
    if not (rate := rate_at(heat, 3 * _RATE_FRAMES)):
        return None
    particles = min(_PARTICLES, chain.most_rows)
    steps = _FEWEST_STEPS + round(_STEPS_PER_LENGTH * chain.channel.length(heat))
    return Cooling(heat, math.ceil(particles / rate), particles, steps, early_stops)


class Part(NamedTuple):
    """What pilots showed of a part of the answer: ln of its size, and its relative variance."""

    log_mean: float = -math.inf
    variance: float = 0.0

    @classmethod
    def of(cls, logs: Array) -> "Part":
        log_mean = float(log_sum_exp(logs)) - math.log(max(len(logs), 1))
        if log_mean == -math.inf or len(logs) < 2:
            return cls(log_mean)
        return cls(log_mean, populations.pilot_variance(logs - log_mean))

    def share(self, log_answer: float) -> float:
        return math.exp(min(self.log_mean - log_answer, 0)) if self.log_mean > -math.inf else 0.0

    def growth(self, log_answer: float, within: float = 1.0) -> float:
        """How many times larger than the pilots its populations should be, of which it is the share
        `within`."""
        if (share := self.share(log_answer)) < _NO_SHARE:
            return 1.0
        spread = populations.spread_within(self.variance, within)
        return max(spread / (_WANTED_SPREAD + _WANTED_LACK / share), 1) ** 2


class Division(NamedTuple):
    """The failures divided at the log ratio `cut`. `growths` are for tempering and cooling, and `gap` is the
    share of the answer that seems to lie on the side of the sampler that does not reach it. Tempering found
    the share `dropped` beyond the cut, where cooling did not. `rest` is cooling's share."""

    cut: float
    growths: Array
    variances: Array
    gap: float
    dropped: float
    rest: float


def _part(pilots: list[Failures], low: float, high: float = math.inf) -> Part:
    return Part.of(np.array([each.log_between(low, high) for each in pilots]))


def _division(
    tempered: list[Failures], cooled: list[Failures], cut: float, least: float, cover: float
) -> Division:
    floor, rest = _part(tempered, cut), _part(cooled, -math.inf, cut)
    log_answer = float(np.logaddexp(floor.log_mean, rest.log_mean))
    floor_growth = max(floor.growth(log_answer), _part(tempered, cut, cover).growth(log_answer))
    edge, met = (
        _part(each, cut, cut + EDGE_DEPTH).share(log_answer) for each in (tempered, cooled)
    )
    variances = [part.share(log_answer) ** 2 * part.variance for part in (floor, rest)]
    within = rest.share(_part(cooled, -math.inf).log_mean)
    growths = np.array([floor_growth, rest.growth(log_answer, within)])
    # The tail may hold waterfall, which only cooling reaches. One lucky population proves little.
    usual = sorted(cooled, key=lambda each: each.log_between(cut, cover))[:-1]
    unreached = (
        _part(usual, cut, top).share(log_answer) - _part(tempered, cut, top).share(log_answer)
        for top in (min(cut + EDGE_DEPTH, cover), cover)
    )
    gap = max(edge - _EDGE_SLACK * met, 0) + max(*unreached, 0)
    # Nor does one of tempering's, where cooling reaches as far.
    beyond, met = _part(tempered, least, cut), _part(cooled, least, cut).share(log_answer)
    error = beyond.share(log_answer) * math.sqrt(beyond.variance / max(len(tempered), 1))
    dropped = beyond.share(log_answer) - min(error, met) - _EDGE_SLACK * met
    return Division(cut, growths, np.array(variances), gap, dropped, rest.share(log_answer))


def sized(
    chain: Chain, base: Joined, tempered: list[Failures], cooled: list[Failures], budget: int
) -> Joined:
    """From the scored pilots of `base`. Of the cuts that leave least gap, it takes the cheapest, and
    the deepest of those that cost much the same."""
    tempering, cooling = base.tempering, base.cooling
    frames = np.array([each.frames if each else 0 for each in (tempering, cooling)])
    division = _division(tempered, cooled, math.inf, math.inf, math.inf)
    if tempering and tempered:
        cuts = np.arange(tempering.least_log_ratio, tempering.cover + 0.5)[: None if cooling else 1]
        divisions = [_division(tempered, cooled, cut, cuts[0], tempering.cover) for cut in cuts]
        divisions = [each for each in divisions if each.dropped < _TOLERATED_GAP]
        most = min(each.gap for each in divisions) + _TOLERATED_GAP
        sound = [each for each in divisions if each.gap < most]
        least = min(each.growths @ frames for each in sound)
        division = next(each for each in sound if each.growths @ frames < _MUCH_THE_SAME * least)
        cut = min(division.cut, tempering.cover)
        tempering = replace(
            tempering, least_log_ratio=cut, steps=tempering.steps * (cut < tempering.cover - 0.5)
        )
        tempering = (
            tempering if tempering.steps else replace(tempering, least_log_ratio=tempering.cover)
        )
    # Pilots seldom show how skewed cooling is, and each unit that it then needs costs a tempering too.
    balanced = _COOLED_PER_TEMPERED * min(2 * division.rest, 1) * division.growths[0] * frames[0]
    extra = np.maximum(division.growths, [1, balanced / max(frames[1], 1)]) - 1
    room = budget / (populations.USUAL + 2) - frames.sum()
    growths = 1 + extra * np.clip(room / max(extra @ frames, 1), 0, 1)
    return type(base)(
        tempering and _grown_tempering(chain, tempering, growths[0]),
        cooling and grown_cooling(chain, cooling, growths[1]),
        math.sqrt((division.variances / growths).sum()),
    )


def grown_cooling(chain: Chain, base: Cooling, growth: float) -> Cooling:
    """Steps and particles lower the variance alike, but only steps help mixing."""
    more = min(math.sqrt(growth), chain.most_rows / base.particles)
    sizes = (base.first_frames * more, base.particles * more, base.steps * growth / more)
    first_frames, particles, steps = map(int, sizes)
    mirrored = base.mirrored and grown_cooling(chain, base.mirrored, growth)
    return replace(
        base, first_frames=first_frames, particles=particles, steps=steps, mirrored=mirrored
    )


def _grown_tempering(chain: Chain, base: Tempering, growth: float) -> Tempering:
    more = min(growth**0.7, chain.most_rows / base.particles)
    particles, steps = int(base.particles * more), int(base.steps * growth / more)
    return replace(base, draws=int(base.draws * growth), particles=particles, steps=steps)
