"""Packing tasks into jobs: many small ones share a job, and a large one is cut into slices.

Packing never changes a result, so rough costs are enough.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rarebit.base.link import Link
from rarebit.stored import digest
from rarebit.study.running.decoders import kernels_for
from rarebit.study.running.demand import Demand, demand
from rarebit.study.running.timing import Cost
from rarebit.study.storing.entries import Entry

_SHORTEST_JOB_SECONDS = 2.0  # a job takes about a second to start
_LONGEST_JOB_SECONDS = 60.0
_STARTS_PER_JOB = 4  # every job loads and compiles a receiver anew, so it should last longer
_MOST_THREADS = 4  # a quarter of a search is not shared, so more add little
_MAX_JOBS = 400  # Snakemake's scheduling slows down beyond this
_MAX_SLICED = _MAX_JOBS // 4  # each such task takes about four jobs


@dataclass
class Job:
    """`rule` is the Snakemake rule that runs it, and `after` the jobs that it waits for."""

    rule: str
    entries: list[Entry]
    seconds: float
    after: list["Job"] = field(default_factory=list)
    slice: int = 0
    slices: int = 1
    threads: int = 1

    def __post_init__(self) -> None:
        self.receipts = [str(entry.receipt_file) for entry in self.entries]
        self.name = digest(self.rule, self.receipts, self.slice, self.slices)[:12]

    @property
    def decoders(self) -> list[str]:
        """The sets of kernels that it needs."""
        return sorted({name for entry in self.entries for name in kernels_for(entry.task)})

    def dump(self) -> dict[str, Any]:
        tasks = [entry.dump() for entry in self.entries]
        shares = {"slice": self.slice, "slices": self.slices, "threads": self.threads}
        return {"rule": self.rule, **shares, "tasks": tasks}


@dataclass
class _Group:
    """Tasks that share shards, shortest first. They stay together, and the last draws for all."""

    entries: list[Entry]
    demands: list[Demand]

    @property
    def seconds(self) -> float:
        return self.demands[-1].draw + sum(each.seconds - each.draw for each in self.demands)

    @property
    def start(self) -> float:
        return self.demands[-1].start


def pack(entries: list[Entry], workers: int, costs: Mapping[str, Cost]) -> list[Job]:
    """`costs` has, by task id, what was measured of users' functions."""
    by_id: dict[str, _Group] = defaultdict(lambda: _Group([], []))
    asked = [(entry, demand(entry.task, costs.get(entry.id, Cost()))) for entry in entries]
    for entry, needs in sorted(asked, key=lambda pair: (pair[0].id, pair[1].seconds)):
        by_id[entry.id].entries.append(entry)
        by_id[entry.id].demands.append(needs)
    groups = sorted(by_id.values(), key=lambda group: -group.seconds)
    total = sum(group.seconds for group in groups)
    limit = min(max(total / (3 * workers), _SHORTEST_JOB_SECONDS), _LONGEST_JOB_SECONDS)
    starts = _STARTS_PER_JOB * max(group.start for group in groups)
    limit = max(limit, total / _MAX_JOBS, min(starts, total / workers))

    jobs: list[Job] = []
    small: dict[object, list[_Group]] = defaultdict(list)
    finishes: dict[str, list[tuple[_Group, list[Job]]]] = defaultdict(list)
    for group in groups:
        entry = group.entries[-1]
        if group.seconds > max(1.5 * limit, total / _MAX_SLICED):
            pilots, slices = _sliced(entry, group.demands[-1], limit, workers)
            jobs += pilots + slices
            # A user's function may be slow or fail, and no other task should wait for it.
            finishes[entry.id if entry.task.link.user_code else ""] += [(group, slices)]
        else:
            small[_kind(entry.task.link)].append(group)
    jobs += map(_finish, finishes.values())
    for alike in small.values():
        jobs += _packed(alike, limit, workers)
    return jobs


def lend_idle_cores(jobs: list[Job], cores: int) -> None:
    """To the jobs before and after a task's slices, where a study has too few to fill them."""
    each = min(max(cores // sum(not job.after for job in jobs), 1), _MOST_THREADS)
    for job in jobs:
        if job.rule in ("pilot", "finish") and job.entries[0].task.link.uses_threads:
            job.threads = each


def _kind(link: Link) -> object:
    """What may share a job. A user's function could kill it, and a decoder waits for `compile`."""
    return link.user_code or link.family


def _job(rule: str, groups: list[_Group], seconds: float, after: list[Job]) -> Job:
    entries = [entry for group in groups for entry in group.entries]
    return Job(rule, entries, seconds + max(group.start for group in groups), after)


def _packed(groups: list[_Group], limit: float, workers: int) -> list[Job]:
    count = math.ceil(sum(group.seconds for group in groups) / limit)
    count = min(len(groups), math.ceil(count / workers) * workers if count > 1 else count)
    bins: list[tuple[float, int, list[_Group]]] = [(0.0, i, []) for i in range(count)]
    for group in groups:
        seconds, index, held = heapq.heappop(bins)
        held.append(group)
        heapq.heappush(bins, (seconds + group.seconds, index, held))
    return [_job("simulate", held, seconds, []) for seconds, _, held in bins]


def _sliced(entry: Entry, needs: Demand, limit: float, workers: int) -> tuple[list[Job], list[Job]]:
    count = min(math.ceil(needs.seconds / limit), needs.most_slices)
    if entry.task.target_rse:  # the cap may be far above what the pilot asks for
        count = min(count, workers)
    # Otherwise, each slice makes the plan for itself in next to no time.
    slow_plan = needs.plan or entry.task.target_rse or entry.task.link.user_code
    pilots = [Job("pilot", [entry], needs.start + needs.plan)] if slow_plan else []
    seconds = needs.start + max(needs.draw / count, needs.chunk)
    return pilots, [Job("simulate_slice", [entry], seconds, pilots, i, count) for i in range(count)]


def _finish(sliced: list[tuple[_Group, list[Job]]]) -> Job:
    """It plans a group's shorter tasks. Where a pilot fell short, it may draw as much again."""
    groups, seconds = [group for group, _ in sliced], 0.0
    for group in groups:
        *shorter, longest = group.demands
        seconds += sum(each.plan + each.chunk for each in shorter)
        seconds += longest.draw if group.entries[-1].task.target_rse else 0
    return _job("finish", groups, seconds, [job for _, slices in sliced for job in slices])
