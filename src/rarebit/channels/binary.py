"""The two channels' noise on the zero word: drawn, tilted, heated for annealing, and moved.

A frame is a float32 row, in which larger values do more harm. A *tilt* θ on a bit multiplies its
density by exp(θ·value). *Heat* is the logarithm of how much the noise has been raised.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from rarebit.arrays import Array, Rng
from rarebit.kernels.jit import kernel
from rarebit.kernels.memory import empty, zeros
from rarebit.kernels.random import normals
from rarebit.sampling.moves import Move, scattered

_LOUDEST_QUIET = 3.0  # standard deviations
_SUREST_FLIP = 0.98


class _Binary:
    """Every bit has one law, and its value in a frame is its *harm*."""

    width: int
    has_like_bits, outages = True, 0

    @property
    def columns(self) -> int:
        return self.width

    sent = noise_columns = columns

    @property
    def llr(self) -> tuple[float, float]:
        """The LLR with no noise, and its change for each unit of noise."""
        raise NotImplementedError

    @property
    def clean_llr(self) -> float:
        return self.llr[0]

    def tilted(self, rng: Rng, tilts: Array) -> Array:
        raise NotImplementedError

    def log_normalisers(self, tilts: Array) -> Array:
        raise NotImplementedError

    def received(self, frames: Array) -> Array:
        return frames

    def harms(self, frames: Array) -> Array:
        return frames

    def law(self, sites: Array, weights: Array | None = None) -> Self:
        return self

    def log_normalisers_by_row(self, count: int, rows: Array, sites: Array, tilts: Array) -> Array:
        return np.bincount(rows, self.log_normalisers(tilts.astype(float)), count)

    def tilt(
        self,
        rng: Rng,
        frames: Array,
        rows: Array,
        sites: Array,
        tilts: Array,
        roughly: bool = False,
    ) -> None:
        frames[rows, sites] = self.tilted(rng, tilts)


@dataclass(frozen=True)
class Awgn(_Binary):
    """Standard normals z, received as 1 − σz. Heat widens only their harmful side, which halves
    annealing's variance. A *state* is the noise before that widening. The `other_side` may be
    given a share of the heat too."""

    sigma: float
    width: int
    other_side: float = 0.0
    hottest = math.log(1e4)
    is_soft = True

    @property
    def llr(self) -> tuple[float, float]:
        return 2 / self.sigma**2, -2 / self.sigma

    def states(self, rng: Rng, count: int, heat: float = 0.0) -> Array:
        return normals(rng, (count, self.width))

    def frames(self, states: Array, heat: float) -> Array:
        frames = _heated(states, heat)
        return -_heated(-frames, self.other_side * heat) if self.other_side else frames

    def cooled(self, states: Array, heat: float, lower: float) -> tuple[Array, Array]:
        """The same frames' states at a `lower` heat, and ln of their change in density."""
        gains = _gains(states, heat - lower)
        if self.other_side:
            gains += _gains(-states, self.other_side * (heat - lower))
        return self.frames(states, heat - lower), gains

    def length(self, heat: float) -> float:
        """How far cooling from `heat` leads, in standard deviations of ln weight."""
        return heat * math.sqrt(self.width * (1 + self.other_side**2))

    def moves(self, heat: float) -> list[Move]:
        return [Move(_walk), Move(_redraw), Move(_stir), Move(_stretch, turns=0.5 * bool(heat))]

    def tilted(self, rng: Rng, tilts: Array) -> Array:
        return tilts + normals(rng, tilts.shape)

    def log_normalisers(self, tilts: Array) -> Array:
        return tilts**2 / 2

    def tilts_for(self, means: Array) -> Array:
        return means

    def means_of(self, tilts: Array) -> Array:
        return tilts

    def tilts_at(self, distances: Array) -> Array:
        """Those that diverge from true noise by `distances`²/2, in Kullback and Leibler's sense."""
        return distances

    def distances_of(self, tilts: Array) -> Array:
        return np.abs(tilts)


