"""Mergeable sums of weighted scores, which neither underflow nor cancel."""

import math
from dataclasses import dataclass, field

import numpy as np

from rarebit.arrays import Array

LARGEST_KEPT = 48


@dataclass(frozen=True)
class Tally:
    """`count` independent values x, each zero or weight × score, in units of exp(`log_scale`).

    `squares` is Σ(x − mean)² and `scored` is the mean of x × score. `largest` holds ln x of the
    greatest values, ascending. `hits` counts the errors seen.

    >>> a = Tally.of_logs(np.array([-2000.0]), 2)
    >>> both = a + Tally.of_logs(np.array([-2000.0, -2000.0]), 2)
    >>> both.count, both.hits, round(both.log_mean - math.log(0.75))
    (4, 3, -2000)
    """

    count: int = 0
    hits: int = 0
    log_scale: float = -math.inf
    mean: float = 0.0
    squares: float = 0.0
    scored: float = 0.0
    largest: tuple[float, ...] = ()

    @classmethod
    def of_logs(
        cls, logs: Array, count: int, scores: Array | float = 1.0, hits: int | None = None
    ) -> "Tally":
        """From ln x of those values that are not zero."""
        present = logs > -np.inf
        if not present.all():
            logs, scores = logs[present], np.broadcast_to(scores, present.shape)[present]
        if not len(logs):
            return cls(count)
        log_scale = float(logs.max())
        values = np.exp(logs - log_scale)
        mean = float(values.sum()) / count
        squares = float(((values - mean) ** 2).sum()) + (count - len(values)) * mean**2
        top = (
            np.partition(logs, -LARGEST_KEPT)[-LARGEST_KEPT:] if len(logs) > LARGEST_KEPT else logs
        )
        scored = float((values * scores).sum()) / count
        hits = len(logs) if hits is None else hits
        return cls(count, hits, log_scale, mean, squares, scored, tuple(np.sort(top).tolist()))

    def __add__(self, other: "Tally") -> "Tally":
        count, log_scale = self.count + other.count, max(self.log_scale, other.log_scale)
        if log_scale == -math.inf:
            return Tally(count)
        a, b = math.exp(self.log_scale - log_scale), math.exp(other.log_scale - log_scale)
        share, gap = other.count / count, b * other.mean - a * self.mean
        return Tally(
            count,
            self.hits + other.hits,
            log_scale,
            (1 - share) * a * self.mean + share * b * other.mean,
            a * a * self.squares + b * b * other.squares + gap * gap * self.count * share,
            (1 - share) * a * self.scored + share * b * other.scored,
            tuple(sorted(self.largest + other.largest)[-LARGEST_KEPT:]),
        )

    @property
    def log_mean(self) -> float:
        return self.log_scale + math.log(self.mean) if self.mean else -math.inf

    @property
    def relative_variance(self) -> float:
        """Of one value."""
        return self.squares / (self.count * self.mean**2) if self.mean else math.inf

    @property
    def effective_hits(self) -> float:
        """(Σx)²/Σx²: the number of equal hits that would be as informative."""
        return self.count / (1 + self.relative_variance)

    @property
    def mean_score(self) -> float:
        """The score of a typical error under the true distribution."""
        return self.scored / self.mean if self.mean else math.nan


@dataclass(frozen=True)
class Totals:
    """All that a run of trials leaves: the tally, tallies of its named `parts`, and for the
    density methods a histogram of the decision metric."""

    tally: Tally = Tally()
    parts: dict[str, Tally] = field(default_factory=dict)
    histogram: Array | None = None
    cpu_seconds: float = 0.0

    def __add__(self, other: "Totals") -> "Totals":
        parts = {
            name: self.parts.get(name, Tally()) + other.parts.get(name, Tally())
            for name in self.parts | other.parts
        }
        histogram = other.histogram
        if self.histogram is not None:
            histogram = self.histogram if histogram is None else self.histogram + histogram
        seconds = self.cpu_seconds + other.cpu_seconds
        return Totals(self.tally + other.tally, parts, histogram, seconds)
