"""Running a task: a pilot plans it, and numbered chunks of fresh trials make the estimate.

A chunk's trials depend only on the task and the chunk's number, and chunks merge in order. The
result is therefore the same wherever, and in whatever order, they were drawn.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from rarebit.base.sampler import Sampler, Tuning
from rarebit.inference.intervals import Finding
from rarebit.inference.tally import Tally, Totals
from rarebit.kernels.clock import working_seconds
from rarebit.stored import Stored
from rarebit.task import Task

_TUNING, _PILOT, _ESTIMATE, _CHECKUP, TEST_VECTORS = range(5)  # purposes of random streams
_COARSEST_RSE = 0.12  # leaves enough hits for a verdict
_CHUNK_SECONDS = 1.0
_AMPLE_TRIALS = 30_000
_KEPT_BATCHES = 256
_CHECKUP_SHARE = 0.1  # of the budget, at most


class Chunk(NamedTuple):
    number: int
    units: int


@dataclass(frozen=True)
class Plan(Stored):
    """The pilot's outcome: draw `units`, and more up to `max_units` only if the target is missed."""

    tuning: Tuning
    pilot_trials: int
    units: int
    max_units: int
    cpu_seconds: float


@dataclass(frozen=True)
class Outcome:
    plan: Plan
    totals: Totals
    batches: list[Tally]


