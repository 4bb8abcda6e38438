"""Which keys of an `ldpc` link go together, and the code that they name."""

import os
from functools import cached_property
from typing import Any, ClassVar, Literal

from pydantic import Field, InstanceOf, ValidationInfo, field_validator, model_validator

from rarebit.errors import SettingError, warn_caller
from rarebit.links.framed import FrameLink
from rarebit.links.ldpc.built_in import NR, built_in
from rarebit.links.ldpc.code import MAX_BITS, Code
from rarebit.links.ldpc.column_lists import COLUMN_KEYS, columns_of, text_of
from rarebit.links.ldpc.files.matrix_file import read_matrix
from rarebit.links.ldpc.given import GivenMatrix
from rarebit.links.ldpc.rate_matching import rate_matched
from rarebit.spec import keyword

_NEARLY_ALL = 0.9
_COARSE_BITS = 4  # up to this width, steps of 0.5 would saturate at an LLR of 3.5 or less


class LdpcKeys(FrameLink):
    type: Literal["ldpc"] = "ldpc"
    file_keys: ClassVar[tuple[str, ...]] = ("matrix", *FrameLink.file_keys)
    misread_key: ClassVar[str] = "llr_bits"
    decoder_keys: ClassVar[tuple[str, ...]] = (
        *("rule", "normalization", "offset", "schedule", "iterations", "clip"),
        *("llr_bits", "llr_step", "message_bits", "total_bits"),
    )
    matrix: str | InstanceOf[GivenMatrix] | None = None
    lifting: int | None = Field(None, ge=1, le=MAX_BITS)
    code: str | None = None
    n: int | None = Field(None, ge=1)
    k: int | None = Field(None, ge=1)
    base_graph: int | None = Field(None, ge=1, le=2)
    punctured: str | None = None
    shortened: str | None = None
    rule: Literal["min-sum", "sum-product"] = "min-sum"
    normalization: float = Field(0.75, gt=0, le=1)
    offset: float = Field(0.0, ge=0)
    schedule: Literal["layered", "flooding"] = "layered"
    iterations: int = Field(20, ge=1, le=1000)
    clip: float | None = Field(None, gt=0)
    llr_bits: int | None = Field(None, ge=2, le=12)
    llr_step: float | None = Field(None, gt=0)
    message_bits: int | None = Field(None, ge=2, le=12)
    total_bits: int | None = Field(None, ge=2, le=16)
    counted_bits: Literal["codeword", "information"] = "codeword"

    @model_validator(mode="before")
    @classmethod
    def _path_or_array(cls, settings: Any) -> Any:
        # Runs before `Spec` would turn a large array into lists.
        given = settings.get("matrix")
        if given is None or isinstance(given, str | GivenMatrix):
            return settings
        try:
            held = os.fspath(given) if isinstance(given, os.PathLike) else GivenMatrix(given)
        except SettingError as error:
            raise SettingError(str(error), "matrix") from None
        return settings | {"matrix": held}

    @field_validator("code")
    @classmethod
    def _any_case(cls, name: str | None) -> str | None:
        return name and keyword(name).replace("wi-fi", "wifi").replace("dvbs2", "dvb-s2")

    @field_validator(*COLUMN_KEYS, mode="before")
    @classmethod
    def _as_ranges(cls, given: Any, info: ValidationInfo) -> str | None:
        return None if given is None else text_of(columns_of(str(info.field_name), given)) or None

    @model_validator(mode="after")
    def _usable(self) -> "LdpcKeys":
        _check_decoder(self)
        if self.graph.copies.max() > 1 and self.channel == "bsc":
            raise SettingError(
                f"`n` is {self.n:,}, but the circular buffer has {self.graph.sent.sum():,} bits,"
                " and repetition is not supported on the `channel` bsc; use awgn, or a shorter `n`",
                "n",
            )
        self.check_modulation()
        if self.misreading:
            warn_caller(self.misreading)
        return self

    @property
    def code_rate(self) -> float:
        return self.graph.rate

    @property
    def stream_bits(self) -> int:
        return int(self.graph.copies.sum())

    @cached_property
    def misreading(self) -> str | None:
        if not (self.llr_bits and self.step and len(steps := self.llr_sizes() / self.step)):
            return None
        most, largest = f"over {_NEARLY_ALL:.0%} of the LLRs", 2 ** (self.llr_bits - 1) - 1
        if (steps < 0.5).mean() > _NEARLY_ALL:
            return f"{most} round to 0, so the decoder sees little: lower `llr_step`"
        if largest > 1 and (steps > largest - 0.5).mean() > _NEARLY_ALL:
            return f"{most} saturate, so the decoder sees nearly hard decisions: raise `llr_step` or `llr_bits`"
        return None

    @cached_property
    def graph(self) -> Code:
        code = _code_of(self)
        if self.punctured or self.shortened:
            return rate_matched(code, self.punctured, self.shortened)
        return code

    @property
    def step(self) -> float | None:
        """The LLR that one unit of a fixed-point decoder stands for."""
        if self.llr_bits is None:
            return None
        return self.llr_step or (1.0 if self.llr_bits <= _COARSE_BITS else 0.5)


