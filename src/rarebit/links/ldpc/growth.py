"""Small sets of bits with few odd checks, grown at random. They are where a decoder may be trapped."""

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.frames.parts import LARGEST, NO_BIT
from rarebit.kernels.jit import inner, leaf_kernel
from rarebit.links.ldpc.graph import Graph

_MOST_LEVELLED = 3
_SCALE = 256  # of a change in the odd checks, beside the random part of a choice


def grow(graph: Graph, rng: Rng, starts: Array, sizes: Array, peel: Array) -> tuple[Array, Array]:
    """Each row of `starts` takes on bits that leave fewest checks odd, until it has its size. With
    `peel`, bits that hang by a single check are dropped again, unless they are all that there is.

    Rows end in `NO_BIT`. Also returns each set's odd checks."""
    sets, odd = np.full((len(starts), LARGEST), NO_BIT, np.int32), np.zeros(len(starts), np.int32)
    sets[:, : starts.shape[1]] = starts
    chance = rng.integers(1, 2**63, len(sets), dtype=np.uint64)
    relief = -np.diff(graph.column_starts).astype(np.int32)
    touched, inside = np.zeros(len(graph.row_starts), np.int32), np.zeros(len(relief), np.bool_)
    _grow(*graph[:4], sets, np.minimum(sizes, LARGEST), peel, chance, odd, touched, inside, relief)
    return sets, odd


@inner
def _toggle(
    row_starts: Array, columns: Array, checks: Array, sign: int, touched: Array, relief: Array
) -> int:
    """Adds or removes the bit with these `checks`. Returns the change in the odd ones."""
    change = 0
    for check in checks:
        touched[check] += sign
        step = 2 * (touched[check] & 1) - 1
        change += step
        for edge in range(row_starts[check], row_starts[check + 1]):
            relief[columns[edge]] += 2 * step
    return change


@leaf_kernel
def _grow(
    row_starts: Array,
    columns: Array,
    column_starts: Array,
    rows: Array,
    sets: Array,
    sizes: Array,
    peel: Array,
    chance: Array,
    odd: Array,
    touched: Array,
    inside: Array,
    relief: Array,
) -> None:
    """`touched` counts a set's bits in each check, and `inside` marks them. `relief` is the fall in
    odd checks if a bit joined. All three start and end as those of the empty set."""
    for index in range(len(sets)):
        members, word, size = sets[index], chance[index], 0
        caprice = np.uint64(_SCALE * (1 + index % 4))  # some sets are less greedy than others
        # Bits in two checks add no odd one, so their chains would crowd out every other set.
        least_degree = 2 + index // 4 % _MOST_LEVELLED
        while size < LARGEST and members[size] != NO_BIT:
            bit = members[size]
            checks = rows[column_starts[bit] : column_starts[bit + 1]]
            odd[index] += _toggle(row_starts, columns, checks, 1, touched, relief)
            inside[bit], size, best = True, size + 1, -(2**30)
            if size >= sizes[index] or members[size] != NO_BIT:
                continue
            for member in members[:size]:
                for check in rows[column_starts[member] : column_starts[member + 1]]:
                    if touched[check] & 1:
                        for other in columns[row_starts[check] : row_starts[check + 1]]:
                            word = word * np.uint64(6364136223846793005) + np.uint64(1)
                            luck = np.int64((word >> np.uint64(40)) * caprice >> np.uint64(24))
                            if _SCALE * relief[other] + luck <= best or inside[other]:
                                continue
                            degree = np.int64(column_starts[other + 1] - column_starts[other])
                            score = _SCALE * (relief[other] - max(least_degree - degree, 0)) + luck
                            if score > best:
                                best, members[size] = score, other
        place = size - 1 if peel[index] else -1
        while place >= 0 and size > 3:
            bit, shared = members[place], 0
            checks = rows[column_starts[bit] : column_starts[bit + 1]]
            for check in checks:
                shared += touched[check] > 1
            if shared <= 1 and len(checks) > 2:
                odd[index] += _toggle(row_starts, columns, checks, -1, touched, relief)
                inside[bit], size = False, size - 1
                members[place], members[size] = members[size], NO_BIT
                members[size], place = NO_BIT, size
            place -= 1
        for bit in members[:size]:
            checks = rows[column_starts[bit] : column_starts[bit + 1]]
            _toggle(row_starts, columns, checks, -1, touched, relief)
            inside[bit] = False
