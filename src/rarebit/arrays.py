"""Array types, and sums of logarithms without SciPy's per-call overhead."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Rng = np.random.Generator
SMALLEST = 1e-300  # of a probability that is stored


def log_sum_exp(values: Array, axis: int = -1) -> Array:
    """ln Σ exp(values), which is -inf where every term is.

    >>> float(log_sum_exp(np.array([-1000.0, -1000.0])).round(3))
    -999.307
    """
    peak = np.max(values, axis=axis, keepdims=True, initial=-np.inf)
    peak = np.where(np.isfinite(peak), peak, 0.0)
    with np.errstate(divide="ignore"):
        return np.log(_exp(values - peak).sum(axis=axis)) + np.squeeze(peak, axis)


def normalised(log_weights: Array) -> Array:
    """Weights that sum to one along the last axis."""
    weights = _exp(log_weights - log_weights.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def _exp(values: Array) -> Array:
    """exp, but 0 where it is about to underflow, which is many times slower."""
    result = np.maximum(values, -700.0)
    np.exp(result, out=result)
    result *= values > -700.0
    return result


def choose_columns(rng: Rng, shares: Array) -> Array:
    """One column index for each row, drawn with that row's probabilities."""
    cumulative = np.cumsum(shares, axis=1)
    return (cumulative <= rng.random((len(shares), 1)) * cumulative[:, -1:]).sum(axis=1)


def choose_in_rows(rng: Rng, shares: Array, rows: Array) -> Array:
    """The same for each of these `rows`, which may be many more. Each row of `shares` sums to 1."""
    places = np.searchsorted(np.cumsum(shares), rows + rng.random(len(rows)))
    return (places - rows * shares.shape[1]).clip(0, shares.shape[1] - 1)


def runs(starts: Array, lengths: Array) -> tuple[Array, Array]:
    """The indices of runs laid end to end, and the run that each belongs to."""
    owners = np.repeat(np.arange(len(starts)), lengths)
    return np.arange(len(owners)) + (starts - np.cumsum(lengths) + lengths)[owners], owners


def scrambled(words: Array) -> Array:
    """A hash of each uint64, so that sums of them name multisets."""
    words = (words + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ (words >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return words ^ (words >> np.uint64(32))
