"""The keys of modulation and fading, which every code in frames shares, and the channel that they name."""

import cmath
import math
import os
import re
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator, model_validator

from rarebit.arrays import Array
from rarebit.base.link import linear
from rarebit.channels.constellations import NAMES, Constellation, Modulation, constellation_of
from rarebit.channels.llr_sizes import sampled_llr_sizes
from rarebit.errors import SettingError
from rarebit.hints import bare, shortened
from rarebit.kernels.clock import off_the_clock
from rarebit.links.energy import ENERGY_KEYS, EnergyLink
from rarebit.links.permutations import permutation_of
from rarebit.spec import plain
from rarebit.stored import digest

if TYPE_CHECKING:
    from rarebit.channels.symbols import Symbols

FRAMES_RSE = 0.1  # the default of the estimator for frames
MAX_POINTS, MAX_FADING_SYMBOLS = 1024, 10**9
SOFT_CHANNELS = {
    "awgn": ENERGY_KEYS,
    "rayleigh": ENERGY_KEYS,
    "rician": (*ENERGY_KEYS, "k_factor_db"),
}
_ORDERS = {2**bits for bits in range(1, 17)}
_COINCIDENT = 1e-6  # of the largest point
_INTERLEAVERS = ("none", "5g")
_ALIASES = {"4qam": "qpsk", "4psk": "qpsk", "2psk": "bpsk", "2pam": "bpsk", "4pam": "pam4"}
_POINTS = "a list of complex points, or of pairs [I, Q], in the order of their labels"


class ModulatedLink(EnergyLink):
    """A family gives its `code_rate` and `stream_bits`, and calls `check_modulation` once it knows them."""

    file_keys: ClassVar[tuple[str, ...]] = ("bit_interleaver",)
    channel: str
    modulation: Modulation = "bpsk"
    k_factor_db: float | None = Field(None, ge=-50, le=60)
    fading_symbols: int = Field(1, ge=1, le=MAX_FADING_SYMBOLS)
    demapper: Literal["exact", "max-log"] = "exact"
    bit_interleaver: str | tuple[int, ...] = "none"

    @classmethod
    def names_file(cls, key: str, value: Any) -> bool:
        if key != "bit_interleaver":
            return super().names_file(key, value)
        return isinstance(value, str) and bare(value) not in _INTERLEAVERS

    @field_validator("modulation", mode="before")
    @classmethod
    def _name_or_points(cls, given: Any) -> Modulation:
        return _name_of(given) if isinstance(given, str) else _points_of(given)

    @field_validator("bit_interleaver", mode="before")
    @classmethod
    def _name_file_or_list(cls, given: Any) -> Any:
        given = os.fspath(given) if isinstance(given, os.PathLike) else given
        if given is None or given is False or isinstance(given, str):
            return given if cls.names_file("bit_interleaver", given) else bare(given or "none")
        entries = list(map(plain, given)) if isinstance(given, list | tuple | range) else [math.nan]
        if not all(
            type(each) in (int, float) and each % 1 == 0 and abs(each) < 2**53 for each in entries
        ):
            raise SettingError(
                f"`bit_interleaver` is {shortened(repr(given))}, but should be none, 5g, a file, or a"
                " list of whole numbers; to try several, list them under `sweep`",
                "bit_interleaver",
            )
        return tuple(map(int, entries))

    @model_validator(mode="after")
    def _fits_the_channel(self) -> "ModulatedLink":
        if self.channel not in SOFT_CHANNELS:
            keys = ("modulation", "demapper", "bit_interleaver")
            self.refuse(keys, f"does not apply to the `channel` {self.channel}")
        if not self.fades:
            self.refuse(["fading_symbols"], "needs the `channel` rayleigh or rician")
        return self

    @property
    def code_rate(self) -> float:
        raise NotImplementedError

    @property
    def stream_bits(self) -> int:
        """Of a frame, with any that are repeated."""
        raise NotImplementedError

    def check_modulation(self) -> None:
        if self.bit_interleaver != "none":
            _ = self.bit_order

    @property
    def fades(self) -> bool:
        return self.channel in ("rayleigh", "rician")

    @property
    def constellation(self) -> Constellation:
        return constellation_of(self.modulation)

    @property
    def is_binary(self) -> bool:
        """Whether each bit has a channel of its own, and all are alike, as with QPSK in white noise."""
        return not self.fades and self.constellation.axis.shape == (2, 1)

    @property
    def bits_per_symbol(self) -> float:
        return self.code_rate * self.constellation.bits

    @property
    def sigma(self) -> float:
        """The noise's standard deviation on a binary channel, for symbols of ±1."""
        half_gap = float(np.ptp(self.constellation.axis)) / 2
        return (2 * self.bits_per_symbol * self.ebn0) ** -0.5 / half_gap

    @cached_property
    def bit_order(self) -> Array:
        """The stream's bits as the symbols take them."""
        length, bits, given = self.stream_bits, self.constellation.bits, self.bit_interleaver
        if isinstance(given, str) and given not in _INTERLEAVERS and not os.path.isfile(given):
            raise SettingError(
                f"`bit_interleaver`: there is no file {given}; it is none, 5g, a list or a file",
                "bit_interleaver",
            )
        if given not in _INTERLEAVERS:
            return permutation_of("bit_interleaver", given, length, "bits sent in a frame")
        if given == "5g" and length % bits:
            raise SettingError(
                f"the `bit_interleaver` 5g needs whole symbols, but the {length:,} bits sent are no"
                f" multiple of the {bits} in a symbol",
                "bit_interleaver",
            )
        return np.arange(length).reshape(bits if given == "5g" else 1, -1).T.ravel()

    @property
    def k_factor(self) -> float:
        if self.k_factor_db is not None:
            return linear(self.k_factor_db)
        return 0.0 if self.fades else math.inf

    def llr_sizes(self) -> Array:
        """A fixed sample of the max-log LLRs' magnitudes, which takes no kernel."""
        if self.channel not in SOFT_CHANNELS:
            return np.zeros(0)
        return sampled_llr_sizes(
            self.constellation, self.k_factor, self.bits_per_symbol * self.ebn0
        )

    def symbols(self, sent: int) -> "Symbols":
        """The channel, for a stream that repeats after the `sent` bits."""
        with off_the_clock():
            from rarebit.channels.axis import Axis
            from rarebit.channels.fading import Fading
            from rarebit.channels.placement import Placement
            from rarebit.channels.symbols import Symbols

        fading = Fading(self.k_factor, self.bits_per_symbol * self.ebn0)
        axis = Axis(self.constellation, fading, self.demapper == "exact")
        shared = self.fading_symbols * self.fades
        placement = Placement(self.constellation, self.bit_order, sent, shared)
        return Symbols(axis, placement, self.code_rate)

    def with_interleaver_digest(self, keys: dict[str, Any]) -> dict[str, Any]:
        """For `identity`: what a file says, and not its path."""
        if self.bit_interleaver in _INTERLEAVERS:
            return keys
        return keys | {"bit_interleaver": self._order_digest}

    @cached_property
    def _order_digest(self) -> str:
        return digest(self.bit_order.tolist())


