"""A plain mapper, fade and demapper on complex numbers, and error rates from them. They share no code
with rarebit's channel, and serve as its oracles."""

import numpy as np
from scipy import special, stats

_LLR_STEP, _SUREST = 0.04, 70


def noise_power(link):
    return 1 / (link.bits_per_symbol * link.ebn0)


def gain_law(link):
    """Of the gain's power."""
    k = link.k_factor
    return stats.ncx2(2, 2 * k, scale=0.5 / (1 + k)) if k else stats.expon()


def llrs_of(link, labels, gains, noise):
    """With a last dimension for the label's bits; positive where they are right."""
    points, bits = link.constellation.points, link.constellation.bits
    received = gains * points[labels] + (noise_power(link) / 2) ** 0.5 * noise
    logs = -(abs(received[..., None] - gains[..., None] * points) ** 2) / noise_power(link)
    total, llrs = np.max if link.demapper == "max-log" else special.logsumexp, []
    for shift in range(bits)[::-1]:
        ones = np.arange(len(points)) >> shift & 1 == 1
        llr = total(logs[..., ~ones], axis=-1) - total(logs[..., ones], axis=-1)
        llrs.append(llr * (1 - 2 * (labels >> shift & 1)))
    return np.stack(llrs, axis=-1)


def word_error(link, word):
    """The chance that the LLRs of these bits, each on a symbol of its own, have a negative sum. Each
    one's law comes from a quadrature over the point, the gain and the noise."""
    bits, points = link.constellation.bits, link.constellation.points
    symbols, places = np.divmod(np.argsort(link.bit_order)[word], bits)
    assert len(set(symbols // link.fading_symbols)) == len(word)
    splits = link.constellation.axis.shape[1] == 1  # then a bit depends on I alone, or on Q alone
    z = np.arange(-8.5, 8.5, 0.02 if splits else 0.25) + 0.005
    noise = z * (1 + 1j) if splits else (z[:, None] + 1j * z).ravel()
    chances = special.softmax(-(z**2 if splits else abs(noise) ** 2) / 2)
    powers, shares = np.ones(1), np.ones(1)
    if link.fades:
        powers = np.exp(np.arange(np.log(noise_power(link)) - 9, 3.5, 0.2))
        shares = special.softmax(gain_law(link).logpdf(powers) + np.log(powers))
    edge, laws = round(_SUREST / _LLR_STEP), 0
    labels = np.arange(len(points))[:, None]
    for power, share in zip(powers, shares, strict=True):
        llrs = llrs_of(link, labels, np.array(power**0.5), noise)
        cells = np.rint(llrs / _LLR_STEP).clip(-edge, edge).astype(int).reshape(-1, bits) + edge
        weights = np.tile(chances, len(points)) * share / len(points)
        laws += np.array([np.bincount(each, weights, 2 * edge + 1) for each in cells.T])
    law = np.ones(1)
    for place in places:
        law = np.convolve(law, laws[place])
    return law[: len(law) // 2].sum() + law[len(law) // 2] / 2


def outage_integral(link, frames, seed=0):
    """The error rate in block fading and its rse, by Monte Carlo over the gains: each is a true one, or
    is spread evenly in decibels over the deep fades. It takes rarebit's decoder."""
    rng, chain, law = np.random.default_rng(seed), link.chain(), gain_law(link)
    symbols = -(-link.stream_bits // link.constellation.bits)
    blocks, values = np.arange(symbols) // link.fading_symbols, []
    low, high = np.log(noise_power(link) * np.array([1e-3, 1e3]))
    for _ in range(frames // 1000):
        shape = 1000, blocks[-1] + 1
        powers = np.where(
            rng.random(shape) < 0.5, np.exp(rng.uniform(low, high, shape)), law.rvs(shape, rng)
        )
        spread = (np.log(powers) > low) * (np.log(powers) < high) / powers / (high - low)
        weights = (2 * law.pdf(powers) / (law.pdf(powers) + spread)).prod(axis=1)
        labels = rng.integers(len(link.constellation.points), size=(1000, symbols))
        noise = rng.standard_normal((1000, symbols, 2)) @ [1, 1j]
        llrs = llrs_of(link, labels, powers[:, blocks] ** 0.5, noise).reshape(1000, -1)
        wrong = chain.decoder.wrong_bits(llrs[:, np.argsort(link.bit_order)].astype("f4"))
        values.append(weights * chain.scores(wrong))
    values = np.concatenate(values)
    return values.mean(), stats.sem(values) / values.mean()
