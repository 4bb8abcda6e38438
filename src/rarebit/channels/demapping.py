"""The mapper, the channel and the demapper, an axis to a lane."""

from typing import Any, NamedTuple

import numpy as np

from rarebit.arrays import Array
from rarebit.kernels.floats import exp, floor, log_ratio
from rarebit.kernels.jit import inner, leaf, leaf_kernel
from rarebit.kernels.threads import share_out
from rarebit.kernels.vectors import (
    at_most,
    filled,
    if_equal,
    if_less,
    lanes_of,
    load,
    magnitude,
    maximum,
    minimum,
    store,
    vectors,
)

_TOP, _BOTTOM = 40.0, -80.0  # ln of the likelihoods that are kept, which float32 holds
_LARGE = 96.0  # an LLR whose lesser sum comes near that bottom
_ROWS_TOGETHER = 8
_FEWEST_SHARED = 64  # frames


class Layout(NamedTuple):
    """A frame's columns: the noise on each of its axes, a coordinate at a time; u and then v of each of
    its `gains`; and the label sent on each axis. Axis a has the gain `gain_of[a]`, if there are any.
    Output j is the bit at level `levels[j]` of axis `axes[j]`."""

    gains: int
    gain_of: Array
    axes: Array
    levels: Array


def demap(
    frames: Array, layout: Layout, points: Array, exact: bool, steady: float, scatter: float
) -> Array:
    """LLRs, positive where they favour the bit that was sent. `points` are in units of the noise's
    deviation, and a gain is `steady` + `scatter`·(u + iv)."""
    lanes, (count, dimensions) = lanes_of(np.float32), points.shape
    rows, levels = -(-len(layout.gain_of) // lanes), count.bit_length() - 1
    places = (layout.levels * (rows * lanes) + layout.axes).astype(np.uint32)
    frames, llrs = np.ascontiguousarray(frames, "f4"), np.empty((len(frames), len(places)), "f4")
    channel = points.astype("f4"), exact, np.float32(steady), np.float32(scatter)

    def fill(part: int, own: slice) -> None:
        work = vectors((2 + dimensions + levels) * rows).reshape(-1, rows * lanes)
        work[0] = 1
        by_point = vectors(_ROWS_TOGETHER * 3 * count).reshape(-1, 3, count, lanes)
        scratch = work, by_point, np.empty(layout.gains, "f4"), work[-levels:].ravel()
        _demap(frames[own], layout.gain_of, places, *channel, *scratch, llrs[own])

    share_out(fill, len(frames), _FEWEST_SHARED)
    return llrs


@inner
def _fill_metrics(
    work: Array, row: int, points: Array, count: int, dimensions: int, metrics: Array
) -> None:
    """For each point, −ln of its likelihood over that of the point sent."""
    amplitude, label = load(work[0], row), load(work[1], row)
    for dimension in range(dimensions):
        sent, noise = filled(label, 0), load(work[2 + dimension], row)
        for point in range(count):
            sent = if_equal(label, point, points[point, dimension], sent)
        for point in range(count):
            gap = amplitude * (sent - points[point, dimension])
            metric = gap * (0.5 * gap + noise)
            store(metrics, point, metric + load(metrics, point) if dimension else metric)


@inner
def _fill_likelihoods(metrics: Array, count: int, likelihoods: Array) -> None:
    least = load(metrics, 0)
    for point in range(1, count):
        least = minimum(least, load(metrics, point))
    for point in range(count):
        store(likelihoods, point, exp(maximum(least - load(metrics, point) + _TOP, _BOTTOM)))


@inner
def _sums(likelihoods: Array, count: int, mask: int) -> tuple[Any, Any]:
    """Over the labels whose bit under the `mask` is 0, and over the others."""
    zeros, ones = load(likelihoods, 0), load(likelihoods, mask)
    for half in range(1, count // 2):
        point = half + (half & -mask)
        zeros, ones = zeros + load(likelihoods, point), ones + load(likelihoods, point + mask)
    return zeros, ones


@inner
def _leasts(metrics: Array, count: int, mask: int) -> tuple[Any, Any]:
    zero, one = load(metrics, 0), load(metrics, mask)
    for half in range(1, count // 2):
        point = half + (half & -mask)
        zero, one = minimum(zero, load(metrics, point)), minimum(one, load(metrics, point + mask))
    return zero, one


@leaf
def _large_llr(metrics: Array, count: int, mask: int, spare: Array) -> Any:
    """Each half of the points has a scale of its own."""
    zero, one = _leasts(metrics, count, mask)
    for point in range(count):
        least = one if point & mask else zero
        store(spare, point, exp(maximum(least - load(metrics, point), _BOTTOM)))
    zeros, ones = _sums(spare, count, mask)
    return one - zero + log_ratio(zeros, ones)


@inner
def _llr(scratch: Array, count: int, mask: int, exact: bool) -> Any:
    """Of the label's bit under the `mask`, positive for a 0."""
    if not exact:
        zero, one = _leasts(scratch[0], count, mask)
        return one - zero
    zeros, ones = _sums(scratch[1], count, mask)
    llr = log_ratio(zeros, ones)
    if not at_most(filled(llr, _LARGE), magnitude(llr)):
        return llr
    return if_less(magnitude(llr), _LARGE, llr, _large_llr(scratch[0], count, mask, scratch[2]))


@inner
def _fill_llrs(
    work: Array, points: Array, levels: int, dimensions: int, exact: bool, scratch: Array
) -> None:
    """Each step is taken for a few rows in turn, since one row's steps wait for each other."""
    count, rows = 1 << levels, work.shape[1] // scratch.shape[3]
    for first in range(0, rows, len(scratch)):
        together = min(len(scratch), rows - first)
        for own in range(together):
            _fill_metrics(work, first + own, points, count, dimensions, scratch[own, 0])
        for own in range(together * exact):
            _fill_likelihoods(scratch[own, 0], count, scratch[own, 1])
        for own in range(together):
            label = load(work[1], first + own)
            for place in range(levels):
                higher, llr = floor(0.5 * label), _llr(scratch[own], count, 1 << place, exact)
                store(work[len(work) - 1 - place], first + own, llr * (1 + 4 * higher - 2 * label))
                label = higher


@inner
def _copy(values: Array, into: Array) -> None:
    for place in range(len(values)):
        into[place] = values[place]


@leaf_kernel
def _demap(
    frames: Array,
    gain_of: Array,
    places: Array,
    points: Array,
    exact: bool,
    steady: np.float32,
    scatter: np.float32,
    work: Array,
    scratch: Array,
    amplitudes: Array,
    by_level: Array,
    llrs: Array,
) -> None:
    """The rows of `work` are by axis: its amplitude, its label, its noise, and its LLRs `by_level`."""
    axes, dimensions, gains = len(gain_of), points.shape[1], len(amplitudes)
    levels = len(work) - 2 - dimensions
    for index in range(len(frames)):
        frame, out, by_axis = frames[index], llrs[index], work[0]
        for dimension in range(dimensions):
            _copy(frame[dimension * axes : (dimension + 1) * axes], work[2 + dimension])
        _copy(frame[len(frame) - axes :], work[1])
        u, v = frame[dimensions * axes :], frame[dimensions * axes + gains :]
        for gain in range(gains):
            real, imaginary = steady + scatter * u[gain], scatter * v[gain]
            amplitudes[gain] = np.sqrt(real * real + imaginary * imaginary)
        for axis in range(axes * (gains > 0)):
            by_axis[axis] = amplitudes[gain_of[axis]]
        if dimensions == 1 and levels == 2:  # constants unroll the loops
            _fill_llrs(work, points, 2, 1, exact, scratch)
        elif dimensions == 1 and levels == 3:
            _fill_llrs(work, points, 3, 1, exact, scratch)
        else:
            _fill_llrs(work, points, levels, dimensions, exact and levels > 1, scratch)
        for bit in range(len(places)):
            out[bit] = by_level[places[bit]]
