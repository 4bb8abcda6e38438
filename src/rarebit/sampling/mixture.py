"""Mixtures of Gaussians whose covariance is isotropic but for a few axes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rarebit.arrays import Array, Rng, log_sum_exp
from rarebit.links.base import GaussianLink
from rarebit.sampling.proposals import Proposal
from rarebit.stored import Stored


@dataclass(frozen=True)
class Component(Stored):
    """Standard deviation `stds[r]` along the orthonormal `axes[r]`, and `bulk` across them.

    Where `leaning` is not zero, a column's sign is then redrawn to have that mean. The Gaussian
    must be symmetric in such a column: no mean, and no part in any axis.
    """

    mean: Array
    axes: Array
    stds: Array
    bulk: float = 1.0
    leaning: Array | None = None


def spherical(mean: Array, std: float = 1.0) -> Component:
    return Component(mean, np.zeros((0, len(mean))), np.zeros(0), std)


@dataclass(frozen=True)
class Mixture(Proposal):
    shares: Array
    components: list[Component]

    @cached_property
    def _stacked(self) -> tuple[Array, Array, Array, Array, Array]:
        parts = self.components
        return (
            np.array([c.mean for c in parts]),
            np.array([c.bulk for c in parts]),
            np.vstack([c.axes for c in parts]),
            np.concatenate([c.stds for c in parts]),
            np.repeat(np.arange(len(parts)), [len(c.stds) for c in parts]),
        )

    @cached_property
    def _leanings(self) -> tuple[Array, Array]:
        """The columns that any component leans in, and each component's leaning in those."""
        every = np.array([0 * c.mean if c.leaning is None else c.leaning for c in self.components])
        columns = np.flatnonzero(every.any(axis=0))
        return columns, every[:, columns]

    def _blocks(self, count: int) -> list[slice]:
        """Row ranges whose products with all means and axes stay small."""
        rows = max(1, 2**16 // (len(self.components) + len(self._stacked[2])))
        return [slice(start, start + rows) for start in range(0, max(count, 1), rows)]

    def draw(self, link: GaussianLink | None, rng: Rng, count: int) -> Array:
        means, bulks, axes, stds, owners = self._stacked
        chosen = rng.choice(len(means), count, p=self.shares)
        noise = rng.standard_normal((count, means.shape[1]))
        z = means[chosen] + bulks[chosen, None] * noise
        for rows in self._blocks(count):
            stretch = (chosen[rows, None] == owners) * (stds - bulks[owners])
            z[rows] += ((noise[rows] @ axes.T) * stretch) @ axes
        columns, leanings = self._leanings
        if len(columns):
            lean, drawn = leanings[chosen], z[:, columns]
            redrawn = np.copysign(drawn, lean - rng.uniform(-1, 1, lean.shape))
            z[:, columns] = np.where(lean != 0, redrawn, drawn)
        return z

    def log_parts(self, z: Array) -> Array:
        """ln shareₖ·qₖ(z)/φ(z), by point and component."""
        means, bulks, axes, stds, owners = self._stacked
        power = np.einsum("ij,ij->i", z, z)[:, None]
        distance = (power - 2 * z @ means.T + (means**2).sum(axis=1)) / bulks**2
        if len(axes):
            along = z @ axes.T - np.einsum("ij,ij->i", axes, means[owners])
            owning, firsts = np.unique(owners, return_index=True)
            extra = along**2 * (stds**-2.0 - bulks[owners] ** -2.0)
            distance[:, owning] += np.add.reduceat(extra, firsts, axis=1)
        log_volume = z.shape[1] * np.log(bulks)
        log_volume += np.bincount(owners, np.log(stds / bulks[owners]), len(means))
        parts = (power - distance) / 2 + (np.log(self.shares) - log_volume)
        columns, leanings = self._leanings
        if len(columns):
            positive = (z[:, columns] > 0).astype(float)
            parts += positive @ np.log1p(leanings).T + (1 - positive) @ np.log1p(-leanings).T
        return parts

    def log_weight(self, link: GaussianLink | None, z: Array) -> Array:
        return -np.concatenate([log_sum_exp(self.log_parts(z[r])) for r in self._blocks(len(z))])
