"""LDPC links with known error rates: long counts in the knee, and planted codewords far below it.

`python benchmarks/ldpc_problems.py [WORD ...]` repeats the answers that were simulated, or those
whose names have one of the words. A count takes up to three minutes.
"""

import itertools
import math
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from problems import Problem, Q
from scipy import special, stats

import rarebit
from rarebit.links.ldpc.arithmetic import Settings
from rarebit.links.ldpc.decoder import Decoder
from rarebit.links.ldpc.graph import graph_of

FRAMES_PER_SEED = 5_000_000


def integers(seed):
    """Knuth's 64-bit congruential generator, since NumPy's streams may change."""
    while True:
        seed = (6364136223846793005 * seed + 1442695040888963407) % 2**64
        yield seed >> 33


def shuffled(count, stream):
    return sorted(range(count), key=lambda _: next(stream))


def random_code(checks, degrees, seed, staircase=False):
    """A column for each of the `degrees`, in the emptiest rows that close no 4-cycle."""
    stream = integers(seed)
    columns = [[i, i + 1][: checks - i] for i in range(checks)] if staircase else []
    filled, joined = np.zeros(checks, int), np.eye(checks, dtype=bool)

    def place(rows):
        filled[rows] += 1
        joined[np.ix_(rows, rows)] = True

    for rows in columns:
        place(rows)
    first = []
    for degree in degrees:
        rows = []
        for _ in range(degree):
            free = np.flatnonzero(~joined[rows].any(axis=0))
            emptiest = free[filled[free] == filled[free].min()]
            rows.append(emptiest[next(stream) % len(emptiest)])
        place(rows)
        first.append(rows)
    matrix = np.zeros((checks, len(first + columns)), np.uint8)
    for bit, rows in enumerate(first + columns):
        matrix[rows, bit] = 1
    return matrix


def quasi_cyclic(shifts, size):
    one = np.eye(size, dtype=np.uint8)
    return np.block([[np.roll(one, shift, axis=1) for shift in row] for row in shifts])


def ring(size):
    return [(i, (i + 1) % size) for i in range(size)]


PETERSEN = [
    *ring(5),
    *((i, i + 5) for i in range(5)),
    *((i + 5, (i + 2) % 5 + 5) for i in range(5)),
]


def problem(name, keys, truth, truth_rse):
    return Problem(name, {"type": "ldpc"} | keys, truth, stop={"rse": 0.1}, truth_rse=truth_rse)


