"""Splitting along the line, even where `auto` would give an exact answer or count."""

import math
from typing import ClassVar, Literal

from rarebit.arrays import Rng
from rarebit.base.link import Link
from rarebit.base.sampler import Tuning
from rarebit.errors import SettingError
from rarebit.links.block.auto import split_or_count
from rarebit.links.block.link import BlockLink
from rarebit.methods.base import Method


class Splitting(Method):
    name: Literal["splitting"] = "splitting"
    links: ClassVar[tuple[type[Link], ...]] = (BlockLink,)

    def check(self, link: Link) -> None:
        super().check(link)
        if isinstance(link, BlockLink) and link.block.subcodes > 1:
            raise SettingError(
                "the method `splitting` does not fit the `code` pcie6; use `auto` or `mc`"
            )

    def tune(self, link: BlockLink, rng: Rng, allowance: int) -> Tuning:
        return split_or_count(link, rng, allowance, worth_counting=math.inf)
