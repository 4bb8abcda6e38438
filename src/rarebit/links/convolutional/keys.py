"""A convolutional link's keys, and the encoder and frame that they name."""

from typing import Any, ClassVar, Literal

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from rarebit.base.link import Probability
from rarebit.errors import SettingError, warn_caller
from rarebit.links.convolutional import octal
from rarebit.links.convolutional.frame import MAX_FRAME_BITS, Frame
from rarebit.links.convolutional.puncturing import check_puncture, pattern_rows
from rarebit.links.convolutional.quantiser import MAX_SOFT_BITS
from rarebit.links.convolutional.trellis import Trellis, shared_trellis
from rarebit.links.modulation import SOFT_CHANNELS, ModulatedLink
from rarebit.spec import plain

_CHANNEL_KEYS = SOFT_CHANNELS | {
    "bsc": ("p",),
    "bec": ("p",),
    "asymmetric": ("p_1_given_0", "p_0_given_1"),
}


class ConvolutionalKeys(ModulatedLink):
    type: Literal["convolutional"] = "convolutional"
    channel_keys: ClassVar[dict[str, tuple[str, ...]]] = _CHANNEL_KEYS
    misread_key: ClassVar[str] = "generators"
    generators: tuple[int, ...]
    puncture: tuple[tuple[int, ...], ...] | None = None
    channel: Literal["awgn", "bsc", "bec", "asymmetric", "rayleigh", "rician"] = "awgn"
    decisions: Literal["soft", "hard"] = "soft"
    p: Probability | None = None
    p_1_given_0: Probability | None = None
    p_0_given_1: Probability | None = None
    inputs: Literal["random", "constant", "zeros", "ones", "source-ones"] = "random"
    metric: Literal["ml", "hamming"] = "ml"
    frame_bits: int | None = Field(None, ge=1, le=MAX_FRAME_BITS)
    termination: Literal["zero-tail", "tail-biting"] = "zero-tail"
    measure: Literal["ber", "fer"] = "ber"
    feedback: int | None = None
    soft_bits: int | None = Field(None, ge=1, le=MAX_SOFT_BITS)
    soft_step: float | None = Field(None, ge=1e-4, le=100)
    _stated_octal: frozenset[int] = PrivateAttr(frozenset())  # the digits that came as "0o…"

    @field_validator("feedback", mode="before")
    @classmethod
    def _octal_feedback(cls, given: Any) -> int | None:
        return None if given is None else octal.read_feedback(given).digits

    @field_validator("generators", mode="before")
    @classmethod
    def _octal_digits(cls, given: Any) -> list[int]:
        return [one.digits for one in octal.read_generators(given)]

    @field_validator("puncture", mode="before")
    @classmethod
    def _as_rows(cls, given: Any, info: ValidationInfo) -> Any:
        generators = info.data.get("generators")
        return pattern_rows(given, len(generators)) if generators else None

    @model_validator(mode="after")
    def _complete_channel(self) -> "ConvolutionalKeys":
        if self.channel not in SOFT_CHANNELS and self.decisions != "soft":
            raise SettingError(
                "`decisions` applies only to the `channel` awgn, rayleigh or rician", "decisions"
            )
        if self.channel != "asymmetric" and self.metric != "ml":
            raise SettingError("`metric` applies only to the `channel` asymmetric", "metric")
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _sound_code(
        cls, settings: Any, handler: ModelWrapValidatorHandler["ConvolutionalKeys"]
    ) -> "ConvolutionalKeys":
        # Around the other checks, since they keep the digits and not how those were written.
        link = handler(settings)
        if not isinstance(settings, dict):
            return link
        check_puncture(link.puncture, len(link.generators))
        written = octal.read_generators(plain(settings["generators"]))
        if link.feedback:
            written += (octal.read_feedback(plain(settings["feedback"])),)
        link._stated_octal = frozenset(one.digits for one in written if one.stated)
        try:
            _check_encoder(link)
        except SettingError as error:
            raise octal.with_other_reading(error, link._encoder(link._stated_octal)) from None
        if link.feedback and link.inputs == "source-ones":
            raise SettingError("`inputs` cannot be source-ones with `feedback`", "inputs")
        _check_frame(link)
        _check_quantiser(link)
        link.check_modulation()
        if link.misreading:
            warn_caller(link.misreading)
        return link

    def model_dump(self, **options: Any) -> dict[str, Any]:
        """Jobs rebuild the link from a whole dump, which must not raise a doubt that its author has
        settled. Every other dump, `identity` among them, has the digits."""
        dump = super().model_dump(**options)
        if options or not (self._stated_octal and octal.misreading(self._encoder())):
            return dump
        generators, _, feedback = self._encoder(self._stated_octal)
        return dump | {
            "generators": tuple(one.written for one in generators),
            "feedback": feedback.written if feedback else None,
        }

    def _encoder(self, stated: frozenset[int] = frozenset()) -> octal.Encoder:
        generators = tuple(octal.Polynomial(one, one in stated) for one in self.generators)
        feedback = (
            octal.Polynomial(self.feedback, self.feedback in stated) if self.feedback else None
        )
        return octal.Encoder(generators, self.puncture, feedback)

    @property
    def misreading(self) -> str | None:
        return octal.misreading(self._encoder(self._stated_octal))

    @property
    def code(self) -> Trellis:
        generators = tuple(int(str(g), 8) for g in self.generators)
        feedback = int(str(self.feedback), 8) if self.feedback else None
        return shared_trellis(generators, self.puncture, feedback)

    @property
    def code_rate(self) -> float:
        return (self.frame or self.code).rate

    @property
    def stream_bits(self) -> int:
        assert self.frame
        return self.frame.sent_bits

    @property
    def frame(self) -> Frame | None:
        """None for an endless stream."""
        if self.frame_bits is None:
            return None
        return Frame(self.code, self.frame_bits, self.termination == "tail-biting")


