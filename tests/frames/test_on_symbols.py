"""Codes and decoders on QAM and fading, against plain chains, quadrature and brute force."""

import itertools

import numpy as np
import pytest
from helpers import assert_agrees
from modulated_problems import MODULATED
from plain_symbols import llrs_of, word_error
from scipy import stats

import rarebit

GROUPS = 8
THRICE = np.kron(
    [[1, 1, 0], [0, 1, 1]], np.eye(GROUPS, dtype=int)
)  # bits i, i + 8 and i + 16 agree
PROBLEMS = {problem.name: problem for problem in MODULATED}


def sums(llr):
    return np.tile(llr.reshape(len(llr), 3, GROUPS).sum(axis=1), 3)


def vote(llr):
    return sums(llr) < 0


def wrapping(llr, limit):
    return vote(llr) ^ np.tile((abs(llr) > limit).reshape(len(llr), 3, GROUPS).any(axis=1), 3)


def test_a_users_decoder_on_16qam():
    link = rarebit.Ldpc(matrix=THRICE, modulation="16qam", ebn0_db=19, decoder=vote)
    truth = sum(word_error(link, np.arange(first, 24, GROUPS)) for first in range(GROUPS))
    assert truth < 1e-12
    assert_agrees(rarebit.estimate(link), truth, 0.01, 0.1)


@pytest.mark.slow
def test_a_users_decoder_that_overflows_on_a_strong_gain():
    """BPSK's LLR is then the difference of two exponentials."""
    link = rarebit.Ldpc(
        matrix=THRICE, channel="rayleigh", ebn0_db=50, decoder=wrapping, args={"limit": 3e6}
    )
    snr = 1e5 / 3
    scale = 2 * snr + 2 * (snr**2 + snr) ** 0.5
    truth = 24 * stats.expon(scale=scale).sf(3e6)
    assert truth > 100 * GROUPS * 10 / (4 * snr) ** 3
    result = rarebit.estimate(link)
    assert_agrees(result, truth, 0.0, 0.1)


def test_failing_frames_on_fading_fail_in_another_decoder():
    link = {"type": "ldpc", "matrix": THRICE, "normalization": 1, "modulation": "64qam"}
    frames = rarebit.failing_frames(link | {"channel": "rayleigh", "ebn0_db": 35}, 20)
    assert frames.sent.any() and len(frames.llr) == 20
    np.testing.assert_array_equal(vote(frames.llr), frames.decoded)
    assert (frames.decoded != frames.sent).any(axis=1).all()


def test_5g_repeats_bits_on_symbols_of_their_own(rng):
    keys = {"code": "5g", "n": 250, "k": 24, "modulation": "64qam", "channel": "rayleigh"}
    link = rarebit.Ldpc(**keys, ebn0_db=6, counted_bits="information")
    frames, symbols, sent = 6000, 42, link.width
    gains = rng.exponential(size=(frames, symbols)) ** 0.5
    noise = rng.standard_normal((frames, symbols, 2)) @ [1, 1j]
    llrs = llrs_of(link, rng.integers(64, size=(frames, symbols)), gains, noise).reshape(frames, -1)
    copies = np.arange(250)[:, None] % sent == np.arange(sent)
    assert sent < 250
    wrong = link.chain().decoder.wrong_bits(llrs[:, :250] @ copies / copies.sum(axis=0) ** 0.5) > 0
    assert_agrees(rarebit.estimate(link, "mc", rse=0.02), wrong.mean(), wrong.sum() ** -0.5)


@pytest.mark.parametrize(
    "keys",
    [
        {"generators": [5, 7], "puncture": [[1, 0], [1, 1]]},
        {"generators": [13, 15], "feedback": 13},
        {"generators": [23, 35, 37], "termination": "tail-biting"},
        {"generators": [5, 7], "decisions": "hard", "termination": "tail-biting"},
    ],
)
def test_a_convolutional_code_errs_as_maximum_likelihood_does(keys, rng):
    link = rarebit.Convolutional(
        frame_bits=8, modulation="16qam", channel="rayleigh", ebn0_db=6, **keys
    )
    code, frame, chain = link.code, link.frame, link.chain()
    inputs = np.pad(list(itertools.product((0, 1), repeat=8)), ((0, 0), (0, frame.steps - 8)))
    words = np.array([code.encode(np.tile(each, 2))[frame.steps :] for each in inputs])
    words = words[:, np.resize(np.transpose(link.puncture or 1), words.shape[1:]) == 1]
    fed_back = sum(np.roll(inputs, age, 1) for age in ((0, 2, 3) if link.feedback else (0,))) % 2
    llrs = chain.channel.received(chain.channel.states(rng, 30_000))
    metrics = (np.sign(llrs) if link.decisions == "hard" else llrs) @ words.T
    best = metrics == metrics.min(axis=1, keepdims=True)
    expected = best @ fed_back[:, :8].sum(axis=1) / best.sum(axis=1)
    difference = chain.decoder.wrong_bits(llrs) - expected
    assert abs(difference.mean()) <= 4.5 * stats.sem(difference) < 0.1 * expected.mean()
    assert link.decisions == "hard" or (difference != 0).sum() < 0.03 * (expected > 0).sum()


@pytest.mark.parametrize(
    "name",
    [
        "planted weight 5: 64-QAM, Rayleigh, max-log",
        pytest.param("outage: QC 144, QPSK, four Rayleigh gains", marks=pytest.mark.slow),
        pytest.param("outage: (23,35), PAM4, two Rician gains", marks=pytest.mark.slow),
    ],
)
def test_auto_meets_an_independent_answer(name):
    problem = PROBLEMS[name]
    assert_agrees(rarebit.estimate(problem.link), problem.truth, problem.truth_rse, 0.1)


def test_a_long_frame_lists_the_event_that_its_interleaver_puts_on_one_gain(rng):
    order = rng.permutation(4404)
    event = 3000 + np.array([0, 1, 3, 4, 5])  # 11 01 11
    order = np.append(event, order[~np.isin(order, event)])
    keys = {"channel": "rayleigh", "fading_symbols": 8, "bit_interleaver": order, "ebn0_db": 35}
    code = rarebit.Convolutional(generators=[5, 7], frame_bits=2200, **keys).chain().code
    assert code.group.order == 1 and code.known_patterns()[0].tolist() == event.tolist()
