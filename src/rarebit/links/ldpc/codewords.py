"""Light codewords, by a beam search. A decoder may end on one, however good it is.

A codeword that holds a set of bits holds one more in each check that the set leaves odd. So it is
enough to branch on one such check, and the beam keeps the branches with fewest odd checks.
"""

from functools import lru_cache

import numpy as np

from rarebit.arrays import Array
from rarebit.frames.parts import NO_BIT
from rarebit.kernels.jit import inner, leaf_kernel
from rarebit.links.ldpc.code import Code
from rarebit.links.ldpc.graph import graph_of
from rarebit.links.ldpc.symmetry import group_of

_HEAVIEST, _MOST_ODD = 32, 24
_BRANCHES = 2e7  # in all; about a second
_NARROWEST_BEAM, _WIDEST_BEAM = 4, 8000
_FROM_ONE_BIT, _KEPT_ORBITS = 64, 300


@lru_cache(maxsize=2)
def light_codewords(code: Code) -> list[Array]:
    """One of each orbit that was met, by the number of its bits that are sent. They are the same for
    every point of a sweep."""
    graph, group = graph_of(code), group_of(code)
    starts = group.representatives
    beam = _BRANCHES / (len(starts) * _HEAVIEST * np.diff(graph.row_starts).mean())
    beam = int(np.clip(beam, _NARROWEST_BEAM, _WIDEST_BEAM))
    sets = np.empty((2, beam, _HEAVIEST + _MOST_ODD + 1), np.int32)
    found, orbits = np.empty((_FROM_ONE_BIT, _HEAVIEST), np.int32), dict[int, Array]()
    odd, room = np.zeros(len(graph.row_starts), np.int32), np.empty(_MOST_ODD + 1, np.int64)
    for start in starts.tolist():
        for word in found[: _search(*graph[:4], start, sets, found, odd, room)]:
            bits = np.sort(word[word != NO_BIT])
            orbits.setdefault(group.orbit(bits)[0], bits)
    return sorted(orbits.values(), key=lambda bits: (bits < graph.sent).sum())[:_KEPT_ORBITS]


@inner
def _extend(old: Array, bit: int, size: int, checks: Array, new: Array) -> None:
    """A row holds the bits, then the number of odd checks, then those from oldest to newest."""
    for place in range(len(old)):
        new[place] = old[place]
    new[size], first = bit, _HEAVIEST + 1
    end = first + old[_HEAVIEST]
    for closing in (True, False):  # in this order, the row cannot overflow
        for check in checks:
            was_odd = False
            for place in range(first, first + old[_HEAVIEST]):
                was_odd |= old[place] == check
            if was_odd and closing:
                end, passed = end - 1, False
                for place in range(first, end):
                    passed |= new[place] == check
                    new[place] = new[place + passed]
            elif not (was_odd or closing):
                new[end], end = check, end + 1
    new[_HEAVIEST] = end - first


@leaf_kernel
def _search(
    row_starts: Array,
    columns: Array,
    column_starts: Array,
    rows: Array,
    start: int,
    sets: Array,
    found: Array,
    odd: Array,
    room: Array,
) -> int:
    """Fills rows of `found` with codewords that hold the bit `start`, and returns how many.

    `odd` marks checks, and starts and ends clear. `room` is scratch space, for the branches with
    each count of odd checks."""
    beam = sets.shape[1]
    if column_starts[start + 1] - column_starts[start] > _MOST_ODD:
        return 0
    for place in range(sets.shape[2]):
        sets[0, 0, place] = NO_BIT
    sets[0, 0, _HEAVIEST], alive, words = 0, 1, 0
    _extend(sets[0, 0], start, 0, rows[column_starts[start] : column_starts[start + 1]], sets[1, 0])
    for size in range(1, _HEAVIEST):
        old, new, kept = sets[size % 2], sets[1 - size % 2], 0
        for count in range(_MOST_ODD + 1):
            room[count] = 0
        for counting in (True, False):
            for parent in old[:alive]:
                own = parent[_HEAVIEST + 1 : _HEAVIEST + 1 + parent[_HEAVIEST]]
                for check in own:
                    odd[check] = 1
                for bit in columns[row_starts[own[-1]] : row_starts[own[-1] + 1]]:
                    checks, count = rows[column_starts[bit] : column_starts[bit + 1]], len(own)
                    for check in checks:
                        count += 1 - 2 * odd[check]
                    for member in parent[:size]:
                        count = _MOST_ODD + 1 if member == bit else count
                    if count <= _MOST_ODD and counting:
                        room[count] += 1
                    elif count == 0 and words < len(found):
                        for place in range(_HEAVIEST):
                            found[words, place] = bit if place == size else parent[place]
                        words += 1
                    elif 0 < count <= _MOST_ODD and room[count]:
                        _extend(parent, bit, size, checks, new[kept])
                        room[count], kept = room[count] - 1, kept + 1
                for check in own:
                    odd[check] = 0
            left = beam
            for count in range(1, _MOST_ODD + 1):
                room[count] = min(room[count], left)
                left -= room[count]
        alive = kept
    return words
