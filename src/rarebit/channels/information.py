"""What a channel of symbols does before any decoding: its bits' error rates, and its outages."""

from dataclasses import replace

import numpy as np

from rarebit.arrays import Array
from rarebit.channels.axis import Axis

_CELLS, _MOST_CELLS = 2**22, 2**14
_GRADES = 256  # of a block's information


def level_error_rates(axis: Axis) -> Array:
    """By quadrature. Where an LLR changes its sign within a cell, a share of that is wrong."""
    noise, rates = axis.noise_cells(_CELLS, _MOST_CELLS), []
    for amplitude in axis.fading.typical:
        llrs = axis.llrs(amplitude, noise)
        grid = llrs.reshape(*llrs.shape[:2], *[noise.side] * noise.dimensions)
        slopes = np.sqrt(sum(np.gradient(grid, axis=each) ** 2 for each in range(2, grid.ndim)))
        wrong = np.clip(0.5 - llrs / (slopes.reshape(llrs.shape) + 1e-20), 0, 1)
        rates.append(wrong.mean(axis=0) @ np.exp(noise.log_chances))
    return np.exp(axis.fading.log_chances) @ rates


def outage_probability(axis: Axis, shares: Array, rate: float) -> float:
    """The chance that the mutual information of a frame's bits, each with its exact LLR, is below the
    code's `rate`. Each of its gains has one of the `shares` of them."""
    exact, noise = replace(axis, exact=True), axis.noise_cells(_CELLS // 16, _MOST_CELLS // 16)
    losses = [
        np.logaddexp(0, -exact.llrs(amplitude, noise)).mean(axis=(0, 1)) @ np.exp(noise.log_chances)
        for amplitude in axis.fading.typical
    ]
    amplitudes, log_chances = (each.ravel() for each in axis.fading.steps)
    information = 1 - np.interp(amplitudes, axis.fading.typical, losses) / np.log(2)
    grades, law = _GRADES / shares.max(), np.ones(1)
    for share in shares:
        own = np.rint(grades * share * information.clip(0)).astype(int)
        law = np.convolve(law, np.bincount(own, np.exp(log_chances)))
    return float(np.clip(grades * rate - np.arange(len(law)), 0, 1) @ law)
