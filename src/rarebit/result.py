"""An estimate as users see it."""

import html
import math
import reprlib
from dataclasses import dataclass, field, replace
from typing import Any

from rarebit.base.link import Link, Reference
from rarebit.engine import Outcome, conclude
from rarebit.task import Task
from rarebit.text import printable

_BRIEFLY = reprlib.Repr()
_BRIEFLY.maxtuple = _BRIEFLY.maxlist = _BRIEFLY.maxdict = 12
_BRIEFLY.maxstring = _BRIEFLY.maxother = 80


@dataclass(frozen=True)
class Result:
    """The interval is 95%. `verdict` is `reliable`, `unreliable` or `extrapolated`, and `reason`
    says why. `trials` counts pilots and searches too. With no `reference`, it is NaN. `link` says what
    was simulated."""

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
    link: str = field(default="", compare=False)

    def __str__(self) -> str:
        interval = f"[{self.ci_low:.4g}, {self.ci_high:.4g}]"
        reason = f": {self.reason}" if self.reason else ""
        return (
            f"{self.quantity} {self.estimate:.4g}, 95% interval {interval},"
            f" {self.trials:,} trial{'s' * (self.trials != 1)}, {self.verdict}{reason}"
            + f" ({self.link})"
            * bool(self.link)
        )

    def _lines(self) -> dict[str, str]:
        reference = f"{self.reference:.3e}, {self.reference_kind}" if self.reference_kind else ""
        lines = {
            self.quantity: f"{self.estimate:.3e}",
            "95% interval": interval_text(self.ci_low, self.ci_high),
            "verdict": self.verdict + f": {self.reason}" * bool(self.reason),
            "link": self.link,
            "method": self.method + f": {self.strategy}" * bool(self.strategy),
            "cost": f"{self.trials:,} trials, {self.cpu_seconds:.2g} s",
            "reference": reference,
        }
        return {name: printable(text) for name, text in lines.items() if text}

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text("\n".join(f"{name:<14}{text}" for name, text in self._lines().items()))

    def _repr_html_(self) -> str:
        warning = ' style="color: #b3261e; font-weight: bold"' * (self.verdict == "unreliable")
        rows = (
            f"<tr{warning * (name == 'verdict')}><th>{html.escape(name)}</th>"
            f'<td style="text-align: left">{html.escape(text)}</td></tr>'
            for name, text in self._lines().items()
        )
        return f"<table>{''.join(rows)}</table>"


def interval_text(low: float, high: float) -> str:
    return f"{low:.3e} to {high:.3e}" if low else f"below {high:.3e}"


def _described(link: Link) -> str:
    """Its type, and each key that differs from its default, as the link reads it."""
    keys = link.identity()
    files = {key: getattr(link, key) for key in link.file_keys if key in keys}  # not their digests
    shown = (
        f"{k}={_BRIEFLY.repr(v)}"
        for k, v in (keys | files).items()
        if k != "type" and v not in (None, {})
    )
    return ", ".join([link.type, *shown])


def summarise(task: Task, outcome: Outcome, reference: Reference | None) -> Result:
    finding, trials = conclude(task, outcome)
    if (assumed := task.link.assumption) and assumed.doubtful:
        finding = replace(finding, doubts=(assumed.text, *finding.doubts))
    elif assumed:
        finding = replace(finding, notes=(assumed.text, *finding.notes))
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
        link=_described(task.link),
    )
