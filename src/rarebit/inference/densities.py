"""Error probabilities from estimates of the density: histogram, Gram-Charlier and Parzen."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import hermite_e
from scipy import special

from rarebit.arrays import Array
from rarebit.inference.histogram import Histogram
from rarebit.inference.tail_model import (
    Survival,
    TailFit,
    bootstrapped,
    checked,
    fits_tail,
    no_fit,
)
from rarebit.inference.verdicts import MIN_COUNTED_HITS

_CONSTANT = "the samples are all equal"


def _beyond_samples(histogram: Histogram, threshold: float, name: str) -> list[str]:
    hits = histogram.count_above(threshold)
    if hits >= MIN_COUNTED_HITS:
        return []
    return [f"{hits} samples pass the threshold, and {name} cannot see beyond its samples"]


def _with_count_bound(fit: TailFit, histogram: Histogram, threshold: float) -> TailFit:
    """With few samples past the threshold, resampling understates the doubt; the count does not."""
    if histogram.count_above(threshold) >= MIN_COUNTED_HITS:
        return fit
    high = max(fit.finding.ci_high, no_fit(histogram, threshold, "").finding.ci_high)
    return replace(fit, finding=replace(fit.finding, ci_low=0.0, ci_high=high))


def coarse_histogram(histogram: Histogram, threshold: float, bins: int) -> TailFit:
    """`bins` equal bins over the samples' range, with a constant density within each."""
    occupied = np.flatnonzero(histogram.counts)
    edges = np.linspace(histogram.edges[occupied[0]], histogram.edges[occupied[-1] + 1], bins + 1)

    def fit(sample: Histogram) -> Survival:
        above = np.interp(edges, sample.edges, sample.above) / sample.total
        return lambda x: np.interp(x, edges, above)

    result = TailFit(bootstrapped(histogram, threshold, fit), fit(histogram))
    doubts = _beyond_samples(histogram, threshold, "a histogram")
    return checked(_with_count_bound(result, histogram, threshold), histogram, threshold, *doubts)


def hermite_coefficients(histogram: Histogram, order: int) -> Array:
    """Cₖ = E[Hₖ(Y)]/k! for k from 0, with Y the standardised samples (eq. 16.9)."""
    y = (histogram.centres - histogram.mean) / histogram.std
    means = histogram.counts @ hermite_e.hermevander(y, order) / histogram.total
    return means / special.factorial(np.arange(order + 1))


def gram_charlier(histogram: Histogram, threshold: float, order: int) -> TailFit:
    """P(Y > y) = Q(y) + φ(y) Σ Cₖ Hₖ₋₁(y). A negative tail is reported as it is."""
    if np.count_nonzero(histogram.counts) < 2:
        return no_fit(histogram, threshold, _CONSTANT)

    def fit(sample: Histogram) -> Survival:
        sample = sample if sample.std else histogram
        coefficients = hermite_coefficients(sample, order)

        def survival(x: Array) -> Array:
            y = (x - sample.mean) / sample.std
            series = hermite_e.hermeval(y, coefficients[1:])
            return special.ndtr(-y) + series * np.exp(-y * y / 2) / math.sqrt(2 * math.pi)

        return survival

    finding, survival, doubts = bootstrapped(histogram, threshold, fit), fit(histogram), []
    if finding.estimate < 0:
        doubts.append("the series gives a negative tail probability")
    elif (survival(threshold + histogram.std * np.linspace(0, 0.5, 6)) < 0).any():
        doubts.append("the series turns negative just beyond the threshold")
    elif finding.ci_low <= 0:
        doubts.append("the series is so noisy here that it may be negative")
    if not fits_tail(histogram, survival, 0.2, 1):
        doubts.append("poor fit: the series does not follow the samples' tail")
    coefficients = {f"C{k}": float(c) for k, c in enumerate(hermite_coefficients(histogram, order))}
    return checked(TailFit(finding, survival, coefficients), histogram, threshold, *doubts)


def parzen(histogram: Histogram, threshold: float, bandwidth: float | None) -> TailFit:
    """Gaussian kernels `bandwidth` standard deviations wide; by default the chapter's 1/√N."""
    if np.count_nonzero(histogram.counts) < 2:
        return no_fit(histogram, threshold, _CONSTANT)
    bandwidth = bandwidth or histogram.total**-0.5
    width = bandwidth * histogram.std

    def fit(sample: Histogram) -> Survival:
        shares = sample.counts / sample.total
        return lambda x: special.ndtr((sample.centres - x[:, None]) / width) @ shares

    result = TailFit(
        bootstrapped(histogram, threshold, fit), fit(histogram), {"bandwidth": bandwidth}
    )
    doubts = _beyond_samples(histogram, threshold, "a kernel estimate")
    return checked(_with_count_bound(result, histogram, threshold), histogram, threshold, *doubts)
