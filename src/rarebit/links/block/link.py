"""Reed–Solomon and BCH codes with bounded-distance decoding, on binary and PAM4 lines."""

import math
from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator, model_validator
from scipy import special

from rarebit.base.link import Assumption, Decibels, Reference, linear
from rarebit.errors import SettingError
from rarebit.hints import suggestion
from rarebit.links.block import pre_fec, recursion
from rarebit.links.block.assumptions import of_bch, of_reed_solomon
from rarebit.links.block.code import (
    MAX_BIT_MUX,
    MAX_LANES,
    MAX_SYMBOL_BITS,
    MAX_SYMBOLS,
    PCIE6,
    BlockCode,
    bch,
    reed_solomon,
)
from rarebit.links.block.line import MAX_TAPS, MEAN_POWER, Line
from rarebit.links.energy import ENERGY_KEYS, EnergyLink
from rarebit.spec import keyword

Taps = Annotated[tuple[Annotated[float, Field(ge=-1e9, le=1e9)], ...], Field(max_length=MAX_TAPS)]
_NAMED = {"kp4": (544, 514), "kr4": (528, 514), "pcie6": (PCIE6.n, PCIE6.k)}
_CHANNEL_OF = {
    "snr_db": "pam4",
    "propagation": "bursts",
    "pre_fec_ber": "pam4",
}  # the first that is given
_MAX_INTERLEAVE, _LARGEST_TAP = 32, 2
_SYMBOL_SECONDS, _PARTICLE_SLOWER = 3e-9, 80
_TIMED_BITS = 2**20
_BIT_MB = 4e-5


