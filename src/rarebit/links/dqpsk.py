"""Differentially encoded, coherently detected QPSK (the chapter's Example 16.3)."""

from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special

from rarebit.arrays import Array
from rarebit.links.base import Boundaries, Reference, signs
from rarebit.links.gray import label_distance
from rarebit.links.waveform import Waveform


class Dqpsk(Waveform):
    """Rectangular pulses, integrate and dump. Two bits turn the phase by a Gray-coded number of
    quadrants, so a trial spans two symbols and its weight covers the noise of both. Random bits give
    random quadrants, and the link is the same after a quarter turn, so the conditions are the rails'
    signs, with the first of the two symbols in the first quadrant.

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
        return 2 * (len(self._rail[0]) - 1) + self.jitter_width(2)

    @property
    def score_per_error(self) -> float:
        return 0.5

    def _transmit(self, conditions: Array) -> tuple[Array, Array]:
        """Noiseless samples shaped (trials, rails of both symbols, samples), and the sent turn."""
        pulses, first = self._rail
        bits = np.insert(
            signs(conditions[:, : 2 * len(pulses) - 2]),
            [first, len(pulses) - 1 + first],
            1.0,
            axis=1,
        )
        in_phase, quadrature = np.hsplit(bits, 2)
        rails = self.synchronise(
            in_phase @ pulses, quadrature @ pulses, conditions[:, 2 * len(pulses) - 2 :]
        )
        sent = _turn(in_phase[:, first : first + 2], quadrature[:, first : first + 2])
        return self.amplitude * np.concatenate(rails, axis=1), sent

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


def _turn(in_phase: Array, quadrature: Array) -> Array:
    """The quadrants from the first symbol to the second: differential decoding."""
    left, below = in_phase < 0, quadrature < 0
    quadrants = 2 * below.astype(np.int8) + (left ^ below)
    return (quadrants[:, 1] - quadrants[:, 0]) & 3


def _bit_errors(dumped: Array, sent_turn: Array) -> Array:
    return label_distance(_turn(dumped[:, :2], dumped[:, 2:]), sent_turn)
