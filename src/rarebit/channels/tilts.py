"""Exponential tilts of an axis, on a table of its cells.

A level's *harm* is minus its LLR at the middle of a cell, and a tilt s weighs the cell by exp(s·harm).
Within a cell the law stays the true one, so weights are exact however coarse the cells are. One more
level, after the bits', has the harm of the gain alone: its tilt fades the whole block.
"""

import math
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from rarebit.arrays import Array, Rng, choose_columns, log_sum_exp, normalised
from rarebit.channels.axis import Axis
from rarebit.kernels.floats import exp
from rarebit.kernels.jit import inner, leaf_kernel
from rarebit.kernels.vectors import filled, lanes_of, load, maximum, store

_CELLS, _SIDE, _FADED_SIDE = 2**18, 96, 48  # in all; and of the noise in one dimension, at most
_FADE_HARM = 500.0  # times the faded Es/N0, so that the strongest tilt all but erases a block
_TILT_RATIO, _WEAKEST, _STRONGEST = 1.06, 0.01, 4.0  # the weakest is over the harm's mean
_BINS_PER_NEPER = 40
_REMEMBERED_SUMS = 2**23
_NO_CHANCE = -1e30
_LANES, _COLUMNS = lanes_of(np.float32), 16  # sums go by columns, so that the lanes change none


class Marginals(NamedTuple):
    """Each bit's law as if it alone were tilted. Its row of the tables has, for each of the `tilts`,
    the mean of its harm and its distance, which has the tilt's sign. It answers with the nearest of them."""

    tilts: Array
    means: Array
    distances: Array
    rows: Array

    def _nearest(self, table: Array, rows: Array, values: Array) -> Array:
        places = np.empty(len(rows), np.int64)
        _find_nearest(table, rows, np.array(values, float), places)
        return places

    def _places(self, tilts: Array) -> Array:
        return self._nearest(self.tilts[None], 0 * self.rows, tilts)

    def tilts_for(self, means: Array) -> Array:
        return self.tilts[self._nearest(self.means, self.rows, means)]

    def means_of(self, tilts: Array) -> Array:
        return self.means[self.rows, self._places(tilts)]

    def tilts_at(self, distances: Array) -> Array:
        return self.tilts[self._nearest(self.distances, self.rows, distances)]

    def distances_of(self, tilts: Array) -> Array:
        return abs(self.distances[self.rows, self._places(tilts)])


