"""One axis of a constellation on its channel, in cells: the gain's, the point sent, and the noise's."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from rarebit.arrays import Array, Rng
from rarebit.channels.constellations import Constellation
from rarebit.channels.demapping import Layout, demap
from rarebit.channels.fading import Fading

_LOUDEST = 8.5  # standard deviations; the outermost cells hold all beyond


@dataclass(frozen=True)
class NoiseCells:
    """Equal cells of standard normal noise, `side` along each of its `dimensions`."""

    side: int
    dimensions: int

    @property
    def width(self) -> float:
        return 2 * _LOUDEST / self.side

    @cached_property
    def _tails(self) -> Array:
        """The chance beyond each edge, on its own side of 0."""
        edges = self.width * (np.arange(1, self.side) - self.side / 2)
        return np.pad(special.ndtr(-abs(edges)), 1)

    @cached_property
    def _steps(self) -> Array:
        return np.indices((self.side,) * self.dimensions).reshape(self.dimensions, -1)

    @cached_property
    def log_chances(self) -> Array:
        return np.log(abs(np.diff(self._tails)))[self._steps].sum(axis=0)

    def values(self, cells: Array, shares: Array | float = 0.5) -> Array:
        """By dimension, the noise at these `shares` of each cell's probability."""
        steps = self._steps[:, cells]
        tails = self._tails[steps] + shares * np.diff(self._tails)[steps]
        return np.copysign(special.ndtri(tails), steps - self.side // 2)

    def draw(self, rng: Rng, cells: Array) -> Array:
        return self.values(cells, rng.uniform(1e-12, 1, (self.dimensions, len(cells))))


@dataclass(frozen=True)
class Axis:
    """The demapper is `exact`, or else max-log."""

    constellation: Constellation
    fading: Fading
    exact: bool

    @cached_property
    def points(self) -> Array:
        """In units of the noise's standard deviation."""
        return self.constellation.axis * math.sqrt(2 * self.fading.snr)

    def noise_cells(self, in_all: int, most: int) -> NoiseCells:
        """About so many `in_all` with the gains and the points, and at `most` so many alone."""
        count, dimensions = self.points.shape
        cells = min(in_all / (count * len(self.fading.typical)), most)
        return NoiseCells(4 * max(round(cells ** (1 / dimensions) / 4), 3), dimensions)

    def llrs(self, amplitude: float, noise: NoiseCells) -> Array:
        """By point sent, level and cell of the noise."""
        count, cells, levels = len(self.points), len(noise.log_chances), self.constellation.levels
        values = np.tile(noise.values(np.arange(cells)).ravel(), (count, 1))
        frames = np.hstack([values, np.arange(count).repeat(cells).reshape(count, cells)])
        level, axis = np.divmod(np.arange(levels * cells), cells)
        layout = Layout(0, np.zeros(cells, np.uint32), axis, level)
        llrs = demap(frames, layout, amplitude * self.points, self.exact, 1, 0)
        return llrs.reshape(count, levels, cells)
