"""A user's decoder, against failure rates that can be worked out by hand."""

import runpy

import numpy as np
import pytest
from helpers import ROOT
from scipy import stats

import rarebit
from rarebit.channels.binary import Awgn
from rarebit.links.ldpc.link import Ldpc

# Eight bits, each sent three times. A vote by the sum of their LLRs has a closed form.
GROUPS, COPIES = 8, 3
THRICE = np.kron(np.eye(GROUPS, dtype=int), [[1, 1, 0], [0, 1, 1]])
EXAMPLE = runpy.run_path(str(ROOT / "examples/own_decoder.py"))["decode"]
OWN_MATRIX = str(ROOT / "examples/own_matrix.qc")


def sums(llr):
    return llr.reshape(len(llr), GROUPS, COPIES).sum(axis=2).repeat(COPIES, axis=1)


def vote(llr, bias=0.0):
    return sums(llr) + bias < 0


def wrapping(llr, limit):
    return (sums(llr) < 0) ^ (abs(sums(llr)) > limit)


def one_copy_lost(llr):
    llr[:, 7] = 0
    return vote(llr)


def link_of(decoder, ebn0_db=14, **keys):
    return Ldpc(matrix=THRICE, ebn0_db=ebn0_db, decoder=decoder, **keys)


def law(link, copies=COPIES):
    """Of the sum of so many LLRs, if 0 was sent."""
    return stats.norm(2 * copies / link.sigma**2, 2 * copies**0.5 / link.sigma)


def assert_right(link, answer):
    result = rarebit.estimate(link)
    assert result.verdict == "reliable", result.reason
    assert result.rse < 0.1 and abs(result.estimate / answer - 1) < 4 * result.rse


def test_a_decoder_that_favours_zeros_fails_on_the_ones_of_random_words():
    link = link_of(vote, args={"bias": 15.0})
    assert law(link).cdf(15) > 1e3 * law(link).cdf(0)
    assert_right(link, GROUPS * law(link).cdf(15) / 2)


def test_an_overflow_on_values_that_are_loud_and_right():
    limit = float(law(link_of(vote)).isf(1e-10))
    link = link_of(wrapping, args={"limit": limit})
    assert_right(link, GROUPS * (1e-10 + law(link).cdf(0)))


def test_a_fault_in_one_image_of_a_set():
    link = link_of(one_copy_lost)
    assert_right(link, law(link, 2).cdf(0) + (GROUPS - 1) * law(link).cdf(0))


def test_a_binary_symmetric_channel():
    link = Ldpc(matrix=THRICE, channel="bsc", p=1e-5, decoder=vote)
    assert_right(link, GROUPS * stats.binom.sf(1, COPIES, 1e-5))


@pytest.mark.parametrize("dtype", [bool, np.int8, float])
def test_only_the_information_may_be_returned_and_then_only_that_counts(dtype):
    link = link_of(lambda llr: vote(llr)[:, :GROUPS].astype(dtype), 3, measure="ber")
    result = rarebit.estimate(link, "mc", trials=40_000)
    assert abs(result.estimate / law(link).cdf(0) - 1) < 4 * result.rse < 0.15


def test_the_numpy_example_fails_on_the_frames_that_the_built_in_decoder_does(rng):
    chain = Ldpc(matrix=OWN_MATRIX, ebn0_db=2, decoder=EXAMPLE, args={"matrix": OWN_MATRIX}).chain()
    frames = chain.channel.states(rng, 1000)
    own, built_in = (trace.wrong > 0 for trace in chain.traces(frames))
    assert own.sum() > 50 and (own != built_in).sum() < 5


def test_punctured_columns_are_zero_and_shortened_ones_surely_zero_bits():
    seen = []

    def spy(llr):
        seen.append(llr.copy())
        return vote(llr)

    rarebit.estimate(link_of(spy, 3, punctured=[4], shortened="0:2"), "mc", trials=500)
    llr = np.concatenate(seen)
    assert llr.dtype == np.float32 and llr.shape[1] == GROUPS * COPIES
    assert not llr[:, 4].any() and (llr[:, :3] >= 30).all()
    assert 0.4 < (llr[:, 5] < 0).mean() < 0.6


