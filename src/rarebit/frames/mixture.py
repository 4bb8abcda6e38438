"""A mixture of exponential tilts on small sets of bits. Each component also acts on every image of its set."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from rarebit.arrays import Array, Rng, runs
from rarebit.frames.chain import Chain
from rarebit.frames.density import fill_log_ratios, workspace
from rarebit.kernels.threads import share_out
from rarebit.stored import Stored

_FEWEST_SHARED = 16  # frames


@dataclass(frozen=True)
class Components(Stored):
    """Component i has `shares[i]` of the draws. Its `sizes[i]` `bits` and their `tilts` lie end to end.
    If it is `alone`, it does not act on their images."""

    sizes: Array
    bits: Array
    tilts: Array
    shares: Array
    alone: Array

    @classmethod
    def of(
        cls, bits: Sequence[Array], tilts: Sequence[Array], shares: Array, alone: Any = False
    ) -> "Components":
        sizes = np.array([len(each) for each in bits])
        flat = np.concatenate(bits).astype("u4"), np.concatenate(tilts).astype("f4")
        return cls(sizes, *flat, shares / shares.sum(), np.full(len(bits), alone))


class TiltMixture:
    """Draws and weighs the frames of a mixture, with every image of its sets listed."""

    def __init__(self, chain: Chain, components: Components) -> None:
        self.components, self._channel, self._group = components, chain.channel, chain.code.group
        self._starts = np.cumsum(components.sizes) - components.sizes
        sets = np.split(components.bits, self._starts[1:])
        elements = [
            np.zeros(1, int) if alone else self._group.distinct(bits)
            for bits, alone in zip(sets, components.alone, strict=True)
        ]
        self._counts, self._elements = (
            np.array([len(e) for e in elements]),
            np.concatenate(elements),
        )
        images = (
            self._group.images[b][:, e].T.ravel() for b, e in zip(sets, elements, strict=True)
        )
        self._images = np.concatenate(list(images))
        scales = np.add.reduceat(
            chain.channel.log_normalisers(components.tilts.astype(float)), self._starts
        )
        self._log_terms = (np.log(components.shares / self._counts) - scales).astype("f4")
        self.sets = int(self._counts.sum())
        self._workspace = cache(lambda part: workspace(chain.width))

    def choose(self, rng: Rng, count: int) -> Array:
        return np.searchsorted(np.cumsum(self.components.shares)[:-1], rng.random(count))

    def draw(self, rng: Rng, chosen: Array) -> tuple[Array, Array]:
        """A frame from each of the `chosen` components, and the symmetry that placed it."""
        firsts = np.cumsum(self._counts) - self._counts
        elements = self._elements[firsts[chosen] + rng.integers(self._counts[chosen])]
        places, rows = runs(self._starts[chosen], self.components.sizes[chosen])
        frames = self._channel.states(rng, len(chosen))
        bits = self._group.images[self.components.bits[places], elements[rows]]
        frames[rows, bits] = self._channel.tilted(rng, self.components.tilts[places])
        return frames, elements

    def log_ratios(self, frames: Array) -> Array:
        """ln of how much likelier the mixture makes each frame than true noise does."""
        sets = (
            self.components.sizes,
            self._counts,
            self._images,
            self.components.tilts,
            self._log_terms,
        )
        log_ratios = np.empty(len(frames))
        noise = np.ascontiguousarray(frames[:, : self._channel.width])

        def fill(part: int, rows: slice) -> None:
            fill_log_ratios(*sets, noise[rows], self._workspace(part), log_ratios[rows])

        share_out(fill, len(frames), _FEWEST_SHARED)
        return log_ratios
