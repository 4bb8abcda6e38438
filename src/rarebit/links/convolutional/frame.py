"""A convolutional code cut into frames."""

from dataclasses import dataclass

import numpy as np

from rarebit.arrays import Array
from rarebit.links.convolutional.trellis import Trellis

MAX_FRAME_BITS = 100_000


@dataclass(frozen=True)
class Frame:
    """`bits` of information. The encoder starts in the zero state and a tail of K−1 steps returns
    it there; or, if `tail_biting`, it ends in the state in which it started. The puncturing starts
    anew with each frame, and runs on through the tail.

    >>> Frame(Trellis((0o5, 0o7)), 8, False).rate
    0.4
    """

    code: Trellis
    bits: int
    tail_biting: bool

    @property
    def steps(self) -> int:
        return self.bits + (0 if self.tail_biting else self.code.constraint_length - 1)

    @property
    def rate(self) -> float:
        return self.bits / self.sent_bits

    @property
    def sent_bits(self) -> int:
        sent = np.bitwise_count(self.code.kept)
        periods, rest = divmod(self.steps, self.code.period)
        return periods * int(sent.sum()) + int(sent[:rest].sum())

    @property
    def has_circular_state(self) -> bool:
        """Whether every message has one state in which the encoder both starts and ends. That
        fails if some state but zero returns to itself on a message of zeros."""
        code = self.code
        zero_input = 2 * np.arange(code.states)
        following = (zero_input + code.information[zero_input]) % code.states
        reached = np.arange(code.states)
        for digit in f"{self.bits:b}":  # the power of a map, by squaring
            reached = following[reached[reached]] if digit == "1" else reached[reached]
        return not (reached == np.arange(code.states))[1:].any()

    def placements(self, phases: Array, length: Array | int) -> Array:
        """How many steps of these phases can open an event of `length` steps, at most `steps`. In
        a tail-biting frame it may wrap around."""
        last = self.steps - (np.ones_like(length) if self.tail_biting else length)
        return (last - phases) // self.code.period + 1
