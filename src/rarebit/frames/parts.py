"""All that the estimator knows of a link: a code, a channel and a decoder.

A code's bits are numbered with those that are sent first, so a bit's number is also that of its harm.
In block fading, `WithOutages` numbers the gains before them.
"""

from typing import Any, NamedTuple, Protocol

from rarebit.arrays import Array, Rng
from rarebit.frames.ports import Ports
from rarebit.frames.symmetry import Group

LARGEST = 48  # bits in a pattern
NO_BIT = -1  # fills a pattern's row


class Code(Protocol):
    """Its *weak patterns* are the small sets of bits on which its decoders fail."""

    @property
    def length(self) -> int:
        """The bits that its decoder decides, sent or not."""

    @property
    def group(self) -> Group:
        """Permutations of the bits that map weak patterns to weak patterns."""

    def known_patterns(self) -> list[Array]:
        """Those that need no decoder to find, such as light codewords."""

    def listed_patterns(self, rng: Rng) -> Array:
        """The likeliest to be weak by their structure, in rows that end in `NO_BIT`."""

    def grow(self, rng: Rng, starts: Array, sizes: Array) -> tuple[Array, Array]:
        """A pattern from each row of `starts`, and its strength. The weakest of a size are tried first."""

    def neighbours(self, bits: Array) -> Array:
        """The bits that may help a pattern to fail."""

    def kind(self, bits: Array) -> tuple[int, int] | None:
        """The class (a, b) of a set of wrong bits, or None if such a failure is not floor."""

    def described(self, bits: Array) -> dict[str, Any]:
        """For the report, in the user's numbering."""


class EncodedCode(Code, Protocol):
    """With what a user's decoder and test vectors need."""

    @property
    def ports(self) -> Ports: ...

    def words(self, rng: Rng, count: int) -> Array:
        """Random codewords, a row of 0 and 1 for each."""


class Trace(NamedTuple):
    """By frame: its wrong bits, how sure the decoder was of each bit at the end (negative if wrong),
    and the share of the iterations that each bit was wrong after."""

    wrong: Array
    totals: Array
    persistence: Array


class Decoder(Protocol):
    """It takes frames as the channel's `received` gives them, and counts errors in the first `counted` columns."""

    @property
    def counted(self) -> int: ...

    @property
    def iterations(self) -> int:
        """The most that it takes, or 0 if it cannot be stopped early."""

    @property
    def messages(self) -> int:
        """The work of a frame that fails, roughly."""

    def wrong_bits(self, frames: Array, iterations: int = 0) -> Array:
        """With `iterations`, it is stopped early, and every bit counts."""

    def trace(self, frames: Array) -> Trace: ...
