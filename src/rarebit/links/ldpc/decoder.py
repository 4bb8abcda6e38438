"""A decoder of one code: its kernel, its workspace, and batches of frames through them."""

from functools import cache

import numpy as np

from rarebit.arrays import Array
from rarebit.frames.parts import Trace
from rarebit.kernels.threads import share_out
from rarebit.kernels.vectors import frames_for_turning, vectors
from rarebit.links.ldpc import rules
from rarebit.links.ldpc.arithmetic import Arithmetic, Settings, arithmetic_of
from rarebit.links.ldpc.code import RESTING_ITERATIONS
from rarebit.links.ldpc.decisions import Received
from rarebit.links.ldpc.decoding import Workspace, decoding_kernel
from rarebit.links.ldpc.graph import Graph

_NO_TRACE = np.zeros((0, 0), np.float32)
_FEWEST_SHARED = 32  # frames; with fewer, a thread's lanes are mostly idle


class Decoder:
    """A frame is a row of float32 noise, one value to a bit sent, whose LLRs are `mean` +
    `gain`·noise. A bit sent c times has the sum of c such LLRs, which for normal noise is
    c·`mean` + √c·`gain`·noise. Errors count in the code's first `counted` columns."""

    def __init__(
        self, graph: Graph, settings: Settings, counted: int, mean: float = 0, gain: float = 1
    ) -> None:
        how = arithmetic_of(settings, int(np.diff(graph.column_starts).max()))
        dtype, box_plus = how.clip.dtype, rules.whole_box_plus if how.fixed else rules.box_plus
        in_floats = rules.rounded_normalised if how.fixed else rules.normalised
        self._decode = decoding_kernel(
            in_floats if dtype == np.float32 else rules.whole_normalised,
            box_plus if settings.rule == "sum-product" else None,
        )
        self.graph, self.counted, self._how = graph, counted, how
        self._mean, self._gain = (np.float32(x / (settings.step or 1)) for x in (mean, gain))
        # The noise that would give a single copy that sum is a scale and a shift of the frame's.
        copies = graph.copies[: graph.sent]
        self._repeats = bool((copies > 1).any())
        self._scale, self._shift = np.array([np.sqrt(copies), (copies - 1) * mean / gain], "f4")
        self._is_counted = (graph.origins < counted).astype(np.uint16)
        bits, degree = len(graph.origins), int(np.diff(graph.row_starts).max())
        edges = len(graph.columns)
        self.iterations, self.messages = settings.iterations, settings.iterations * edges
        watches = (
            bool(settings.clip or settings.llr_bits) and settings.iterations > RESTING_ITERATIONS
        )
        sizes = (bits, bits, bits, edges, degree, degree, 2 * degree, 1, (edges + bits) * watches)
        self._workspace = cache(lambda part: _workspace(sizes, dtype))

    def wrong_bits(self, noise: Array, iterations: int = 0) -> Array:
        """By frame, against the zero word. With `iterations`, it stops after so many, and every bit
        counts: a frame with none wrong has stopped, so it cannot fail later."""
        if not iterations:
            return self._run(noise, self._is_counted, self._how)
        every = np.ones_like(self._is_counted)
        return self._run(noise, every, self._how._replace(iterations=iterations))

    def trace(self, noise: Array) -> Trace:
        totals, persistence = np.zeros((2, len(noise), len(self._is_counted)), np.float32)
        return Trace(
            self._run(noise, self._is_counted, self._how, totals, persistence), totals, persistence
        )

    def _run(
        self,
        noise: Array,
        counted: Array,
        how: Arithmetic,
        totals: Array = _NO_TRACE,
        persistence: Array = _NO_TRACE,
    ) -> Array:
        assert noise.shape[1] == self.graph.sent
        if self._repeats:
            noise = self._scale * noise + self._shift
        noise, wrong = np.ascontiguousarray(noise, "f4"), np.zeros(len(noise), np.int32)

        def decode(part: int, rows: slice) -> None:
            work = self._workspace(part)
            frames = Received(noise[rows], self._mean, self._gain, np.zeros_like(work.ages))
            results = wrong[rows], totals[rows], persistence[rows]
            self._decode(self.graph, counted, how, work, frames, *results)

        share_out(decode, len(noise), _FEWEST_SHARED)
        return wrong


def _workspace(sizes: tuple[int, ...], dtype: np.dtype) -> Workspace:
    llrs, tiles = frames_for_turning(sizes[0], dtype)
    ages = np.zeros(len(llrs), np.int64)
    return Workspace._make([*(vectors(size, dtype) for size in sizes), llrs, tiles, ages])