def test_5g_comes_in_the_standards_columns(rng):
    code = Ldpc(code="5g", n=200, k=50, ebn0_db=3).frame_code()
    llr = code.ports.llrs(
        np.zeros((1, 200), "f4"), np.zeros((1, code.length), "u1"), Awgn(0.5**0.5, 200)
    )[0]
    size = 9  # base graph 2, with 52 block columns of which 10 are information
    sizes = [2 * size, 50 - 2 * size, 10 * size - 50, 200 - 32, 42 * size - 168]
    assert llr.tolist() == np.repeat([0, 4, 30, 4, 0], sizes).tolist()


def test_a_decoder_that_scales_each_batch_is_not_reliable():
    def scaling(llr):
        return vote(np.rint(llr / abs(llr).max() * 7 + 0.5) + 0.01 * (llr > 0) - 0.005)

    def stale(llr):
        return vote(llr + 0.3 * np.roll(llr, 1, axis=0))

    for decoder in (scaling, stale):
        checkup = link_of(decoder).examine(np.random.default_rng(1), 10**6, None)
        assert "does not always give a frame the same outcome" in checkup.doubts[0]
    assert not link_of(vote).examine(np.random.default_rng(1), 10**6, None).doubts


@pytest.mark.parametrize(
    ("decoder", "said"),
    [
        (lambda llr: llr > 0, "a positive LLR means 0"),
        (lambda llr: vote(llr)[:, ::-1], "same matrix"),
        (lambda llr: vote(llr).T, r"returned the shape \(24, 7\).* \(7, 24\) or \(7, 8\)"),
        (lambda llr: llr, "it should return bits, 0 or 1"),
        (lambda llr: (vote(llr), 3), "returned a tuple"),
        (lambda llr: None, "returned NoneType"),
        (lambda llr: 1 / 0, r"raised ZeroDivisionError.*line \d+"),
    ],
)
def test_a_decoder_that_cannot_be_used_is_told_so_with_its_file(decoder, said):
    with pytest.raises(rarebit.ReceiverError, match=rf"test_own_decoder\.py:<lambda> .*{said}"):
        rarebit.estimate(link_of(decoder))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"decoder": vote, "iterations": 20}, "`iterations` sets the built-in decoder"),
        ({"decoder": vote, "args": {"bais": 1}}, "did you mean `bias`"),
        ({"decoder": wrapping}, "cannot be called.*limit"),
        ({"args": {"bias": 1}}, "there is none"),
        ({"decoder": "none.so:decode"}, "there is no file none.so"),
        ({"decoder": "mine.py"}, "`file.py:name` or `library.so:name`"),
        ({"decoder": "mine.c:decode"}, "cc -O2 -shared"),
        ({"decoder": "min-sum"}, "the built-in one has the keys rule"),
        ({"decoder": 3}, "should be a function"),
    ],
)
def test_keys_that_do_not_fit(keys, said):
    with pytest.raises(rarebit.RarebitError, match=said):
        Ldpc(matrix=THRICE, ebn0_db=5, **keys)


def test_arguments_are_swept_by_name():
    link = link_of(
        lambda llr, iterations, bias: vote(llr, bias), 3, args={"iterations": 1, "bias": 0}
    )
    swept = {"bias": [0, 2], "iterations": [5], "ebn0_db": [2]}
    table = rarebit.sweep(link, "mc", trials=20_000, progress=False, **swept)
    noise = law(link_of(vote, 2))
    answers = [1 - (1 - (noise.cdf(bias) + noise.cdf(-bias)) / 2) ** GROUPS for bias in (0, 2)]
    assert (abs(table["estimate"] / answers - 1) < 4 * table["rse"]).all()