class BlockLink(EnergyLink):
    """A trial is one codeword."""

    family: ClassVar[str] = "block"
    decodes: ClassVar[bool] = True
    channel_keys: ClassVar[dict[str, tuple[str, ...]]] = {
        "awgn": ENERGY_KEYS,
        "bsc": ("p",),
        "bursts": ("p", "propagation"),
        "pam4": ("snr_db", "dfe", "isi", "noise_filter"),
    }
    noise_key: ClassVar[str] = "pre_fec_ber"
    t: int | None = Field(None, ge=0)
    channel: Literal["awgn", "bsc", "bursts", "pam4"] = "awgn"
    p: float | None = Field(None, gt=0, lt=1)
    propagation: float | None = Field(None, ge=0, lt=1)
    snr_db: Decibels | None = None
    dfe: Taps = ()
    isi: Taps = ()
    noise_filter: Taps = ()
    precoding: bool = False
    interleave: int = Field(1, ge=1, le=_MAX_INTERLEAVE)
    bit_mux: int = Field(1, ge=1, le=MAX_BIT_MUX)
    lanes: int = Field(1, ge=1, le=MAX_LANES)
    pre_fec_ber: float | None = Field(None, ge=1e-30, le=0.1)
    measure: Literal["fer", "ber"] = "fer"

    @model_validator(mode="before")
    @classmethod
    def _implied_channel(cls, settings: Any) -> Any:
        implied = [name for key, name in _CHANNEL_OF.items() if settings.get(key) is not None]
        return {"channel": implied[0]} | settings if implied else settings

    @field_validator("dfe", "isi", "noise_filter", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        listed = [] if given is None else given if isinstance(given, list | tuple) else [given]
        if len(listed) == 1 and isinstance(listed[0], str):  # MATLAB's [0.5 0.2]
            return listed[0].strip("[]").split()
        return listed

    @field_validator("dfe", "isi")
    @classmethod
    def _beside_the_cursor(cls, taps: tuple[float, ...]) -> tuple[float, ...]:
        if any(abs(tap) > _LARGEST_TAP for tap in taps):
            raise ValueError(
                f"should be within ±{_LARGEST_TAP}, for a main cursor of 1; write numbers with a"
                " decimal point"
            )
        return taps

    @model_validator(mode="after")
    def _usable(self) -> "BlockLink":
        if self.channel in ("awgn", "bsc"):
            self.refuse(["precoding"], "is for PAM4, so it needs the `channel` pam4 or bursts")
        if self.noise_filter and not np.linalg.norm(self.noise_filter):
            raise SettingError("`noise_filter` needs a tap that is not 0", "noise_filter")
        if self.pre_fec_ber and self.channel == "pam4":
            pre_fec.check_solvable(self._slicer(1.0))
        elif self.pre_fec_ber:
            _ = self.line
        _ = self.block
        return self

    def _code(self) -> BlockCode:
        raise NotImplementedError

    @cached_property
    def block(self) -> BlockCode:
        return replace(
            self._code(), interleave=self.interleave, bit_mux=self.bit_mux, lanes=self.lanes
        )

    def _slicer(self, sigma: float) -> Line:
        colour = np.trim_zeros(np.array(self.noise_filter or [1.0]))
        return Line(
            bits=2,
            sigma=sigma,
            dfe=tuple(np.trim_zeros(self.dfe, "b")),
            isi=tuple(np.trim_zeros(self.isi, "b")),
            colour=tuple((colour / np.linalg.norm(colour)).tolist()),
            precoding=self.precoding,
        )

    @cached_property
    def line(self) -> Line:
        if self.snr_db is not None:
            return self._slicer(math.sqrt(MEAN_POWER / linear(self.snr_db)))
        if self.pre_fec_ber and self.channel == "pam4":
            return pre_fec.with_sigma_for(self._slicer(1.0), self.pre_fec_ber)
        p = (
            self.p
            or self.pre_fec_ber
            or float(special.ndtr(-math.sqrt(2 * self.bits_per_symbol * self.ebn0)))
        )
        if self.pre_fec_ber and self.propagation is not None:
            p = pre_fec.burst_chance_for(p, self.propagation, self.precoding)
        if self.propagation is None:
            return Line(1, p, p)
        return Line(2, p, self.propagation, precoding=self.precoding)

    @property
    def bits_per_symbol(self) -> float:
        return self.block.k / self.block.n

    @property
    def quantity(self) -> str:
        return self.measure.upper()

    @property
    def seconds_per_trial(self) -> float:
        return _SYMBOL_SECONDS * self.block.bits / 2

    @property
    def seconds_per_particle(self) -> float | None:
        exact = recursion.is_solvable(self.block, self.line)
        return None if exact else _PARTICLE_SLOWER * self.interleave * self.seconds_per_trial

    @property
    def megabytes(self) -> float:
        return _BIT_MB * self.block.bits * self.interleave

    def plain_timing(self) -> tuple[Hashable, int]:
        return self, math.ceil(_TIMED_BITS / max(self.block.bits * self.interleave, 2**12))

    def notes_on(self, traits: Collection[str], estimate: float) -> list[str]:
        if not (self.pre_fec_ber and self.line.sigma):
            return []
        return [f"that is at an `snr_db` of {10 * math.log10(MEAN_POWER / self.line.sigma**2):.4f}"]

    def reference(self) -> Reference | None:
        if not recursion.is_solvable(self.block, self.line):
            return None
        return Reference(recursion.word_errors(self.block, self.line).rate(self.measure))


class ReedSolomon(BlockLink):
    """A word fails if more than `t` of its symbols are wrong, by default ⌊(n − k)/2⌋.

    >>> f"{ReedSolomon(code='kp4', channel='bsc', p=2.4e-4).reference().value:.4e}"
    '8.1516e-13'
    """

    type: Literal["reed-solomon"] = "reed-solomon"
    code: str | None = None
    n: int | None = Field(None, ge=2, le=MAX_SYMBOLS)
    k: int | None = Field(None, ge=1)
    symbol_bits: int | None = Field(None, ge=2, le=MAX_SYMBOL_BITS)

    @field_validator("code")
    @classmethod
    def _known(cls, given: str | None) -> str | None:
        if given is not None and keyword(given) not in _NAMED:
            raise SettingError(f"unknown `code` {given}: {suggestion(given, _NAMED)}", "code")
        return given and keyword(given)

    def _code(self) -> BlockCode:
        n, k = _NAMED[self.code] if self.code else (self.n, self.k)
        for key, size in (("n", n), ("k", k)):
            if size is None:
                raise SettingError(f"the key `{key}` is missing; give `n` and `k`, or a `code`")
            if getattr(self, key) not in (None, size):
                raise SettingError(f"the `code` {self.code} has a `{key}` of {size}", key)
        if self.code == "pcie6":
            self.refuse(("t", "symbol_bits", "interleave"), "is fixed by the `code` pcie6")
            return PCIE6
        assert n and k
        return reed_solomon(n, k, self.symbol_bits, self.t)

    @property
    def assumption(self) -> Assumption | None:
        if self.code == "pcie6":
            return None
        return of_reed_solomon(self.block, self.t is not None, self.symbol_bits is not None)


class Bch(BlockLink):
    """A word fails if more than `t` of its bits are wrong, by default a broadcast standard's t for
    its sizes, and else the most that `n` and `k` allow.

    >>> Bch(n=1023, k=893, ebn0_db=6).block.t
    13
    """

    type: Literal["bch"] = "bch"
    n: int = Field(ge=3, le=MAX_SYMBOLS)
    k: int = Field(ge=1)

    def _code(self) -> BlockCode:
        return bch(self.n, self.k, self.t)

    @property
    def assumption(self) -> Assumption | None:
        return of_bch(self.n, self.k) if self.t is None else None
