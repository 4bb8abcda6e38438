"""The sets of each size with fewest odd checks, by a beam search. A long code may owe most of its floor
to two or three of them, which random growth all but never meets.

As in Hashemi and Banihashemi's search, a set grows by a short path of bits from one of its odd checks
back to another. The beam for each size is a hash table, whose slots keep the best set offered to them.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rarebit.arrays import Array, scrambled
from rarebit.frames.parts import LARGEST, NO_BIT
from rarebit.kernels.jit import inner, leaf_kernel
from rarebit.links.ldpc.code import Code
from rarebit.links.ldpc.graph import Graph, graph_of
from rarebit.links.ldpc.symmetry import group_of

_HEAVIEST, _LONGEST_PATH = 24, 4
_SLOTS = 2**14
_BRANCHES = 2e7  # for paths of one length from single bits; sets of a bits get 1/a of that
_TOGGLE_BRANCHES = 8  # that take as long as adding and removing a bit
_KEPT_OF_A_SIZE = 150
_EMPTY = np.iinfo(np.int64).max
_NAME_BITS = 40


class _Beams(NamedTuple):
    """By size and slot. A rank has a set's odd checks above the `_NAME_BITS` of its hash."""

    sets: Array
    ranks: Array


class _Scratch(NamedTuple):
    """The `members` of a set, flags for its `odd` checks, the bits `inside` it and those `near` it, and
    the bits that are `waiting` at each step of a path, of which so many are `left`."""

    members: Array
    odd: Array
    inside: Array
    near: Array
    waiting: Array
    left: Array


@lru_cache(maxsize=2)
def weakest_sets(code: Code) -> Array:
    """A row for each, which ends in `NO_BIT`. They are the same for every point of a sweep."""
    graph, starts = graph_of(code), group_of(code).representatives
    labels = (scrambled(np.arange(code.n, dtype=np.uint64)) % 2**_NAME_BITS).astype(np.int64)
    shape = (_HEAVIEST + 1, _SLOTS)
    beams = _Beams(np.empty((*shape, _HEAVIEST), np.uint32), np.full(shape, _EMPTY))
    odd, inside, near = (np.zeros(length, np.uint8) for length in (code.m, code.n, code.n))
    waiting = np.empty((_LONGEST_PATH, len(graph.columns)), np.uint32)
    work = _Scratch(
        np.empty(_HEAVIEST, np.uint32), odd, inside, near, waiting, np.zeros(_LONGEST_PATH, int)
    )
    sets = starts[np.argsort(np.diff(graph.column_starts)[starts], kind="stable"), None]
    found = []
    for size in range(1, _HEAVIEST):
        for length in range(1, min(_LONGEST_PATH, _HEAVIEST - size) + 1):
            _extend(graph, labels, sets.astype("u4"), length, int(_BRANCHES / size), work, beams)
        ranks = beams.ranks[size + 1]
        order = np.argsort(ranks)[: np.count_nonzero(ranks < _EMPTY)]
        sets = beams.sets[size + 1, order, : size + 1]
        best = sets[:_KEPT_OF_A_SIZE].astype(np.int32)
        found.append(np.pad(best, ((0, 0), (0, LARGEST - size - 1)), constant_values=NO_BIT))
    return np.concatenate(found)


@inner
def _toggle(graph: Graph, bit: int, work: _Scratch) -> int:
    """Adds or removes it, and returns the change in the odd checks."""
    work.inside[bit] ^= 1
    change = 0
    for place in range(graph.column_starts[bit], graph.column_starts[bit + 1]):
        work.odd[graph.rows[place]] ^= 1
        change += 1 if work.odd[graph.rows[place]] else -1
    return change


@inner
def _gather(graph: Graph, first: int, end: int, step: int, closing: bool, work: _Scratch) -> int:
    """Lists the other bits in these members' odd checks; if `closing`, only those that are `near`.
    Returns how many it looked at."""
    count, looked, waiting = 0, 0, work.waiting[step]
    for member in work.members[first:end]:
        for place in range(graph.column_starts[member], graph.column_starts[member + 1]):
            check = graph.rows[place]
            if work.odd[check]:
                start, stop = graph.row_starts[check], graph.row_starts[check + 1]
                looked += len(graph.columns[start:stop])
                for edge in range(start, stop):
                    bit = graph.columns[edge]
                    if (work.near[bit] or not closing) and not work.inside[bit]:
                        waiting[count], count = bit, min(count + 1, len(waiting) - 1)
    work.left[step] = count
    return looked


@leaf_kernel
def _extend(
    graph: Graph,
    labels: Array,
    sets: Array,
    length: int,
    branches: int,
    work: _Scratch,
    beams: _Beams,
) -> None:
    """Offers the `sets` with each path of this `length`, in turn until the `branches` are spent."""
    members, size, left = work.members, sets.shape[1], work.left
    for parent in sets:
        if branches <= 0:
            return
        odd = name = step = 0
        for place, bit in enumerate(parent):
            members[place], odd, name = bit, odd + _toggle(graph, bit, work), name ^ labels[bit]
        branches -= _gather(graph, 0, size, 0, False, work)
        near = work.waiting[0, : left[0]]
        for bit in near:
            work.near[bit] = 1
        while step or (left[0] and branches > 0):
            if not left[step]:
                step -= 1
                bit = members[size + step]
            else:
                left[step] -= 1
                bit = members[size + step] = work.waiting[step, left[step]]
                change = _toggle(graph, bit, work)
                odd, name, branches = odd + change, name ^ labels[bit], branches - _TOGGLE_BRANCHES
                if step < length - 1:
                    step += 1
                    closing = step == length - 1
                    branches -= _gather(graph, size + step - 1, size + step, step, closing, work)
                    continue
                degree = np.int64(graph.column_starts[bit + 1] - graph.column_starts[bit])
                rank, slot = odd << _NAME_BITS | name, name % beams.ranks.shape[1]
                closes = change <= max(degree - 4, 0)  # it joins two odd checks, or adds none
                if closes and rank < beams.ranks[size + length, slot]:
                    beams.ranks[size + length, slot] = rank
                    for place in range(size + length):
                        beams.sets[size + length, slot, place] = members[place]
            odd, name = odd + _toggle(graph, bit, work), name ^ labels[bit]
        for bit in near:
            work.near[bit] = 0
        for bit in parent:
            _toggle(graph, bit, work)
