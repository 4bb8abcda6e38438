"""What the links on the estimator for frames share."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, model_serializer, model_validator
from scipy import special

from rarebit.arrays import Array, Rng
from rarebit.base.link import Checkup
from rarebit.errors import SettingError
from rarebit.kernels.clock import off_the_clock
from rarebit.links.modulation import FRAMES_RSE, SOFT_CHANNELS, ModulatedLink
from rarebit.user_code.arguments import Arguments, without_addresses
from rarebit.user_code.decoders import UserDecoder
from rarebit.user_code.functions import name_of

if TYPE_CHECKING:
    from rarebit.channels.words import Channel
    from rarebit.frames.chain import Chain
    from rarebit.frames.parts import Decoder, EncodedCode

_TIMED_SECONDS, _FEWEST_TIMED = 0.1, 64  # if every frame failed; enough to fill the lanes


class FrameLink(ModulatedLink):
    """A trial is one frame. A family gives its code and its decoder, importing their kernels only
    when it is asked, so that checking a study does not load Numba."""

    decodes: ClassVar[bool] = True
    channel_keys: ClassVar[dict[str, tuple[str, ...]]] = SOFT_CHANNELS | {"bsc": ("p",)}
    code_key: ClassVar[str] = "decoder"
    decoder_keys: ClassVar[tuple[str, ...]] = ()  # those of the built-in decoder
    channel: Literal["awgn", "bsc", "rayleigh", "rician"] = "awgn"
    p: float | None = Field(None, gt=0, lt=0.5)
    measure: Literal["fer", "ber"] = "fer"
    decoder: str | Callable[..., Any] | None = None
    args: Arguments = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _one_decoder(cls, settings: Any) -> Any:
        given = settings.get("decoder")
        if given is None and settings.get("args"):
            raise SettingError("`args` are for a `decoder` of your own, and there is none", "args")
        if not (given is None or isinstance(given, str) or callable(given)):
            forms = "a function, `file.py:name` or `library.so:name`"
            several = "; to try several, list them under `sweep`" * isinstance(given, list)
            raise SettingError(f"`decoder` should be {forms}{several}", "decoder")
        if isinstance(given, str) and not {".", ":"} & set(given):
            raise SettingError(
                f"`decoder` is {given!r}, but names your own, as `file.py:name` or `library.so:name`;"
                f" the built-in one has the keys {', '.join(cls.decoder_keys)}",
                "decoder",
            )
        for key in cls.decoder_keys if given else ():
            if settings.get(key) is not None:
                raise SettingError(
                    f"`{key}` sets the built-in decoder, which `decoder` replaces; a decoder in"
                    " Python takes its settings under `args`",
                    key,
                )
        return settings

    @model_validator(mode="after")
    def _can_be_loaded(self) -> "FrameLink":
        _ = self._user_decoder
        return self

    @model_serializer(mode="wrap")
    def _without_the_other_decoder(self, dump: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        unused = self.decoder_keys if self.decoder else ("decoder", "args")
        return {key: value for key, value in dump(self).items() if key not in unused}

    @cached_property
    def _user_decoder(self) -> UserDecoder | None:
        return None if self.decoder is None else UserDecoder(self.decoder, self.args)

    @property
    def uses_threads(self) -> bool:
        return not self.decoder

    @property
    def operations(self) -> int:
        """Of a frame that is easy to decode, roughly."""
        raise NotImplementedError

    @property
    def seconds_per_failure(self) -> float:
        raise NotImplementedError

    def frame_code(self) -> "EncodedCode":
        raise NotImplementedError

    def built_in_decoder(self, channel: "Channel") -> "Decoder":
        raise NotImplementedError

    def quantised(self, llr: Array) -> Array | None:
        """As a built-in decoder in fixed point takes them."""
        return None

    @property
    def default_rse(self) -> float:
        return FRAMES_RSE

    @property
    def quantity(self) -> str:
        return self.measure.upper()

    @property
    def seconds_per_trial(self) -> float:
        return 1e-9 * self.operations

    def plain_timing(self) -> tuple[Hashable, int]:
        # The noise decides how many iterations a frame takes, so no two points are alike.
        return self, max(int(_TIMED_SECONDS / self.seconds_per_failure), _FEWEST_TIMED)

    def identity(self) -> dict[str, Any]:
        keys = self.model_dump(exclude={"decoder", "args"}, exclude_defaults=True)
        own = (
            {"decoder": name_of(self.decoder), "args": without_addresses(self.args)}
            if self.decoder
            else {}
        )
        return self.with_interleaver_digest({"type": self.type, **keys, **own})

    def rehearse(self, z: Array) -> None:
        chain = self.chain()
        frames = chain.channel.states(np.random.default_rng(0), len(z))
        z = z[:, : chain.channel.noise_columns]
        frames[:, : z.shape[1]] = z > -special.ndtri(self.p) if self.p else z
        chain.wrong_bits(frames)

    def examine(self, rng: Rng, allowance: int, draw: Callable[[int], Array] | None) -> Checkup:
        if not self._user_decoder:
            return Checkup()
        with off_the_clock():
            from rarebit.frames.purity import batch_fault

        fault = batch_fault(chain := self.chain(), rng)
        return Checkup(
            chain.frames, (f"the decoder {self._user_decoder.label} {fault}",) * bool(fault)
        )

    def chain(self) -> "Chain":
        with off_the_clock():
            from rarebit.channels.binary import Awgn, Bsc
            from rarebit.channels.words import RandomWords
            from rarebit.frames.chain import Chain
            from rarebit.frames.own_decoder import OwnDecoder

        noise = (
            Bsc(self.p, self.width)
            if self.p
            else Awgn(self.sigma, self.width)
            if self.is_binary
            else self.symbols(self.width)
        )
        code, built_in = self.frame_code(), self.built_in_decoder(noise)
        if not self._user_decoder:
            return Chain(code, noise, built_in, self.measure == "ber")
        channel = RandomWords(noise, code.words, code.length)
        own = OwnDecoder(self._user_decoder, code, channel, built_in)
        return Chain(code, channel, own, self.measure == "ber", built_in)
