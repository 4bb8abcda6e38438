"""Receivers in the middle of a cluster of errors, and their step to the next symbol."""

from typing import NamedTuple

from rarebit.arrays import Array
from rarebit.kernels.jit import inner
from rarebit.links.block.branching import Medium, wrong_mask
from rarebit.links.block.code import MAX_BIT_MUX, NO_SYMBOL
from rarebit.links.block.line import MAX_TAPS

# The last slip and level, a bit for each recent decision that was wrong, the right ones since, the
# latest code symbol hit, a bit for it and each before it that was hit, and the cluster's wrong decisions and age.
SLIP, LEVEL, RECENT, QUIET, HIT, HITS, SLIPS, AGE, MARKS = range(9)


class Particles(NamedTuple):
    """A row for each: the offsets `pending` on the next samples, its `marks`, and its `vectors`. A
    vector has the chance of each count of wrong symbols, the last being a failure, and then those
    chances times the wrong bits."""

    pending: Array
    marks: Array
    vectors: Array


@inner
def carry(old: Array, factor: float, symbols: int, bits: int, new: Array) -> None:
    """A vector, after so many more wrong symbols and bits."""
    counts = len(old) // 2
    for i in range(len(old)):
        new[i] = factor * old[i] if not bits else 0.0
    for i in range(counts * (bits > 0)):
        place = min(i + symbols, counts - 1)
        new[place] += factor * old[i]
        new[counts + place] += factor * (old[counts + i] + bits * old[i])


@inner
def begin(
    held: Particles, row: int, pending: Array, level: int, calm: Array, weight: float
) -> None:
    for j in range(len(pending)):
        held.pending[row, j] = pending[j]
    for j in range(MARKS):
        held.marks[row, j] = 0
    held.marks[row, LEVEL], held.marks[row, HIT] = level, NO_SYMBOL
    carry(calm, weight, 0, 0, held.vectors[row])


@inner
def advance(
    medium: Medium,
    held: Particles,
    parent: int,
    drawn: tuple[int, float, int],
    factor: float,
    owners: tuple[int, int],
    later: Particles,
    row: int,
) -> None:
    """The `parent`, after a symbol with the `drawn` level, noise and slip, whose bits have these
    `owners`."""
    (level, noise, slip), old, new = drawn, held.marks[parent], later.marks[row]
    mask = wrong_mask(medium, level, slip, old[LEVEL], old[SLIP])
    hit, hits, symbols, bits = old[HIT], old[HITS], 0, 0
    for wrong, owner in ((mask & 2, owners[0]), (mask & 1, owners[1])):
        if wrong and owner != NO_SYMBOL:
            if owner > hit:
                hit, hits = owner, hits << min(owner - hit, MAX_BIT_MUX) & (2**MAX_BIT_MUX - 1)
            symbols, bits = symbols + 1 - (hits >> (hit - owner) & 1), bits + 1
            hits |= 1 << (hit - owner)
    carry(held.vectors[parent], factor, symbols, bits, later.vectors[row])
    taps, erred = medium.taps, slip != 0
    for j in range(taps.shape[1]):
        added = slip * taps[0, j] + (2 * level - 3) * taps[1, j] + noise * taps[2, j]
        later.pending[row, j] = held.pending[parent, j + 1] + added
    new[SLIP], new[LEVEL], new[HIT], new[QUIET] = slip, level, hit, 0 if erred else old[QUIET] + 1
    new[RECENT] = (old[RECENT] << 1 | erred) & (2**MAX_TAPS - 1)
    new[HITS], new[SLIPS], new[AGE] = hits, old[SLIPS] + erred, old[AGE] + 1
