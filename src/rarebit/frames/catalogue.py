"""The sets of bits that a search has tried, one entry to each orbit under the code's symmetries."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from rarebit.arrays import Array
from rarebit.frames.symmetry import IDENTITY, Group


@dataclass(eq=False)
class Orbit:
    """`count` sets, the images of `bits` under the `elements`. A tilt of `distance` standard deviations
    along the unit vector `shape` makes them fail about half the time, by `tests` frames, the last `near_tests`
    of them after one that did not fail. Its tilts have caused so many `failures`, and the last went `short` of the
    distance by so much, since a fade can do no more than erase. It is `in_mixture` once the mixture has tried it."""

    bits: Array
    shape: Array
    elements: Array
    count: int
    distance: float
    tests: int = 0
    near_tests: int = 0
    failures: int = 0
    short: float = 0.0
    in_mixture: bool = False


class Catalogue:
    def __init__(self, group: Group, sent: int) -> None:
        self.group, self._sent = group, sent
        self.orbits, self._met = dict[Hashable, Orbit](), set[Hashable]()

    def enter(
        self,
        bits: Array,
        distance: float,
        shape: Array | None = None,
        alone: bool = False,
        failures: int = 0,
    ) -> None:
        """With a first guess at its `distance`. With no `shape` the tilt is even. Punctured bits cannot
        be tilted, so they are left out. A set that is `alone` stands for none of its images."""
        kept = np.flatnonzero((bits >= 0) & (bits < self._sent))
        kept = kept[np.argsort(bits[kept])]
        bits, shape = (
            bits[kept].astype(np.uint32),
            np.ones(len(kept)) if shape is None else shape[kept],
        )
        loud = bits[shape < 0]
        if not len(bits) or (key := (bits.tobytes(), loud.tobytes(), alone)) in self._met:
            return
        self._met.add(key)
        elements = IDENTITY if alone else self.group.alike(bits, shape)
        name, count = self.group.orbit(bits, elements)
        kind = key if alone else (name, len(loud) and self.group.orbit(loud)[0])
        orbit = Orbit(
            bits, shape / math.sqrt(shape @ shape), elements, count, distance, failures=failures
        )
        self.orbits.setdefault(kind, orbit)
