"""Counts of a 5G code on QAM beside Sionna's, which needs `pip install sionna-no-rt`.

Both send 5G (480,240) through the standard's bit interleaver, demap exactly, and flood with sum-product.
The exit status is 1 if they differ by over four standard errors.
"""

import math
import sys

import numpy as np
import torch
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder
from sionna.phy.mapping import Demapper, Mapper

import rarebit

N, K, ITERATIONS, FRAMES, BATCH = 480, 240, 20, 6000, 200
POINTS = [(4, "awgn", 4.0), (4, "rayleigh", 6.25), (6, "awgn", 6.5), (6, "rayleigh", 8.75)]


def sionna_errors(bits, channel, ebn0_db):
    encoder = LDPC5GEncoder(K, N, num_bits_per_symbol=bits)
    decoder = LDPC5GDecoder(encoder, num_iter=ITERATIONS, llr_max=1000.0)
    mapper, demapper = Mapper("qam", bits), Demapper("app", "qam", bits)
    n0, errors = N / (bits * K * 10 ** (ebn0_db / 10)), 0
    for _ in range(FRAMES // BATCH):
        message = torch.randint(2, (BATCH, K)).float()
        sent = mapper(encoder(message))
        gains = torch.randn_like(sent) if channel == "rayleigh" else torch.ones_like(sent)
        received = gains * sent + n0**0.5 * torch.randn_like(sent)
        decoded = decoder(demapper(received / gains, n0 / gains.abs() ** 2))
        errors += int((decoded != message).any(dim=1).sum())
    return errors


def main():
    torch.manual_seed(1)
    keys = {"code": "5g", "n": N, "k": K, "counted_bits": "information", "bit_interleaver": "5g"}
    keys |= {"rule": "sum-product", "schedule": "flooding", "iterations": ITERATIONS, "clip": 16.6}
    worst = 0.0
    print(
        "| modulation | channel | Eb/N0 | Sionna | rarebit | standard errors apart |"
        + "\n"
        + "|---" * 6
        + "|"
    )
    for bits, channel, ebn0_db in POINTS:
        link = rarebit.Ldpc(modulation=f"{2**bits}qam", channel=channel, ebn0_db=ebn0_db, **keys)
        points = Mapper("qam", bits).constellation.points
        np.testing.assert_allclose(link.constellation.points, points, atol=1e-6)
        ours, theirs = (
            rarebit.estimate(link, "mc", trials=10 * FRAMES),
            sionna_errors(bits, channel, ebn0_db) / FRAMES,
        )
        rse = math.sqrt((1 - theirs) / (theirs * FRAMES))
        apart = math.log(ours.estimate / theirs) / math.hypot(ours.rse, rse)
        worst = max(worst, abs(apart))
        print(
            f"| {2**bits}-QAM | {channel} | {ebn0_db} dB | {theirs:.3f} ±{rse:.1%} |"
            f" {ours.estimate:.3f} ±{ours.rse:.1%} | {apart:.1f} |",
            flush=True,
        )
    sys.exit(worst > 4)


if __name__ == "__main__":
    main()