def _check_decoder(link: LdpcKeys) -> None:
    if link.rule != "min-sum":
        link.refuse(("normalization", "offset"), "applies only to the `rule` min-sum")
    bits, step = link.llr_bits, link.step
    if bits is None or step is None:
        keys = ("llr_step", "message_bits", "total_bits")
        link.refuse(keys, "is for fixed point, so it needs `llr_bits`")
        return
    for key, width in (("llr_bits", bits), ("message_bits", link.message_bits or bits)):
        if link.total_bits is not None and link.total_bits < width:
            raise SettingError(
                f"`total_bits` is {link.total_bits}, but should be at least `{key}`, {width}",
                "total_bits",
            )
    if link.clip is not None and link.clip < step:
        raise SettingError(
            f"`clip` is {link.clip:g}, less than one `llr_step` of {step:g}, so every check's"
            " message would be 0",
            "clip",
        )
    steps = int(min(link.offset / step, 2**bits) + 0.5)  # halves round up, as in the decoder
    largest = 2 ** (bits - 1) - 1
    if link.offset and not steps:
        raise SettingError(
            f"`offset` is {link.offset:g}, which rounds to 0 at an `llr_step` of {step:g}; give a"
            " multiple of the step, or a finer step",
            "offset",
        )
    if steps >= largest:
        raise SettingError(
            f"`offset` is {link.offset:g}, but {bits} bits hold LLRs up to {largest * step:g}, so"
            " every check's message would be 0",
            "offset",
        )


def _code_of(link: LdpcKeys) -> Code:
    if link.matrix is not None and link.code is not None:
        raise SettingError("give either `matrix` or `code`, not both", "code")
    if link.matrix is None and link.code is None:
        raise SettingError("the key `matrix` is missing; give it, or a built-in `code`")
    if link.code != NR:
        link.refuse(("n", "k", "base_graph"), f"applies only to the `code` {NR}")
    else:
        link.refuse(COLUMN_KEYS, f"does not apply to the `code` {NR}, whose `n` and `k` set both")
    if not isinstance(link.matrix, str):
        link.refuse(("lifting",), "applies only to a `matrix` file of shifts")
    if link.matrix is None:
        return built_in(str(link.code), link.n, link.k, link.base_graph)
    try:
        given = link.matrix
        code = read_matrix(given, link.lifting) if isinstance(given, str) else given.code
        _check_rate(code)
    except SettingError as error:
        raise SettingError(str(error), *(error.path or ("matrix",))) from None
    return code


def _check_rate(code: Code) -> None:
    if code.k == 0:
        raise SettingError(
            f"the matrix has {code.m:,} checks of rank {code.n:,} on {code.n:,} bits, which leaves"
            " no information bits; is it transposed? Each row should be a check"
        )
    if code.k > (sent := code.sent.sum()):
        raise SettingError(
            f"the puncturing leaves {sent:,} bits to send, fewer than the {code.k:,} of information"
        )
