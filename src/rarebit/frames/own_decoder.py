"""A user's decoder as the estimator sees it: on random codewords, with only its decisions to go by."""

from functools import cached_property

import numpy as np

from rarebit.arrays import Array
from rarebit.channels.words import RandomWords
from rarebit.frames.parts import Decoder, EncodedCode, Trace
from rarebit.user_code.decoders import UserDecoder

_CLEAN_FRAMES = 7  # one more for a code of that length, since a square batch hides a transpose
_INVERTED = 0.9  # of a clean frame's bits
_GUESSED = 0.2


class OwnDecoder:
    """Errors count in the bits that the built-in `guide` counts, as far as the decoder returns them."""

    iterations = 0

    def __init__(
        self, decode: UserDecoder, code: EncodedCode, channel: RandomWords, guide: Decoder
    ) -> None:
        self._decode, self._code, self._channel, self._guide = decode, code, channel, guide
        self.messages = guide.messages

    @property
    def counted(self) -> int:
        return int(self._is_counted.sum())

    @cached_property
    def _is_counted(self) -> Array:
        return self._counted_among(self._width)

    def _counted_among(self, width: int) -> Array:
        ports = self._code.ports
        return (ports.places[width] >= 0) & (ports.origins < self._guide.counted)

    @cached_property
    def _width(self) -> int:
        """Of what it returns, from frames with no noise, which it has to get right."""
        ports, count = self._code.ports, _CLEAN_FRAMES + (self._code.ports.length == _CLEAN_FRAMES)
        words = self._code.words(np.random.default_rng(0), count)
        size, (mean, gain) = self._channel.clean_llr, self._channel.llr
        frames = np.full((count, self._channel.sent), (size - mean) / gain, "f4")
        clean = ports.llrs(frames, words, self._channel)
        bits = self._decode(clean.copy(), ports.places)
        places, judged = ports.places[bits.shape[1]], self._counted_among(bits.shape[1])
        if not (wrong := (bits[:, places] != words)[:, judged]).any():
            return bits.shape[1]
        share, inverse = wrong.mean(), self._decode(-clean, [bits.shape[1]])[:, places]
        hint = f"its LLRs are ±{size:.3g} there: does that overflow, or round to 0?"
        if share > _INVERTED or (inverse == words)[:, judged].all():
            hint = "it seems to take a positive LLR for a 1, but a positive LLR means 0"
        elif share > _GUESSED:
            hint = f"does it have the same matrix, with its columns in the same order? And {hint}"
        raise self._decode.fault(
            f"gets {share:.1%} of the bits wrong in codewords with no noise at all; {hint}"
        )

    def decoded(self, frames: Array) -> tuple[Array, Array, Array, Array]:
        """The words sent, their LLRs, the bits that it returns, and which of the code's bits are wrong."""
        words, width = self._channel.words_in(frames), self._width
        llr, places = (
            self._code.ports.llrs(frames, words, self._channel),
            self._code.ports.places[width],
        )
        # A copy, since decoders often work in place.
        bits = self._decode(llr.copy(), [width]) if len(llr) else np.zeros((0, width), bool)
        return words, llr, bits, (bits[:, places] != words) & (places >= 0)

    def count(self, errors: Array) -> Array:
        return np.count_nonzero(errors & self._is_counted, axis=1).astype("i4")

    def wrong_bits(self, frames: Array, iterations: int = 0) -> Array:
        return self.count(self.decoded(frames)[-1])

    def trace(self, frames: Array) -> Trace:
        """Its own wrong bits count as the persistent ones. Unless it returns them all, the guide's do."""
        errors, noise = self.decoded(frames)[-1], frames[:, : self._channel.sent]
        if self._code.ports.places[self._width].min() < 0:
            return self._guide.trace(noise)._replace(wrong=self.count(errors))
        sureness = noise if self._channel.llr[1] > 0 else -noise
        totals = np.pad(sureness, ((0, 0), (0, self._code.length - noise.shape[1])))
        return Trace(self.count(errors), totals, errors.astype("f4"))