class TiltTable:
    """`harms` are by gain, point, level and noise. Their last dimension is padded to whole rows of `_COLUMNS`."""

    def __init__(self, axis: Axis) -> None:
        # A fade's errors come where the signal is weak, and an LLR then changes slowly with the noise.
        most = (_FADED_SIDE if axis.fading.scatter else _SIDE) ** axis.points.shape[1]
        self.fading, self.noise = axis.fading, axis.noise_cells(_CELLS, most)
        cells, amplitudes = len(self.noise.log_chances), axis.fading.typical
        self._log_chances = np.full(-(-cells // _COLUMNS) * _COLUMNS, _NO_CHANCE, "f4")
        self._work = np.empty((len(self._log_chances) // _COLUMNS + 1, _COLUMNS), "f4")
        self._log_chances[:cells] = self.noise.log_chances - np.log(len(axis.points))
        shape = len(amplitudes), len(axis.points), axis.constellation.levels + 1
        self.harms = np.zeros((*shape, len(self._log_chances)), "f4")
        for harms, amplitude in zip(self.harms, amplitudes, strict=True):
            harms[:, :-1, :cells] = -axis.llrs(amplitude, self.noise)
            harms[:, -1] = -_FADE_HARM * axis.fading.snr * amplitude**2
        self._sums = dict[bytes, tuple[Array, Array]]()

    def log_sums(self, tilts: Array) -> tuple[Array, Array]:
        """For one tilt of each level: ln of the mean weight by gain; and by gain, each point's, in ratio."""
        if (known := self._sums.get(tilts.tobytes())) is None:
            if len(self._sums) * self.harms[:, :, 0, 0].size > _REMEMBERED_SUMS:
                self._sums.clear()
            known = np.empty(len(self.harms)), np.empty(self.harms.shape[:2])
            _sum_cells(self.harms, self._log_chances, tilts, self._work, *known)
            self._sums[tilts.tobytes()] = known
        return known

    def draw(self, rng: Rng, tilts: Array, kinds: Array, gains: Array) -> tuple[Array, Array]:
        """The points and the noise of axes with these cells of the gain, and rows of the `tilts`."""
        shares = np.array([self.log_sums(each)[1] for each in tilts])
        points, cells = choose_columns(rng, shares[kinds, gains]), np.empty(len(kinds), np.int64)
        chosen = tilts[kinds], gains, points, rng.random(len(kinds))
        _choose_cells(self.harms, self._log_chances, *chosen, self._work, cells)
        return points, self.noise.draw(rng, cells.clip(0, len(self.noise.log_chances) - 1))

    @cached_property
    def marginals(self) -> Marginals:
        """Of each level. They only guide a search, so like harms are merged."""
        logs = self.fading.log_chances[:, None, None] + self._log_chances.astype(float)
        chances = np.broadcast_to(np.exp(logs), self.harms[:, :, 0].shape).ravel()
        merged = []
        for level in range(self.harms.shape[2]):
            harms = self.harms[:, :, level].ravel()
            bins = (_BINS_PER_NEPER * (np.arcsinh(harms) - np.arcsinh(harms.min()))).astype(int)
            masses, sums = np.bincount(bins, chances), np.bincount(bins, chances * harms)
            merged.append((masses[masses > 0], sums[masses > 0] / masses[masses > 0]))
        weakest = _WEAKEST / max(1.0, *(float(abs(masses @ harms)) for masses, harms in merged))
        sizes = _STRONGEST / _TILT_RATIO ** np.arange(math.log(_STRONGEST / weakest, _TILT_RATIO))
        tilts = np.concatenate([-sizes, [0], sizes[::-1]]).astype("f4").astype(float)
        means, divergences = np.empty((2, len(merged), len(tilts)))
        for level, (masses, harms) in enumerate(merged):
            logs = np.log(masses) + tilts[:, None] * harms
            means[level] = normalised(logs) @ harms
            divergences[level] = tilts * means[level] - log_sum_exp(logs)
        distances = np.sign(tilts) * np.sqrt(2 * abs(divergences))
        return Marginals(tilts, means, distances, np.arange(len(merged)))


@lru_cache(maxsize=2)
def table_of(axis: Axis) -> TiltTable:
    return TiltTable(axis)


@inner
def _weigh(harms: Array, log_chances: Array, tilts: Array, work: Array) -> tuple[Any, Any]:
    """Fills `work` with the cells' weights over exp(peak), and its last row with each column's sum.
    Returns their total, and the peak."""
    sums, rows = work[len(work) - 1], len(log_chances) // _LANES
    peaks, peak, total = filled(load(work, 0), _NO_CHANCE), np.float32(_NO_CHANCE), 0.0
    for row in range(rows):
        logs = load(log_chances, row)
        for level in range(len(tilts)):
            if tilts[level]:
                logs = logs + tilts[level] * load(harms[level], row)
        store(work, row, logs)
        peaks = maximum(peaks, logs)
    store(sums, 0, peaks)
    for lane in range(_LANES):
        peak = max(peak, sums[lane])
    for part in range(_COLUMNS // _LANES):
        totals = filled(peaks, 0)
        for row in range(part, rows, _COLUMNS // _LANES):
            store(work, row, exp(maximum(load(work, row) - peak, -80.0)))
            totals = totals + load(work, row)
        store(sums, part, totals)
    for column in range(_COLUMNS):
        total += sums[column]
    return total, peak


@leaf_kernel
def _sum_cells(
    harms: Array, log_chances: Array, tilts: Array, work: Array, logs: Array, shares: Array
) -> None:
    for gain in range(len(logs)):
        own, top, whole = shares[gain], -np.inf, 0.0
        for point in range(len(own)):
            total, peak = _weigh(harms[gain, point], log_chances, tilts, work)
            own[point] = np.log(total) + peak
            top = max(top, own[point])
        for point in range(len(own)):
            own[point] = np.exp(max(own[point] - top, -80.0))
            whole += own[point]
        logs[gain] = np.log(whole) + top


@leaf_kernel
def _choose_cells(
    harms: Array,
    log_chances: Array,
    tilts: Array,
    gains: Array,
    points: Array,
    uniforms: Array,
    work: Array,
    cells: Array,
) -> None:
    for draw in range(len(cells)):
        total = _weigh(harms[gains[draw], points[draw]], log_chances, tilts[draw], work)[0]
        left, last, column, row = uniforms[draw] * total, len(work) - 1, 0, 0
        while column < _COLUMNS - 1 and left > work[last, column]:
            left, column = left - work[last, column], column + 1
        while row < last - 1 and left > work[row, column]:
            left, row = left - work[row, column], row + 1
        cells[draw] = row * _COLUMNS + column


@leaf_kernel
def _find_nearest(table: Array, rows: Array, values: Array, places: Array) -> None:
    """In rows that rise. Of equal entries at either end, it takes the innermost."""
    for index in range(len(rows)):
        row, low, high = table[rows[index]], 0, table.shape[1] - 1
        value = min(max(values[index], row[0] + 1e-6 * abs(row[0])), row[-1] - 1e-6 * abs(row[-1]))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if row[middle] < value else (low, middle)
        places[index] = low if value - row[low] < row[high] - value else high
