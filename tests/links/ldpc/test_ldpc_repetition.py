"""5G's repetition, against a transmitter that really repeats."""

import math

import numpy as np
import pytest

import rarebit
from rarebit.links.ldpc.arithmetic import Settings
from rarebit.links.ldpc.built_in import built_in
from rarebit.links.ldpc.code import Code
from rarebit.links.ldpc.decoder import Decoder
from rarebit.links.ldpc.graph import graph_of
from rarebit.links.ldpc.symmetry import group_of

K, SIZE, BUFFER = 12, 2, 92  # 52 blocks, less 4 of fillers and 2 that are punctured
LINK = {"type": "ldpc", "code": "5g", "k": K, "iterations": 5}


@pytest.mark.parametrize("n", [BUFFER, BUFFER + 1, 2 * BUFFER, 300])
def test_the_buffer_is_read_round_and_round(n):
    code, expected = built_in("5g", n, K), [0] * (52 * SIZE)
    place = 0
    while sum(expected) < n:  # as section 5.4.2.1 has it, skipping the fillers
        column, place = 2 * SIZE + place % (50 * SIZE), place + 1
        expected[column] += not K <= column < 10 * SIZE
    assert code.copies.tolist() == [expected[column] for column in code.positions]
    assert (code.k, code.rate, code.outer_length) == (K, K / n, len(expected))
    assert code.known.tolist() == list(range(K, 10 * SIZE))
    assert code.digest != built_in("5g", n + 1, K).digest


@pytest.mark.parametrize(("n", "bits"), [(120, None), (230, 5)])
def test_counting_agrees_with_sending_each_copy(rng, n, bits):
    frames, variance = 20_000, n / (2 * K * 10**0.2)
    llrs = np.zeros((frames, BUFFER))
    for place in range(n):
        llrs[:, place % BUFFER] += 2 * rng.normal(1, variance**0.5, frames) / variance
    once, settings = built_in("5g", BUFFER, K), Settings(iterations=5, llr_bits=bits)
    decoder = Decoder(graph_of(once), settings._replace(step=bits and 0.5), K)
    counted = (decoder.wrong_bits(llrs) > 0).mean()
    link = LINK | {"n": n, "ebn0_db": 2, "llr_bits": bits, "counted_bits": "information"}
    result = rarebit.estimate(link, "mc", trials=frames, seed=1)
    error = math.sqrt(2 * counted * (1 - counted) / frames)
    assert abs(result.estimate - counted) < 4 * error < 0.2 * counted


def test_a_sets_images_have_its_copies():
    tanner = built_in("tanner")
    copies = 1 + (np.arange(155) < 31)
    group, bits = group_of(Code.of(tanner.matrix, copies)), np.array([3, 40, 100])
    images = group.images[bits][:, group.alike(bits)]
    assert 31 <= images.shape[1] < group.order
    assert (copies[images] == copies[bits, None]).all()


def test_repetition_is_refused_on_the_bsc():
    link = LINK | {"channel": "bsc", "p": 0.1}
    rarebit.Ldpc(**link, n=BUFFER)
    with pytest.raises(rarebit.RarebitError, match="has 92 bits, and repetition"):
        rarebit.Ldpc(**link, n=BUFFER + 1)
