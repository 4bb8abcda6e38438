"""Packing tasks into jobs: many small ones share a job, and a large one is cut into slices.

Packing never changes a result, so rough costs are enough.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from rarebit.links.base import GaussianLink
from rarebit.stored import digest
from rarebit.study.entries import Entry
from rarebit.task import Task

_TASK_SECONDS = 0.005
_SHORTEST_JOB_SECONDS = 2.0  # a job takes about a second to start
_LONGEST_JOB_SECONDS = 60.0
_MAX_JOBS = 400  # Snakemake's scheduling slows down beyond this
_TYPICAL_RELATIVE_VARIANCE = 10
_SEARCH_TRIALS = 50_000


@dataclass
class Job:
    """`rule` is the Snakemake rule that runs it, and `after` the jobs that it waits for."""

    rule: str
    entries: list[Entry]
    seconds: float
    after: list["Job"] = field(default_factory=list)
    slice: int = 0
    slices: int = 1

    def __post_init__(self) -> None:
        self.receipts = [str(entry.receipt_file) for entry in self.entries]
        self.name = digest(self.rule, self.receipts, self.slice, self.slices)[:12]

    @property
    def decodes(self) -> bool:
        return any(not isinstance(entry.task.link, GaussianLink) for entry in self.entries)

    def dump(self) -> dict[str, Any]:
        tasks = [entry.dump() for entry in self.entries]
        return {"rule": self.rule, "slice": self.slice, "slices": self.slices, "tasks": tasks}


def _searches(task: Task) -> bool:
    blind = isinstance(task.link, GaussianLink) and task.link.structure == "unknown"
    return blind and task.method.name != "mc" and task.method.stops_on_rse


def expected_seconds(task: Task) -> float:
    stop, method = task.stop, task.method
    trials: float = stop.cap or (10**7 if method.stops_on_rse else 10**6)
    if stop.target_rse and method.stops_on_rse and method.name != "mc":
        trials = min(trials, _TYPICAL_RELATIVE_VARIANCE / stop.target_rse**2)
        trials += _SEARCH_TRIALS * _searches(task)
    return _TASK_SECONDS + trials * method.seconds_per_trial(task.link)


def pack(entries: list[Entry], workers: int) -> list[Job]:
    groups = defaultdict(list)  # tasks that share shards stay together, shortest first
    for entry in sorted(entries, key=lambda e: (e.id, expected_seconds(e.task))):
        groups[entry.id].append(entry)
    costs = {key: expected_seconds(group[-1].task) for key, group in groups.items()}
    total = sum(costs.values())
    limit = min(max(total / (3 * workers), _SHORTEST_JOB_SECONDS), _LONGEST_JOB_SECONDS)
    limit = max(limit, total / _MAX_JOBS)

    jobs: list[Job] = []
    small: dict[bool, list[str]] = {False: [], True: []}
    large = []
    for key in sorted(groups, key=lambda k: -costs[k]):
        if costs[key] > 1.5 * limit:
            jobs += _sliced(groups[key][-1], costs[key], limit, workers)
            large += groups[key]
        else:
            small[isinstance(groups[key][0].task.link, GaussianLink)].append(key)
    if large:
        jobs.append(Job("finish", large, limit, [job for job in jobs if job.rule != "pilot"]))
    for keys in small.values():
        count = math.ceil(sum(costs[key] for key in keys) / limit)
        count = min(len(keys), math.ceil(count / workers) * workers if count > 1 else count)
        bins: list[tuple[float, int, list[Entry]]] = [(0.0, i, []) for i in range(count)]
        for key in keys:
            seconds, index, held = heapq.heappop(bins)
            held += groups[key]
            heapq.heappush(bins, (seconds + costs[key], index, held))
        jobs += [Job("simulate", held, seconds) for seconds, _, held in bins]
    return jobs


def _sliced(entry: Entry, seconds: float, limit: float, workers: int) -> list[Job]:
    count = math.ceil(seconds / limit)
    if entry.task.stop.target_rse:  # the cap may be far above what the pilot asks for
        count = min(count, workers)
    slow_pilot = entry.task.stop.target_rse or _searches(entry.task)
    pilots = [Job("pilot", [entry], seconds / 8)] if slow_pilot else []
    slices = [
        Job("simulate_slice", [entry], seconds / count, pilots, i, count) for i in range(count)
    ]
    return pilots + slices
