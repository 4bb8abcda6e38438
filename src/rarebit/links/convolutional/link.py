"""A convolutional code with Viterbi decoding."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy import special

from rarebit.base.link import Reference
from rarebit.kernels.clock import off_the_clock
from rarebit.links.convolutional.bounds import frame_bound, union_bound
from rarebit.links.convolutional.channel import Channel, DiscreteChannel, GaussianChannel
from rarebit.links.convolutional.keys import ConvolutionalKeys
from rarebit.links.convolutional.quantiser import QuantisedChannel, default_step
from rarebit.links.modulation import FRAMES_RSE

if TYPE_CHECKING:
    from rarebit.frames.chain import Chain

_SEARCH_OVERHEAD = 10  # of a tilted or moved frame, over decoding it
_CONSTANT_BITS = {"constant": (0, 1), "zeros": (0,), "ones": (1,)}
_BUDGET_STEPS, _MOST_FRAMES = 10**10, 10**7  # about a minute of decoding at K=7
_FEWEST_TO_ANNEAL = 5 * 10**6  # frames, on QAM or fading
_TIMED_STEPS, _FEWEST_TIMED = 128_000, 32
_TAIL_BITING_PASSES = 4  # typical; a frame takes from one to one for each state


class Convolutional(ConvolutionalKeys):
    """`generators` are octal digits, most significant bit on the current input. Write 171 or
    "0o171", and not Python's literal 0o171, which is the integer 121.

    >>> Convolutional(generators=[133, 171], puncture=[[1, 1, 0], [1, 0, 1]], ebn0_db=9).code.rate
    0.75
    >>> Convolutional(generators=[5, 7], frame_bits=8, ebn0_db=9).bits_per_symbol
    0.4
    """

    family: ClassVar[str] = "convolutional"
    decodes: ClassVar[bool] = True

    @property
    def default_rse(self) -> float:
        return super().default_rse if self.is_binary else FRAMES_RSE

    @property
    def uses_threads(self) -> bool:
        return not self.is_binary

    @property
    def operations(self) -> int:
        """Of a frame, roughly."""
        return round(1e9 * self.seconds_per_trial)

    @property
    def seconds_per_failure(self) -> float | None:
        return None if self.is_binary else _SEARCH_OVERHEAD * self.seconds_per_trial

    def chain(self) -> "Chain":
        """Unless it `is_binary`, it is a link of the estimator for frames."""
        with off_the_clock():
            from rarebit.frames.chain import Chain
            from rarebit.links.convolutional.error_events import ErrorEvents
            from rarebit.links.convolutional.llr_decoder import LlrDecoder

        assert self.frame
        decoder = LlrDecoder(self.frame, self.decisions == "hard")
        channel = self.symbols(self.stream_bits)
        return Chain(ErrorEvents(self.frame, channel), channel, decoder, self.measure == "ber")

    def identity(self) -> dict[str, Any]:
        return self.with_interleaver_digest(super().identity())

    @property
    def medium(self) -> Channel:
        if self.channel == "awgn":
            sigma = self.sigma
            if self.soft_bits:
                step = self.soft_step or default_step(self.soft_bits)
                return QuantisedChannel(sigma, self.soft_bits, step)
            if self.decisions == "soft":
                return GaussianChannel(sigma)
            flip = float(special.ndtr(-1 / sigma))
            return DiscreteChannel((flip, flip))
        if self.p is not None:
            return DiscreteChannel((self.p, self.p), erases=self.channel == "bec")
        assert self.p_1_given_0 is not None and self.p_0_given_1 is not None
        flips = (self.p_1_given_0, self.p_0_given_1)
        return DiscreteChannel(flips, hamming_metric=self.metric == "hamming")

    @property
    def quantity(self) -> str:
        return self.measure.upper() if self.inputs == "random" else f"BER, {self.inputs} input"

    def plain_timing(self) -> tuple[Hashable, int]:
        frame = self.frame
        if frame is None:
            return (self.code, self.channel, self.decisions), 128
        if not self.is_binary:
            return self, max(_TIMED_STEPS // frame.steps, _FEWEST_TIMED)
        # The noise decides how many passes a tail-biting frame takes.
        alike = self.medium if frame.tail_biting else (self.channel, self.decisions)
        return (frame, alike), max(_TIMED_STEPS // frame.steps, _FEWEST_TIMED)

    @property
    def default_budget(self) -> int | None:
        if not self.frame_bits:
            return None
        fewest = 0 if self.is_binary else _FEWEST_TO_ANNEAL
        return max(min(_BUDGET_STEPS // self.frame_bits, _MOST_FRAMES), fewest)

    @property
    def megabytes(self) -> float:
        """A frame's decisions and received values are held whole, for 32 lanes."""
        return 1e-6 * (self.frame_bits or 0) * (4 * self.code.states + 68 * self.code.outputs)

    @property
    def seconds_per_trial(self) -> float:
        step, frame = 2e-9 * self.code.outputs + 5e-11 * self.code.states, self.frame
        if frame is None:
            return step
        return step * frame.steps * (_TAIL_BITING_PASSES if frame.tail_biting else 1)

    def pairwise(self, distance: int) -> float:
        """The chance that one path at `distance` beats the sent one, or a bound on it."""
        sent = _CONSTANT_BITS.get(self.inputs, (None,))
        return float(np.mean([self.medium.pairwise(np.array(distance), bit) for bit in sent]))

    def bound(self, above_distance: int = 0) -> float:
        """The union bound over the events beyond `above_distance`."""
        sent = _CONSTANT_BITS.get(self.inputs, (None,))
        medium = self.medium
        if self.inputs == "source-ones" and self.channel == "asymmetric":
            return 2 * union_bound(self.code, medium, None, above_distance)  # D^d, not half of it
        return float(np.mean([union_bound(self.code, medium, bit, above_distance) for bit in sent]))

    def reference(self) -> Reference | None:
        if not self.is_binary:
            return None
        frame = self.frame
        bound = frame_bound(frame, self.medium, self.measure == "ber") if frame else self.bound()
        return Reference(bound, "bound") if bound <= 1 else None
