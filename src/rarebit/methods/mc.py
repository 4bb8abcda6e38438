"""Plain Monte Carlo."""

from typing import ClassVar, Literal

from rarebit.arrays import Rng
from rarebit.links.base import GaussianLink, Link
from rarebit.methods.base import Method, Tuning
from rarebit.methods.coded_samplers import FRAME_BITS, Frames
from rarebit.methods.gaussian_samplers import plain_sampler


class MonteCarlo(Method):
    name: Literal["mc"] = "mc"
    links: ClassVar[tuple[type[Link], ...]] = (Link,)

    def min_trials(self, link: Link) -> int:
        return 1 if isinstance(link, GaussianLink) else FRAME_BITS

    def seconds_per_trial(self, link: Link) -> float:
        return link.seconds_per_trial

    def tune(self, link: Link, rng: Rng, allowance: int) -> Tuning:
        sampler = plain_sampler(link) if isinstance(link, GaussianLink) else Frames()
        return Tuning(sampler, "plain Monte Carlo")
