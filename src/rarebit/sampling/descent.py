"""From any error to the middle of its region's likely part."""

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.sampling.probe import Probe

_GRADIENT_STEPS = 6
_DIFFERENCE = 1e-3
_STEP_SIZES = (0.999, 0.5, 0.2)  # short of 1, so that columns read as data bits keep their sign


def descend(probe: Probe, rng: Rng, starts: Array) -> tuple[Array, Array]:
    """For each start, a centre and a typical error near it.

    Where the metric is smooth, the centre is the error nearest the origin (Hasofer–Lind steps).
    Elsewhere it is the mean of a random walk among the errors.
    """
    points = _pull_in(probe, starts, 0.0, 5)
    done, active = np.zeros(len(points), bool), np.arange(len(points))
    for _ in range(_GRADIENT_STEPS):
        if not len(active):
            break
        points[active], done[active], moved = _gradient_step(probe, points[active])
        active = active[moved & ~done[active]]
    centres, typical = points.copy(), points.copy()
    if done.any():
        units = points[done] / np.maximum(_norm(points[done]), 1e-300)[:, None]
        across = rng.standard_normal(units.shape)
        typical[done] += across - np.einsum("ij,ij->i", across, units)[:, None] * units
    if not done.all():
        centres[~done], typical[~done] = _wander(probe, rng, points[~done])
    return centres, typical


def _norm(points: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", points, points))


def _pull_in(probe: Probe, errors: Array, safe: Array | float, halvings: int) -> Array:
    """Bisect towards `safe` times each point, always keeping an error."""
    low, high = np.broadcast_to(safe, len(errors)), np.ones(len(errors))
    for _ in range(halvings):
        middle = (low + high) / 2
        errs = probe.metric(middle[:, None] * errors) > 0
        low, high = np.where(errs, low, middle), np.where(errs, middle, high)
    return high[:, None] * errors


def _gradient_step(probe: Probe, points: Array) -> tuple[Array, Array, Array]:
    """The new points, whether each has converged, and whether it moved."""
    count, width = points.shape
    steps = np.where(points < 0, -_DIFFERENCE, _DIFFERENCE)
    nudged = np.repeat(points[:, None, :], width + 1, axis=1)
    nudged[:, np.arange(1, width + 1), np.arange(width)] += steps
    values = probe.metric(nudged.reshape(-1, width)).reshape(count, width + 1)
    with np.errstate(all="ignore"):
        slopes = (values[:, 1:] - values[:, :1]) / steps
        units = slopes / _norm(slopes)[:, None]
        along = np.einsum("ij,ij->i", units, points)
        reach = along - values[:, 0] / _norm(slopes)
    usable = np.isfinite(reach) & np.isfinite(units).all(axis=1) & (along > 0)
    aligned = usable & (along > 0.998 * _norm(points))
    points, done, moved = points.copy(), aligned.copy(), np.zeros(count, bool)
    points[aligned] = _pull_in(probe, points[aligned], 0.9, 4)
    for size in _STEP_SIZES:
        trying = np.flatnonzero(usable & ~aligned & ~moved)
        if not len(trying):
            break
        targets = np.maximum(reach[trying], 0.05 * along[trying])[:, None] * units[trying]
        landed, flat = _onto_boundary(probe, size * targets + (1 - size) * points[trying])
        nearer = _norm(landed) < 0.998 * _norm(points[trying])
        points[trying[nearer]], moved[trying[nearer]] = landed[nearer], True
        done[trying[nearer & flat]] = size == _STEP_SIZES[0]
    return points, done, moved


def _onto_boundary(probe: Probe, guesses: Array) -> tuple[Array, Array]:
    """The boundary along each guess's ray (infinite if none), and whether the guess was on it."""
    factors = np.array([0.5, 0.9, 0.99, 1.01, 1.1, 1.4, 2.0, 4.0, 10.0])
    rays = (guesses[:, None, :] * factors[:, None]).reshape(-1, guesses.shape[1])
    errs = probe.metric(rays).reshape(len(guesses), -1) > 0
    first, found = errs.argmax(axis=1), errs.any(axis=1)
    landed = np.where(found[:, None], guesses * factors[first, None], np.inf)
    flat = found & (factors[first] == 1.01)
    rough = found & ~flat
    safe = np.append(0.0, factors)[first] / factors[first]
    landed[rough] = _pull_in(probe, landed[rough], safe[rough], 6)
    return landed, flat


def _wander(probe: Probe, rng: Rng, points: Array) -> tuple[Array, Array]:
    """Preconditioned Crank–Nicolson chains that stay among the errors: their means and ends."""
    length = 90 + 12 * points.shape[1]
    log_step, total = np.full(len(points), np.log(0.3)), np.zeros_like(points)
    for index in range(length):
        step = np.exp(log_step)[:, None]
        moved = np.sqrt(1 - step**2) * points + step * rng.standard_normal(points.shape)
        errs = probe.metric(moved) > 0
        points = np.where(errs[:, None], moved, points)
        log_step = np.minimum(log_step + (errs - 0.3) * max(0.05, 1 / np.sqrt(index + 1)), 0)
        if index >= length // 3:
            total += points
    return total / (length - length // 3), points
