"""What every method offers: it tunes a sampler on a pilot, and judges what the sampler drew."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

from rarebit.arrays import Rng
from rarebit.base.link import GaussianLink, Link
from rarebit.base.sampler import Tuning
from rarebit.errors import SettingError
from rarebit.inference import verdicts
from rarebit.inference.intervals import Finding
from rarebit.inference.tally import Tally, Totals
from rarebit.spec import Spec


class Effort(NamedTuple):
    """The trials that a method typically takes, used only to size jobs. Its estimate takes
    `relative_variance` / rse², or else the `least`, and one `chunk` may hold so many, or as few as
    `least_chunk`. A trial takes `seconds`, or with None what `Method.seconds_per_trial` says."""

    tuning: float = 0
    relative_variance: float = 10
    least: float = 0
    chunk: float = 0
    least_chunk: float = 0
    seconds: float | None = None


COUNTING = Effort(relative_variance=math.inf)  # errors are rare, so it runs to its cap
SEARCHING = Effort(tuning=3e5, relative_variance=100, least=1e5, chunk=4e5)
_SPLITTING = Effort(tuning=1200, relative_variance=3, least=4000, chunk=800, least_chunk=800)
# A point that turns out to be worth counting takes no longer than this.
_FLOOR = Effort(tuning=1e6, relative_variance=1e4, least=1e6, chunk=5e5, least_chunk=3e5)


def floor_effort(link: Link) -> Effort | None:
    """For an iterative decoder, whose search and populations decode mostly frames that fail."""
    seconds = link.seconds_per_failure
    return _FLOOR._replace(seconds=seconds) if seconds else None


class Method(Spec):
    name: str
    links: ClassVar[tuple[type[Link], ...]] = (GaussianLink,)
    stops_on_rse: ClassVar[bool] = True

    def check(self, link: Link) -> None:
        """Refuse a link that the method does not fit."""
        if not isinstance(link, self.links):
            raise SettingError(f"the method `{self.name}` does not fit the link `{link.type}`")

    def min_trials(self, link: Link) -> int:
        return 1

    def simulation(self) -> tuple[str, dict[str, Any]]:
        """The module and the settings that decide what is drawn. Methods for which both are equal
        share their shards."""
        return type(self).__module__, {"name": self.name, **self.model_dump(exclude_defaults=True)}

    def seconds_per_trial(self, link: Link) -> float:
        """A rough cost, used only to size jobs and shards."""
        plain = link.seconds_per_trial
        return 5 * plain if isinstance(link, GaussianLink) else max(2e-6, plain)

    def effort(self, link: Link) -> Effort:
        if not self.stops_on_rse:
            return COUNTING
        if seconds := link.seconds_per_particle:
            return _SPLITTING._replace(seconds=seconds)
        blind = isinstance(link, GaussianLink) and link.structure == "unknown"
        return floor_effort(link) or (SEARCHING if blind else Effort())

    def tune(self, link: Any, rng: Rng, allowance: int) -> Tuning:
        """Choose the sampler, with at most `allowance` evaluations of the link."""
        raise NotImplementedError

    def details(self, link: Any, tuning: Tuning, totals: Totals) -> dict[str, Any]:
        """What the report can show of the run, beyond its row."""
        return tuning.details | tuning.sampler.details(link, totals)

    def conclude(
        self, link: Any, tuning: Tuning, totals: Totals, chunks: Sequence[Tally]
    ) -> Finding:
        finding = tuning.sampler.judge(link, tuning, totals)
        every = (*tuning.doubts, *finding.doubts, *verdicts.batches_disagree(chunks, totals.tally))
        return replace(finding, doubts=every, notes=tuple(tuning.notes))
