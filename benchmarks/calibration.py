"""Do the intervals hold? Many seeds on each problem with a known answer. `make calibrate` runs it.

The exit status is 1 unless, on every problem, 90% of runs are reliable and 90% of their intervals
hold; 93% hold overall; and on each bad proposal at most 5% of runs are confidently wrong.
"""

import argparse
import multiprocessing
import os
import sys
from dataclasses import dataclass

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import numpy as np
from problems import BAD_PROPOSALS, BLACK_BOXES, BUILT_IN

import rarebit

PROBLEMS = {problem.name: problem for problem in (*BUILT_IN, *BLACK_BOXES, *BAD_PROPOSALS)}


@dataclass(frozen=True)
class Record:
    runs: int
    reliable: int
    held: int
    confidently_wrong: int
    median_trials: float


def one_run(name, seed):
    problem = PROBLEMS[name]
    result = rarebit.estimate(problem.link, problem.method, seed=seed, **problem.stop)
    if result.verdict != "reliable":
        return False, False, False, result.trials
    # An answer that is itself uncertain widens the interval, in quadrature.
    stretch = np.hypot(1, problem.truth_rse / result.rse)
    low, high = (
        result.estimate + stretch * (end - result.estimate)
        for end in (result.ci_low, result.ci_high)
    )
    far = abs(result.estimate - problem.truth) > 4 * stretch * result.rse * result.estimate
    return True, low <= problem.truth <= high, far, result.trials


def calibrate(name, seeds, starmap=None):
    runs = [(name, seed) for seed in range(seeds)]
    outcomes = np.array(starmap(one_run, runs) if starmap else [one_run(*run) for run in runs])
    return Record(seeds, *map(int, outcomes[:, :3].sum(axis=0)), np.median(outcomes[:, 3]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    seeds, failed, reliable, held = parser.parse_args().seeds, [], 0, 0
    with multiprocessing.Pool() as pool:
        print("| problem | answer | reliable | interval held | over 4 s.e. off | median trials |")
        print("|---|---|---|---|---|---|")
        for problem in (*BUILT_IN, *BLACK_BOXES):
            got = calibrate(problem.name, seeds, pool.starmap)
            reliable, held = reliable + got.reliable, held + got.held
            kind = "custom: " * (problem.link["type"] == "custom")
            print(
                f"| {kind}{problem.name} | {problem.truth:.1e} | {got.reliable} |"
                f" {got.held / max(got.reliable, 1):.1%} | {got.confidently_wrong} |"
                f" {got.median_trials:,.0f} |",
                flush=True,
            )
            failed += [problem.name] * (got.reliable < 0.9 * seeds or got.held < 0.9 * got.reliable)
        print(f"| **pooled** | | {reliable:,} | {held / reliable:.1%} | | |")
        failed += ["pooled"] * (held < 0.93 * reliable)
        print("\n| bad proposal | reliable | reliable and over 4 s.e. off |\n|---|---|---|")
        for problem in BAD_PROPOSALS:
            got = calibrate(problem.name, seeds, pool.starmap)
            print(f"| {problem.name} | {got.reliable} | {got.confidently_wrong} |", flush=True)
            failed += [problem.name] * (got.confidently_wrong > 0.05 * seeds)
    sys.exit(f"below the standard: {'; '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
