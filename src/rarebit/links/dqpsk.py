"""Differentially encoded, coherently detected QPSK (the chapter's Example 16.3)."""

from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special

from rarebit.arrays import Array
from rarebit.links.base import Boundaries, Reference
from rarebit.links.gray import label_distance
from rarebit.links.waveform import Waveform

_IN_PHASE = np.array([1.0, -1.0, -1.0, 1.0])
_QUADRATURE = np.array([1.0, 1.0, -1.0, -1.0])


class Dqpsk(Waveform):
    """Rectangular pulses, integrate and dump. Two bits turn the phase by a Gray-coded number of
    quadrants, so a trial spans two symbols and its weight covers the noise of both.

    Unimpaired, the BER is 2p(1 − p) with p = Q(√(2Eb/N0)).
    """

    type: Literal["dqpsk"] = "dqpsk"

    @cached_property
    def _rail(self) -> tuple[Array, int]:
        return self.rail(symbols=2)

    @property
    def noise_width(self) -> int:
        return 4 * self.samples_per_symbol

    @property
    def condition_width(self) -> int:
        return 2 * len(self._rail[0]) + self.jitter_width(2)

    @property
    def score_per_error(self) -> float:
        return 0.5

    def _transmit(self, conditions: Array) -> tuple[Array, Array]:
        """Noiseless samples shaped (trials, rails of both symbols, samples), and the sent turn."""
        pulses, first = self._rail
        high = conditions[:, : len(pulses)] > 0
        low = conditions[:, len(pulses) : 2 * len(pulses)] > 0
        turns = 2 * high.astype(np.int8) + (high ^ low)
        quadrants = np.cumsum(turns, axis=1) & 3
        rails = self.synchronise(
            _IN_PHASE[quadrants] @ pulses,
            _QUADRATURE[quadrants] @ pulses,
            conditions[:, 2 * len(pulses) :],
        )
        return self.amplitude * np.concatenate(rails, axis=1), turns[:, first + 1]

    def _receive(self, z: Array) -> tuple[Array, Array]:
        samples, sent = self._transmit(z[:, self.noise_width :])
        samples += z[:, : self.noise_width].reshape(samples.shape)
        dumped = self._integrate(samples)
        return dumped, _bit_errors(dumped, sent)

    def _integrate(self, samples: Array) -> Array:
        return (samples.reshape(-1, self.samples_per_symbol) @ self.pulse).reshape(-1, 4)

    def score(self, z: Array) -> Array:
        return self._receive(z)[1] / 2

    def metric(self, z: Array) -> Array:
        dumped, errors = self._receive(z)
        return np.where(errors > 0, 1, -1) * np.abs(dumped).min(axis=1)

    def boundaries(self, conditions: Array) -> Boundaries:
        samples, sent = self._transmit(conditions)
        dumped = self._integrate(samples)
        towards = np.hstack([-dumped, dumped])
        distances = np.where(towards >= 0, towards, np.inf)
        distances[_bit_errors(dumped, sent) > 0, 0] = -np.inf  # a closed eye errs with no noise
        normals = np.kron(np.eye(4), self.pulse)
        return Boundaries(np.vstack([normals, -normals]), distances)

    def reference(self) -> Reference | None:
        if self.structure != "half-spaces":
            return None
        p = float(special.ndtr(-self.amplitude))
        return Reference(2 * p * (1 - p))


def _bit_errors(dumped: Array, sent_turn: Array) -> Array:
    left, below = dumped[:, :2] < 0, dumped[:, 2:] < 0
    quadrants = 2 * below.astype(np.int8) + (left ^ below)
    return label_distance((quadrants[:, 1] - quadrants[:, 0]) & 3, sent_turn)
