"""The exact errors of a PCIe 6 flit, whose bytes take turns among codes that each mend one."""

from functools import reduce

import numpy as np

from rarebit.arrays import Array
from rarebit.links.block.code import BlockCode
from rarebit.links.block.groups import Groups
from rarebit.links.block.multiplexing import Lane


class Flit:
    """A *damage* has a 1 for each subcode with a wrong byte, or is the one after those: a failure."""

    def __init__(self, code: BlockCode, groups: Groups) -> None:
        self._subcodes, self._groups, self._failed = code.subcodes, groups, 2**code.subcodes
        one, other = np.indices((self._failed + 1,) * 2)
        self._sum = np.where(one & other, self._failed, np.minimum(one | other, self._failed))
        self._onto = np.eye(self._failed + 1)[self._sum]  # by one, the other, and their sum

    def sums(self, lanes: tuple[Lane, ...]) -> Array:
        """For no wrong byte, some that are mended, and a failure: the chance, and that times the wrong bits."""
        whole = reduce(self._together, map(self._on, lanes))
        return np.column_stack([whole[:, 0], whole[:, 1:-1].sum(axis=1), whole[:, -1]])

    def _together(self, one: Array, other: Array) -> Array:
        pairs = np.einsum("xa,yb,abc->xyc", one, other, self._onto)
        return np.array([pairs[0, 0], pairs[0, 1] + pairs[1, 0]])

    def _on(self, lane: Lane) -> Array:
        start = self._groups.start(lane)
        held = np.zeros((2, len(start), self._failed + 1))
        held[0, :, 0] = start
        for (chances, bits), first in zip(self._groups.along(lane), lane.subcodes, strict=True):
            damages = np.zeros(1, int)
            while len(damages) < len(chances):
                byte = first + len(damages).bit_length() - 1
                damages = np.append(damages, self._sum[damages, 1 << byte % self._subcodes])
            moved = np.array([chances @ held[0], chances @ held[1] + bits @ held[0]])
            held = (moved @ self._onto[damages]).sum(axis=1)
        return held.sum(axis=1)
