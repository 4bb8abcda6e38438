"""From a study and the shards on disk to the jobs that remain."""

import atexit
import json
import math
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from rarebit.stored import digest
from rarebit.study.reading.schema import Row, Study
from rarebit.study.running.costs import measure
from rarebit.study.running.demand import megabytes
from rarebit.study.running.jobs import Job, lend_idle_cores, pack
from rarebit.study.storing import files, stamps
from rarebit.study.storing.entries import Entry
from rarebit.study.storing.fingerprint import analysis_code, report_code, task_id
from rarebit.study.storing.receipts import is_complete

_ABANDONED_SECONDS = 600
_UNMADE = "0"  # ends the name of a job that is only looked at, so that no marker has it
Schedule = dict[str, Any]


def marker(rule: str, name: str) -> str:
    return (files.WORK / rule / f"{name}.done").as_posix()


def make_schedule(
    study: Study, workers: int, load_seconds: float, only_looks: bool, is_local: bool = False
) -> Schedule:
    """Write the study's rows for aggregation, and one file for each job that remains. A run that
    `only_looks`, such as a dry one, changes no file and calls no user's function. A job gets
    several cores only if the run `is_local`, since a cluster's nodes may not have them."""
    entries = [Entry(row.task, task_id(row.task), _label(row), row.failures) for row in study.rows]
    distinct = {str(entry.receipt_file): entry for entry in reversed(entries)}
    pending = [entry for entry in distinct.values() if not is_complete(entry)]
    manifest, jobs = _manifest(study, entries), []
    stamped = {stamps.STUDY: digest(json.dumps(manifest)), stamps.REPORT: report_code()}
    stale = [stamp for stamp, content in stamped.items() if not stamps.is_current(stamp, content)]
    if pending:
        ids = {entry.id for entry in pending}
        named = zip((row.experiment for row in study.rows), entries, strict=True)
        timed = [] if only_looks else [pair for pair in named if pair[1].id in ids]
        jobs = pack(pending, workers, measure(timed, load_seconds))
        lend_idle_cores(jobs, workers if is_local else 1)
    ending = _UNMADE * only_looks
    schedule = {
        "jobs": {job.name + ending: _summary(job, ending) for job in jobs}
        or _finished(set(distinct)),
        # Aggregation loads every receiver's file, as reading the study did, and every plan.
        "aggregate": _needs(entries, load_seconds),
        "stamps": [
            _stand_in() if only_looks and each in stale else each.as_posix() for each in stamped
        ],
    }
    if not only_looks:
        for stamp in {*stale, *[stamps.STUDY] * bool(pending)}:
            stamps.renew(stamp, stamped[stamp])
        files.write_json(files.MANIFEST, manifest)
        _drop_damaged_outputs(any(entry.failures for entry in entries))
        if pending:
            _write_jobs(pending, jobs)
        files.write_json(files.SCHEDULE, schedule)
    return schedule | {"tasks": len(distinct), "pending": len(pending), "looked": only_looks}


def _stand_in() -> str:
    """A file that is newer than any output."""
    descriptor, name = tempfile.mkstemp(".stamp", "rarebit-")
    os.close(descriptor)
    atexit.register(os.unlink, name)
    return name


def _finished(receipts: set[str]) -> dict[str, Any]:
    """Finished jobs stay listed, or Snakemake would see new inputs and aggregate again."""
    earlier = (files.read_json(files.SCHEDULE) or {}).get("jobs", {})
    kept = {
        name: job
        for name, job in earlier.items()
        if receipts >= set(job["receipts"])
        and all(Path(path).exists() for path in (job["marker"], *job["after"]))
    }
    outputs = {job["marker"] for job in kept.values()}
    awaited = (path for job in kept.values() for path in job["after"])
    return kept if all(p in outputs or Path(p).parent.name == "compile" for p in awaited) else {}


def _drop_damaged_outputs(saves_failures: bool) -> None:
    """Snakemake sees only that an output exists, so a damaged one must go to be rebuilt."""
    for path, ending in (
        (files.ESTIMATES, b"PAR1"),
        (files.DETAILS, b"]}"),
        (files.ESTIMATES_CSV, b""),
    ):
        if path.exists() and not (path.stat().st_size and path.read_bytes().endswith(ending)):
            print(f"rarebit: {path} is truncated; it will be rebuilt", file=sys.stderr)
            path.unlink()
    if saves_failures:
        rows = (files.read_json(files.DETAILS) or {}).get("rows", [])
        if not all(Path(name).exists() for row in rows for name in row.get("failures", ())):
            files.DETAILS.unlink()
    contents = (files.read_json(files.REPORT_CONTENTS) or {}).get("files", [])
    if not all((files.REPORT.parent / name).exists() for name in contents):
        files.REPORT.unlink(missing_ok=True)


def _write_jobs(pending: list[Entry], jobs: list[Job]) -> None:
    stale = [*files.WORK.glob("*/*.done"), *files.JOBS.glob("*"), *files.PROGRESS.glob("*")]
    for path in (*stale, *files.LOGS.glob("*/*"), *(entry.receipt_file for entry in pending)):
        path.unlink(missing_ok=True)
    for folder in {entry.folder for entry in pending}:
        for partial in folder.glob(".*.tmp"):
            if time.time() - partial.stat().st_mtime > _ABANDONED_SECONDS:
                partial.unlink(missing_ok=True)
    for job in jobs:
        files.write_json(files.JOBS / f"{job.name}.json", job.dump())


def _summary(job: Job, ending: str) -> dict[str, Any]:
    after = [marker(other.rule, other.name + ending) for other in job.after]
    return {
        "marker": marker(job.rule, job.name + ending),
        "after": after + [marker("compile", kernels) for kernels in job.decoders],
        "receipts": job.receipts,
        "seconds": job.seconds,
        "threads": job.threads,
        **_needs(job.entries, job.seconds),
    }


def _needs(entries: list[Entry], seconds: float) -> dict[str, int]:
    return {
        "minutes": math.ceil(seconds / 60),
        "mem_mb": max(megabytes(entry.task.link) for entry in entries),
    }


def _label(row: Row) -> str:
    point = "".join(f", {key}={value}" for key, value in row.point.items())
    return f"experiment `{row.experiment}`{point}, method {row.task.method.name}"


def _manifest(study: Study, entries: list[Entry]) -> dict[str, Any]:
    shown = {"description", "reproduces", "target_ber"}
    return {
        "code": analysis_code(),
        "study": study.header.model_dump(exclude={"experiments"}),
        "experiments": {
            name: experiment.model_dump(include=shown)
            for name, experiment in study.experiments.items()
        },
        "rows": [
            {
                "experiment": row.experiment,
                "point": row.point,
                "files": row.files,
                "task": entry.dump(),
            }
            for row, entry in zip(study.rows, entries, strict=True)
        ],
    }
