"""How the pipeline scales, as ratios within this run.

Usage: python benchmarks/pipeline.py [small] [points] [memory] [cores] [slow] [floor] [default]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import rarebit

CODE = "{type: convolutional, generators: [171, 133]}"
IMPORTS = "import snakemake.cli, pandas, scipy.special, matplotlib.pyplot"
SCHEDULING = """
from pathlib import Path
from rarebit.study.running.schedule import make_schedule
from rarebit.study.reading.schema import load_study
make_schedule(load_study(Path("study.yaml")), 2, 0, only_looks=False)
"""
SLOW_RECEIVER = """
import time
def errs(z, level):
    time.sleep(0.002 * len(z))
    return z[:, 0] - level
"""


@dataclass(frozen=True)
class Usage:
    wall_seconds: float
    cpu_seconds: float
    peak_mb: float  # of the largest single process


def measure(command, folder):
    started = time.monotonic()
    process = subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Usage(time.monotonic() - started, cpu_seconds, usage.ru_maxrss / 1024)


def write_study(folder, experiment):
    """Returns the argument that names it. With no experiment, the default study runs."""
    folder.mkdir(parents=True)
    if not experiment:
        return []
    (folder / "study.yaml").write_text(f"experiments:\n  bench: {{{experiment}}}\n")
    return ["study.yaml"]


def run(folder, experiment=None, cores=2, options=()):
    study = write_study(folder, experiment)
    command = [
        sys.executable,
        "-m",
        "rarebit",
        "run",
        *study,
        "--cores",
        str(cores),
        "--",
        *options,
    ]
    return measure(command, folder)


def row(work, measured, value, target, met):
    print(f"| {work} | {measured} | {value} |", flush=True)
    if not met:
        print(f"That is outside the standard: {target}.", file=sys.stderr)


def small(scratch):
    scratch.mkdir()
    imports = [sys.executable, "-c", IMPORTS]
    experiment = "link: {type: qam, order: 16, ebn0_db: 12}"
    pairs = [(run(scratch / str(turn), experiment), measure(imports, scratch)) for turn in range(3)]
    study, importing = (
        min(each.wall_seconds for each in usages) for usages in zip(*pairs, strict=True)
    )
    work, ratio = "a study of one point, over importing its libraries", study / importing
    row(work, f"{study:.1f} s and {importing:.1f} s", f"{ratio:.2f}", "2.5", ratio <= 2.5)


def points(scratch):
    seconds = {}
    for count in (2, 100, 1000):
        sweep = f"sweep: {{energy: '10:0.01:{10 + (count - 1) / 100}'}}"
        experiment = f"link: {{type: orthogonal, order: 4}}, {sweep}, stop: {{trials: 2e5}}"
        seconds[count] = run(scratch / str(count), experiment, options=["all"]).cpu_seconds
    each = {count: (seconds[count] - seconds[2]) / (count - 2) for count in (100, 1000)}
    measured = (
        f"{each[1000] * 1e3:.0f} ms and {each[100] * 1e3:.0f} ms, beyond a fixed {seconds[2]:.1f} s"
    )
    ratio = each[1000] / each[100]
    row(
        "CPU time a point, 1,000 points over 100",
        measured,
        f"{ratio:.2f}",
        "within 1.5",
        1 / 1.5 < ratio < 1.5,
    )


def memory(scratch):
    peaks = []
    for trials in (1e7, 1e8):
        # Only the jobs are written, and the first is then run alone as one whole task.
        folder = scratch / f"{trials:g}"
        experiment = f"link: {{type: orthogonal, order: 4, energy: 40}}, stop: {{trials: {trials}}}"
        write_study(folder, experiment)
        measure([sys.executable, "-c", SCHEDULING], folder)
        job = next((folder / "results/work/jobs").glob("*.json"))
        job.write_text(json.dumps(json.loads(job.read_text()) | {"rule": "simulate"}))
        peaks.append(
            measure([sys.executable, "-m", "rarebit.step", "job", job.stem], folder).peak_mb
        )
    ratio = peaks[1] / peaks[0]
    row(
        "a job's memory, 1e8 trials over 1e7",
        f"{peaks[1]:.0f} MB and {peaks[0]:.0f} MB",
        f"{ratio:.2f}",
        "flat",
        ratio < 1.1,
    )


def two_over_one(scratch, work, experiment):
    one, two = (run(scratch / str(count), experiment, count).wall_seconds for count in (1, 2))
    estimates = [rarebit.read_results(scratch / str(count))["estimate"] for count in (1, 2)]
    if not estimates[0].equals(estimates[1]):
        sys.exit("one core and two gave different estimates")
    row(
        f"{work}, two cores over one",
        f"{two:.0f} s and {one:.0f} s",
        f"{one / two:.2f}",
        "1.8",
        one / two >= 1.8,
    )


def cores(scratch):
    experiment = (
        f"link: {CODE}, sweep: {{ebn0_db: '2:0.25:4.75'}}, methods: [mc], stop: {{trials: 2e9}}"
    )
    two_over_one(scratch, "2.4e10 coded bits", experiment)


def slow(scratch):
    scratch.mkdir()
    (scratch / "receiver.py").write_text(SLOW_RECEIVER)
    link = "{type: custom, function: '../receiver.py:errs', dimensions: 2}"
    experiment = f"link: {link}, sweep: {{level: '4:0.5:6.5'}}, stop: {{trials: 2e4}}"
    two_over_one(scratch, "six points of a receiver that sleeps 2 ms a trial", experiment)


def floor(scratch):
    keys = "type: ldpc, code: wifi-1944-1/2"
    run(scratch / "compiling", f"link: {{{keys}, ebn0_db: 0}}")
    two_over_one(scratch, "one point in the floor of Wi-Fi 1944", f"link: {{{keys}, ebn0_db: 6}}")


def default(scratch):
    os.environ["NUMBA_CACHE_DIR"] = str(scratch / "cache")  # a first run, which must compile
    usage = run(scratch / "run")
    del os.environ["NUMBA_CACHE_DIR"]
    rows = rarebit.read_results(scratch / "run")
    details = json.loads((scratch / "run/results/details.json").read_text())["rows"]
    simulating = rows["cpu_seconds"].groupby([each["task_id"] for each in details]).max().sum()
    share = simulating / usage.cpu_seconds
    measured = f"{simulating:.0f} s of {usage.cpu_seconds:.0f} s; "
    measured += f"{usage.wall_seconds:.0f} s on two cores, at most {usage.peak_mb:.0f} MB a job"
    row("the default study's CPU time in simulation", measured, f"{share:.0%}", "70%", share >= 0.7)


if __name__ == "__main__":
    benchmarks = {
        each.__name__: each for each in (small, points, memory, cores, slow, floor, default)
    }
    print("| work | measured | ratio |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as root:
        run(Path(root, "warm-up"), f"link: {CODE}, sweep: {{ebn0_db: 6}}")
        for name in sys.argv[1:] or benchmarks:
            benchmarks[name](Path(root, name))
