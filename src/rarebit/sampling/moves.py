"""Random steps that leave standard normals standard normal.

Each is reversible, so a chain that takes a step only if the trial still errs keeps to the law of
the errors. `sizes` holds one value in (0, 1] for each row of `x`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rarebit.arrays import Array, Rng

_ACCEPTANCE = 0.35  # near the best for steps into a region with a hard edge
_LOUDEST_QUIET = 4.0  # standard deviations
_SMALLEST_LOG_SIZE = -25.0
_SIZE_SCATTER = 0.8  # in ln size, so that errors of unlike shapes each get steps that suit them
_TUNING_GAIN = 1.5
_MEMORY_GAIN = 0.3
_LEAST_USE = 0.1  # of a move that is never accepted, in case that changes

Step = Callable[[Rng, Array, Array], Array]


def walk(rng: Rng, x: Array, sizes: Array) -> Array:
    """Every column a little: ρx + √(1 − ρ²)ξ."""
    moved = rng.standard_normal(x.shape)
    moved *= sizes[:, None]
    moved += np.sqrt(1 - sizes**2)[:, None] * x
    return moved


def scattered(rng: Rng, width: int, shares: Array) -> tuple[Array, Array]:
    """The rows and columns of about these `shares` of each row, and at least one."""
    rows = np.repeat(np.arange(len(shares)), np.ceil(shares * width).astype(int))
    return rows, rng.integers(width, size=len(rows))


def redraw(rng: Rng, x: Array, sizes: Array) -> Array:
    """Some columns afresh. This is what changes data bits and states."""
    counts = np.ceil(sizes * x.shape[1]).astype(int)
    rows, moved = np.repeat(np.arange(len(x)), counts), x.copy()
    moved[rows, rng.integers(x.shape[1], size=len(rows))] = rng.standard_normal(len(rows))
    return moved


def stir(rng: Rng, x: Array, sizes: Array) -> Array:
    """The sizes of the quiet columns afresh, which spares the few loud ones that make an error."""
    fresh, limit = np.abs(rng.standard_normal(x.shape)), _LOUDEST_QUIET * sizes[:, None]
    return np.where(np.maximum(fresh, np.abs(x)) < limit, np.copysign(fresh, x), x)


def stretch(rng: Rng, x: Array, sizes: Array) -> Array:
    """The length that `walk` would give, in the same direction. Annealing weighs the length."""
    length = np.sqrt(np.einsum("ij,ij->i", x, x))
    along = np.sqrt(1 - sizes**2) * length + sizes * rng.standard_normal(len(x))
    across = 2 * sizes**2 * rng.standard_gamma((x.shape[1] - 1) / 2, len(x))
    return x * (np.sqrt(along**2 + across) / length)[:, None]


def hop(rng: Rng, x: Array, sizes: Array) -> Array:
    """The loudest column changes places with another, which takes an error to a like region."""
    rows, loudest, moved = np.arange(len(x)), np.abs(x).argmax(axis=1), x.copy()
    distances = np.ceil(sizes * rng.random(len(x)) * x.shape[1] / 2).astype(int)
    other = (loudest + rng.choice([-1, 1], len(x)) * distances) % x.shape[1]
    moved[rows, loudest], moved[rows, other] = x[rows, other], x[rows, loudest]
    return moved


class Move(NamedTuple):
    """A step applied to `columns`, or with None to all. `turns` is how often, relative to others."""

    step: Step
    columns: Array | slice | None = None
    turns: float = 1.0

    def propose(self, rng: Rng, x: Array, log_sizes: Array) -> Array:
        sizes = np.exp(np.minimum(log_sizes, 0))
        if self.columns is None:
            return self.step(rng, x, sizes)
        moved = x.copy()
        moved[:, self.columns] = self.step(rng, x[:, self.columns], sizes)
        return moved


def on(mask: Array, *steps: Step, turns: float = 1.0) -> list[Move]:
    """The steps on the columns of `mask`, if it has any."""
    columns = None if mask.all() else np.flatnonzero(mask)
    return [Move(step, columns, turns) for step in steps if mask.any()]


def retuned(log_sizes: Array, accepted: Array | float, gain: float) -> Array:
    return np.clip(log_sizes + gain * (accepted - _ACCEPTANCE), _SMALLEST_LOG_SIZE, 0.5)


class MoveChooser:
    """Which move a population makes next, and how far it steps."""

    def __init__(self, moves: list[Move]) -> None:
        self.moves, self.turn = moves, 0
        self.turns = np.array([move.turns for move in moves])
        self.log_sizes, self.credit = np.full(len(moves), -0.7), np.zeros(len(moves))
        self.acceptance = np.full(len(moves), _ACCEPTANCE)

    def propose(self, rng: Rng, x: Array) -> Array:
        due = self.turns * (np.minimum(self.acceptance / _ACCEPTANCE, 1) + _LEAST_USE)
        self.credit += due / due.sum()
        self.turn = int(self.credit.argmax())
        self.credit[self.turn] -= 1
        scatter = rng.uniform(-_SIZE_SCATTER, _SIZE_SCATTER, len(x))
        return self.moves[self.turn].propose(rng, x, self.log_sizes[self.turn] + scatter)

    def record(self, acceptance: float) -> None:
        self.log_sizes[self.turn] = retuned(self.log_sizes[self.turn], acceptance, _TUNING_GAIN)
        self.acceptance[self.turn] += _MEMORY_GAIN * (acceptance - self.acceptance[self.turn])
