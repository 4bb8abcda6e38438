"""A code in block fading, where a weak pattern may also be a set of gains that fade together."""

import math
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.frames.parts import LARGEST, NO_BIT, Code
from rarebit.frames.symmetry import Group

_LISTED_OF_A_SIZE, _SMALL, _MOST_TRIES = 4000, 3, 30


class WithOutages:
    """The `gains` are numbered first, and the code's bits after them."""

    def __init__(self, code: Code, gains: int) -> None:
        self._code, self._gains, self.length = code, gains, gains + code.length

    @cached_property
    def group(self) -> Group:
        return self._code.group.after(self._gains)

    def known_patterns(self) -> list[Array]:
        return [bits + self._gains for bits in self._code.known_patterns()]

    def listed_patterns(self, rng: Rng) -> Array:
        """With sets of gains: each small one a few times, and a sample of the larger ones."""
        listed, gains = [self._renumbered(self._code.listed_patterns(rng))], range(self._gains)
        for size in range(1, min(self._gains, LARGEST) + 1):
            room = _LISTED_OF_A_SIZE if size <= _SMALL else _LISTED_OF_A_SIZE // size**2
            if (count := math.comb(self._gains, size)) <= room:
                sets = np.array([*combinations(gains, size)] * min(room // count, _MOST_TRIES))
            else:
                sets = np.sort(rng.random((room, self._gains)).argsort(axis=1)[:, :size])
            listed.append(np.pad(sets, ((0, 0), (0, LARGEST - size)), constant_values=NO_BIT))
        return np.concatenate(listed)

    def grow(self, rng: Rng, starts: Array, sizes: Array) -> tuple[Array, Array]:
        """Only sets of bits. A row of gains gives way to any one bit."""
        bits = np.maximum(starts - self._gains, NO_BIT)
        of_gains = np.flatnonzero(bits[:, 0] == NO_BIT)
        bits[of_gains, 0] = rng.integers(self._code.length, size=len(of_gains))
        sets, strengths = self._code.grow(rng, bits, sizes)
        return self._renumbered(sets), strengths

    def _renumbered(self, sets: Array) -> Array:
        return np.where(sets == NO_BIT, NO_BIT, sets + self._gains)

    def neighbours(self, bits: Array) -> Array:
        if bits[0] < self._gains:
            return np.arange(self._gains)
        return self._code.neighbours(bits - self._gains) + self._gains

    def kind(self, bits: Array) -> tuple[int, int] | None:
        return self._code.kind(bits - self._gains)

    def described(self, bits: Array) -> dict[str, Any]:
        return self._code.described(bits - self._gains)
