"""What the Snakefile calls."""

import logging
import os
import re
import shlex
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rarebit.errors import RarebitError
from rarebit.streams import prepare_streams
from rarebit.study.running import limits
from rarebit.study.running.failures import explanation, failure_causes
from rarebit.study.storing import files
from rarebit.study.storing.lock import claim_folder

if TYPE_CHECKING:
    from rarebit.study.reading.schema import Study

MOST_WORKERS = 32
# For cmd.exe, Snakemake quotes a path that has a space, but not one that has `&`.
PYTHON = f'"{sys.executable}"' if os.name == "nt" else shlex.quote(sys.executable)
# Snakemake's options that describe the workflow and run nothing.
_LOOKING = {"-n", "--dry-run", "--dryrun", "--report", "--lint", "--unlock", "--archive"}
_LOOKING |= {"-S", "--summary", "-D", "--detailed-summary", "-l", "--print-compilation"}
_LOOKING |= {"--dag", "--d3dag", "--rulegraph", "--filegraph", "-h", "--help", "-v", "--version"}


@dataclass
class Launch:
    """What `rarebit run` shares with the Snakefile, which it loads in its own process."""

    path: Path
    study: "Study"
    load_seconds: float
    options: Sequence[str]
    schedule: dict[str, Any] | None = None


launch: Launch | None = None


@dataclass(frozen=True)
class Pipeline:
    jobs: dict[str, Any]
    aggregate: dict[str, int]
    stamps: list[str]  # of the study, and of the report's code
    max_minutes: int

    @property
    def markers(self) -> list[str]:
        return [job["marker"] for job in self.jobs.values()]

    def waits_for(self, wildcards: Any) -> list[str]:
        return self.jobs[wildcards.job]["after"]

    def threads(self, wildcards: Any) -> int:
        return self.jobs[wildcards.job].get("threads", 1)

    def minutes(self, wildcards: Any, attempt: int, rulename: str) -> int:
        expected = self._needs(wildcards, rulename).get("minutes", 1)
        return limits.minutes(rulename, expected, attempt, self.max_minutes)

    def megabytes(self, wildcards: Any, attempt: int, rulename: str) -> int:
        return self._needs(wildcards, rulename).get("mem_mb", limits.BASE_MB) * attempt

    def _needs(self, wildcards: Any, rule: str) -> dict[str, int]:
        if rule == "aggregate":
            return self.aggregate
        return self.jobs[wildcards.job] if hasattr(wildcards, "job") else {}


def only_looks(options: Sequence[str]) -> bool:
    """
    >>> only_looks(["--dag"]), only_looks(["--list-rules"]), only_looks(["-pn"]), only_looks(["-k"])
    (True, True, True, False)
    """
    names = [option.partition("=")[0] for option in options]
    return any(name in _LOOKING or re.match(r"--list|--dry|-[kpfF]*n", name) for name in names)


def prepare(workflow: Any) -> Pipeline:
    """Check the study and work out its jobs. On a cluster's nodes, only read that schedule."""
    prepare_streams()
    _log_in_utf8()
    try:
        max_minutes = limits.max_minutes(workflow.config)
        made = (
            _schedule(workflow) if workflow.is_main_process else files.require_json(files.SCHEDULE)
        )
    except (RarebitError, OSError) as error:
        print(f"rarebit: {error}", file=sys.stderr)
        raise SystemExit(2 if isinstance(error, RarebitError) else 1) from None
    return Pipeline(made["jobs"], made["aggregate"], made["stamps"], max_minutes)


def _log_in_utf8() -> None:
    """Snakemake opens its log file in the locale's encoding, which may lack a path's letters."""
    from snakemake.logging import logger

    for handler in logger.handlers:
        if isinstance(handler, logging.FileHandler) and handler.stream:
            handler.stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _schedule(workflow: Any) -> dict[str, Any]:
    from rarebit.study.reading.schema import load_study
    from rarebit.study.running.schedule import make_schedule

    started, path = time.monotonic(), _study_path(workflow)
    run = launch or Launch(path, load_study(path), time.monotonic() - started, sys.argv[1:])
    if run.schedule is None:
        if not workflow.output_settings.dryrun:
            claim_folder(unlock="--unlock" in run.options)
        # The executor is not known while the Snakefile loads, but a cluster always sets `--jobs`.
        resources = workflow.resource_settings
        workers = min(resources.nodes or resources.cores or 1, MOST_WORKERS)
        looks = workflow.output_settings.dryrun or only_looks(run.options)
        is_local = not resources.nodes
        run.schedule = make_schedule(run.study, workers, run.load_seconds, looks, is_local)
    return run.schedule


def _refuse_settings(given: Mapping[str, Any], option: str) -> None:
    for key in given.keys() - {"study", limits.MAX_RUNTIME}:
        raise RarebitError(
            f"`{option}` takes only `study=FILE` and `{limits.MAX_RUNTIME}=MINUTES`, not `{key}`;"
            " other settings belong in the study"
        )


def _study_path(workflow: Any) -> Path:
    """Refuses any setting that would have no effect."""
    _refuse_settings(workflow.config_settings.config, "--config")
    named, config_files = [], list(map(Path, workflow.overwrite_configfiles))
    if "study" in workflow.config:
        given = Path(str(workflow.config["study"]))
        from_start = Path(workflow.workdir_init, given)
        named.append(from_start if from_start.exists() else given)
    if workflow.config.keys() - {"study", limits.MAX_RUNTIME}:
        named += config_files
    named += [launch.path] if launch else []
    if len({path.resolve() for path in named}) > 1:
        raise RarebitError(
            f"{named[0]} and {named[-1]} would each be the study, and settings are not merged; give"
            " one, as in `rarebit run FILE`, with no `--configfile` or `--config study=`"
        )
    local = Path("config.yaml")
    return named[0] if named else local if local.exists() else Path(workflow.basedir, local)


def say_how_it_ended(succeeded: bool, since: float) -> None:
    """`rarebit run` says it for itself."""
    if not launch:
        report = f"Report: {files.REPORT.absolute()}"
        print(report if succeeded else explanation(failure_causes(Path(), since)), file=sys.stderr)
