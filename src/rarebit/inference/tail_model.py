"""What the tail and density fits share: a fitted tail, and checks of it against the samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from rarebit.arrays import Array
from rarebit.inference.histogram import Histogram
from rarebit.inference.intervals import Z_95, Finding, clopper_pearson

Survival = Callable[[Array], Array]
SIGNIFICANCE = 1e-3
_RESAMPLES = 100
_SUPPORTING_SAMPLES = 10


@dataclass(frozen=True)
class TailFit:
    """`survival` gives the fitted P(X > x)."""

    finding: Finding
    survival: Survival
    parameters: dict[str, float] = field(default_factory=dict)


def no_fit(histogram: Histogram, threshold: float, why: str) -> TailFit:
    """Only the count is left."""
    hits, total = histogram.count_above(threshold), histogram.total
    rse = math.sqrt((1 - hits / total) / hits) if hits else math.inf
    finding = Finding(hits / total, *clopper_pearson(hits, total), rse, (why,), extrapolated=True)
    return TailFit(finding, lambda x: np.full(np.shape(x), np.nan))


def deviance_residuals(observed: Array, expected: Array) -> Array:
    expected = np.maximum(expected, 1e-290)
    deviance = 2 * (special.xlogy(observed, observed / expected) - observed + expected)
    return np.sign(observed - expected) * np.sqrt(np.maximum(deviance, 0))


def fits_tail(histogram: Histogram, survival: Survival, fraction: float, fitted: int) -> bool:
    """Whether the top `fraction` of the samples, and the largest one, could come from the model."""
    indices = histogram.tail_edges(fraction)
    observed = -np.diff(histogram.above[indices], append=0)
    expected = -np.diff(histogram.total * survival(histogram.edges[indices]), append=0)
    deviance = (deviance_residuals(observed, expected) ** 2).sum()
    top = histogram.last_edge_with(1)
    from_largest, beyond_largest = histogram.total * survival(histogram.edges[top : top + 2])
    outlier, clipped = from_largest < SIGNIFICANCE / 4, beyond_largest > -math.log(SIGNIFICANCE / 4)
    fits = special.chdtrc(max(len(indices) - fitted, 1), deviance) > SIGNIFICANCE
    return fits and not outlier and not clipped


def bootstrapped(
    histogram: Histogram, threshold: float, fit: Callable[[Histogram], Survival]
) -> Finding:
    """The estimate, with the sampling error (not the model's) from resampled histograms."""
    at, rng = np.array([threshold]), np.random.default_rng(histogram.total)
    estimate = float(fit(histogram)(at)[0])
    others = np.array([fit(histogram.resampled(rng))(at)[0] for _ in range(_RESAMPLES)])
    if estimate > 0 and (others > 0).all():
        spread = min(float(np.log(others).std(ddof=1)), 300.0)
        low, high = estimate * math.exp(-Z_95 * spread), estimate * math.exp(Z_95 * spread)
        return Finding(estimate, low, min(high, max(estimate, 1.0)), spread, extrapolated=True)
    error = float(others.std(ddof=1))
    rse = error / abs(estimate) if estimate else math.inf
    return Finding(
        estimate, estimate - Z_95 * error, estimate + Z_95 * error, rse, extrapolated=True
    )


def decades_beyond(estimate: float, least_supported: float) -> float:
    if estimate <= 0:
        return math.inf
    return max(math.log10(least_supported) - math.log10(estimate), 0.0)


def least_supported(samples: int) -> float:
    """The least probability that so many samples can show by counting."""
    return min(_SUPPORTING_SAMPLES / samples, 1.0)


def checked(fit: TailFit, histogram: Histogram, threshold: float, *doubts: str) -> TailFit:
    """Add `doubts`, the comparison with the plain count, and the distance from the data."""
    finding, hits, total = fit.finding, histogram.count_above(threshold), histogram.total
    low, high = clopper_pearson(hits, total, 1 - SIGNIFICANCE)
    if finding.estimate > 0 and not low <= finding.estimate <= high:
        doubts += (f"the fit disagrees with the plain count, {hits:,} of {total:,}",)
    decades, notes = decades_beyond(finding.estimate, least_supported(total)), finding.notes
    if 0 < decades < math.inf:
        notes += (f"{decades:.1f} decades beyond the data",)
    elif finding.estimate == 0:
        doubts += ("the fitted tail is zero at the threshold",)
    else:
        notes += (f"a fitted value; the plain count is {hits:,} of {total:,}",)
    return replace(fit, finding=replace(finding, doubts=finding.doubts + doubts, notes=notes))
