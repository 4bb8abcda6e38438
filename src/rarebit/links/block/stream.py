"""Plain simulation: a line's wrong bits, and the words that they fall in."""

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.kernels.clock import off_the_clock
from rarebit.links.block.code import BlockCode
from rarebit.links.block.line import LEVELS, Line, error_masks
from rarebit.links.block.multiplexing import symbols_of

_WARM_UP = 4096  # symbols, in which a slicer's bursts reach their steady state
_LONGEST_RUN = 2**40  # keeps sums of runs within 64 bits


def count_words(code: BlockCode, line: Line, rng: Rng, words: int) -> tuple[Array, Array]:
    """The wrong symbols and the wrong bits in each of so many `words`, sent back to back. The symbols
    are those of its worst subcode."""
    rounds = -(-words * code.n // (code.bit_mux * code.lanes))
    count = -(-rounds * code.group_bits // line.bits)
    symbols = np.concatenate(
        [symbols_of(code, lane, _wrong_bits(line, rng, count)) for lane in range(code.lanes)]
    )
    symbols = np.sort(symbols[symbols < words * code.n])
    turns, places = np.divmod(symbols, code.n * code.interleave)
    owners = turns * code.interleave + places % code.interleave
    codes = (owners * code.subcodes + places % code.subcodes)[np.diff(symbols, prepend=-1) > 0]
    by_code = np.bincount(codes, minlength=words * code.subcodes).reshape(words, -1)
    return by_code.max(axis=1), np.bincount(owners, minlength=words)


def _wrong_bits(line: Line, rng: Rng, count: int) -> Array:
    """Their places in order, among the bits of `count` symbols."""
    if line.bits == 1:
        return np.sort(rng.choice(count, rng.binomial(count, line.p), replace=False))
    if line.sigma:
        with off_the_clock():
            from rarebit.links.block.slicer import run_slicer  # other lines need no Numba

        levels, slips = (each[_WARM_UP - 1 :] for each in run_slicer(line, rng, _WARM_UP + count))
    else:
        levels, slips = _bursts(line, rng, 1 + count)
    if line.precoding:
        levels, slips = levels[1:] + levels[:-1], slips[1:] + slips[:-1]
    else:
        levels, slips = levels[1:], slips[1:]
    places = np.flatnonzero(slips != 0)
    masks = error_masks(levels[places], slips[places])
    return (2 * places[:, None] + (0, 1))[masks[:, None] & (2, 1) > 0]


def _bursts(line: Line, rng: Rng, count: int) -> tuple[Array, Array]:
    """Levels and slips from the steady state. In a burst, the slips alternate."""
    chances = np.array([line.p, 1 - line.propagation])  # that a right run ends, and a wrong one
    pairs, ends = 16 + int(1.1 * count / (1 / chances).sum()), np.zeros(0, int)
    while not len(ends) or ends[-1] < count:
        runs = np.minimum(rng.geometric(chances, (pairs, 2)), _LONGEST_RUN).ravel()
        if not len(ends) and rng.random() < line.p / chances.sum():
            runs[0] = 0
        ends = np.append(ends, ends[-1:].sum() + np.cumsum(runs))
    firsts, lasts = np.minimum(ends, count).reshape(-1, 2).T
    bursts = np.repeat(np.arange(len(firsts)), lasts - firsts)
    places = np.arange(len(bursts)) + (lasts - np.cumsum(lasts - firsts))[bursts]
    levels = np.frombuffer(rng.bytes(count), np.int8) & (LEVELS - 1)
    slips, down = np.zeros(count, np.int8), (places + rng.integers(2, size=len(firsts))[bursts]) % 2
    slips[places], levels[places] = 1 - 2 * down, down + rng.integers(LEVELS - 1, size=len(places))
    return levels, slips