class Count(NamedTuple):
    """Wrong frames by `mc`, over consecutive seeds. `ber` is the estimate and its rse."""

    errors: int
    frames: int
    seed: int
    ber: tuple[float, float] | None = None

    def answer(self):
        return self.ber or (self.errors / self.frames, self.errors**-0.5)

    def repeated(self, keys):
        seeds = range(self.seed, self.seed + self.frames // FRAMES_PER_SEED)
        link = rarebit.Ldpc(**keys)
        runs = [rarebit.estimate(link, "mc", trials=FRAMES_PER_SEED, seed=seed) for seed in seeds]
        total = sum(run.estimate for run in runs)
        error = math.hypot(*(run.estimate * run.rse for run in runs))
        ber = (total / len(runs), error / total) if link.measure == "ber" else None
        return self._replace(errors=sum(run.hits for run in runs), ber=ber)


FLOODING = {"schedule": "flooding"}
COUNTED = {
    "knee: random 200, bsc, flooding": (
        {"matrix": random_code(120, [3] * 200, 4), "channel": "bsc", "p": 0.0235}
        | FLOODING
        | {"normalization": 0.875},
        Count(714, 45_000_000, 100),
    ),
    "knee: 5G 200, offset, information bits": (
        {"code": "5g", "n": 200, "k": 120, "ebn0_db": 4.4, "counted_bits": "information"}
        | {"normalization": 1, "offset": 0.5},
        Count(682, 55_000_000, 200),
    ),
    "knee: QC 345 of rate 0.8, 4 bits": (
        {"matrix": quasi_cyclic(np.outer([0, 1, 5], range(15)) % 23, 23), "ebn0_db": 5.78}
        | {"llr_bits": 4, "iterations": 15},
        Count(704, 45_000_000, 300),
    ),
    "knee: random 300, flooding, clip, BER": (
        {"matrix": random_code(150, [3] * 300, 1), "ebn0_db": 4.2, "measure": "ber"}
        | FLOODING
        | {"clip": 14, "iterations": 30},
        Count(865, 55_000_000, 400, ber=(4.985e-07, 0.0375)),
    ),
    "knee: irregular 144, sum-product": (
        {"matrix": random_code(80, [7] * 24 + [4] * 40, 6, staircase=True), "ebn0_db": 4.76}
        | {"rule": "sum-product"},
        Count(688, 50_000_000, 500),
    ),
    "knee: Wi-Fi 648 of rate 2/3, 6 bits": (
        {"code": "wifi-648-2/3", "ebn0_db": 3.57, "llr_bits": 6, "total_bits": 8},
        Count(713, 45_000_000, 600),
    ),
}


@dataclass(frozen=True, eq=False)
class Planted:
    """The `host` with a new codeword, its rows and columns shuffled.

    Each of the `pairs` of new bits has a check. The first `shared` of those are the host's, and the
    rest hold nothing else. `excess` is the decoder's error rate over the closed form's.
    """

    host: np.ndarray
    pairs: list[tuple[int, int]]
    shared: int
    seed: int
    keys: dict
    truth_rse: float
    excess: float = 1.0

    @cached_property
    def _built(self):
        stream, (checks, bits) = integers(self.seed), self.host.shape
        matrix = np.pad(
            self.host, ((0, len(self.pairs) - self.shared), (0, np.max(self.pairs) + 1))
        )
        rows = shuffled(checks, stream)[: self.shared] + list(range(checks, len(matrix)))
        for row, pair in zip(rows, self.pairs, strict=True):
            matrix[row, np.add(bits, pair)] = 1
        columns = np.array(shuffled(matrix.shape[1], stream))
        return matrix[shuffled(len(matrix), stream)][:, columns], np.flatnonzero(columns >= bits)

    matrix = property(lambda self: self._built[0])
    word = property(lambda self: self._built[1])

    def link(self, **changes):
        return rarebit.Ldpc(matrix=self.matrix, **self.keys | changes)

    def closed_form(self, **changes):
        """The chance that the planted word is likelier than the zero word."""
        link, weight = self.link(**changes), len(self.word)
        if link.channel == "bsc":
            assert weight % 2, "an even weight has ties"
            chance = stats.binom.sf(weight // 2, weight, link.p)
        else:
            chance = Q(weight**0.5 / link.sigma)
        return float(chance * (weight / link.graph.n if link.measure == "ber" else 1))

    def answer(self):
        return self.excess * self.closed_form(), self.truth_rse

    def sampled_excess(self, frames, seed=0):
        """`excess` and its standard error, by tilting the word, or all of it but up to 3 bits.

        Only frames where the decoder and the closed form's rule differ add to the variance.
        """
        link, weight, rng = self.link(), len(self.word), np.random.default_rng(seed)
        spared = [c for size in range(4) for c in itertools.combinations(range(weight), size)]
        shifted = np.array([~np.isin(range(weight), c) for c in spared])
        shares = [(0.7, 0.15, 0.1, 0.05)[len(c)] / math.comb(weight, len(c)) for c in spared]
        keys = {key: getattr(link, key) for key in Settings._fields}
        decoder = Decoder(graph_of(link.graph), Settings(**keys), link.graph.n)
        differences = []
        for _ in range(frames // 5000):
            shifts, shape = shifted[rng.choice(len(shares), 5000, p=shares)], (5000, link.graph.n)
            if link.channel == "bsc":
                flips = rng.random(shape) < link.p
                flips[:, self.word] = rng.random(shifts.shape) < np.where(shifts, 0.5, link.p)
                llrs = (1 - 2 * flips) * math.log((1 - link.p) / link.p)
                log_ratios = np.log(0.5 / np.where(flips[:, self.word], link.p, 1 - link.p))
            else:
                received = 1 + link.sigma * rng.standard_normal(shape, np.float32)
                received[:, self.word] -= shifts
                llrs = 2 * received / link.sigma**2
                log_ratios = (0.5 - received[:, self.word].astype(float)) / link.sigma**2
            weights = np.exp(-special.logsumexp(log_ratios @ shifted.T, b=shares, axis=1))
            wrong = decoder.wrong_bits(llrs)
            by_rule = weight * (np.float32(llrs[:, self.word]).sum(axis=1, dtype=float) < 0)
            if link.measure == "ber":
                differences.append(weights * (wrong - by_rule) / link.graph.n)
            else:
                differences.append(weights * (np.sign(wrong) - np.sign(by_rule)))
        shares_of_form = np.concatenate(differences) / self.closed_form()
        return 1 + shares_of_form.mean(), stats.sem(shares_of_form)


# On a tree, sum-product and plain min-sum add up the word's LLRs, so they decide as the closed form
# does. The hosts have four checks on every bit, which puts their own floors far lower.
PLANTED = {
    "planted weight 4: sum-product": Planted(
        random_code(80, [4] * 128, 7),
        [(1, 2), (0, 1), (2, 3)],
        shared=1,
        seed=1,
        keys={"ebn0_db": 12.9, "rule": "sum-product"},
        truth_rse=0.002,
    ),
    # Of all patterns of up to 3 flips, just the word's 10 fail. Larger ones add 0.1% to the sum.
    "planted weight 5: bsc, flooding": Planted(
        random_code(96, [4] * 160, 10),
        ring(5),
        shared=3,
        seed=4,
        keys={"channel": "bsc", "p": 2e-5, "normalization": 1} | FLOODING,
        truth_rse=0.002,
    ),
    # The decoder can stop on the word before the sums are whole, which adds 0.4%.
    "planted weight 7: flooding, BER": Planted(
        random_code(120, [4] * 220, 8),
        [(1, 2), (2, 3), (3, 4), (0, 1), (4, 5), (2, 6)],
        shared=3,
        seed=2,
        keys={"ebn0_db": 9, "normalization": 1, "iterations": 25, "measure": "ber"} | FLOODING,
        truth_rse=0.005,
    ),
    # Not a tree: the shared checks weigh the bits unevenly, so the excess is sampled.
    "planted weight 10: flooding, normalised": Planted(
        random_code(180, [4] * 300, 9),
        PETERSEN,
        shared=2,
        seed=3,
        keys={"ebn0_db": 7, "iterations": 30} | FLOODING,
        truth_rse=0.005,
        excess=1.08,
    ),
    "planted weight 6 in 2,000 bits: flooding": Planted(
        random_code(1000, [4] * 1994, 11),
        [(1, 2), (2, 3), (0, 1), (3, 4), (2, 5)],
        shared=2,
        seed=5,
        keys={"ebn0_db": 9, "normalization": 1} | FLOODING,
        truth_rse=0.005,
    ),
    "planted weight 5 in 1,944 bits of rate 0.8: flooding": Planted(
        random_code(400, [4] * 1939, 12),
        [(1, 2), (2, 3), (0, 1), (3, 4)],
        shared=2,
        seed=6,
        keys={"ebn0_db": 8.3, "normalization": 1} | FLOODING,
        truth_rse=0.005,
    ),
}

LDPC = [
    *(problem(name, keys, *count.answer()) for name, (keys, count) in COUNTED.items()),
    *(problem(name, {"matrix": p.matrix} | p.keys, *p.answer()) for name, p in PLANTED.items()),
]

if __name__ == "__main__":
    for name in (p.name for p in LDPC if any(word in p.name for word in sys.argv[1:] or [""])):
        if name in COUNTED:
            keys, count = COUNTED[name]
            print(f"{name}\n  stored {count}\n  now    {count.repeated(keys)}")
        else:
            excess, error = PLANTED[name].sampled_excess(1_000_000)
            print(f"{name}\n  excess {PLANTED[name].excess}, now {excess:.4f} ± {error:.4f}")
