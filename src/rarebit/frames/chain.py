"""A link's three parts together, with a count of the frames decoded."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from rarebit.arrays import Array
from rarebit.channels.binary import Awgn
from rarebit.channels.words import Channel, RandomWords
from rarebit.frames.outages import WithOutages
from rarebit.frames.parts import Code, Decoder, Trace

_BLOCK_VALUES = 2**18  # a block of noise stays in the processor's cache
_FEWEST_FRAMES = 256  # keeps the lanes busy while a block's slowest frames end
_FRAMES_PER_CALL = 800  # NumPy is fastest near here, where its arrays still fit the cache
_MOST_VALUES = 2**23

# Once glibc has freed so large a block, it stops handing a batch's memory back to the system at each step.
np.empty(30 * 2**20, np.uint8)


class Chain:
    """`of_bits` if the quantity is the BER. A user's decoder comes with a built-in one as its `guide`.
    It may then fail on noise that helps, and need not have the code's symmetries."""

    def __init__(
        self,
        code: Code,
        channel: Channel,
        decoder: Decoder,
        of_bits: bool,
        guide: Decoder | None = None,
    ) -> None:
        self.code: Code = WithOutages(code, channel.outages) if channel.outages else code
        self.channel, self.decoder, self.of_bits, self.guide = channel, decoder, of_bits, guide
        self.width, self.frames = channel.width, 0
        self.most_rows = _MOST_VALUES // max(code.length, channel.columns)
        self._block = min(max(_BLOCK_VALUES // self.width, _FEWEST_FRAMES), self.most_rows)

    def blocks(self, frames: int) -> list[slice]:
        size = self._block
        return [slice(start, min(start + size, frames)) for start in range(0, frames, size)]

    def groups(self, populations: int, particles: int) -> list[int]:
        """How many move together. A call costs more than a frame, and its last frames leave lanes idle."""
        frames = min(_FRAMES_PER_CALL, self.most_rows) if self.guide else self._block
        size = max(frames // particles, 1)
        return [min(size, populations - start) for start in range(0, populations, size)]

    def wrong_bits(self, frames: Array, iterations: int = 0) -> Array:
        self.frames += len(frames)
        return self.decoder.wrong_bits(self.channel.received(frames), iterations)

    def trace(self, frames: Array) -> Trace:
        self.frames += len(frames)
        return self._by_site(self.decoder.trace(self.channel.received(frames)))

    def _by_site(self, trace: Trace) -> Trace:
        """The gains are never wrong."""
        if not self.channel.outages:
            return trace
        before = (0, 0), (self.channel.outages, 0)
        totals = np.pad(trace.totals, before, constant_values=np.inf)
        return Trace(trace.wrong, totals, np.pad(trace.persistence, before))

    def traces(self, frames: Array) -> list[Trace]:
        """The guide's too, which sees how a failure came about."""
        if not self.guide:
            return [self.trace(frames)]
        received = self.channel.received(frames)[:, : self.channel.sent]
        return [self.trace(frames), self._by_site(self.guide.trace(received))]

    def scores(self, wrong: Array) -> Array:
        """What each frame adds to the link's quantity."""
        return wrong / self.decoder.counted if self.of_bits else 1.0 * (wrong > 0)


class Mirror(Chain):
    """A chain whose noise has the other sign, so that heat widens its helpful side. The harmful side
    gets the share `other_side` of it."""

    def __init__(self, chain: Chain, other_side: float) -> None:
        assert isinstance(chain.channel, RandomWords) and isinstance(chain.channel.noise, Awgn)
        channel = replace(chain.channel, noise=replace(chain.channel.noise, other_side=other_side))
        super().__init__(chain.code, channel, chain.decoder, chain.of_bits)
        self._chain = chain

    def reflected(self, frames: Array) -> Array:
        return np.hstack([-frames[:, : self.width], frames[:, self.width :]])

    def wrong_bits(self, frames: Array, iterations: int = 0) -> Array:
        return self._chain.wrong_bits(self.reflected(frames), iterations)


class Chained(Protocol):
    """A link, as the samplers see it."""

    @property
    def user_code(self) -> object: ...

    def chain(self) -> Chain: ...