def _check_encoder(link: ConvolutionalKeys) -> None:
    _check_feedback(link)
    if link.code.is_catastrophic or link.code.free_distance == 0:
        name = ",".join(map(str, link.generators))
        raise SettingError(
            f"the encoder ({name}){' with this `puncture`' * bool(link.puncture)} is"
            " catastrophic: a few channel errors can cause endless bit errors",
            "generators",
        )


def _check_feedback(link: ConvolutionalKeys) -> None:
    code = link.code
    if code.feedback is None:
        return
    length = code.constraint_length
    if code.feedback.bit_length() != length:
        raise SettingError(
            f"`feedback` {link.feedback} should have the constraint length of the generators,"
            f" {length} bits: in octal, {2 ** (length - 1):o} to {2**length - 1:o}",
            "feedback",
        )
    if code.is_catastrophic:
        raise SettingError(
            f"these `generators`{' with this `puncture`' * bool(link.puncture)} have a loop of"
            " states that sends only zeros. With `feedback` that need not be catastrophic, but it"
            " is not supported",
            "generators",
        )


def _check_frame(link: ConvolutionalKeys) -> None:
    frame, code = link.frame, link.code
    if frame is None:
        link.refuse(["termination", "bit_interleaver"], "needs `frame_bits`")
        if not link.is_binary:
            key = "channel" if link.fades else "modulation"
            raise SettingError(f"this `{key}` needs `frame_bits`", key)
        link.refuse(["measure"], "can be fer only with `frame_bits`")
        return
    link.refuse(["inputs"], "can only be random with `frame_bits`")
    if not frame.tail_biting:
        return
    if frame.bits < code.constraint_length - 1:
        raise SettingError(
            f"tail-biting needs `frame_bits` of at least K−1, which is {code.constraint_length - 1}",
            "frame_bits",
        )
    if frame.bits % code.period:
        raise SettingError(
            f"tail-biting needs `frame_bits` to be a multiple of the {code.period} columns of"
            f" `puncture`, not {frame.bits}",
            "frame_bits",
        )
    if not frame.has_circular_state:
        every = code.information_taps.bit_count() % 2 == 0  # 1+D divides it, and every 1+D^n
        raise SettingError(
            f"with `feedback` {link.feedback}, a tail-biting frame of `frame_bits` {frame.bits} has"
            f" no circular state; {'nor has any other, so use' if every else 'change its length, or use'}"
            " a zero tail",
            "frame_bits",
        )


def _check_quantiser(link: ConvolutionalKeys) -> None:
    if link.soft_bits is None:
        link.refuse(["soft_step"], "needs `soft_bits`")
        return
    if link.channel != "awgn" or link.decisions != "soft":
        raise SettingError(
            "`soft_bits` applies only to soft `decisions` on the `channel` awgn", "soft_bits"
        )
    link.refuse(
        ["modulation"] * (not link.is_binary), "does not go with `soft_bits`, which take ±1"
    )
    most = (link.code.metric_limit + 1).bit_length() - 1
    if link.soft_bits > most:
        raise SettingError(
            f"`soft_bits` can be at most {most} for this code, whose path metrics have 16 bits",
            "soft_bits",
        )
