"""The channel of symbols: its constellations, demapper, tilts and moves, each against a plain form."""

import itertools

import numpy as np
import pytest
from helpers import assert_mean
from problems import Q
from scipy import integrate, optimize, special, stats

import rarebit
from rarebit.channels.constellations import constellation_of

APSK = [r * np.exp(2j * np.pi * (k + 0.5) / n) for r, n in ((1, 4), (2.7, 12)) for k in range(n)]
GRAY = np.array([-3, -1, 3, 1])
CHANNELS = {
    "16qam": {"modulation": "16qam"},
    "64qam, max-log": {"modulation": "64qam", "demapper": "max-log", "bit_interleaver": "5g"},
    "16qam, I first": {"modulation": (GRAY[:, None] + 1j * GRAY).ravel()},
    "1024qam, rayleigh": {"modulation": "1024qam", "channel": "rayleigh"},
    "bpsk, rician": {"channel": "rician", "k_factor_db": 6},
    "8psk, blocks": {"modulation": "8psk", "channel": "rayleigh", "fading_symbols": 3},
    "pam4, one gain": {"modulation": "pam4", "channel": "rayleigh", "fading_symbols": 99},
    "apsk, rician": {"modulation": APSK, "channel": "rician", "k_factor_db": 15},
    "natural pam, shuffled": {
        "modulation": [-7, -5, -3, -1, 1, 3, 5, 7],
        "bit_interleaver": np.arange(24) * 7 % 24,
    },
}
each_channel = pytest.mark.parametrize("keys", CHANNELS.values(), ids=CHANNELS)


def link_with(ebn0_db=6, **keys):
    """Of 24 bits and rate ½."""
    return rarebit.Ldpc(matrix=np.kron(np.eye(12), [1, 1]), ebn0_db=ebn0_db, **keys)


