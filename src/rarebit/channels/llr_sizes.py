"""How large a channel's LLRs are, roughly, for a check of a quantiser's range."""

import math

import numpy as np

from rarebit.arrays import Array
from rarebit.channels.constellations import Constellation
from rarebit.channels.fading import Fading

_AXES = 1024


def sampled_llr_sizes(constellation: Constellation, k_factor: float, snr: float) -> Array:
    """Max-log's, from a fixed sample."""
    rng, points = np.random.default_rng(0), constellation.axis * math.sqrt(2 * snr)
    amplitudes = Fading(k_factor, snr).amplitudes(*rng.standard_normal((2, _AXES, 1, 1)))
    gaps = amplitudes * (points[np.arange(_AXES) % len(points), None] - points)
    metrics = ((gaps + rng.standard_normal((_AXES, 1, points.shape[1]))) ** 2).sum(axis=2) / 2
    halves = (
        metrics.reshape(_AXES, 2**level, 2, -1).min(axis=(1, 3))
        for level in range(constellation.levels)
    )
    return abs(np.concatenate([np.diff(each).ravel() for each in halves]))
