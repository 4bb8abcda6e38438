"""An LDPC code with an iterative decoder."""

import math
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rarebit.arrays import Array
from rarebit.base.link import Assumption
from rarebit.kernels.clock import off_the_clock
from rarebit.links.ldpc.arithmetic import Arithmetic, Settings, arithmetic_of
from rarebit.links.ldpc.built_in import NR
from rarebit.links.ldpc.code import RESTING_ITERATIONS
from rarebit.links.ldpc.graph import graph_of
from rarebit.links.ldpc.keys import LdpcKeys
from rarebit.links.ldpc.rate_matching import caveats
from rarebit.stored import digest

if TYPE_CHECKING:
    from rarebit.channels.words import Channel
    from rarebit.frames.parts import Decoder, EncodedCode

_BUDGET_MESSAGES = 4e12
_BUDGETS = (3 * 10**6, 10**7, 3 * 10**7, 10**8)
_MESSAGE_SECONDS = {"min-sum": 3e-10, "sum-product": 1.2e-9}
_BIT_MB = 0.01


class Ldpc(LdpcKeys):
    """A trial is one frame. The matrix is read when the link is made, and the link keeps it.

    >>> link = Ldpc(matrix=[[1, 1, 1, 0], [0, 1, 1, 1]], ebn0_db=0, llr_bits=5)
    >>> link.graph.rate, link.sigma, link.step
    (0.5, 1.0, 0.5)
    """

    family: ClassVar[str] = "ldpc"

    @property
    def counted(self) -> int:
        """Errors count in this many columns, from the first."""
        return self.graph.k if self.counted_bits == "information" else self.graph.n

    @property
    def assumption(self) -> Assumption | None:
        notes = [*caveats(self.graph, self.counted)] if self.punctured or self.shortened else []
        notes += [usual.text] if (usual := self._usual_assumption()) else []
        return Assumption("; ".join(notes)) if notes else None

    def _usual_assumption(self) -> Assumption | None:
        # A standard's payload is its first k bits, and its error rates are quoted for those.
        if self.counted_bits == "codeword" and str(self.code).startswith((NR, "wifi", "dvb")):
            return Assumption(
                "errors count in all the bits that the decoder returns, any parity bits too"
                if self.decoder
                else "errors count in the whole codeword, parity bits too: `counted_bits: information` gives"
                " the information bits' rate, which can be far lower"
            )
        if self.graph.m > self.graph.outer_length:
            return Assumption(
                f"assumed that the matrix is not transposed: its {self.graph.m:,} rows are the checks,"
                f" and its {self.graph.outer_length:,} columns the bits"
            )
        return None

    @property
    def default_budget(self) -> int:
        """Frames that would take some minutes if all failed, as a power of ten or three times one."""
        longest = RESTING_ITERATIONS if self.clip or self.llr_bits else self.iterations
        frames = _BUDGET_MESSAGES / (len(self.graph.columns) * min(self.iterations, longest))
        return min(_BUDGETS, key=lambda budget: abs(math.log(budget / frames)))

    @property
    def seconds_per_failure(self) -> float:
        return _MESSAGE_SECONDS[self.rule] * len(self.graph.columns) * self.iterations

    @property
    def megabytes(self) -> float:
        return _BIT_MB * self.graph.n

    @property
    def width(self) -> int:
        return int(self.graph.sent.sum())

    @property
    def operations(self) -> int:
        return len(self.graph.columns)

    @property
    def _settings(self) -> Settings:
        return Settings(*(getattr(self, key) for key in Settings._fields))

    @property
    def arithmetic(self) -> Arithmetic:
        return arithmetic_of(self._settings, int(np.bincount(self.graph.columns).max()))

    def frame_code(self) -> "EncodedCode":
        with off_the_clock():
            from rarebit.links.ldpc.patterns import TrappingSets

        return TrappingSets(self.graph)

    def built_in_decoder(self, channel: "Channel") -> "Decoder":
        with off_the_clock():
            from rarebit.links.ldpc import decoder

        return decoder.Decoder(graph_of(self.graph), self._settings, self.counted, *channel.llr)

    def quantised(self, llr: Array) -> Array | None:
        if not (self.llr_bits and self.step):
            return None
        largest = 2 ** (self.llr_bits - 1) - 1
        return np.rint(llr / np.float32(self.step)).clip(-largest, largest).astype(np.int16)

    def identity(self) -> dict[str, Any]:
        keys = {key: v for key, v in super().identity().items() if key != "lifting"}
        return keys | {"matrix": self.graph.digest}

    def __eq__(self, other: object) -> bool:
        # By the matrix and not its path, which may hold another matrix after an edit.
        if not (isinstance(other, Ldpc) and other.decoder == self.decoder):
            return False
        return digest(other.identity()) == digest(self.identity())

    def __hash__(self) -> int:
        return hash(digest(self.identity()))