@dataclass(frozen=True)
class Bsc(_Binary):
    """1 where the channel flips a bit. Heat raises the odds of that."""

    p: float
    width: int
    is_soft = False

    @property
    def hottest(self) -> float:
        return -special.logit(self.p)

    @property
    def llr(self) -> tuple[float, float]:
        size = float(np.float32(self.hottest))  # so that a flip gives exactly its negative
        return size, -2 * size

    def states(self, rng: Rng, count: int, heat: float = 0.0) -> Array:
        flips, chance = np.zeros(count * self.width, np.float32), self.means_of(heat)
        flips[rng.choice(len(flips), rng.binomial(len(flips), chance), replace=False)] = 1
        return flips.reshape(count, self.width)

    def frames(self, states: Array, heat: float) -> Array:
        return states

    def cooled(self, states: Array, heat: float, lower: float) -> tuple[Array, Array]:
        spread = self.width * (self.log_normalisers(heat) - self.log_normalisers(lower))
        return states, states.sum(axis=1).astype(float) * (lower - heat) + spread

    def length(self, heat: float) -> float:
        return heat * math.sqrt(self.width * self.means_of(heat / 2))

    def moves(self, heat: float) -> list[Move]:
        def redraw(rng: Rng, x: Array, sizes: Array) -> Array:
            moved, places = x.copy(), scattered(rng, x.shape[1], sizes)
            moved[places] = rng.random(len(places[0])) < self.means_of(heat)
            return moved

        return [Move(redraw)]

    def tilted(self, rng: Rng, tilts: Array) -> Array:
        return rng.random(tilts.shape) < self.means_of(tilts)

    def log_normalisers(self, tilts: Array | float) -> Array:
        return np.log1p(self.p * np.expm1(tilts))

    def tilts_for(self, means: Array) -> Array:
        return special.logit(np.clip(means, self.p, _SUREST_FLIP)) + self.hottest

    def means_of(self, tilts: Array | float) -> Array:
        return special.expit(tilts - self.hottest)

    def tilts_at(self, distances: Array) -> Array:
        tilts = np.linspace(0, self.hottest + special.logit(_SUREST_FLIP), 200)
        return np.interp(distances, self.distances_of(tilts), tilts)

    def distances_of(self, tilts: Array) -> Array:
        return np.sqrt(2 * np.abs(tilts * self.means_of(tilts) - self.log_normalisers(tilts)))


def _heated(x: Array, heat: float) -> Array:
    return _widened(x, np.full(len(x), math.exp(heat), "f4")) if heat else x


def _gains(x: Array, drop: float) -> Array:
    harmful, power = _harm(x)
    return harmful * drop - power * math.expm1(2 * drop) / 2


def _harm(x: Array) -> tuple[Array, Array]:
    """By row: the number of positive values, and the sum of their squares."""
    positive = np.maximum(x, 0)
    np.square(positive, out=positive)
    return _positives(x), positive.sum(axis=1).astype(float)


def _walk(rng: Rng, x: Array, sizes: Array) -> Array:
    """Every bit a little: ρx + √(1 − ρ²)ξ."""
    return _blended(x, normals(rng, x.shape), sizes.astype("f4"))


def _redraw(rng: Rng, x: Array, sizes: Array) -> Array:
    moved, places = x.copy(), scattered(rng, x.shape[1], sizes / 4)
    moved[places] = normals(rng, places[0].shape)
    return moved


def _stir(rng: Rng, x: Array, sizes: Array) -> Array:
    """The quiet bits afresh, which spares the loud ones that make a failure."""
    return _stirred(x, normals(rng, x.shape), (_LOUDEST_QUIET * (1.5 * sizes - 0.5)).astype("f4"))


def _stretch(rng: Rng, x: Array, sizes: Array) -> Array:
    """The harmful side takes the length that `_walk` would give it. Annealing weighs that length."""
    harmful, power = _harm(x)
    along = np.sqrt((1 - sizes**2) * power) + sizes * rng.standard_normal(len(x))
    across = 2 * sizes**2 * rng.standard_gamma(np.maximum(harmful - 1, 0) / 2)
    return _widened(x, np.sqrt((along**2 + across) / np.maximum(power, 1e-30)).astype("f4"))


@kernel
def _positives(x: Array) -> Array:
    counts = zeros(len(x), np.int64)
    for i in range(len(x)):
        count = np.int32(0)
        for j in range(x.shape[1]):
            count = np.int32(count + (x[i, j] > 0))
        counts[i] = count
    return counts


@kernel
def _widened(x: Array, factors: Array) -> Array:
    wider = empty(x.shape, np.float32)
    for i in range(len(x)):
        factor = factors[i]
        for j in range(x.shape[1]):
            wider[i, j] = x[i, j] * factor if x[i, j] > 0 else x[i, j]
    return wider


@kernel
def _blended(x: Array, fresh: Array, sizes: Array) -> Array:
    for i in range(len(x)):
        size, kept = sizes[i], np.sqrt(np.float32(1) - sizes[i] * sizes[i])
        for j in range(x.shape[1]):
            fresh[i, j] = kept * x[i, j] + size * fresh[i, j]
    return fresh


@kernel
def _stirred(x: Array, fresh: Array, limits: Array) -> Array:
    for i in range(len(x)):
        limit = limits[i]
        for j in range(x.shape[1]):
            fresh[i, j] = fresh[i, j] if max(fresh[i, j], x[i, j]) < limit else x[i, j]
    return fresh
