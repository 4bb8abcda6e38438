"""A fine histogram of a decision metric: all that the tail and density fits need of the samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rarebit.arrays import Array, Rng

BINS = 4096
_REACH = 9.0  # sinh(9) is about 4000 spreads


def fine_edges(centre: float, spread: float, threshold: float) -> Array:
    """Edges 0.004 spreads apart near the centre, and 0.4% apart far out. One is the threshold."""
    grid = np.linspace(-_REACH, _REACH, BINS + 1)
    at = np.arcsinh((threshold - centre) / spread)
    nearest = np.abs(grid - at).argmin()
    if abs(at) >= _REACH:
        return centre + spread * np.sinh(grid)
    edges = centre + spread * np.sinh(grid + (at - grid[nearest]))
    edges[nearest] = threshold
    return edges


def centre_and_spread(samples: Array) -> tuple[float, float]:
    finite = samples[np.isfinite(samples)]
    if not len(finite):
        return 0.0, 1.0
    low, centre, high = np.quantile(finite, [0.16, 0.5, 0.84])
    return float(centre), float((high - low) / 2 or finite.std() or 1.0)


def bin_counts(edges: Array, ordered: Array) -> Array:
    """Of ascending samples. Bin i holds edges[i] < x ≤ edges[i + 1]; the end bins also take what
    lies beyond."""
    bounds = np.searchsorted(ordered, edges[1:-1], side="right")
    return np.diff(bounds, prepend=0, append=len(ordered))


@dataclass(frozen=True)
class Histogram:
    edges: Array
    counts: Array

    @cached_property
    def total(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def centres(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @cached_property
    def above(self) -> Array:
        """The number of samples above each edge."""
        return self.total - np.append(0, np.cumsum(self.counts))

    @cached_property
    def mean(self) -> float:
        return float(self.counts @ self.centres) / self.total

    @cached_property
    def std(self) -> float:
        return float(np.sqrt(self.counts @ (self.centres - self.mean) ** 2 / self.total))

    @property
    def median(self) -> float:
        return float(np.interp(-self.total / 2, -self.above, self.edges))

    def count_above(self, threshold: float) -> int:
        return int(self.above[min(int(np.searchsorted(self.edges, threshold)), len(self.counts))])

    def last_edge_with(self, count: float) -> int:
        """The index of the highest edge with at least `count` samples above it."""
        return max(int(np.searchsorted(-self.above, -count, side="right")) - 1, 0)

    def resampled(self, rng: Rng) -> "Histogram":
        return Histogram(self.edges, rng.multinomial(self.total, self.counts / self.total))

    def tail_edges(self, fraction: float, bins: int = 30) -> Array:
        """Indices of edges that cut the top `fraction` into bins of at least five samples."""
        first, last = self.last_edge_with(fraction * self.total), self.last_edge_with(5)
        wanted = np.searchsorted(self.edges, np.linspace(self.edges[first], self.edges[last], bins))
        kept = [first]
        for index in wanted:
            if self.above[kept[-1]] - self.above[index] >= 5 and self.above[index] >= 5:
                kept.append(index)
        return np.array(kept)
