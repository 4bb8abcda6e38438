"""Constellations by name or by their points, and the axes that they split into."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rarebit.arrays import Array

_QAM_BITS = {"qpsk": 2} | {f"{2**bits}qam": bits for bits in range(4, 13, 2)}
NAMES = ("bpsk", *_QAM_BITS, "8psk", "pam4")
_SAME = 1e-9  # of the root mean power

Modulation = str | tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Constellation:
    """`points` have unit mean power, and a point's index is its label, first bit most significant.

    A symbol is sent on `axes` that are alike, and independent once the gain is known: I and Q of a
    square QAM, or else the whole plane or line.
    A bit's *level* is its place among those of its axis.

    >>> constellation_of("16qam").axis.ravel() * 10**0.5
    array([ 1.,  3., -1., -3.])
    """

    points: Array

    @property
    def bits(self) -> int:
        return len(self.points).bit_length() - 1

    @cached_property
    def _split(self) -> tuple[Array, Array]:
        points, labels, whole = self.points, np.arange(len(self.points)), np.zeros(self.bits, int)
        turned = (
            points if abs(points.imag).max() < _SAME else points / np.sign(points[1] - points[0])
        )
        if np.ptp(turned.imag) < _SAME:
            return turned.real[:, None], whole
        masks = 1 << np.arange(self.bits)[::-1]
        on_q = abs(points.real[labels ^ masks[:, None]] - points.real).max(axis=1) < _SAME
        if 2 * on_q.sum() == self.bits:
            in_phase, quadrature = _halves(on_q)
            line = np.zeros(2 ** (self.bits // 2))
            line[in_phase] = points.real
            if min(abs(sign * line[quadrature] - points.imag).max() for sign in (1, -1)) < _SAME:
                return line[:, None], on_q.astype(int)
        return np.column_stack([points.real, points.imag]), whole

    @property
    def axis(self) -> Array:
        """The coordinates of one axis's points, a row for each of its labels."""
        return self._split[0]

    @property
    def axis_of(self) -> Array:
        """By bit of a label."""
        return self._split[1]

    @property
    def level_of(self) -> Array:
        return np.array([sum(self.axis_of[:bit] == axis) for bit, axis in enumerate(self.axis_of)])

    @property
    def levels(self) -> int:
        """The bits of an axis."""
        return len(self.axis).bit_length() - 1

    @property
    def axes(self) -> int:
        return self.bits // self.levels


@lru_cache(maxsize=16)
def constellation_of(modulation: Modulation) -> Constellation:
    points = _named(modulation) if isinstance(modulation, str) else np.array(modulation) @ [1, 1j]
    points = points / abs(points).max()  # first, so that no square overflows
    return Constellation(points / math.sqrt(np.mean(abs(points) ** 2)) + 0j)


def _named(name: str) -> Array:
    if name == "8psk":
        steps = np.arange(8)
        return np.exp(2j * np.pi * np.argsort(steps ^ steps >> 1) / 8)
    if name not in _QAM_BITS:
        return _gray_line(1 if name == "bpsk" else 2)
    line, (in_phase, quadrature) = (
        _gray_line(_QAM_BITS[name] // 2),
        _halves(np.arange(_QAM_BITS[name]) % 2 == 1),
    )
    return line[in_phase] + 1j * line[quadrature]


def _gray_line(bits: int) -> Array:
    """As in 3GPP TS 38.211, 5.1: the sign, and then whether each fold leads outwards."""
    if bits == 1:
        return np.array([1.0, -1.0])
    sizes = 2 ** (bits - 1) - _gray_line(bits - 1)
    return np.concatenate([sizes, -sizes])


def _halves(on_q: Array) -> tuple[Array, Array]:
    """For each label, the number that its bits on I spell, and that of its bits `on_q`."""
    bits = len(on_q)
    digits = np.arange(2**bits)[:, None] >> np.arange(bits)[::-1] & 1
    values = 1 << np.arange(bits // 2)[::-1]
    return digits[:, ~on_q] @ values, digits[:, on_q] @ values
