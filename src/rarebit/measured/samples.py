"""A file of decision-metric samples, reduced to a histogram."""

from pathlib import Path

import numpy as np

from rarebit.arrays import Array
from rarebit.errors import RarebitError
from rarebit.inference.histogram import Histogram, bin_counts, centre_and_spread, fine_edges
from rarebit.measured.table import choose, find_column, open_table

MIN_SAMPLES = 100
_CORRELATED = 0.3


def read_samples(path: Path, column: str | None) -> tuple[Array, list[str]]:
    """The samples, and notes on what was left out."""
    table = open_table(path)
    candidates = [find_column(path, table, column, "--column")] if column else table.columns
    if len(candidates) >= MIN_SAMPLES and len(rows := table.read(candidates)) == 1:
        return _checked(path, rows[0])  # one long row, as MATLAB saves a row vector
    if len(candidates) == 2 and not candidates[0].headers and candidates[1].headers:
        counter = table.read(candidates[:1])[:, 0]  # pandas and R save an unnamed row number
        candidates = candidates[1:] if (np.diff(counter) == 1).all() else candidates
    if not candidates:
        raise RarebitError(f"{path} holds no column of numbers")
    if len(candidates) > 1:
        raise RarebitError(
            f"{path}: which column holds the samples? {choose(candidates, '--column')}"
        )
    return _checked(path, table.read(candidates)[:, 0])


def _checked(path: Path, samples: Array) -> tuple[Array, list[str]]:
    if np.isinf(samples).any():
        raise RarebitError(f"{path}: sample {np.isinf(samples).argmax() + 1:,} is infinite")
    if (np.abs(samples) > 9e37).any():
        raise RarebitError(
            f"{path}: sample {(np.abs(samples) > 9e37).argmax() + 1:,} is an instrument's overflow value"
        )
    empty = np.isnan(samples)
    samples = samples[~empty] if empty.any() else samples
    if len(samples) < MIN_SAMPLES:
        raise RarebitError(f"{path} has {len(samples)} samples; a fit needs {MIN_SAMPLES} or more")
    if samples.min() == samples.max():
        raise RarebitError(
            f"{path}: every sample equals {samples[0]:g}, so there is no tail to fit"
        )
    return samples, [f"{empty.sum():,} empty or NaN cells were left out"] * int(empty.any())


def dependence(samples: Array) -> list[str]:
    """Intervals assume independent samples, which an oversampled capture does not give."""
    head = samples[:1_000_000]
    steps = np.diff(head)
    if (steps >= 0).all() or (steps <= 0).all():
        return []  # a sorted file says nothing about the order of capture
    correlation = 1 - (steps**2).mean() / (2 * head.var())
    if correlation < _CORRELATED + 3 / np.sqrt(len(head)):
        return []
    return [
        f"neighbouring samples are correlated ({correlation:.2f}), so the interval is too narrow;"
        " keep one sample for each decision"
    ]


def histogram_of(ordered: Array, threshold: float) -> Histogram:
    """From ascending samples. Where they are quantised, each edge moves midway between two levels,
    since bins holding unequal numbers of levels would look like a poor fit."""
    edges = fine_edges(*centre_and_spread(ordered[:: 1 + len(ordered) // 100_000]), threshold)
    cuts = np.searchsorted(ordered, edges, side="right")
    at = np.clip(cuts, 2, len(ordered) - 2)
    repeated = (ordered[at - 1] == ordered[at - 2]) | (ordered[at] == ordered[at + 1])
    edges = np.unique(np.where(repeated & (at == cuts), (ordered[at - 1] + ordered[at]) / 2, edges))
    return Histogram(edges, bin_counts(edges, ordered))