def chunks(task: Task, sampler: Sampler, units: int) -> Iterator[Chunk]:
    """Chunks grow by an eighth of the total so far, so a budget ends close to a chunk's end."""
    unit_trials = sampler.unit_trials(task.link)
    least = sampler.least_chunk(task.link)
    seconds = task.method.seconds_per_trial(task.link) if sampler.weighted else 0.0
    most = int(_CHUNK_SECONDS / (unit_trials * max(seconds, task.link.seconds_per_trial)))
    number = done = 0
    while done < units:
        size = max(least, min(done // 8, most) // 32 * 32)
        yield Chunk(number, min(size, units - done))
        number, done = number + 1, done + size


def _whole_chunks(task: Task, sampler: Sampler, wanted: float, max_units: int) -> int:
    done = 0
    for chunk in chunks(task, sampler, max_units):
        done += chunk.units
        if done >= wanted:
            break
    return done


def _target(task: Task, tuning: Tuning) -> float | None:
    """For the sampling error alone, which leaves room for what a search may have missed."""
    rse = task.target_rse
    if not (rse and task.method.stops_on_rse):
        return None
    rse = min(rse, _COARSEST_RSE)
    return math.sqrt(max(rse**2 - tuning.missed_share**2, (rse / 2) ** 2))


def _tune(task: Task, budget: int) -> Tuning:
    """Weights, unlike counts, hold only if a trial depends on its own random numbers alone."""
    tuning = task.method.tune(task.link, task.stream(_TUNING), budget // 2)
    if not tuning.sampler.weighted:
        return tuning
    rng, proposal = task.stream(_CHECKUP), getattr(tuning.sampler, "proposal", None)
    draw = partial(proposal.draw, task.link, rng) if proposal else None
    spare = budget - tuning.trials - tuning.sampler.unit_trials(task.link)
    checkup = task.link.examine(rng, min(int(_CHECKUP_SHARE * budget), spare), draw)
    return replace(
        tuning,
        trials=tuning.trials + checkup.trials,
        doubts=[*checkup.doubts, *tuning.doubts],
        details=tuning.details | ({"traits": checkup.traits} if checkup.traits else {}),
    )


def make_plan(task: Task) -> Plan:
    started = working_seconds()
    tuning = _tune(task, task.budget(Sampler.default_cap))
    sampler, target = tuning.sampler, _target(task, tuning)
    unit_trials = sampler.unit_trials(task.link)
    max_units = max((task.budget(sampler.default_cap) - tuning.trials) // unit_trials, 1)
    max_units = 1 if sampler.is_exact else max_units
    units, pilot = max_units, Tally()
    if target:
        pilot, needed = _pilot(task, sampler, target, max_units // 8)
        max_units -= pilot.count
        # After a long search, a longer run costs little more and shows the weights' tail better.
        needed = max(needed, min(tuning.trials / 4, max(_AMPLE_TRIALS, 4 * needed)) / unit_trials)
        units = _whole_chunks(task, sampler, needed, max_units)
    pilot_trials = tuning.trials + pilot.count * unit_trials
    return Plan(tuning, pilot_trials, units, max_units, working_seconds() - started)


def _pilot(task: Task, sampler: Sampler, target: float, max_units: int) -> tuple[Tally, float]:
    """Measure the variance, and return the units that will nearly always meet the target."""
    tally = Tally()
    if known := sampler.units_for(target):
        return tally, known
    enough = max(target ** (-4 / 3), 30)  # balances the pilot's cost against the margin's
    for chunk in chunks(task, sampler, max_units):
        tally += sampler.draw(task.link, task.stream(_PILOT, chunk.number), chunk.units).tally
        if tally.effective_hits >= enough:
            break
    if not tally.hits:
        return tally, max(8 * tally.count, 1)
    margin = 1 + 2 / math.sqrt(tally.effective_hits) + 2 * target
    return tally, max(margin * tally.relative_variance / target**2, 4 / target)


def draw_chunk(task: Task, plan: Plan, chunk: Chunk) -> Totals:
    started = working_seconds()
    totals = plan.tuning.sampler.draw(task.link, task.stream(_ESTIMATE, chunk.number), chunk.units)
    return replace(totals, cpu_seconds=working_seconds() - started)


def gather(task: Task, plan: Plan, fetch: Callable[[Chunk], Totals]) -> Outcome:
    """Merge the planned chunks, and further ones in the rare case that the pilot fell short."""
    sampler, target = plan.tuning.sampler, _target(task, plan.tuning)
    totals, batches, units = Totals(), list[Tally](), plan.units
    for chunk in chunks(task, sampler, plan.max_units):
        drawn = fetch(chunk)
        totals += drawn
        batches.append(drawn.tally)
        if len(batches) == _KEPT_BATCHES:
            batches = [a + b for a, b in zip(batches[::2], batches[1::2], strict=True)]
        if totals.tally.count >= units:
            rse = sampler.relative_error(totals.tally)
            if target is None:
                break
            room = target**2 - sampler.unseen_share(totals) ** 2
            wanted = math.sqrt(room) if room > target**2 / 4 else target  # else it is out of reach
            if rse > wanted:
                units = math.ceil(totals.tally.count * min(1.05 * (rse / wanted) ** 2, 4))
            elif sampler.has_outlier(totals) and units < 8 * plan.units:
                # One outlier fades in a longer run; a bad tail stays.
                units = 2 * totals.tally.count
            else:
                break
    return Outcome(plan, totals, batches)


def conclude(task: Task, outcome: Outcome) -> tuple[Finding, int]:
    """The finding, and every trial that it took."""
    plan, totals = outcome.plan, outcome.totals
    finding = task.method.conclude(task.link, plan.tuning, totals, outcome.batches)
    trials = plan.pilot_trials + totals.tally.count * plan.tuning.sampler.unit_trials(task.link)
    # A count spends no calls on a checkup, and names the traits of its own trials as its parts.
    traits = plan.tuning.details.get("traits", ()) if plan.tuning.sampler.weighted else totals.parts
    finding = replace(
        finding, notes=(*task.link.notes_on(traits, finding.estimate), *finding.notes)
    )
    target = task.target_rse if task.method.stops_on_rse else task.stop.rse
    if target and not finding.rse <= target:
        note = f"the rse target {target:g} was not reached within {trials:,} trials"
        finding = replace(finding, notes=(*finding.notes, note))
    return finding, trials
