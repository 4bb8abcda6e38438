"""Random codewords on a channel, for a decoder that may favour some.

The noise stays that of the zero word, and a sent 1 changes its LLR's sign. A frame carries its word
in further columns, so that the two stay together wherever frames are kept, chosen or moved.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.channels.binary import Awgn, Bsc
from rarebit.channels.symbols import Symbols
from rarebit.sampling.moves import Move, Step

_BITS_PER_COLUMN = 16  # a float32 holds such an integer exactly
_WORD_TURNS = 0.3  # few bits of a word matter to a failure, so it needs few moves


@dataclass(frozen=True)
class RandomWords:
    """`draw` gives so many words, of so many `bits`."""

    noise: Awgn | Bsc | Symbols
    draw: Callable[[Rng, int], Array]
    bits: int

    def __getattr__(self, name: str) -> Any:
        return getattr(self.noise, name)

    @property
    def columns(self) -> int:
        return self.noise.columns + self._word_columns

    @property
    def _word_columns(self) -> int:
        return -(-self.bits // _BITS_PER_COLUMN)

    def received(self, frames: Array) -> Array:
        if self.noise.has_like_bits:
            return frames
        return self._with(self.noise.received(self._noise_in(frames)), frames)

    def harms(self, frames: Array) -> Array:
        return self.noise.harms(self._noise_in(frames))

    def words_in(self, frames: Array) -> Array:
        packed = frames[:, -self._word_columns :].astype("<u2", order="C")
        return np.unpackbits(packed.view(np.uint8), axis=1, count=self.bits)

    def states(self, rng: Rng, count: int, heat: float = 0.0) -> Array:
        return np.hstack([self.noise.states(rng, count, heat), self._packed(rng, count)])

    def frames(self, states: Array, heat: float) -> Array:
        return self._with(self.noise.frames(self._noise_in(states), heat), states)

    def cooled(self, states: Array, heat: float, lower: float) -> tuple[Array, Array]:
        noise, gains = self.noise.cooled(self._noise_in(states), heat, lower)
        return self._with(noise, states), gains

    def moves(self, heat: float) -> list[Move]:
        of_noise = [m._replace(step=partial(self._moved, m.step)) for m in self.noise.moves(heat)]
        return [*of_noise, Move(self._other_words, turns=_WORD_TURNS)]

    def _packed(self, rng: Rng, count: int) -> Array:
        words = np.zeros((count, self._word_columns * _BITS_PER_COLUMN), np.uint8)
        words[:, : self.bits] = self.draw(rng, count)
        return np.packbits(words, axis=1).view("<u2").astype("f4")

    def _noise_in(self, states: Array) -> Array:
        return np.ascontiguousarray(states[:, : self.noise.columns])

    def _with(self, noise: Array, states: Array) -> Array:
        return np.hstack([noise, states[:, self.noise.columns :]])

    def _moved(self, step: Step, rng: Rng, states: Array, sizes: Array) -> Array:
        return self._with(step(rng, self._noise_in(states), sizes), states)

    def _other_words(self, rng: Rng, states: Array, sizes: Array) -> Array:
        return np.hstack([states[:, : self.noise.columns], self._packed(rng, len(states))])


Channel = Awgn | Bsc | Symbols | RandomWords
