"""An estimate as users see it."""

import math
from dataclasses import dataclass

from rarebit.engine import Outcome, conclude
from rarebit.links.base import Reference
from rarebit.task import Task


@dataclass(frozen=True)
class Result:
    """The interval is 95%. `verdict` is `reliable`, `unreliable` or `extrapolated`, and `reason`
    says why. `trials` counts pilots and searches too. With no `reference`, it is NaN."""

    method: str
    quantity: str
    estimate: float
    ci_low: float
    ci_high: float
    rse: float
    trials: int
    hits: int
    cpu_seconds: float
    reference: float
    reference_kind: str
    verdict: str
    reason: str
    strategy: str

    def __str__(self) -> str:
        interval = f"[{self.ci_low:.4g}, {self.ci_high:.4g}]"
        reason = f": {self.reason}" if self.reason else ""
        return (
            f"{self.quantity} {self.estimate:.4g}, 95% interval {interval},"
            f" {self.trials:,} trials, {self.verdict}{reason}"
        )


def summarise(task: Task, outcome: Outcome, reference: Reference | None) -> Result:
    finding, trials = conclude(task, outcome)
    return Result(
        method=task.method.name,
        quantity=task.link.quantity,
        estimate=finding.estimate,
        ci_low=finding.ci_low,
        ci_high=finding.ci_high,
        rse=finding.rse,
        trials=trials,
        hits=outcome.totals.tally.hits,
        cpu_seconds=outcome.plan.cpu_seconds + outcome.totals.cpu_seconds,
        reference=reference.value if reference else math.nan,
        reference_kind=reference.kind if reference else "",
        verdict=finding.verdict,
        reason=finding.reason,
        strategy=outcome.plan.tuning.strategy,
    )
