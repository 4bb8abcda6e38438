"""Fresh frames of symbols, and the moves that keep their law."""

import math
from functools import partial

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.channels.axis import Axis
from rarebit.channels.placement import Placement
from rarebit.kernels.jit import leaf_kernel
from rarebit.kernels.random import normals
from rarebit.sampling.moves import Move, scattered, stretch

_LOUDEST_QUIET = 4.0  # standard deviations, at an amplitude of 1
_STRONG, _LOG_WEAKEST_STRONG = 1.5, -5.0  # amplitudes that a stir of the gains may take as strong


class SymbolMoves:
    """The slices are a frame's columns."""

    def __init__(self, axis: Axis, placement: Placement) -> None:
        self._fading, self._placement = axis.fading, placement
        self._points, self._dimensions = axis.points.shape
        end, gains = self._dimensions * placement.axes, placement.gains
        self.noise, self.gains = slice(0, end), slice(end, end + 2 * gains)
        self.u, self.v = slice(end, end + gains), slice(end + gains, end + 2 * gains)
        self._gain_starts = np.array([[end], [end + gains]])
        self.labels = slice(self.gains.stop, self.gains.stop + placement.axes)

    def noise_of(self, axes: Array) -> Array:
        """Their columns, by dimension."""
        return axes + self._placement.axes * np.arange(self._dimensions)[:, None]

    def amplitudes(self, x: Array) -> Array:
        return self._fading.amplitudes(x[:, self.u], x[:, self.v])

    def fresh(self, rng: Rng, count: int) -> Array:
        frames = np.empty((count, self.labels.stop), "f4")
        frames[:, : self.gains.stop] = normals(rng, (count, self.gains.stop))
        frames[:, self.labels] = self._fresh_labels(rng, (count, self._placement.axes))
        return frames

    def _fresh_labels(self, rng: Rng, shape: tuple[int, ...]) -> Array:
        words = rng.bit_generator.random_raw(-(-math.prod(shape) // 4)).view(np.uint16)
        return (words[: math.prod(shape)] & (self._points - 1)).reshape(shape)

    def moves(self, heated: bool) -> list[Move]:
        moves = [Move(partial(_walk, self.noise)), Move(self._redraw_axes), Move(self._stir_axes)]
        moves += [Move(stretch, self.noise, turns=0.5 * heated)]
        if gains := self._placement.gains:
            moves += [Move(partial(_walk, self.gains)), Move(self._stir_gains)]
            moves += [Move(stretch, self.gains, turns=0.5 * heated)]
            moves += [Move(self._redraw_gains), Move(self._swap_gains, turns=0.5)] * (gains > 1)
        return moves

    def _redraw_axes(self, rng: Rng, x: Array, sizes: Array) -> Array:
        moved, (rows, axes) = x.copy(), scattered(rng, self._placement.axes, sizes / 4)
        moved[rows, self.noise_of(axes)] = normals(rng, (self._dimensions, len(rows)))
        moved[rows, self.labels.start + axes] = self._fresh_labels(rng, rows.shape)
        return moved

    def _redraw_gains(self, rng: Rng, x: Array, sizes: Array) -> Array:
        moved, (rows, gains) = x.copy(), scattered(rng, self._placement.gains, sizes / 4)
        moved[rows, self._gain_starts + gains] = normals(rng, (2, len(rows)))
        return moved

    def _swap_gains(self, rng: Rng, x: Array, sizes: Array) -> Array:
        """The deepest fade changes places with another gain."""
        moved, rows, parts = x.copy(), np.arange(len(x)), self._gain_starts
        one = parts + self.amplitudes(x).argmin(axis=1)
        other = parts + rng.integers(self._placement.gains, size=len(x))
        moved[rows, one], moved[rows, other] = x[rows, other], x[rows, one]
        return moved

    def _stir_axes(self, rng: Rng, x: Array, sizes: Array) -> Array:
        """The axes whose noise is small beside their signal afresh, which spares a failure's own."""
        moved, fresh, gains = x.copy(), self.fresh(rng, len(x)), self._placement.gains
        amplitudes = self.amplitudes(x) if gains else np.ones((len(x), 1), "f4")
        limits = (_LOUDEST_QUIET * sizes[:, None]).astype("f4") * amplitudes
        _take_quiet(moved, fresh, limits.take(self._placement.gain_of, axis=1), self._dimensions)
        return moved

    def _stir_gains(self, rng: Rng, x: Array, sizes: Array) -> Array:
        """The strong gains afresh, which spares the fades."""
        moved, fresh = x.copy(), normals(rng, (len(x), 2 * self._placement.gains))
        weaker = np.minimum(self.amplitudes(x), self._fading.amplitudes(*np.hsplit(fresh, 2)))
        strong = weaker > _STRONG * np.exp(_LOG_WEAKEST_STRONG * sizes[:, None], dtype="f4")
        moved[:, self.gains] += np.tile(strong, 2) * (fresh - x[:, self.gains])
        return moved


@leaf_kernel
def _take_quiet(x: Array, fresh: Array, limits: Array, dimensions: int) -> None:
    axes = limits.shape[1]
    for row in range(len(x)):
        own, new, room = x[row], fresh[row], limits[row]
        for dimension in range(dimensions):
            old, other = own[dimension * axes :], new[dimension * axes :]
            for axis in range(axes):
                room[axis] = room[axis] if max(abs(old[axis]), abs(other[axis])) < room[axis] else 0
        for part in range(dimensions + 1):  # the labels come last
            start = part * axes if part < dimensions else len(own) - axes
            old, other = own[start:], new[start:]
            for axis in range(axes):
                old[axis] = other[axis] if room[axis] else old[axis]


def _walk(columns: slice, rng: Rng, x: Array, sizes: Array) -> Array:
    moved, steps = x.copy(), sizes.astype("f4")[:, None]
    own = moved[:, columns]
    own *= np.sqrt(1 - steps**2)
    own += steps * normals(rng, own.shape)
    return moved
