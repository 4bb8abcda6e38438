"""How a code's bits lie in the arrays that a decoder takes and returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rarebit.arrays import Array
from rarebit.channels.words import Channel

_KNOWN = 2.0  # times a clean bit's LLR; a far larger one would overflow a decoder that is sound
_LEAST_KNOWN = 30.0


@dataclass(frozen=True)
class Ports:
    """A decoder takes `length` LLRs. The code's bit i is at `columns[i]` among them, and is sent
    `copies[i]` times. The `known` columns are zeros that are not sent. Errors count by a bit's place
    in `origins`, whose first are the `information`."""

    length: int
    columns: Array
    copies: Array
    known: Array
    origins: Array
    information: int

    @cached_property
    def places(self) -> dict[int, Array]:
        """For each width that a decoder may return, where each bit is, or −1. The information may
        come with the known zeros or without."""
        with_known = self.information + len(self.known)
        forms = ((with_known, self.columns), (self.information, self.origins))
        shorter = {width: np.where(places < width, places, -1) for width, places in forms}
        return {self.length: self.columns} | {w: p for w, p in shorter.items() if w < self.length}

    def llrs(self, frames: Array, words: Array, channel: Channel) -> Array:
        """Positive for a 0. A bit sent once has mean + gain·value, and copies add up."""
        copies, (mean, gain) = self.copies[self.copies > 0], channel.llr
        received = (np.sqrt(copies) * gain).astype("f4") * frames[:, : len(copies)]
        received += (copies * mean).astype("f4")
        received *= 1 - 2 * words[:, : len(copies)].astype("f4")
        if np.array_equal(self.columns[: len(copies)], np.arange(self.length)):
            return received
        llrs = np.zeros((len(frames), self.length), "f4")
        llrs[:, self.known] = max(_KNOWN * channel.clean_llr, _LEAST_KNOWN)
        llrs[:, self.columns[: len(copies)]] = received
        return llrs

    def placed(self, bits: Array) -> Array:
        """The code's bits in the decoder's columns."""
        placed = np.zeros((len(bits), self.length), np.uint8)
        placed[:, self.columns] = bits
        return placed
