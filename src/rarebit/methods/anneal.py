"""Annealing: sequential Monte Carlo in the noise's scale."""

from typing import ClassVar, Literal

from rarebit.arrays import Rng
from rarebit.base.link import GaussianLink, Link
from rarebit.base.sampler import Tuning, family_of
from rarebit.errors import SettingError
from rarebit.links.convolutional.link import Convolutional
from rarebit.links.framed import FrameLink
from rarebit.methods.base import Effort, Method, floor_effort

_EFFORT = Effort(tuning=4e5, relative_variance=5000, least=5e5, chunk=4e5)


class Anneal(Method):
    name: Literal["anneal"] = "anneal"
    links: ClassVar[tuple[type[Link], ...]] = (GaussianLink, Convolutional, FrameLink)

    def check(self, link: Link) -> None:
        super().check(link)
        if isinstance(link, Convolutional) and link.channel != "awgn" and not link.fades:
            raise SettingError(
                f"the method `anneal` needs Gaussian noise, which the channel `{link.channel}` lacks"
            )
        if isinstance(link, Convolutional):
            keys = ("frame_bits", "feedback", "soft_bits")
            link.refuse(keys, "does not fit the method `anneal`; use `auto` or `mc`")

    def min_trials(self, link: Link) -> int:
        return 2 * family_of(link).plain(link).unit_trials(link)

    def effort(self, link: Link) -> Effort:
        return floor_effort(link) or _EFFORT

    def tune(self, link: Link, rng: Rng, allowance: int) -> Tuning:
        return family_of(link).anneal(link, rng, allowance)
