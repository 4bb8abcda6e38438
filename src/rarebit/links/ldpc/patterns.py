"""An LDPC code as the estimator for frames sees it: its weak patterns are trapping sets."""

from functools import cached_property
from typing import Any

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.frames.parts import LARGEST
from rarebit.frames.ports import Ports
from rarebit.frames.symmetry import Group
from rarebit.links.ldpc.code import Code
from rarebit.links.ldpc.codewords import light_codewords
from rarebit.links.ldpc.encoder import encoder_of
from rarebit.links.ldpc.graph import checks_of, graph_of, neighbours, odd_checks
from rarebit.links.ldpc.growth import grow
from rarebit.links.ldpc.listing import weakest_sets
from rarebit.links.ldpc.symmetry import group_of

_PEELED = 0.7  # of the sets that are grown
_ODD_CHECKS_PER_DEGREE = 2


class TrappingSets:
    def __init__(self, code: Code) -> None:
        self._code, self.graph, self.length = code, graph_of(code), code.n

    @property
    def group(self) -> Group:
        return group_of(self._code)

    @cached_property
    def ports(self) -> Ports:
        code, origins = self._code, self.graph.origins
        columns = code.outer_columns[origins]
        return Ports(code.outer_length, columns, self.graph.copies, code.known, origins, code.k)

    def words(self, rng: Rng, count: int) -> Array:
        return encoder_of(self._code).words(rng, count)[:, self.graph.origins]

    def known_patterns(self) -> list[Array]:
        return light_codewords(self._code)

    def listed_patterns(self, rng: Rng) -> Array:
        return weakest_sets(self._code)

    def grow(self, rng: Rng, starts: Array, sizes: Array) -> tuple[Array, Array]:
        """A set's strength is its odd checks."""
        return grow(self.graph, rng, starts, sizes, rng.random(len(starts)) < _PEELED)

    def neighbours(self, bits: Array) -> Array:
        return neighbours(self.graph, bits)

    def kind(self, bits: Array) -> tuple[int, int] | None:
        """Its bits and its odd checks, if both are few."""
        if len(bits) > LARGEST:
            return None
        odd = len(odd_checks(self.graph, bits))
        few = odd <= _ODD_CHECKS_PER_DEGREE * len(self.graph.rows) / self.length
        return (len(bits), odd) if few else None

    def described(self, bits: Array) -> dict[str, Any]:
        """Each bit's position in the user's matrix, and its checks."""
        positions = self._code.positions[self.graph.origins[bits]]
        order = np.argsort(positions)
        checks = [checks_of(self.graph, bit).tolist() for bit in bits[order, None]]
        return {"bits": positions[order].tolist(), "checks": checks}
