"""A frame of random symbols through flat fading and noise: drawn, demapped, heated and tilted.

The bits are scrambled, so a symmetric decoder sees the zero word, and an LLR is positive where it is
right. A frame's columns are those of `demapping.Layout`.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rarebit.arrays import Array, Rng, choose_in_rows, log_sum_exp, normalised, scrambled
from rarebit.channels.axis import Axis
from rarebit.channels.demapping import demap
from rarebit.channels.information import level_error_rates, outage_probability
from rarebit.channels.placement import Placement
from rarebit.channels.symbol_moves import SymbolMoves
from rarebit.channels.tilts import Marginals, table_of
from rarebit.kernels.jit import leaf_kernel
from rarebit.sampling.moves import Move

_LOG_ROUGH = 0.15  # a rough tilt's step, for each bit on its axis


class _Tilted(NamedTuple):
    """The `axes` that some frames tilt, each with its `kind`, a row of `tilts`, and its `block`: the
    axes of one frame that share a gain. By block: its `row`, its `gain`, and its `law`, a row of `logs`,
    which hold ln of the weighted chance of each of the gain's cells."""

    axes: Array
    kind: Array
    tilts: Array
    block: Array
    row: Array
    gain: Array
    law: Array
    logs: Array


class Symbols:
    """Heat is ln of a loss in amplitude against the noise. The gains take the share `fade` of it and the
    noise the rest, in the ratio that makes cooling shortest. `rate` is the code's."""

    is_soft, has_like_bits = True, False
    llr = -0.0, 1.0  # adding that keeps the sign of an LLR of 0, which settles a tie

    def __init__(self, axis: Axis, placement: Placement, rate: float) -> None:
        self.axis, self.placement, self.fading, self._rate = axis, placement, axis.fading, rate
        self.width, self.sent, self.outages = placement.sites, placement.sent, placement.outages
        self._draws = SymbolMoves(axis, placement)
        self.columns, self.noise_columns = self._draws.labels.stop, self._draws.noise.stop
        self.hottest = math.log(1e4 * max(axis.fading.snr, 1) ** 0.5)
        self.clean_llr = 2 * float((axis.points**2).sum(axis=1).mean())
        # Fisher's information on ln of their scales.
        self._of_noise = 2 * self.noise_columns
        self._of_gains = placement.gains and placement.gains * (4 + 2 * axis.fading.k_factor)
        self.fade = self._of_gains and self._of_noise / (self._of_noise + self._of_gains)

    def described(self) -> dict[str, Any]:
        """For the report: the error rate of each bit of a label, and in block fading the outages."""
        placement = self.placement
        rates = level_error_rates(self.axis)[self.axis.constellation.level_of]
        if not self.outages:
            return {"bit_error_rates": rates.tolist()}
        shares = np.bincount(placement.gain_of[placement.layout.axes]) / placement.stream
        outage = outage_probability(self.axis, shares, self._rate)
        return {"bit_error_rates": rates.tolist(), "outage_probability": outage}

    def states(self, rng: Rng, count: int, heat: float = 0.0) -> Array:
        return self._draws.fresh(rng, count)

    def moves(self, heat: float) -> list[Move]:
        return self._draws.moves(bool(heat))

    def frames(self, states: Array, heat: float) -> Array:
        if not heat:
            return states
        frames, own = states.copy(), self._draws
        frames[:, own.noise] *= math.exp((1 - self.fade) * heat)
        if self.fade:
            frames[:, own.gains] *= math.exp(-self.fade * heat)
            frames[:, own.u] += math.expm1(-self.fade * heat) * math.sqrt(2 * self.fading.k_factor)
        return frames

    def cooled(self, states: Array, heat: float, lower: float) -> tuple[Array, Array]:
        """The same frames' states at a `lower` heat, and ln of their change in density."""
        cooler, normals = self.frames(states, heat - lower), slice(self._draws.gains.stop)
        before, after = states[:, normals], cooler[:, normals]
        stretch = self.noise_columns * (1 - self.fade) - 2 * self.placement.gains * self.fade
        change = np.einsum("ij,ij->i", after - before, after + before).astype(float)
        return cooler, stretch * (heat - lower) - change / 2

    def length(self, heat: float) -> float:
        """How far cooling from `heat` leads, in standard deviations of ln weight."""
        return heat * math.sqrt(self._of_noise * (1 - self.fade))

    def received(self, frames: Array) -> Array:
        """Each bit's LLR, over the root of its copies."""
        axis, fading, placement = self.axis, self.fading, self.placement
        llrs = demap(
            frames, placement.layout, axis.points, axis.exact, fading.steady, fading.scatter
        )
        if placement.stream == self.sent:
            return llrs
        return placement.summed(llrs) / np.sqrt(placement.copies[self.outages :], dtype="f4")

    def harms(self, frames: Array) -> Array:
        """By site."""
        table, placement, own = table_of(self.axis), self.placement, self._draws
        gains = np.zeros((len(frames), 1), np.int32)
        if placement.gains:
            gains = self.fading.cells_of(own.amplitudes(frames))
        harms = np.empty((len(frames), len(placement.site_axes)), "f4")
        sites = placement.gain_of, placement.site_axes, placement.site_levels
        cells = table.noise.side, table.noise.width, np.empty(placement.axes, np.int64)
        parts = (np.ascontiguousarray(frames[:, each]) for each in (own.noise, own.labels))
        _look_up(table.harms.ravel(), table.harms.shape, *parts, gains, *sites, *cells, harms)
        return placement.summed(harms)

    def law(self, sites: Array, weights: Array | None = None) -> Marginals:
        """With `weights`, each column of `sites` has one law, a mixture of those of its rows."""
        own, kinds = self._marginals, self.placement.kinds[1]
        if weights is None:
            return own._replace(rows=kinds[sites])
        places = kinds[np.minimum(sites, self.width - 1)] + len(own.means) * np.arange(
            sites.shape[1]
        )
        shares = np.bincount(
            places.ravel(), weights.repeat(sites.shape[1]), len(own.means) * sites.shape[1]
        )
        shares = shares.reshape(sites.shape[1], -1)
        return Marginals(
            own.tilts, shares @ own.means, shares @ own.distances, np.arange(len(shares))
        )

    @cached_property
    def _marginals(self) -> Marginals:
        """Of each kind of site."""
        laws, copies = table_of(self.axis).marginals, self.placement.kinds[0]
        distances = np.sign(laws.tilts) * np.sqrt(copies @ laws.distances**2)
        return laws._replace(means=copies @ laws.means, distances=distances)

    def log_normalisers_by_row(self, count: int, rows: Array, sites: Array, tilts: Array) -> Array:
        """ln of the mean of exp(Σ tilt·harm), for each of so many rows."""
        if not len(rows):
            return np.zeros(count)
        tilted = self._tilted(rows, sites, tilts)
        return np.bincount(tilted.row, log_sum_exp(tilted.logs)[tilted.law], count)

    def tilt(
        self,
        rng: Rng,
        frames: Array,
        rows: Array,
        sites: Array,
        tilts: Array,
        roughly: bool = False,
    ) -> None:
        """Draws again all that these sites of these rows depend on. Each new set of tilts on an axis
        takes a sum over its cells, so `roughly` rounds those that share one."""
        if not len(rows):
            return
        tilted, own, table = (
            self._tilted(rows, sites, tilts, roughly),
            self._draws,
            table_of(self.axis),
        )
        cells = choose_in_rows(rng, normalised(tilted.logs), tilted.law)
        if self.placement.gains:
            for part, values in zip((own.u, own.v), self.fading.draw(rng, cells), strict=True):
                frames[tilted.row, part.start + tilted.gain] = values
        labels, noise = table.draw(rng, tilted.tilts, tilted.kind, cells[tilted.block])
        rows = tilted.row[tilted.block]
        frames[rows, own.labels.start + tilted.axes] = labels
        frames[rows, own.noise_of(tilted.axes)] = noise

    def _tilted(self, rows: Array, sites: Array, tilts: Array, roughly: bool = False) -> _Tilted:
        placement, table = self.placement, table_of(self.axis)
        sites, owners = placement.with_copies(sites.astype(int))
        names = rows[owners].astype(int) * placement.axes + placement.site_axes[sites]
        names, owner = np.unique(names, return_inverse=True)
        by_level = np.zeros((len(names), table.harms.shape[2]), "f4")
        by_level[owner, placement.site_levels[sites]] = tilts[owners]
        if roughly and len(shared := np.flatnonzero((counts := np.bincount(owner)) > 1)):
            steps, sizes = _LOG_ROUGH * counts[shared, None], abs(by_level[shared]) + 1e-30
            by_level[shared] = np.sign(by_level[shared]) * np.exp(
                steps * np.rint(np.log(sizes) / steps)
            )
        rows, axes = np.divmod(names, placement.axes)
        hashes = _hashes(by_level)
        _, examples, kind = np.unique(hashes, return_index=True, return_inverse=True)
        opens = np.diff(rows * placement.axes + placement.gain_of[axes], prepend=-1) != 0
        firsts, block = np.flatnonzero(opens), np.cumsum(opens) - 1
        # Blocks with the same kinds of axes have one law, which is found once.
        _, models, law = np.unique(np.add.reduceat(hashes, firsts), True, True)
        members = np.flatnonzero(models[law[block]] == block)
        sums = np.array([table.log_sums(each)[0] for each in by_level[examples]])
        logs = np.tile(self.fading.log_chances, (len(models), 1))
        np.add.at(logs, law[block[members]], sums[kind[members]])
        gain = placement.gain_of[axes[firsts]]
        return _Tilted(axes, kind, by_level[examples], block, rows[firsts], gain, law, logs)


def _hashes(rows: Array) -> Array:
    hashes = np.zeros(len(rows), np.uint64)
    for column in rows.view(np.uint32).T:
        hashes = scrambled(hashes + column)
    return hashes


@leaf_kernel
def _look_up(
    table: Array,
    shape: tuple[int, ...],
    noise: Array,
    labels: Array,
    gains: Array,
    gain_of: Array,
    site_axes: Array,
    site_levels: Array,
    side: int,
    width: float,
    starts: Array,
    harms: Array,
) -> None:
    """`starts` is room for each axis's place in the flattened `table`."""
    axes = len(gain_of)
    for frame in range(len(harms)):
        for axis in range(axes):
            cell = 0
            for column in range(axis, noise.shape[1], axes):
                step = int(min(max(noise[frame, column] / width + side / 2, 0), side - 1))
                cell = cell * side + step
            row = gains[frame, gain_of[axis]] * shape[1] + int(labels[frame, axis])
            starts[axis] = row * shape[2] * shape[3] + cell
        for site in range(len(site_axes)):
            harms[frame, site] = table[starts[site_axes[site]] + site_levels[site] * shape[3]]
