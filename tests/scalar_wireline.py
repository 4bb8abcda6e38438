"""A PAM4 link written from the docs, one symbol at a time, with real bits."""

import numpy as np

GRAY = [(0, 0), (0, 1), (1, 1), (1, 0)]


def wrong_by_word(link, rng, turns):
    """The wrong symbols and bits of each word, over so many `turns` of the interleaver. A flit's wrong
    symbols are those of its worst third."""
    code = link.block
    bits = rng.integers(2, size=turns * code.interleave * code.bits)
    by_lane = np.arange(len(bits)).reshape(-1, link.lanes, link.bit_mux, code.symbol_bits)
    wrong = np.zeros(len(bits), bool)
    for places in by_lane.transpose(1, 0, 3, 2).reshape(link.lanes, -1):
        wrong[places] = bits[places] != received_bits(link, rng, bits[places])
    wrong = wrong.reshape(turns, code.n, code.interleave, code.symbol_bits)
    thirds = [wrong[:, i :: code.subcodes].any(axis=3).sum(axis=1) for i in range(code.subcodes)]
    return np.max(thirds, axis=0), wrong.sum(axis=(1, 3))


def received_bits(link, rng, bits):
    colour = np.array(link.noise_filter or [1.0])
    sigma = (5 / 10 ** (link.snr_db / 10) / (colour @ colour)) ** 0.5
    white = rng.standard_normal(len(bits) // 2 + len(colour) - 1)
    sent, decided, received = [0] * 40, [0] * 40, []
    for pair, noise in zip(
        bits.reshape(-1, 2).tolist(), sigma * np.convolve(white, colour, "valid"), strict=True
    ):
        level = (GRAY.index(tuple(pair)) - link.precoding * sent[-1]) % 4
        sample = 2 * level - 3 + noise
        sample += sum(2 * tap * (sent[-i] - decided[-i]) for i, tap in enumerate(link.dfe, 1))
        sample += sum(tap * (2 * sent[-i] - 3) for i, tap in enumerate(link.isi, 1))
        sent.append(level)
        decided.append(sum(1 for threshold in (-2, 0, 2) if sample > threshold))
        received += GRAY[(decided[-1] + link.precoding * decided[-2]) % 4]
    return received
