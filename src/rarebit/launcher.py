"""Running the packaged workflow from any folder."""

import os
import time
from pathlib import Path

from rarebit.errors import RarebitError
from rarebit.study.pipeline import STUDY_VARIABLE, failure_causes, only_mistakes
from rarebit.study.schema import load_study


def workflow_folder() -> Path:
    """Where the Snakefile is: inside an installed wheel, or at the root of a checkout."""
    packaged = Path(__file__).parent / "_packaged"
    return packaged if packaged.is_dir() else Path(__file__).parents[2]


def run_workflow(study: Path | None, out: Path, cores: str, slurm: bool, options: list[str]) -> int:
    """Returns the exit status. Snakemake runs in this process, so killing it frees the folder."""
    study = study or workflow_folder() / "config.yaml"
    load_study(study)
    if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
        raise RarebitError(f"`--cores` is {cores}, but should be a positive number or `all`")
    out = out.absolute()
    if {"{", "}"} & set(str(out.resolve())):
        raise RarebitError(
            f"Snakemake cannot work in {out}, which has braces; give another `--out`"
        )
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RarebitError(f"cannot use {out} as the output folder: {error.strerror}") from None
    from snakemake.cli import main as snakemake

    os.environ[STUDY_VARIABLE] = str(study.absolute())
    arguments = ["--snakefile", str(workflow_folder() / "Snakefile"), "--directory", str(out)]
    # By name, Snakemake would take any folder called "default" for the profile.
    arguments += ["--workflow-profile", str(workflow_folder() / "profiles/default/config.yaml")]
    if slurm:
        arguments += ["--profile", str(workflow_folder() / "profiles" / "slurm")]
    started = time.time()
    try:
        snakemake([*arguments, f"--cores={cores}", *options])
    except SystemExit as stop:
        status = int(stop.code or 0)
        return 2 if status and only_mistakes(failure_causes(out, started)) else status
    return 0
