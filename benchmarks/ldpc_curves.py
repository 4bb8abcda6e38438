"""LDPC results beside AFF3CT's counted curves, and the cost of points deep in the floor.

    python benchmarks/ldpc_curves.py FOLDER [NAME ...]

The folder holds public matrices, and under traces/ the curves of aff3ct/error_rate_references.
With names, only the rows that contain one of them run. All take over an hour.
"""

import argparse
import math
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import rarebit
from rarebit.study.running.decoders import load_decoder

WIMAX, ETHERNET = "WIMAX_288_576.alist", "10GBPS-ETHERNET_1723_2048.alist"
FLOODING = {"schedule": "flooding", "iterations": 100}
SUM_PRODUCT = {"rule": "sum-product", "clip": 17}  # where AFF3CT's saturates
CURVES = {
    "N128_K64_hlayered_SPA_i50_CCSDS": {"matrix": "CCSDS_64_128.alist", "iterations": 50}
    | SUM_PRODUCT,
    "N576_K288_flooding_AMS_min_i100_WiMAX": {"matrix": WIMAX, "normalization": 1} | FLOODING,
    "N576_K288_flooding_SPA_i100_WiMAX": {"matrix": WIMAX} | FLOODING | SUM_PRODUCT,
    "N576_K288_hlayered_NMS_i100_WiMAX_BSC": {"matrix": WIMAX, "channel": "bsc"}
    | {"normalization": 0.825, "iterations": 100},
    "N2048_K1723_flooding_NMS_i30_eth_10Gbps": {"matrix": ETHERNET, "normalization": 0.5}
    | {"schedule": "flooding", "iterations": 30},
    "N2048_K1723_flooding_SPA_i100_eth_10Gbps": {"matrix": ETHERNET} | FLOODING | SUM_PRODUCT,
}
COUNTED_ONLY = {  # their deep points would take hours
    "N16200_K11880_hlayered_NMS_i10_DVB-S2": {"code": "dvb-s2-16200-3/4", "iterations": 10},
    "N16200_K14400_flooding_SPA_i10_DVB-S2": {"code": "dvb-s2-16200-8/9", "iterations": 10}
    | {"schedule": "flooding"}
    | SUM_PRODUCT,
}
CURVES |= COUNTED_ONLY
DEEP = {
    "deep: Tanner, flooding, 8 dB": {"code": "tanner", "schedule": "flooding", "ebn0_db": 8},
    "deep: WiMAX 576, 7 dB": {"matrix": WIMAX, "ebn0_db": 7},
    "deep: MacKay 1008, 5.5 dB": {"matrix": "MACKAY_504_1008.alist", "ebn0_db": 5.5},
    "deep: Margulis, 30 iterations, clip 12, 5 dB": {"matrix": "Margulis2640.1320.3.alist"}
    | {"iterations": 30, "clip": 12, "ebn0_db": 5},
    "deep: Wi-Fi 648 of rate 1/2, 5 bits, 13.5 dB": {"code": "wifi-648-1/2"}
    | {"llr_bits": 5, "ebn0_db": 13.5},
}
LONG = {
    "long: Wi-Fi 1944 of rate 1/2, 6.35 dB": {"code": "wifi-1944-1/2", "ebn0_db": 6.35},
    "long: 5G (2048,1024), 3.8 dB": {"code": "5g", "n": 2048, "k": 1024, "ebn0_db": 3.8}
    | {"counted_bits": "information"},
}
UPPER_PART = (3e-3, 0.5)  # of FER; above it, AFF3CT's stopping rule and threads bias its counts
MOST_ERRORS = 3.0  # combined standard errors, at the deepest point
MOST_COUNTED_ERRORS = 4.0  # at the worst of the counted points


def points(file):
    """Each row's Eb/N0 or flip probability, its FER, and its count of frame errors."""
    lines = (line.split("||")[0].split("|") for line in file.read_text().splitlines())
    rows = [cells for cells in lines if len(cells) >= 6 and "#" not in cells[0]]
    return [(float(cells[-6]), float(cells[-1]), int(cells[-3])) for cells in rows]


def link_in(folder, keys):
    matrix = {"matrix": str(folder / keys["matrix"])} if "matrix" in keys else {}
    return {"type": "ldpc"} | keys | matrix


def errors_apart(result, rate, errors):
    return math.log(result.estimate / rate) / math.sqrt(result.rse**2 + (1 - rate) / errors)


def described(result):
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return (
        f"{result.estimate:.2e} ±{result.rse:.1%} | {result.verdict} |"
        f" {result.cpu_seconds:.0f} s, {megabytes} MB"
    )


def curve_row(folder, name):
    link = link_in(folder, CURVES[name]) | {"counted_bits": "information"}
    key = "p" if link.get("channel") == "bsc" else "ebn0_db"
    rows, apart = points(folder / "traces" / f"LDPC_{name}.txt"), []
    for x, rate, errors in rows:
        if UPPER_PART[0] < rate < UPPER_PART[1]:
            apart.append(errors_apart(rarebit.estimate(link | {key: x}, "mc"), rate, errors))
    worst = max(apart, key=abs)
    counted = f"{len(apart)} counted points, at most {worst:+.1f} s.e."
    if name in COUNTED_ONLY:
        return counted, abs(worst) < MOST_COUNTED_ERRORS
    x, rate, errors = min(rows, key=lambda row: row[1])
    result = rarebit.estimate(link | {key: x})
    deepest = errors_apart(result, rate, errors)
    sound = result.verdict == "reliable" and abs(deepest) < MOST_ERRORS
    sound &= abs(worst) < MOST_COUNTED_ERRORS
    return f"{counted} | {x:g}: {rate:.2e}, {deepest:+.1f} s.e. | {described(result)}", sound


def row(folder, name):
    load_decoder("ldpc")
    if name in CURVES:
        return curve_row(folder, name)
    result = rarebit.estimate(link_in(folder, (DEEP | LONG)[name]))
    return described(result), result.verdict == "reliable" and result.rse <= 0.1


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=[""])
    options, failed = parser.parse_args(), []
    for name in (*CURVES, *DEEP, *LONG):
        if any(part in name for part in options.names):
            with ProcessPoolExecutor(1) as pool:  # so that the peak memory is the row's own
                text, sound = pool.submit(row, options.folder, name).result()
            print(f"| {name} | {text} |", flush=True)
            failed += [name] * (not sound)
    sys.exit(f"below the standard: {'; '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
