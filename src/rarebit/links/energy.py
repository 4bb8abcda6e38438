"""The signal-to-noise ratio, which may be given for an information bit or for a sent symbol."""

from typing import ClassVar

from pydantic import model_validator

from rarebit.base.link import Decibels, Link, linear
from rarebit.errors import SettingError
from rarebit.hints import PAM4_SNR

ENERGY_KEYS = ("ebn0_db", "esn0_db")
_LEVELS = (*ENERGY_KEYS, "snr_db", "p")


class EnergyLink(Link):
    """If some of its channels have no such ratio, `channel_keys` lists the keys of each."""

    channel_keys: ClassVar[dict[str, tuple[str, ...]]] = {}
    noise_key: ClassVar[str] = ""  # a key that may set any channel's noise in place of its own
    ebn0_db: Decibels | None = None
    esn0_db: Decibels | None = None

    @model_validator(mode="after")
    def _one_energy(self) -> "EnergyLink":
        given = [key for key in ENERGY_KEYS if getattr(self, key) is not None]
        if len(given) == 2:
            raise SettingError("give either `ebn0_db` or `esn0_db`, not both", "esn0_db")
        if not given and not self.channel_keys:
            raise SettingError("the key `ebn0_db` is missing; give it, or `esn0_db`")
        if self.channel_keys:
            self._check_channel(self.model_dump(include={"channel"})["channel"], bool(given))
        return self

    def _check_channel(self, channel: str, has_energy: bool) -> None:
        own = self.channel_keys[channel]
        others = [key for keys in self.channel_keys.values() for key in keys if key not in own]
        reason = f"does not apply to the `channel` {channel}"
        if "snr_db" in (*own, *others):  # the ratios differ, so one is not to be renamed as another
            self.refuse(
                [k for k in others if k in (*ENERGY_KEYS, "snr_db")], f"{reason}: {PAM4_SNR}"
            )
        self.refuse(others, reason)
        if getattr(self, self.noise_key, None):
            self.refuse(_LEVELS, f"and `{self.noise_key}` both set the noise; give one of them")
            own = tuple(key for key in own if key not in _LEVELS)
        if ENERGY_KEYS[0] in own and not has_energy:
            raise SettingError(f"the `channel` {channel} needs `ebn0_db` or `esn0_db`", "channel")
        for key in own:
            if key not in ENERGY_KEYS and getattr(self, key) is None:
                raise SettingError(f"the `channel` {channel} needs `{key}`", "channel")

    @property
    def bits_per_symbol(self) -> float:
        """The information in one sent symbol."""
        return 1.0

    @property
    def ebn0(self) -> float:
        """As a ratio."""
        if self.esn0_db is not None:
            return linear(self.esn0_db) / self.bits_per_symbol
        assert self.ebn0_db is not None
        return linear(self.ebn0_db)
