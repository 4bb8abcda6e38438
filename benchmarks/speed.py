"""rarebit beside its peers on one thread, as ratios within this run. `make bench` runs it.

Every contender's answer is checked, and a wrong one makes the exit status 1.
"""

import os
import sys
from dataclasses import replace

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ["TQDM_DISABLE"] = "1"  # komm's progress bar

import contenders
import numpy as np
from problems import CODE, EQ_9, Q

EBN0_DB, TRUE_BER, TRUE_BER_RSE = 3.5, 8.16e-5, 0.007
OPENTURNS = {
    "subset sampling": ("SubsetSampling", 10_000, 20),
    "cross-entropy": ("StandardSpaceCrossEntropyImportanceSampling", 10_000, 30),
    "NAIS": ("NAIS", 2000, 10),
}
ROUNDS = 3
wrong_answers = []


def check(name, estimate, rse, truth, truth_rse=0.0, loss=1.0):
    """Within four standard errors, or up to `loss` times the truth for a quantised decoder."""
    allowed = 4 * np.hypot(rse, truth_rse)
    right = -allowed <= np.log(max(estimate, 1e-300) / truth) <= allowed + np.log(loss)
    print(f"{name}: {estimate:.3e} ± {rse:.1%}, truth {truth:.3e}, {'right' if right else 'WRONG'}")
    if not right:
        wrong_answers.append(name)


def attempt(name, run, *arguments):
    try:
        return run(*arguments)
    except contenders.Unavailable as why:
        print(f"{name}: skipped, {why}")
        return None


def row(work, ours, peer, ratio, target):
    met = "met" if ratio >= target else "**missed**"
    return f"| {work} | {ours} | {peer} | {ratio:,.1f} | {target:g}, {met} |"


def speed_row(work, ours, name, peer, clock, target):
    rates = [count.bits / getattr(count, clock) / 1e6 for count in (ours, peer)]
    return row(
        work, f"{rates[0]:.0f} Mbit/s", f"{name}, {rates[1]:.3g}", rates[0] / rates[1], target
    )


def fastest(runs):
    """Each contender's best of several rounds, taken in turn, since other load comes and goes."""
    rounds = [{name: attempt(name, *run) for name, run in runs.items()} for _ in range(ROUNDS)]
    return {
        name: count
        and replace(
            count,
            seconds=min(each[name].seconds for each in rounds),
            decoder_seconds=min(each[name].decoder_seconds for each in rounds),
        )
        for name, count in rounds[0].items()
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


if __name__ == "__main__":
    rows = [*code_rows(), *bpsk_rows(), *black_box_rows()]
    print("\n| work | rarebit | peer | ratio | target |\n|---|---|---|---|---|", *rows, sep="\n")
    sys.exit(f"wrong answers: {', '.join(wrong_answers)}" if wrong_answers else 0)
