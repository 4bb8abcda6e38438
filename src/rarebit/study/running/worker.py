"""One job of the pipeline: draw whatever its tasks still lack."""

import itertools
import sys
import time
import traceback
from pathlib import Path
from typing import Any

from rarebit.engine import chunks, gather, make_plan
from rarebit.errors import RarebitError
from rarebit.failing import gather_failures
from rarebit.kernels.threads import on_cores
from rarebit.study.running.failures import FAULT, MISTAKE, RUNNING
from rarebit.study.running.progress import Reporter
from rarebit.study.running.warm_up import plain_seconds_per_trial, warm_up
from rarebit.study.storing import files, vectors
from rarebit.study.storing.entries import Entry
from rarebit.study.storing.receipts import write_receipt
from rarebit.study.storing.resuming import Journals
from rarebit.study.storing.store import ChunkStore, load_plan, save_plan
from rarebit.watched import watched


def run_job(name: str) -> int:
    """Returns the exit status. A task that fails does not stop the others."""
    job, status, trials = files.require_json(files.JOBS / f"{name}.json"), 0, 0
    started = time.monotonic()
    running = files.LOGS / job["rule"] / f"{name}{RUNNING}"
    reporter = Reporter(name, len(job["tasks"]))
    for finished, dumped in enumerate(job["tasks"]):
        reporter.begin(finished, dumped["label"])
        files.write_atomically(running, _accused(dumped).encode())
        try:
            with on_cores(job.get("threads", 1)):
                trials += _run_task(Entry.load(dumped), job, reporter)
        except RarebitError as error:
            print(f"{MISTAKE}{dumped['label']}: {' '.join(str(error).split())}", file=sys.stderr)
            status = status or 2
        except OSError:
            raise  # a full disk would fail the remaining tasks too
        except Exception as error:
            traceback.print_exc()
            print(f"{FAULT}{dumped['label']}: {error!r}", file=sys.stderr)
            status = 1
        finally:
            running.unlink(missing_ok=True)
    if not status:
        elapsed, count = time.monotonic() - started, len(job["tasks"])
        print(f"{job['rule']}: {count} task{'s' * (count > 1)}, {trials:,} trials, {elapsed:.1f} s")
    return status


def _accused(dumped: dict[str, Any]) -> str:
    """What a run says of this job if it dies. A decoder in Python may crash it."""
    decoder = dumped["link"].get("decoder")
    return dumped["label"] + (f", while it ran {Path(decoder).name}" if decoder else "")


def _run_task(entry: Entry, job: dict[str, Any], reporter: Reporter) -> int:
    task, saved = entry.task, load_plan(entry)
    warm_up(task)
    if saved:
        plan = saved[0]
    else:
        plain_seconds = plain_seconds_per_trial(task.link)
        journals = Journals(entry)
        plan = journals.run("plan", lambda: make_plan(task))
        if job["rule"] != "simulate_slice" or job["slice"] == 0:
            save_plan(entry, plan, plain_seconds)
            journals.drop_finished()
    if job["rule"] == "pilot":
        return plan.pilot_trials
    store = ChunkStore(entry, plan)
    fetch = watched(plan, store.saved_or_drawn, reporter.advance, job["slices"])
    try:
        if job["rule"] == "simulate_slice":
            planned = chunks(task, plan.tuning.sampler, plan.units)
            for chunk in itertools.islice(planned, job["slice"], None, job["slices"]):
                fetch(chunk)
        else:
            gather(task, plan, fetch)
    finally:
        store.flush()
    if job["rule"] != "simulate_slice":
        if entry.failures:
            vectors.save(entry, gather_failures(task, plan, entry.failures))
        write_receipt(entry, [*store.used, *[entry.failures_file] * bool(entry.failures)])
        store.journals.drop_all()
    return store.drawn_trials
