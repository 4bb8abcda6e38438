"""A mixture of exponential tilts on small sets of bits. Each component also acts on every image of its set."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rarebit.arrays import Array, Rng, runs
from rarebit.frames.chain import Chain
from rarebit.frames.density import fill_log_ratios, workspace
from rarebit.kernels.threads import share_out
from rarebit.stored import Stored

_FEWEST_SHARED = 16  # frames


@dataclass(frozen=True)
class Components(Stored):
    """Component i has `shares[i]` of the draws. Its `sizes[i]` `bits` and their `tilts` lie end to end,
    and so do the `counts[i]` `elements` of the group whose images it acts on."""

    sizes: Array
    bits: Array
    tilts: Array
    counts: Array
    elements: Array
    shares: Array

    @classmethod
    def of(
        cls, bits: Sequence[Array], tilts: Sequence[Array], elements: Sequence[Array], shares: Array
    ) -> "Components":
        sizes, counts = (np.array([len(each) for each in part]) for part in (bits, elements))
        flat = np.concatenate(bits).astype("u4"), np.concatenate(tilts).astype("f4")
        return cls(sizes, *flat, counts, np.concatenate(elements), shares / shares.sum())


class TiltMixture:
    """Draws and weighs the frames of a mixture, with every image of its sets listed. A bit whose image
    is not sent is left out of that image."""

    def __init__(self, chain: Chain, components: Components) -> None:
        self.components, self._channel, self._group = components, chain.channel, chain.code.group
        self._starts, self._firsts = (
            np.cumsum(each) - each for each in (components.sizes, components.counts)
        )
        owners = np.repeat(np.arange(len(components.counts)), components.counts)
        places, sets = runs(self._starts[owners], components.sizes[owners])
        images = self._group.images[components.bits[places], components.elements[sets]]
        self._images, sent = np.minimum(images, chain.width), images < chain.width
        log_normalisers = chain.channel.log_normalisers_by_row(
            len(owners), sets[sent], images[sent], components.tilts[places[sent]]
        )
        # Where bits differ, an image is drawn as often as Chernoff's bound says that it fails.
        logs = log_normalisers * (not chain.channel.has_like_bits)
        logs -= np.logaddexp.reduceat(logs, self._firsts)[owners]
        self._below = np.cumsum(np.exp(logs))
        self._log_terms = (np.log(components.shares)[owners] + logs - log_normalisers).astype("f4")
        self.sets = len(self._log_terms)
        self._workspace = cache(lambda part: workspace(chain.width + 1))  # the last stays 0

    def choose(self, rng: Rng, count: int) -> Array:
        return np.searchsorted(np.cumsum(self.components.shares)[:-1], rng.random(count))

    def draw(self, rng: Rng, chosen: Array) -> tuple[Array, Array]:
        """A frame from each of the `chosen` components, and the symmetry that placed it."""
        sets = np.searchsorted(self._below, chosen + rng.random(len(chosen)))
        firsts = self._firsts[chosen]
        sets = sets.clip(firsts, firsts + self.components.counts[chosen] - 1)
        elements = self.components.elements[sets]
        places, rows = runs(self._starts[chosen], self.components.sizes[chosen])
        frames = self._channel.states(rng, len(chosen))
        bits = self._group.images[self.components.bits[places], elements[rows]]
        sent = bits < self._channel.width
        tilts = self.components.tilts[places[sent]]
        self._channel.tilt(rng, frames, rows[sent], bits[sent], tilts)
        return frames, elements

    def log_ratios(self, frames: Array) -> Array:
        """ln of how much likelier the mixture makes each frame than true noise does."""
        return self.log_ratios_at(self._channel.harms(frames))

    def log_ratios_at(self, harms: Array) -> Array:
        sets = (
            self.components.sizes,
            self.components.counts,
            self._images,
            self.components.tilts,
            self._log_terms,
        )
        log_ratios = np.empty(len(harms))
        harms = np.ascontiguousarray(harms)

        def fill(part: int, rows: slice) -> None:
            fill_log_ratios(*sets, harms[rows], self._workspace(part), log_ratios[rows])

        share_out(fill, len(harms), _FEWEST_SHARED)
        return log_ratios
