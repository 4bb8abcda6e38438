"""Plain Monte Carlo. Kernels are imported where they are used, so that checking a study does not
load Numba."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from rarebit.arrays import Rng
from rarebit.inference.tally import Totals
from rarebit.kernels.clock import off_the_clock
from rarebit.links.block.link import BlockLink
from rarebit.links.block.multiplexing import period
from rarebit.links.block.words import WordSampler, parts_of, tally_of

_UNIT_BITS = 2**12  # few bursts reach from one such stretch into the next
_BLOCK_BITS = 2**19


@dataclass(frozen=True)
class Counting(WordSampler):
    """A unit is a run of words, since one burst may spoil several."""

    weighted: ClassVar[bool] = False

    def unit_trials(self, link: BlockLink) -> int:
        if link.line.bits == 1:
            return 1
        turns = math.ceil(_UNIT_BITS / (link.block.bits * link.interleave))
        symbols = period(link.block, link.line.bits)  # every way that a word lies, equally often
        return link.interleave * (
            turns + -turns % (symbols // math.gcd(symbols, link.block.n * link.interleave))
        )

    def least_chunk(self, link: BlockLink) -> int:
        return min(self._block(link), 512)

    def _block(self, link: BlockLink) -> int:
        return math.ceil(_BLOCK_BITS / (self.unit_trials(link) * link.block.bits))

    def draw(self, link: BlockLink, rng: Rng, units: int) -> Totals:
        with off_the_clock():
            from rarebit.links.block.stream import count_words

        # With independent errors, it makes no difference which word a symbol belongs to.
        code = (
            replace(link.block, interleave=1, bit_mux=1, lanes=1)
            if link.line.bits == 1
            else link.block
        )
        words, block = self.unit_trials(link), self._block(link)
        histogram, scores, rates, hits = np.zeros(code.t + 2), [], [], 0
        for done in range(0, units, block):
            symbols, bits = count_words(code, link.line, rng, words * min(block, units - done))
            failed, shares = symbols > code.t, bits / code.bits
            histogram += np.bincount(np.minimum(symbols, code.t + 1), minlength=code.t + 2)
            scored = failed * shares if link.measure == "ber" else failed
            scores.append(scored.reshape(-1, words).mean(axis=1))
            rates.append(shares.reshape(-1, words).mean(axis=1))
            hits += int(failed.sum())
        parts = parts_of(histogram / histogram.sum(), tally_of(np.concatenate(rates)))
        return Totals(replace(tally_of(np.concatenate(scores)), hits=hits), parts)


@dataclass(frozen=True)
class BriefCounting(Counting):
    """For words so long that the usual cap would take days. A user's own cap still holds."""

    words: int

    @property
    def default_cap(self) -> int:  # type: ignore[override]
        return self.words
