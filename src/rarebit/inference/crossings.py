"""Where a curve crosses a given error rate."""

import numpy as np

from rarebit.arrays import Array


def interpolate_rate(x: Array, rates: Array, at: Array | float) -> Array:
    """Monotone cubic interpolation of ln rate."""
    from scipy.interpolate import PchipInterpolator

    return np.exp(PchipInterpolator(x, np.log(rates))(at))


def crossing(x: Array, rates: Array, target: float) -> tuple[float, float, int] | None:
    """The first x at which the positive `rates` pass `target`, an allowance for the interpolation
    between the points, and the index of the point before. None if they never do.

    >>> [round(value, 6) for value in crossing(np.array([0, 2]), np.array([1e-2, 1e-4]), 1e-3)[::2]]
    [1.0, 0]
    """
    logs = np.log(rates / target)
    passing = np.flatnonzero((logs[:-1] * logs[1:] <= 0) & (logs[:-1] != logs[1:]))
    if not len(passing):
        return None
    before = int(passing[0])
    fine = np.linspace(x[before], x[before + 1], 513)
    direction = np.sign(logs[before + 1] - logs[before])
    curved = np.interp(0, direction * np.log(interpolate_rate(x, rates, fine) / target), fine)
    straight = np.interp(0, direction * logs[before : before + 2], x[before : before + 2])
    # Two points show no curvature; a waterfall's moves the crossing by up to 0.03 × gap² dB.
    gap = fine[-1] - fine[0]
    allowance = abs(curved - straight) if len(x) > 2 else min(0.03 * gap**2, gap / 2)
    return float(curved), float(allowance), before
