"""What every method offers: it tunes a sampler on a pilot, and judges what the sampler drew."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from rarebit.arrays import Rng
from rarebit.errors import SettingError
from rarebit.inference import intervals, verdicts
from rarebit.inference.intervals import Finding
from rarebit.inference.tally import Tally, Totals
from rarebit.inference.verdicts import Audit
from rarebit.links.base import GaussianLink, Link
from rarebit.spec import Spec
from rarebit.stored import Stored


class Sampler(Stored):
    """Draws independent *units*: single trials, or frames or rounds of `unit_trials` trials."""

    weighted: ClassVar[bool] = True
    default_cap: ClassVar[int] = 10**7

    def unit_trials(self, link: Any) -> int:
        return 1

    def largest_score(self, link: Any) -> float:
        """Of a unit that holds one error or one burst of them."""
        return 1.0

    def draw(self, link: Any, rng: Rng, units: int) -> Totals:
        raise NotImplementedError


@dataclass(frozen=True)
class Tuning(Stored):
    """A sampler, the trials that choosing it took, and what the pilot learnt."""

    sampler: Sampler
    strategy: str
    trials: int = 0
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    audit: Audit | None = None
    missed_share: float = 0.0
    details: dict[str, Any] = field(default_factory=dict)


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
        return 5 * link.seconds_per_trial if isinstance(link, GaussianLink) else 2e-6

    def tune(self, link: Any, rng: Rng, allowance: int) -> Tuning:
        """Choose the sampler, with at most `allowance` evaluations of the link."""
        raise NotImplementedError

    def details(self, link: Any, tuning: Tuning, totals: Totals) -> dict[str, Any]:
        """What the report can show of the run, beyond its row."""
        return tuning.details

    def conclude(
        self, link: Any, tuning: Tuning, totals: Totals, chunks: Sequence[Tally]
    ) -> Finding:
        tally, sampler = totals.tally, tuning.sampler
        doubts = verdicts.too_few_hits(tally, sampler.weighted)
        if sampler.weighted:
            ceiling = math.inf if link.quantity in ("area", "volume") else 1.0
            finding = intervals.weighted(tally, ceiling)
            doubts += verdicts.heavy_weights(tally)
            doubts += verdicts.blind_spot(tuning.audit, tally.count, finding.rse)
            if not tuning.doubts:
                doubts += verdicts.unsettled_search(tuning.missed_share, finding.rse)
        else:
            finding = intervals.counted(tally, sampler.largest_score(link))
        doubts += verdicts.batches_disagree(chunks, tally)
        every = (*finding.doubts, *tuning.doubts, *doubts)
        return replace(finding, doubts=every, notes=tuple(tuning.notes))