def is_one_list(key: str, given: Any) -> bool:
    """Whether a sweep's list is a single constellation or permutation, and not several."""
    if key not in ("modulation", "bit_interleaver") or not (isinstance(given, list) and given):
        return False
    if key == "bit_interleaver":
        return all(type(each) in (int, float) for each in given)
    return all(cmath.isfinite(_as_complex(each)) for each in given)


def _name_of(given: str) -> str:
    name = re.sub(r"^(qam|psk|pam)(\d+)$", r"\2\1", bare(given))
    if (name := _ALIASES.get(name, name)) in NAMES:
        return name
    raise SettingError(
        f"`modulation` cannot be `{shortened(given)}`: it is one of {', '.join(NAMES)}; or {_POINTS}",
        "modulation",
    )


def _points_of(given: Any) -> Modulation:
    if not isinstance(given, list | tuple):
        raise SettingError(
            f"`modulation` is {shortened(repr(given))}, but should be a name such as 16qam, or"
            f" {_POINTS}",
            "modulation",
        )
    if given and all(type(each) in (int, float) and each in _ORDERS for each in given):
        raise SettingError(
            f"`modulation` is {shortened(list(given))}, which looks like a list of orders; write names"
            " such as 16qam, under `sweep`, or give points as pairs [I, Q]",
            "modulation",
        )
    if not 2 <= len(given) <= MAX_POINTS or len(given) & (len(given) - 1):
        several = "; to try several, list them under `sweep`" * _has_names(given)
        raise SettingError(
            f"`modulation` has {len(given):,} points, but each needs a label of whole bits, so they"
            f" should number a power of two from 2 to {MAX_POINTS:,}{several}",
            "modulation",
        )
    points = [_point(plain(each)) for each in given]
    scaled = np.array(points) / (max(map(abs, points)) or 1)
    if (pairs := np.argwhere(np.triu(abs(scaled[:, None] - scaled) < _COINCIDENT, 1))).size:
        raise SettingError(
            f"`modulation` has one point for the labels {pairs[0, 0]} and {pairs[0, 1]}",
            "modulation",
        )
    return tuple((point.real, point.imag) for point in points)


def _has_names(given: Any) -> bool:
    return any(isinstance(each, str) and re.search("[a-hk-z]{3}", each.lower()) for each in given)


def _as_complex(given: Any) -> complex:
    """NaN if it is not a point."""
    try:
        if isinstance(given, list | tuple):
            real, imaginary = map(float, given)
            return complex(real, imaginary)
        if isinstance(given, str):  # MATLAB writes 1 - 1i
            return complex(re.sub(r"\s", "", given).replace("i", "j"))
        return complex("nan" if isinstance(given, bool) else given)
    except (TypeError, ValueError, OverflowError):
        return complex("nan")


def _point(given: Any) -> complex:
    if cmath.isfinite(point := _as_complex(given)):
        return point
    hint = "to try several, list them under `sweep`" if _has_names([given]) else f"give {_POINTS}"
    raise SettingError(
        f"`modulation` has {shortened(repr(given))}, which is not a point; {hint}", "modulation"
    )
