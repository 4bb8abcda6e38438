"""rarebit beside its peers on one thread, as ratios within this run. `make bench` runs it.

Every contender's answer is checked, and a wrong one makes the exit status 1.
"""

import argparse
import os
import sys
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ["TQDM_DISABLE"] = "1"  # komm's progress bar

import contenders
import numpy as np
import speed_block
import speed_ldpc
import speed_modulated
from comparing import attempt, check, fastest, row, speed_row, wrong_answers
from problems import CODE, EQ_9, Q

from rarebit import RarebitError

EBN0_DB, TRUE_BER, TRUE_BER_RSE = 3.5, 8.16e-5, 0.007
OPENTURNS = {
    "subset sampling": ("SubsetSampling", 10_000, 20),
    "cross-entropy": ("StandardSpaceCrossEntropyImportanceSampling", 10_000, 30),
    "NAIS": ("NAIS", 2000, 10),
}


def code_rows():
    compiled = contenders.compiled_chain
    peers = fastest(
        {
            "decoder": (contenders.rarebit_decoder, EBN0_DB, 40),
            "chain": (contenders.rarebit_code, EBN0_DB, 2e8),
            "VOLK": (compiled, "volk_chain", "volk", "libvolk2-dev", EBN0_DB, 100_000),
            "IT++": (compiled, "itpp_chain", "itpp", "libitpp-dev", EBN0_DB, 4000),
            "komm": (contenders.komm_chain, EBN0_DB, 1024),
        }
    )
    decoder, chain = peers.pop("decoder"), peers.pop("chain")
    for name, count in {"rarebit decoder": decoder, "rarebit chain": chain, **peers}.items():
        if count:
            check(name, count.ber, count.rse, TRUE_BER, TRUE_BER_RSE, 1.5 if name == "VOLK" else 1)
    for name, target in (("VOLK", 1), ("komm", 30)):
        if peers[name]:
            yield speed_row(
                "soft Viterbi decoder", decoder, name, peers[name], "decoder_seconds", target
            )
    for name, target in (("VOLK", 1), ("IT++", 25), ("komm", 60)):
        if peers[name]:
            yield speed_row("coded Monte Carlo chain", chain, name, peers[name], "seconds", target)
    result, seconds = contenders.timed_estimate({**CODE, "ebn0_db": 8}, "auto", rse=0.01)
    check("rarebit auto at 8 dB", result.estimate, result.rse, 3.57e-14, 0.006)
    if volk := peers["VOLK"]:
        allowed = 2e7 * volk.seconds / volk.bits
        ours = f"{seconds * 1e3:.0f} ms, {result.trials:,} trials"
        peer = f"VOLK chain, 2e7 bits: {allowed * 1e3:.0f} ms"
        yield row("8 dB (3.6e-14) to 1% by `auto`", ours, peer, allowed / seconds, 1)


def bpsk_rows():
    link = {"type": "psk", "order": 2, "ebn0_db": 7}
    runs = {
        "ours": (contenders.rarebit_chain, link, 2e8),
        "NumPy": (contenders.numpy_bpsk, 7, 10**8),
    }
    ours, peer = fastest(runs).values()
    for name, count in (("rarebit BPSK", ours), ("NumPy BPSK", peer)):
        check(name, count.ber, count.rse, Q((2 * 10**0.7) ** 0.5))
    yield speed_row("uncoded BPSK chain", ours, "NumPy", peer, "seconds", 2)


def true_error(name, estimates, seconds, calls):
    rmse = np.sqrt(np.mean((estimates / EQ_9 - 1) ** 2))
    label = f"{name} (true RMSE {rmse:.1%}, {calls:,.0f} calls, {seconds:.3g} s a run), mean"
    check(label, estimates.mean(), rmse / np.sqrt(len(estimates)), EQ_9)
    return rmse


def black_box_rows():
    true_error("rarebit, 30,000 calls", *contenders.rarebit_black_box(100, trials=30_000))
    ours = contenders.rarebit_black_box(100, rse=0.02)
    seconds = ours[1] * max(true_error("rarebit, to 2%", *ours) / 0.02, 1) ** 2
    projected = {}
    for name, settings in OPENTURNS.items():
        if runs := attempt(name, contenders.openturns_black_box, *settings):
            projected[name] = runs[1] * (true_error(f"OpenTURNS {name}", *runs) / 0.02) ** 2
    if projected:
        best = min(projected, key=projected.get)
        peer = f"OpenTURNS {best}: {projected[best]:.2g} s (projected)"
        yield row(
            "eq. 9 as a black box, to 2%",
            f"{seconds * 1e3:.0f} ms",
            peer,
            projected[best] / seconds,
            10,
        )


def chosen_rows():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only-ldpc", action="store_true", help="skip the other links")
    about = f"also time `auto` on 802.3an, whose {speed_ldpc.ETHERNET_FILE} is in this folder"
    parser.add_argument("--codes", type=Path, metavar="FOLDER", help=about)
    options = parser.parse_args()
    try:  # before minutes of other work
        ethernet = options.codes and speed_ldpc.ethernet_link(options.codes)
    except RarebitError as error:
        parser.error(str(error))
    rows = (
        []
        if options.only_ldpc
        else [*code_rows(), *bpsk_rows(), *black_box_rows(), *speed_block.splitting_rows()]
    )
    rows += [*speed_ldpc.chain_rows(), *speed_modulated.chain_rows(), *speed_modulated.floor_rows()]
    return [*rows, *(speed_ldpc.floor_rows(ethernet) if ethernet else ())]


if __name__ == "__main__":
    rows = chosen_rows()
    print("\n| work | rarebit | peer | ratio |\n|---|---|---|---|", *rows, sep="\n")
    sys.exit(f"wrong answers: {', '.join(wrong_answers)}" if wrong_answers else 0)
