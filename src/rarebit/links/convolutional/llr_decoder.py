"""The decoder of frames on LLRs, as the estimator for frames sees it."""

import numpy as np

from rarebit.arrays import Array
from rarebit.frames.parts import Trace
from rarebit.links.convolutional.error_events import sent_outputs
from rarebit.links.convolutional.frame import Frame
from rarebit.links.convolutional.frame_decoder import best_inputs, registers_of

_SURE = 8  # times a frame's worst LLR; next to no path that beats the zero word has a bit so sure
_JITTER = 64  # a hard decision's size varies by at most one part in so many


class LlrDecoder:
    """The LLRs are positive where they are right. With `hard`, only their signs count."""

    iterations = 0

    def __init__(self, frame: Frame, hard: bool) -> None:
        self._frame, self._hard, self._sent = frame, hard, sent_outputs(frame)
        self.counted, self.messages = frame.bits, frame.steps * frame.code.states

    def _levels(self, llrs: Array) -> Array:
        """A fade's LLRs span more than 16 bits do, so each frame has a scale of its own."""
        limit = self._frame.code.metric_limit
        if self._hard:  # an LLR's last bits settle nearly all ties, so a frame keeps its outcome
            jitter = llrs.view(np.uint32) % (1 + limit // _JITTER)
            return np.sign(llrs) * (limit - jitter.astype("f4"))
        scales = limit / (_SURE * np.maximum(-llrs.min(axis=1, keepdims=True), 1e-20))
        return np.rint(np.minimum(scales * llrs, limit))

    def _registers(self, llrs: Array) -> tuple[Array, Array]:
        """The frames whose path is not all zeros, and that path."""
        rows = np.flatnonzero(llrs.min(axis=1) <= 0)
        if not len(rows):
            return rows, np.zeros((0, self._frame.steps), int)
        received = np.zeros((len(rows), *self._sent.shape), np.int16)
        received[:, self._sent] = self._levels(llrs[rows])
        inputs = best_inputs(self._frame, received, np.random.default_rng(0))
        erring = inputs.any(axis=1)
        return rows[erring], registers_of(self._frame, inputs[erring])

    def _count(self, frames: int, rows: Array, registers: Array) -> Array:
        wrong = np.zeros(frames, np.int32)
        wrong[rows] = self._frame.code.information[registers[:, : self.counted]].sum(axis=1)
        return wrong

    def wrong_bits(self, frames: Array, iterations: int = 0) -> Array:
        return self._count(len(frames), *self._registers(frames))

    def trace(self, frames: Array) -> Trace:
        (rows, registers), code = self._registers(frames), self._frame.code
        wrong = np.zeros(frames.shape, "f4")
        outputs = code.labels[registers][:, :, None] >> np.arange(code.outputs) & 1
        wrong[rows] = outputs[:, self._sent]
        return Trace(self._count(len(frames), rows, registers), frames, wrong)