@pytest.mark.parametrize("bits", [2, 4, 6, 8, 10])
def test_qam_has_the_formulas_of_ts_38_211(bits):
    s = 1 - 2 * np.array(list(itertools.product((0, 1), repeat=bits))).T
    s = [*s, *[0] * (10 - bits)]
    top = 2 ** (bits // 2 - 1)
    i, q = (
        a * (top - b * (top / 2 - c * (top / 4 - d * (top / 8 - e))))
        for a, b, c, d, e in (s[0::2], s[1::2])
    )
    power = {2: 2, 4: 10, 6: 42, 8: 170, 10: 682}[bits]
    name = "qpsk" if bits == 2 else f"{2**bits}qam"
    np.testing.assert_allclose(constellation_of(name).points, (i + 1j * q) / power**0.5)
    assert constellation_of(name).axes == 2


@pytest.mark.parametrize("name", ["8psk", "pam4"])
def test_nearest_points_differ_in_one_bit(name):
    points = constellation_of(name).points
    gaps = abs(points[:, None] - points) + 9 * np.eye(len(points))
    assert all(int(a ^ b).bit_count() == 1 for a, b in np.argwhere(gaps < gaps.min() + 1e-9))


@each_channel
@pytest.mark.parametrize("ebn0_db", [0, 12, 45])
def test_llrs_are_a_brute_force_demappers(keys, ebn0_db, rng):
    link = link_with(ebn0_db, **keys)
    channel, points, m = link.chain().channel, link.constellation.points, link.constellation.bits
    frames = channel.states(rng, 37)
    axes, symbols = link.constellation.axes, -(-24 // m)
    noise, gains, labels = np.split(
        frames.astype(float), [channel.noise_columns, -axes * symbols], axis=1
    )
    own = link.constellation.axis[labels.astype(int)]
    if axes == 2:
        sent, noise = own[:, ::2, 0] + 1j * own[:, 1::2, 0], noise[:, ::2] + 1j * noise[:, 1::2]
    else:
        turns = [1, 1j][: own.shape[2]]
        sent, noise = own @ turns, noise.reshape(37, -1, symbols).swapaxes(1, 2) @ turns
    h, k = np.ones((37, 1)), 10 ** (keys.get("k_factor_db", -np.inf) / 10)
    if link.fades:
        u, v = np.hsplit(gains, 2)
        h = abs(k**0.5 + (u + 1j * v) / 2**0.5) / (1 + k) ** 0.5
        h = h[:, np.arange(symbols) // link.fading_symbols]
    n0 = 1 / (m * 0.5 * 10 ** (ebn0_db / 10))
    logs = -(abs((h * sent + (n0 / 2) ** 0.5 * noise)[..., None] - h[..., None] * points) ** 2) / n0
    sent_labels, llrs = abs(sent[..., None] - points).argmin(axis=2), []
    total = np.max if link.demapper == "max-log" else special.logsumexp
    for shift in range(m)[::-1]:
        right = (np.arange(2**m) ^ sent_labels[..., None]) >> shift & 1 == 0
        llrs.append(np.subtract(*(total(np.where(s, logs, -np.inf), 2) for s in (right, ~right))))
    order = np.arange(24)
    if isinstance(given := keys.get("bit_interleaver", order), str):  # f[i + j·Q] = e[i·E/Q + j]
        given = [i * 24 // m + j for j in range(24 // m) for i in range(m)]
    expected = np.stack(llrs, axis=2).reshape(37, -1)[:, :24]
    scale = 1e-6 * abs(expected).max() ** 0.5
    np.testing.assert_allclose(channel.received(frames)[:, given], expected, 1e-4, 2e-5 + scale)


@each_channel
def test_tilted_draws_weigh_back_to_true_noise(keys, rng):
    """With bits that share an axis, a symbol and a gain, and with the gain itself."""
    channel, count = link_with(**keys).chain().channel, 60_000
    sites = np.array([0, *(channel.outages + np.array([1, 2, 3, 9]))])
    tilts = channel.law(sites).tilts_at(np.full(5, 0.55))
    entries = np.arange(count).repeat(5), np.tile(sites, count), np.tile(tilts, count)
    plain, frames = channel.states(rng, count), channel.states(rng, count)
    channel.tilt(rng, frames, *entries)
    logs = channel.log_normalisers_by_row(count, *entries) - channel.harms(frames)[:, sites] @ tilts
    before, after = (
        channel.received(each)[:, [1, 2, 3, 9]].sum(axis=1) for each in (plain, frames)
    )
    for share in (0.01, 0.2):
        assert_mean(
            np.exp(logs) * (after < np.quantile(before, share)),
            share,
            0.03 * share,
            (share / count) ** 0.5,
        )


@pytest.mark.parametrize(
    ("keys", "ebn0_db"),
    [({"channel": "rayleigh"}, 50), ({"channel": "rician", "k_factor_db": 12}, 25)],
)
def test_tilts_give_the_closed_form_of_three_branches_far_below_counting(keys, ebn0_db, rng):
    """Craig's integral over the fade's moment generating function."""
    channel, count = link_with(ebn0_db, **keys).chain().channel, 40_000
    sites, k = channel.outages + np.arange(3), 10 ** (keys.get("k_factor_db", -np.inf) / 10)
    entries = np.arange(count).repeat(3), np.tile(sites, count), np.full(3 * count, 0.5)
    channel.tilt(rng, frames := channel.states(rng, count), *entries)
    logs = (
        channel.log_normalisers_by_row(count, *entries) - channel.harms(frames)[:, sites].sum(1) / 2
    )

    def branch(angle):
        s = 0.5 * 10 ** (ebn0_db / 10) / np.sin(angle) ** 2
        return (1 + k) / (1 + k + s) * np.exp(-k * s / (1 + k + s))

    truth = integrate.quad(lambda angle: branch(angle) ** 3, 0, np.pi / 2, epsabs=0)[0] / np.pi
    wrong = channel.received(frames)[:, :3].sum(axis=1) < 0
    assert truth < 1e-14
    assert_mean(np.exp(logs) * wrong / truth, 1, 0.015)


@pytest.mark.parametrize("name", ["16qam", "8psk, blocks", "apsk, rician"])
def test_each_move_keeps_the_law_and_is_reversible(name, rng):
    channel = link_with(**CHANNELS[name]).chain().channel
    x = channel.states(rng, 60_000)
    before = np.tanh(channel.received(x) / 4).sum(axis=1)
    low, high = np.quantile(before, [0.3, 0.6])
    for move in channel.moves(1.0):
        moved = move.propose(rng, x, rng.uniform(-1, 0, len(x)))
        after = np.tanh(channel.received(moved) / 4).sum(axis=1)
        assert (moved != x).any(axis=1).mean() > 0.3
        assert_mean(after - before, 0)
        assert_mean(
            1.0 * ((before < low) & (after > high)) - (before > high) * (after < low), 0, error=1e-6
        )


@pytest.mark.parametrize("name", ["16qam", "pam4, one gain", "apsk, rician"])
def test_cooling_keeps_the_frames_and_weighs_them_back(name, rng):
    channel = link_with(**CHANNELS[name]).chain().channel
    heat = 0.8 / channel.length(1.0)
    states = channel.states(rng, 100_000)
    cooled, gains = channel.cooled(states, heat, 0)
    np.testing.assert_array_equal(cooled, channel.frames(states, heat))
    assert gains.std() == pytest.approx(0.8, rel=0.6)
    assert (
        channel.received(cooled).clip(None, 0).mean()
        < 1.05 * channel.received(states).clip(None, 0).mean()
    )
    small = gains < 1  # where the weights are bounded
    back = channel.cooled(channel.frames(states, -heat), heat, 0)[1] < 1
    assert_mean(np.exp(gains) * small - back, 0, 0.01)


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize(
    ("points", "axes", "levels", "tolerance"),
    [
        (constellation_of("16qam").points, 2, [0, 0, 1, 1], 0.02),
        ((GRAY[:, None] - 1j * GRAY).ravel(), 2, [0, 1, 0, 1], 0.02),  # as MATLAB labels it
        (constellation_of("16qam").points * np.exp(0.3j), 1, [0, 0, 1, 1], 0.1),
    ],
)
def test_the_error_rates_of_16qams_bits_are_the_closed_forms(
    channel, points, axes, levels, tolerance
):
    link = link_with(17, modulation=points, demapper="max-log", channel=channel)
    assert link.constellation.axes == axes
    c = np.array([1, 9, 25]) * 2 * 10**1.7 / 5
    q = Q(c**0.5) if channel == "awgn" else (1 - (c / (2 + c)) ** 0.5) / 2
    expected = np.array([q @ [1, 1, 0], q @ [2, 1, -1]])[levels] / 2
    rates = link.chain().channel.described()["bit_error_rates"]
    np.testing.assert_allclose(rates, expected, rtol=tolerance)


def binary_information(snr):
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    return 1 - np.logaddexp(0, -4 * snr - (8 * snr) ** 0.5 * z) @ weights / weights.sum() / np.log(
        2
    )


def test_outages_of_one_gain_and_of_two_are_their_integrals():
    def needed(information):
        return optimize.brentq(lambda snr: binary_information(snr) - information, 0, 50)

    def outage(symbols):
        link = link_with(30, channel="rayleigh", fading_symbols=symbols)
        return link.chain().channel.described()["outage_probability"]

    law = stats.expon(scale=500)
    assert needed(0.5) == pytest.approx(
        10 ** (0.187 / 10) / 2, rel=1e-3
    )  # Shannon's limit for BPSK
    assert outage(24) == pytest.approx(law.cdf(needed(0.5)), rel=0.02)
    both = integrate.quad(
        lambda g: law.pdf(g) * law.cdf(needed(1 - binary_information(g))), 1e-6, 12
    )
    assert outage(12) == pytest.approx(both[0], rel=0.05)
