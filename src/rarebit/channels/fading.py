"""The law of a flat fade's amplitude, in cells."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from rarebit.arrays import Array, Rng, log_sum_exp

_ERASED = 3e-4  # an Es/N0 below which a symbol tells next to nothing
_REACH = 10.0  # of the scatter, on either side of the steady part
_LOG_WIDTH, _SCATTER_WIDTH = 0.27, 0.7  # a cell's amplitudes differ by less than either
_STEPS = 64  # in a cell


@dataclass(frozen=True)
class Fading:
    """The gain is `steady` + `scatter`·(u + iv) for standard normals u and v, and has unit mean power.
    `k_factor` is the ratio of their powers: 0 is Rayleigh's law, and infinity is no fading.
    The cells are fine enough for a mean Es/N0 of `snr`."""

    k_factor: float
    snr: float

    @property
    def steady(self) -> float:
        return math.sqrt(1 - 1 / (1 + self.k_factor))

    @property
    def scatter(self) -> float:
        return math.sqrt(0.5 / (1 + self.k_factor))

    def amplitudes(self, u: Array, v: Array) -> Array:
        return np.sqrt((self.steady + self.scatter * u) ** 2 + (self.scatter * v) ** 2)

    def _scale(self, amplitudes: Array) -> Array:
        return np.log(amplitudes) / _LOG_WIDTH + amplitudes / (_SCATTER_WIDTH * self.scatter)

    @cached_property
    def _edges(self) -> Array:
        """One apart on the scale, but for the first cell, which holds all deeper fades."""
        reach = _REACH * self.scatter
        low = max(math.sqrt(_ERASED / max(self.snr, 1)), self.steady - reach)
        fine = np.geomspace(low, self.steady + reach, 2**14)
        scale = self._scale(fine)
        edges = np.interp(np.arange(scale[0], scale[-1]), scale, fine)
        return np.append(max(low - reach, 0), edges)

    def cells_of(self, amplitudes: Array) -> Array:
        cells = self._scale(np.maximum(amplitudes, 1e-30)) + float(1 - self._scale(self._edges[1]))
        return np.clip(cells, 0, len(self._edges) - 2).astype(np.int32)

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        """By cell and equal step within it: the middle amplitude, and ln of its chance."""
        if not self.scatter:
            return np.ones((1, 1)), np.zeros((1, 1))
        widths = np.diff(self._edges)[:, None] / _STEPS
        middles = self._edges[:-1, None] + widths * (np.arange(_STEPS) + 0.5)
        r, steady = middles / self.scatter, self.steady / self.scatter
        logs = np.log(widths * r * special.i0e(r * steady)) - (r - steady) ** 2 / 2
        return middles, logs - log_sum_exp(logs.ravel())

    @cached_property
    def log_chances(self) -> Array:
        return log_sum_exp(self.steps[1])

    @cached_property
    def _within(self) -> Array:
        return np.exp(self.steps[1] - self.log_chances[:, None])

    @cached_property
    def typical(self) -> Array:
        """Each cell's root mean square."""
        return np.sqrt((self._within * self.steps[0] ** 2).sum(axis=1))

    def draw(self, rng: Rng, cells: Array) -> tuple[Array, Array]:
        """u and v, given their cell."""
        below = np.append(0, np.cumsum(self._within))
        steps = np.interp(cells + rng.random(len(cells)), below, np.arange(len(below)))
        r = np.interp(steps / _STEPS, np.arange(len(self._edges)), self._edges) / self.scatter
        phases = rng.vonmises(0, r * self.steady / self.scatter)
        return r * np.cos(phases) - self.steady / self.scatter, r * np.sin(phases)
