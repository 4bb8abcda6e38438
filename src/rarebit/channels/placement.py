"""Which axis, level and gain carry each of a frame's bits."""

from functools import cached_property

import numpy as np

from rarebit.arrays import Array, runs
from rarebit.channels.constellations import Constellation
from rarebit.channels.demapping import Layout

_MOST_OUTAGES = 64  # gains in a frame; with more, trapping sets tell which of them matter


class Placement:
    """The code gives a stream that repeats its `sent` bits as often as it needs, and the symbols take
    its bit `order[i]` as their i-th. Each `fading_symbols` share a gain; with 0 there is none.

    A *site* is what can be tilted: each of the `outages`, which are the gains if those are few, and
    then each bit that is sent."""

    def __init__(
        self, constellation: Constellation, order: Array, sent: int, fading_symbols: int
    ) -> None:
        self.sent, self.stream, per_symbol = sent, len(order), constellation.axes
        symbols, self.label_bits = np.divmod(np.argsort(order), constellation.bits)
        self.axes = (int(symbols.max()) + 1) * per_symbol
        self.gain_of = np.arange(self.axes) // (per_symbol * fading_symbols or self.axes)
        self.gains = int(self.gain_of[-1] + 1) * bool(fading_symbols)
        self.outages = self.gains * (self.gains <= _MOST_OUTAGES)
        levels = constellation.level_of[self.label_bits]
        axes = constellation.axis_of[self.label_bits] + symbols * per_symbol
        self.layout = Layout(self.gains, self.gain_of.astype(np.uint32), axes, levels)
        # An outage rides on its gain's first axis, as one more level.
        self.site_axes = np.append(np.searchsorted(self.gain_of, np.arange(self.outages)), axes)
        self.site_levels = np.append(np.full(self.outages, constellation.levels), levels)
        self.sites, self._levels = self.outages + sent, constellation.levels + 1
        copies = np.bincount(np.arange(self.stream) % sent)
        self.copies = np.append(np.ones(self.outages, int), copies)

    def summed(self, values: Array) -> Array:
        """Over each bit's copies, in rows that end with the stream."""
        width = values.shape[1] - self.stream + self.sent
        for start in range(width, values.shape[1], self.sent):
            copies = values[:, start : start + self.sent]
            values[:, width - self.sent :][:, : copies.shape[1]] += copies
        return values[:, :width]

    def with_copies(self, sites: Array) -> tuple[Array, Array]:
        """Each copy's place in `site_axes` and `site_levels`, and which of the `sites` it is of."""
        if self.stream == self.sent:
            return sites, np.arange(len(sites))
        copy, owners = runs(np.zeros(len(sites), int), self.copies[sites])
        return sites[owners] + copy * self.sent, owners

    @cached_property
    def kinds(self) -> tuple[Array, Array]:
        """For each kind of site, its copies on each level; and each site's kind."""
        counts = self.summed(np.eye(self._levels)[:, self.site_levels]).T
        return np.unique(counts, axis=0, return_inverse=True)
