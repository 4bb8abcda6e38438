"""Permutations of the bits that map a Tanner graph to itself, such as a QC code's cyclic shifts.

One trapping set then stands for all its images. They are found by colour refinement: mark one bit,
let colours spread, and look for another bit whose mark gives the same colours. Only the search's
speed rests on them, so a subgroup will do, and so will those of the code before its rate matching.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from rarebit.arrays import Array, scrambled
from rarebit.frames.symmetry import Group
from rarebit.links.ldpc.code import Code
from rarebit.links.ldpc.graph import Graph, graph_of

_MOST_ELEMENTS, _MOST_ENTRIES = 4096, 24_000_000
_MOST_MARKS = 6
_EDGE_VISITS = 1e8  # about a second
_TRIES, _TRIES_AT_A_LATER_MARK = 500, 12


class _Matcher:
    """`path` holds the colours after each round, for each mark, until every bit has its own."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.visits = graph, 0
        self.path = [self._settled(np.ones(len(graph.origins), np.uint64))]
        self.marks = list[int]()
        while len(self.marks) < _MOST_MARKS:
            colours = self.path[-1][-1]
            _, firsts, sizes = np.unique(colours, return_index=True, return_counts=True)
            if sizes.max() == 1:
                return
            self.marks.append(int(firsts[sizes.argmax()]))
            self.path.append(self._settled(_marked(colours, self.marks[-1])))
        self.marks = []

    def _spread(self, colours: Array) -> Array:
        graph = self.graph
        self.visits += len(graph.columns) + 3000  # what NumPy's calls cost besides
        checks = np.add.reduceat(scrambled(colours)[graph.columns], graph.row_starts[:-1])
        heard = np.add.reduceat(scrambled(checks)[graph.rows], graph.column_starts[:-1])
        return scrambled(colours + heard)

    def _settled(self, colours: Array) -> list[Array]:
        rounds = [self._spread(colours)]
        while len(np.unique(colours)) < len(np.unique(rounds[-1])) and len(rounds) < 40:
            colours = rounds[-1]
            rounds.append(self._spread(colours))
        return rounds

    def like_mark(self, colours: Array, depth: int) -> Array:
        return np.flatnonzero(colours == self.path[depth][-1][self.marks[depth]])

    def mapping(self, colours: Array, bit: int, depth: int = 0) -> Array | None:
        """A permutation that takes mark number `depth` to `bit`."""
        colours = _marked(colours, bit)
        for wanted in self.path[depth + 1]:
            colours = self._spread(colours)
            if colours.sum() != wanted.sum() or self.visits > _EDGE_VISITS:
                return None
        if depth + 1 == len(self.marks):
            return np.argsort(colours)[np.argsort(np.argsort(wanted))].astype(np.uint32)
        for other in self.like_mark(colours, depth + 1)[:_TRIES_AT_A_LATER_MARK]:
            if (found := self.mapping(colours, other, depth + 1)) is not None:
                return found
        return None


def _marked(colours: Array, bit: int) -> Array:
    return colours + (np.arange(len(colours)) == bit)


def _generated(generators: list[Array], most: int) -> Array | None:
    elements = [np.arange(len(generators[0]), dtype=np.uint32)]
    seen = {hash(elements[0].tobytes())}
    for element in elements:
        for product in (generator[element] for generator in generators):
            if (name := hash(product.tobytes())) not in seen:
                seen.add(name)
                elements.append(product)
        if len(elements) > most:
            return None
    return np.stack(elements, axis=1)


def _symmetries(graph: Graph) -> Array:
    bits, matcher, generators = len(graph.origins), _Matcher(graph), list[Array]()
    group, most = np.arange(bits, dtype=np.uint32)[:, None], _MOST_ENTRIES // bits
    if not matcher.marks:
        return group
    colours = matcher.path[0][-1]
    for bit in np.random.default_rng(0).permutation(matcher.like_mark(colours, 0))[:_TRIES]:
        if bit in group[matcher.marks[0]] or (found := matcher.mapping(colours, bit)) is None:
            continue
        larger = _generated([*generators, found], min(most, _MOST_ELEMENTS))
        matcher.visits += 0 if larger is not None else int(_EDGE_VISITS / 10)
        if larger is not None:
            generators, group = [*generators, found], larger
    return group


def _tail_biting(matrix: sparse.csr_array) -> sparse.csr_array:
    """With an accumulator's last bit joined to its first check, which makes DVB's codes quasi-cyclic."""
    if len(last := np.flatnonzero(matrix.sum(axis=0) == 1)) != 1 or matrix[0, last[0]]:
        return matrix
    return matrix + sparse.csr_array(([1], ([0], last)), matrix.shape)


def _colours(graph: Graph) -> Array:
    """Bits differ in their copies, in their number of checks, and in the punctured bits of those."""
    punctured = np.add.reduceat(graph.columns >= graph.sent, graph.row_starts[:-1], dtype=np.uint64)
    heard = np.add.reduceat(scrambled(punctured)[graph.rows], graph.column_starts[:-1])
    return heard + graph.copies.astype(np.uint64)


@lru_cache(maxsize=2)
def group_of(code: Code) -> Group:
    """The same for every point of a sweep, and for every seed."""
    graph = graph_of(code)
    mother = Code.of(_tail_biting(code.matrix if code.mother is None else code.mother))
    columns, bits = code.outer_columns[graph.origins], np.full(mother.n, code.n, np.uint32)
    bits[columns] = np.arange(code.n)
    return Group(bits[_symmetries(graph_of(mother))[columns]], _colours(graph))
