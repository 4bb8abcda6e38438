"""One run of a study, from its file to the table on the terminal."""

import contextlib
import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from rarebit.errors import RarebitError
from rarebit.launching.direct import is_small, run_directly
from rarebit.launching.summary import print_results
from rarebit.launching.watching import passing_on_interrupts, showing_progress
from rarebit.launching.workflow import output_folder, run_snakemake, workflow_folder
from rarebit.status import say
from rarebit.study.reading.schema import load_study
from rarebit.study.running import failures, pipeline
from rarebit.study.running.capture import STDERR, captured, text_of
from rarebit.study.running.schedule import make_schedule
from rarebit.study.storing import files, stamps
from rarebit.study.storing.lock import claim_folder

_NOTICE = "rarebit: "  # opens the lines of a log that a quiet run still shows
_SHOWN_LOG_LINES = 40


@dataclass(frozen=True)
class Request:
    """`options` go to Snakemake."""

    study: Path | None
    out: Path
    cores: str
    slurm: bool
    verbose: bool
    options: list[str]


def _workers(cores: str) -> int:
    if cores == "all":
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if not (cores.isdecimal() and int(cores) > 0):
        raise RarebitError(f"`--cores` is {cores}, but should be a positive number or `all`")
    return int(cores)


def _announce_the_default() -> None:
    own = [name for name in ("study.yaml", "study.yml") if Path(name).is_file()]
    hint = f" It is not {own[0]}; for that, use `rarebit run {own[0]}`." if own else ""
    say(f"Running the built-in study, which reproduces two papers and a chapter.{hint}")


def run_study(request: Request) -> int:
    """Returns the exit status."""
    workers, started = min(_workers(request.cores), pipeline.MOST_WORKERS), time.time()
    path = request.study or workflow_folder() / "config.yaml"
    if not request.study:
        _announce_the_default()
    study = load_study(path)
    launch = pipeline.launch = pipeline.Launch(
        path.absolute(), study, time.time() - started, request.options
    )
    out = output_folder(request.out)
    if pipeline.only_looks(request.options):
        return run_snakemake(out, request.cores, request.slurm, request.options)
    with contextlib.chdir(out):
        claim_folder()
        if not (request.options or request.slurm):
            launch.schedule = make_schedule(
                study, workers, launch.load_seconds, False, not request.slurm
            )
    if request.verbose:
        with passing_on_interrupts():
            status = run_snakemake(out, request.cores, request.slurm, request.options)
    else:
        status = _run_quietly(request, launch, out, started)
    if status:
        causes = failures.failure_causes(out, started)
        if launch.schedule:
            say(failures.explanation(causes))
        return 2 if failures.only_mistakes(causes) else status
    # After these, the stored table may be an earlier study's.
    if launch.schedule and not (
        launch.schedule["looked"] or {"-t", "--touch"} & {*request.options}
    ):
        _print_results(out, not launch.schedule["pending"])
    return 0


def _run_quietly(request: Request, launch: pipeline.Launch, out: Path, started: float) -> int:
    log = out / files.SNAKEMAKE_LOG
    if request.slurm:
        say(f"Submitting to Slurm. Snakemake's own lines go to {log}.")
    with showing_progress(out, launch, request.slurm):
        if launch.schedule and is_small(launch.study, launch.schedule):
            with contextlib.chdir(out):
                status = run_directly(launch.schedule)
            lines = (
                failures.recent_lines(out, started) if launch.schedule["pending"] or status else []
            )
        else:
            with passing_on_interrupts(), captured(log, STDERR):
                status = run_snakemake(out, request.cores, request.slurm, request.options)
            lines = text_of(log).splitlines()
    shown = dict.fromkeys(line for line in lines if line.startswith(_NOTICE))
    if status and not failures.only_mistakes(failures.failure_causes(out, started)):
        shown = dict.fromkeys([*shown, *lines[-_SHOWN_LOG_LINES:]])
    for line in shown:
        say(line)
    return status


def _print_results(out: Path, nothing_simulated: bool) -> None:
    """Not those of an earlier study, which a run of a few rules may leave."""
    estimates, report, stamp = out / files.ESTIMATES, out / files.REPORT, out / stamps.STUDY
    if not stamp.exists() or stamps.are_outdated([estimates], [stamp]):
        return
    if nothing_simulated:
        say("Nothing to be done: every point has been simulated.")
    current = not stamps.are_outdated([report], [estimates])
    print_results(estimates, report if current else None, sys.stdout)
