"""Codes on QAM and fading with known error rates: planted words, outage integrals and long counts.

`python benchmarks/modulated_problems.py [WORD ...]` finds the answers again, or those whose names have
one of the words. Each takes up to three minutes.
"""

import sys

from ldpc_problems import FLOODING, Planted, quasi_cyclic, random_code
from plain_symbols import outage_integral, word_error
from problems import Problem

import rarebit
from rarebit.links import build_link

RAYLEIGH, RICIAN = {"channel": "rayleigh"}, {"channel": "rician"}
COUNTED_RSE, INTEGRATED_FRAMES = 0.045, 400_000
_HOST, _CHAIN = random_code(64, [4] * 104, 7), [(1, 2), (0, 1), (2, 3), (3, 4)]
_QC = quasi_cyclic([[0, 0, 0, 0, 0, 0], [0, 1, 3, 7, 12, 20], [0, 5, 11, 19, 2, 15]], 24)


def planted(weight, seed, **keys):
    """On a tree, plain min-sum adds up the word's LLRs."""
    code = Planted(_HOST, _CHAIN[: weight - 1], 1, seed, {}, 0)
    link = {"type": "ldpc", "matrix": code.matrix, "normalization": 1} | FLOODING | keys
    return link, lambda: (word_error(build_link(link), code.word), 0.01)


def integrated(**link):
    return link, lambda: outage_integral(build_link(link), INTEGRATED_FRAMES)


def counted(**link):
    def count():
        result = rarebit.estimate(link, "mc", rse=COUNTED_RSE, max_trials=10**8, seed=100)
        return result.estimate, result.rse

    return link, count


_FRAMES = {"type": "convolutional", "measure": "fer"}
ANSWERED = {
    "planted weight 4: 16-QAM": (planted(4, 1, modulation="16qam", ebn0_db=16.5), 1.118e-14, 0.01),
    "planted weight 5: 64-QAM, Rayleigh, max-log": (
        planted(5, 3, modulation="64qam", demapper="max-log", ebn0_db=33, **RAYLEIGH),
        1.594e-12,
        0.01,
    ),
    "planted weight 4: 8-PSK, Rician": (
        planted(4, 3, modulation="8psk", k_factor_db=7, ebn0_db=28, **RICIAN),
        3.531e-15,
        0.01,
    ),
    "outage: 5G 128, 16-QAM, one Rayleigh gain": (
        integrated(
            type="ldpc",
            code="5g",
            n=128,
            k=64,
            modulation="16qam",
            fading_symbols=32,
            ebn0_db=90,
            **RAYLEIGH,
        ),
        2.195e-09,
        0.006,
    ),
    "outage: QC 144, QPSK, four Rayleigh gains": (
        integrated(
            type="ldpc", matrix=_QC, modulation="qpsk", fading_symbols=18, ebn0_db=50, **RAYLEIGH
        ),
        1.218e-10,
        0.021,
    ),
    "outage: (23,35), PAM4, two Rician gains": (
        integrated(
            generators=[23, 35],
            frame_bits=44,
            modulation="pam4",
            bit_interleaver="5g",
            fading_symbols=24,
            k_factor_db=8,
            ebn0_db=60,
            **_FRAMES,
            **RICIAN,
        ),
        3.874e-08,
        0.007,
    ),
    "knee: 5G 200, 16-QAM, Rayleigh": (
        counted(
            type="ldpc",
            code="5g",
            n=200,
            k=120,
            counted_bits="information",
            modulation="16qam",
            bit_interleaver="5g",
            ebn0_db=12.4,
            **RAYLEIGH,
        ),
        2.168e-05,
        0.038,
    ),
    "knee: QC 144, 64-QAM, 6 bits": (
        counted(type="ldpc", matrix=_QC, modulation="64qam", llr_bits=6, ebn0_db=11.35),
        1.975e-05,
        0.036,
    ),
    "knee: tail-biting, 16-QAM, gains of 3 symbols": (
        counted(
            generators=[23, 35],
            frame_bits=48,
            termination="tail-biting",
            modulation="16qam",
            bit_interleaver=[29 * i % 96 for i in range(96)],
            fading_symbols=3,
            ebn0_db=16,
            **_FRAMES,
            **RAYLEIGH,
        ),
        3.331e-05,
        0.039,
    ),
}
MODULATED = [
    Problem(name, link, truth, stop={"rse": 0.1}, truth_rse=rse)
    for name, ((link, _), truth, rse) in ANSWERED.items()
]

if __name__ == "__main__":
    for name, ((_, find), truth, rse) in ANSWERED.items():
        if any(word in name for word in sys.argv[1:] or [""]):
            print(
                f"{name}: stored {truth:.4g} ±{rse:.1%}, now",
                "{:.4g} ±{:.1%}".format(*find()),
                flush=True,
            )
