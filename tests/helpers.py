"""What several test files share."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import rarebit

ROOT = Path(__file__).parent.parent
RAREBIT = [sys.executable, "-m", "rarebit"]
ESTIMATES_ONLY = ["--", "results/estimates.csv"]


def assert_agrees(result, truth, truth_rse=0.0, max_rse=0.05):
    """Reliable, precise enough for a wrong weight to show, and within 4.5 standard errors."""
    assert result.verdict == "reliable", result.reason
    assert result.rse <= max_rse
    error = np.hypot(result.rse, truth_rse) * max(truth, result.estimate)
    assert abs(result.estimate - truth) <= 4.5 * error, (result, truth)


def command(*arguments, cwd, **options):
    words = [*RAREBIT, *map(str, arguments)]
    return subprocess.run(words, cwd=cwd, capture_output=True, text=True, timeout=400, **options)


def run_study(folder, study, *arguments, report=False, **options):
    """Run `study` in `folder`, expecting success."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(study, encoding="utf-8")
    ending = [] if report else ESTIMATES_ONLY
    done = command("run", "study.yaml", *arguments, *ending, cwd=folder, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def numbers(folder):
    """The result rows, less the columns that depend on timing."""
    return rarebit.read_results(folder).drop(columns=["cpu_seconds", "gain_cpu"])


def shard_stamps(folder):
    shards = (folder / "results/shards").rglob("*.parquet")
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in shards}


def assert_unwarned_intervals_hold(outcomes, least_unwarned):
    """At least 90% of them, within two standard errors. `outcomes` are from `instruments.outcomes`."""
    for quantity, runs in outcomes.items():
        clear = [held for _, warned, held, _ in runs if not warned]
        assert len(clear) > least_unwarned * len(runs), quantity
        assert np.mean(clear) > 0.9 - 2 * np.sqrt(0.09 / len(clear)), quantity


def assert_mean(values, truth, precision=np.inf, error=0.0):
    """`error` is the truth's own."""
    own = values.std(ddof=1) / np.sqrt(len(values))
    assert abs(values.mean() - truth) < 4.5 * np.hypot(own, error) and own < precision
