"""The pieces of the LDPC estimator, each against a closed form or a published count."""

import numpy as np
import pytest
from helpers import assert_mean
from problems import Q
from scipy import special, stats

import rarebit
from rarebit.channels.binary import Awgn, Bsc
from rarebit.frames.failures import Failures
from rarebit.frames.fitting import Component, refit
from rarebit.frames.mixture import Components, TiltMixture
from rarebit.frames.populations import Cooling, Tempering
from rarebit.frames.symmetry import IDENTITY

NOISES = [Awgn(0.5, 12), Bsc(0.05, 12)]
WORDS = 5


def repetitions(**channel):
    """Five words of three bits, on which plain min-sum is maximum-likelihood; and their FER."""
    matrix = np.kron(np.eye(WORDS), [[1, 1, 0], [1, 0, 1]])
    link = rarebit.Ldpc(matrix=matrix, normalization=1, **channel)
    word = stats.binom.sf(1, 3, link.p) if link.p else Q(3**0.5 / link.sigma)
    return link.chain(), -np.expm1(WORDS * np.log1p(-word))


def log_density(noise, frames, heat):
    if isinstance(noise, Bsc):
        return stats.bernoulli.logpmf(frames, special.expit(special.logit(noise.p) + heat)).sum(1)
    return stats.norm.logpdf(frames, scale=np.where(frames > 0, np.exp(heat), 1)).sum(axis=1)


@pytest.mark.parametrize("noise", NOISES)
def test_cooling_keeps_the_frames_and_weighs_them_by_their_densities(noise, rng):
    states = noise.states(rng, 50, 0.9)
    frames = noise.frames(states, 0.9)
    cooled, gains = noise.cooled(states, 0.9, 0.4)
    np.testing.assert_allclose(noise.frames(cooled, 0.4), frames, rtol=1e-6)
    expected = log_density(noise, frames, 0.4) - log_density(noise, frames, 0.9)
    np.testing.assert_allclose(gains, expected, atol=1e-4)


@pytest.mark.parametrize(
    ("noise", "turn"), [(noise, turn) for noise in NOISES for turn in range(len(noise.moves(1)))]
)
def test_a_move_keeps_the_noise_as_it_is_and_is_reversible(noise, turn, rng):
    x = noise.states(rng, 200_000, 1.0)
    moved = noise.moves(1.0)[turn].propose(rng, x, rng.uniform(-1, 0, len(x)))
    assert (moved != x).any(axis=1).mean() > 0.3
    harm, harm_after = ((np.maximum(each, 0) ** 2).sum(axis=1) for each in (x, moved))
    assert_mean(harm_after - harm, 0)
    low, high = np.quantile(harm, [0.4, 0.8])
    up, down = (harm <= low) & (harm_after > high), (harm > high) & (harm_after <= low)
    assert_mean(1.0 * up - down, 0)


@pytest.mark.parametrize("channel", [{"ebn0_db": 3}, {"channel": "bsc", "p": 0.02}])
@pytest.mark.parametrize("unsent", [{}, {"shortened": "5:20", "punctured": "70:80"}])
def test_log_ratios_are_the_ratio_of_densities_over_every_image(channel, unsent, rng):
    chain = rarebit.Ldpc(code="tanner", **channel, **unsent).chain()
    sets, tilts = [np.array([0, 40, 77]), np.array([5])], [np.array([1.0, 2, 3]), np.array([2.5])]
    elements = [np.arange(465)] * 2
    mixture = TiltMixture(chain, Components.of(sets, tilts, elements, np.array([3.0, 1.0])))
    frames = mixture.draw(rng, mixture.choose(rng, 37))[0]
    ratio = 0
    for bits, tilt, share in zip(sets, tilts, (0.75, 0.25), strict=True):
        images = chain.code.group.images[bits].T
        values = frames.take(images, axis=1, mode="clip").astype(float)
        if "p" in channel:
            tilted = stats.bernoulli(special.expit(special.logit(0.02) + tilt))
            logs = tilted.logpmf(values) - stats.bernoulli.logpmf(values, 0.02)
        else:
            logs = stats.norm.logpdf(values, tilt) - stats.norm.logpdf(values)
        ratio += share * np.exp(logs.sum(axis=2, where=images < chain.width)).mean(axis=1)
    np.testing.assert_allclose(mixture.log_ratios(frames), np.log(ratio), atol=1e-4)
    drawn = mixture.draw(rng, mixture.choose(rng, 30_000))[0]
    assert_mean(np.exp(-mixture.log_ratios(drawn)), 1, 0.02)


@pytest.mark.parametrize(
    ("channel", "heat"), [({"ebn0_db": 13}, 1.1), ({"channel": "bsc", "p": 1e-5}, 9.0)]
)
def test_cooling_matches_the_closed_form(channel, heat, rng):
    chain, truth = repetitions(**channel)
    runs = [each.log_total for each in Cooling(heat, 1000, 64, 150).run(chain, rng, 40)]
    assert_mean(np.exp(runs) / truth, 1, 0.08)


def test_tempering_finds_what_badly_shaped_tilts_leave(rng):
    chain, truth = repetitions(ebn0_db=13)
    sets = list(np.arange(3 * WORDS).reshape(WORDS, 3))
    tilts = [np.array([5.5, 4, 2.5])] * WORDS
    components = Components.of(sets, tilts, [IDENTITY] * WORDS, np.ones(WORDS))
    cover = -np.log(truth) - 1
    tempering, mixture = (
        Tempering(components, cover, cover - 16, 3000, 64, 120),
        TiltMixture(chain, components),
    )
    runs = np.exp(
        [[part.log_total for part in run] for run in tempering.run(chain, mixture, rng, 40)]
    )
    assert runs[:, 0].mean() < 0.5 * truth
    assert_mean(runs.sum(axis=1) / truth, 1, 0.08)


def test_a_tilt_gains_the_bit_that_it_lacks_and_loses_an_idle_one(rng):
    chain, _ = repetitions(ebn0_db=13)
    component = Component(np.array([0, 1, 7]), np.array([5.5, 5.5, 1.0]), IDENTITY, -20.0, 20)
    for _ in range(20):
        refit(chain, rng, [component], 3000)
    assert component.bits[component.tilts > 0.6].tolist() == [0, 1, 2]
    np.testing.assert_allclose(component.tilts[:3], 1 / chain.channel.sigma, atol=0.5)


def test_resampling_keeps_the_mass_and_its_place(rng):
    masses = np.array([0.5, 0.3, 0.15, 0.05]) * 1e-200
    failures = Failures(np.zeros((4, 1)), np.log(masses), np.arange(4), np.zeros(4))
    drawn = failures.resampled(rng, 20)
    np.testing.assert_allclose(np.bincount(drawn.wrong, np.exp(drawn.log_masses)), masses)
