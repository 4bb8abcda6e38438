"""LDPC chains and points beside those of an earlier commit, on one thread, as ratios within this run.

    python benchmarks/ldpc_release.py [--codes FOLDER] [--commit COMMIT] [NAME ...]

With the folder that ldpc_curves.py takes, it also runs the eleven points of docs/ldpc.md, which takes
over an hour. With names, only the rows that contain one of them run.
"""

import argparse
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from ldpc_curves import COUNTED_ONLY, CURVES, DEEP, link_in, points
from wimax import WIMAX_576

ROOT, RELEASE = Path(__file__).resolve().parent.parent, "56c335e"
CHAINS = {
    "chain: floating point": {},
    "chain: 6 bits, totals of 8": {"llr_bits": 6, "total_bits": 8},
    "chain: 5 bits": {"llr_bits": 5},
    "chain: sum-product": {"rule": "sum-product"},
}
CHAIN_FRAMES, ROUNDS, TIMED_FRAMES = 500_000, 3, 20_000
CHILD = """
import json, sys, rarebit
link, method, stop = json.load(sys.stdin)
result = rarebit.estimate(link, method, **stop)
print(json.dumps([result.cpu_seconds, result.estimate, result.rse, result.verdict]))
"""


def run(source, link, method="auto", **stop):
    """The CPU seconds, which leave out compiling; the estimate, its rse and its verdict."""
    printed = subprocess.check_output(
        [sys.executable, "-c", CHILD],
        input=json.dumps([link, method, stop]),
        env=os.environ | {"PYTHONPATH": str(source)},
        text=True,
    )
    return json.loads(printed)


def chain_row(sources, keys):
    link = {"type": "ldpc", "matrix": WIMAX_576.toarray().tolist(), "ebn0_db": 3.5} | keys
    rounds = [[run(s, link, "mc", trials=CHAIN_FRAMES) for s in sources] for _ in range(ROUNDS)]
    now, then = map(min, zip(*rounds, strict=True))
    cells = (
        f"{each[0] / CHAIN_FRAMES * 1e6:.2f} µs a frame, {each[1]:.2e}" for each in (now, then)
    )
    return [*cells, ""], then[0] / now[0]


def point_row(sources, link):
    now, then = (run(source, link) for source in sources)
    counting = run(sources[0], link, "mc", trials=TIMED_FRAMES)[0] / TIMED_FRAMES * 100 / now[1]
    cells = ("{:.0f} s: {:.2e} ±{:.1%}, {}".format(*each) for each in (now, then))
    return [*cells, f"{counting:.2g} s"], then[0] / now[0]


def measured_points(folder):
    for name in CURVES.keys() - COUNTED_ONLY.keys():
        link = link_in(folder, CURVES[name]) | {"counted_bits": "information"}
        x, *_ = min(points(folder / "traces" / f"LDPC_{name}.txt"), key=lambda row: row[1])
        yield name, link | {"p" if link.get("channel") == "bsc" else "ebn0_db": x}
    yield from ((name, link_in(folder, keys)) for name, keys in DEEP.items())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--codes", type=Path, metavar="FOLDER")
    parser.add_argument("--commit", default=RELEASE)
    parser.add_argument("names", nargs="*", default=[""])
    options, ratios = parser.parse_args(), []
    archive = subprocess.check_output(["git", "archive", options.commit, "src"], cwd=ROOT)
    rows = [(name, chain_row, keys) for name, keys in CHAINS.items()]
    if options.codes:
        rows += [(name, point_row, link) for name, link in sorted(measured_points(options.codes))]
    print(f"| work | now | {options.commit} | counting to 10%, projected | ratio |\n{'|---' * 5}|")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder)
        for name, row, keys in rows:
            if any(part in name for part in options.names):
                cells, ratio = row((ROOT / "src", Path(folder, "src")), keys)
                print(f"| {name} | {' | '.join(cells)} | {ratio:.2f} |", flush=True)
                ratios += [ratio] * (row is point_row)
    if ratios:
        print(f"\nThe points' geometric mean is {statistics.geometric_mean(ratios):.2f}.")


if __name__ == "__main__":
    main()
