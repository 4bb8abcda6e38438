"""The compiled decoders against a scalar one that follows docs/ldpc.md."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scalar_ldpc import ScalarDecoder, box_plus

import rarebit
from rarebit.links.ldpc import kernel_sets
from rarebit.links.ldpc.arithmetic import Settings
from rarebit.links.ldpc.code import Code
from rarebit.links.ldpc.decoder import Decoder
from rarebit.links.ldpc.graph import graph_of

SUM_PRODUCT = {"rule": "sum-product"}
EXACT = {
    "normalised": {},
    "plain": {"normalization": 1},
    "inexact factor": {"normalization": 0.8},
    "offset": {"normalization": 1, "offset": 0.3},
    "factor and offset": {"normalization": 0.9, "offset": 0.15},
    "clip": {"clip": 2.3},
    "one iteration": {"iterations": 1},
    "2 bits": {"llr_bits": 2, "step": 1.0, "normalization": 1},
    "4 bits": {"llr_bits": 4, "step": 1.0},
    "5 bits, offset": {"llr_bits": 5, "step": 0.5, "normalization": 1, "offset": 0.75},
    "6 bits, clip": {"llr_bits": 6, "step": 0.5, "normalization": 0.8125, "clip": 2.25},
    "narrowest totals": {"llr_bits": 4, "step": 0.5, "total_bits": 4},
    "wider totals": {"llr_bits": 4, "step": 0.25, "total_bits": 5, "normalization": 1},
    "12 bits": {"llr_bits": 12, "step": 2**-8, "total_bits": 13, "normalization": 0.7},
    "8 bits, inexact factor": {"llr_bits": 8, "step": 0.125, "normalization": 0.825},
    "small factor": {"llr_bits": 5, "step": 0.25, "normalization": 0.1},
    "widest for 8-bit lanes": {"llr_bits": 6, "step": 0.1, "total_bits": 7, "normalization": 1},
    "narrow messages": {"llr_bits": 6, "step": 0.5, "message_bits": 3, "total_bits": 6},
    "offset above messages": {"llr_bits": 6, "step": 0.25, "message_bits": 2, "offset": 0.5},
    "wide messages, clip": {"llr_bits": 3, "step": 0.5, "message_bits": 5, "clip": 3},
    "sum-product, wide messages": SUM_PRODUCT | {"llr_bits": 3, "step": 0.5, "message_bits": 4},
    "odd step": {"llr_bits": 6, "step": 0.3, "offset": 0.4, "clip": 5},
    "sum-product, 4 bits": SUM_PRODUCT | {"llr_bits": 4, "step": 1.0},
    "sum-product, no table": SUM_PRODUCT | {"llr_bits": 3, "step": 2.0},
    "sum-product, 5 bits": SUM_PRODUCT | {"llr_bits": 5, "step": 0.5, "total_bits": 6, "clip": 5},
    "sum-product, 8 bits": SUM_PRODUCT | {"llr_bits": 8, "step": 0.1},
}
EVERY = EXACT | {"sum-product": SUM_PRODUCT, "sum-product, clip": SUM_PRODUCT | {"clip": 3}}
schedules = pytest.mark.parametrize("schedule", ["layered", "flooding"])


def settings_of(name, schedule):
    return Settings(**{"schedule": schedule, "iterations": 5} | EVERY[name])


def random_code(rng, bits, degrees, punctured=0):
    matrix = np.array([rng.permutation(bits) < degree for degree in degrees], int)
    matrix[rng.integers(len(degrees), size=bits), np.arange(bits)] |= ~matrix.any(axis=0)
    return Code.of(matrix, rng.permutation(bits) >= punctured)


def small_code(rng, punctured=0):
    return random_code(rng, 20, [2, 3, 4, 5, 6, 7, 2, 5, 4, 6, 5], punctured)


def noisy(rng, code, frames, sigma=0.85):
    return np.float32(2 / sigma**2 * rng.normal(1, sigma, (frames, code.sent.sum())))


def tied(rng, code, frames, sizes=(1,)):
    shape = frames, code.sent.sum()
    return np.float32(rng.choice(sizes, shape) * rng.choice([1, -1], shape, p=[0.85, 0.15]))


def codewords(rng, code, count):
    """Random sums of the sets of columns that elimination finds to cancel."""
    rows, basis = np.hstack([code.matrix.toarray().T, np.eye(code.n, dtype=int)]), []
    for i, row in enumerate(rows):
        if row[: code.m].any():
            rows[i + 1 :] ^= np.outer(rows[i + 1 :, row.argmax()], row)
        else:
            basis.append(row[code.m :])
    words = rng.integers(2, size=(count, len(basis))) @ basis % 2
    assert words.any() and not (code.matrix @ words.T % 2).any()
    return words


def compiled(code, settings, frames, counted=None):
    """Totals in the code's own order, and wrong bits."""
    graph = graph_of(code)
    decoder = Decoder(graph, settings, counted or code.n)
    trace = decoder.trace(frames)
    np.testing.assert_array_equal(decoder.wrong_bits(frames), trace.wrong)
    return trace.totals[:, np.argsort(graph.origins)], trace.wrong


def assert_matches(code, settings, frames, counted=None):
    totals, wrong = compiled(code, settings, frames, counted)
    expected, is_wrong = ScalarDecoder(code, settings).decode_all(frames)
    if settings.rule == "min-sum" or settings.llr_bits:
        np.testing.assert_array_equal(totals, expected)
    else:
        # A total is a difference of numbers as large as the frame's largest.
        scale = 1 + np.abs(expected).max(axis=1, keepdims=True)
        np.testing.assert_allclose(totals / scale, expected / scale, rtol=0, atol=1e-5)
    np.testing.assert_array_equal(wrong, is_wrong[:, :counted].sum(axis=1))
    return expected, wrong


@schedules
@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize("punctured", [0, 3])
def test_noisy_frames(rng, name, schedule, punctured):
    code = small_code(rng, punctured)
    frames = np.vstack([noisy(rng, code, 12), noisy(rng, code, 5, sigma=0.5)])
    _, wrong = assert_matches(code, settings_of(name, schedule), frames)
    assert wrong.any()


@given(
    llr_bits=st.integers(2, 12),
    message_bits=st.integers(2, 12),
    more_bits=st.none() | st.integers(0, 4),
    loudness=st.sampled_from([0.1, 1, 4]),
    normalization=st.sampled_from([1, 0.75, 0.8125]) | st.floats(0.02, 1),
    offset=st.integers(0, 3),
    rule=st.sampled_from(["min-sum", "sum-product"]),
    schedule=st.sampled_from(["layered", "flooding"]),
    seed=st.integers(0, 2**32),
)
def test_no_word_length_overflows_its_lanes(
    llr_bits, message_bits, more_bits, loudness, normalization, offset, rule, schedule, seed
):
    rng, total_bits = np.random.default_rng(seed), None
    if more_bits is not None:
        total_bits = max(llr_bits, message_bits) + more_bits
    shrinking = (normalization, offset / 2) if rule == "min-sum" else (1, 0)
    settings = Settings(
        rule, schedule, 6, *shrinking, None, llr_bits, 0.5, total_bits, message_bits
    )
    code = small_code(rng, punctured=2)
    sizes = loudness * 2**llr_bits * rng.random(50) / 4
    assert_matches(code, settings, tied(rng, code, 6, sizes))


@pytest.mark.parametrize("name", kernel_sets._DECODERS)
def test_each_set_of_kernels_is_loaded_by_a_decoder_that_needs_it(name):
    link = rarebit.Ldpc(matrix=kernel_sets._HAMMING, ebn0_db=0, **kernel_sets._DECODERS[name])
    assert kernel_sets.needed(link, "auto") == (name,)


@schedules
@pytest.mark.parametrize("name", ["clip", "2 bits", "narrowest totals", "sum-product, 4 bits"])
def test_skipping_the_iterations_of_a_frame_at_rest_changes_nothing(
    rng, monkeypatch, name, schedule
):
    code, settings = small_code(rng), settings_of(name, schedule)._replace(iterations=61)
    frames = noisy(rng, code, 300, sigma=1.2)
    assert_matches(code, settings, frames[:30])
    skipping = Decoder(graph_of(code), settings, code.n).trace(frames)
    sooner = Decoder(graph_of(code), settings._replace(iterations=40), code.n).trace(frames)
    assert ((skipping.totals == sooner.totals).all(axis=1) & (skipping.wrong > 0)).sum() > 5
    monkeypatch.setattr("rarebit.links.ldpc.decoder.RESTING_ITERATIONS", 1000)
    np.testing.assert_equal(skipping, Decoder(graph_of(code), settings, code.n).trace(frames))


@schedules
@pytest.mark.parametrize("name", ["plain", "2 bits", "4 bits", "sum-product, 4 bits"])
@pytest.mark.parametrize("sizes", [(1,), (0.25, 0.5, 1.5, 2.5)], ids=["bsc", "halves"])
def test_ties(rng, name, schedule, sizes):
    code = small_code(rng, punctured=2)
    totals, _ = assert_matches(code, settings_of(name, schedule), tied(rng, code, 20, sizes))
    assert (totals[:, code.sent] == 0).any()


@schedules
@pytest.mark.parametrize("name", ["normalised", "4 bits", "sum-product", "sum-product, 5 bits"])
def test_punctured_bits_that_nothing_decides_are_wrong(name, schedule):
    code = Code.of([[1, 1, 1, 0, 0], [0, 0, 1, 1, 1]], sent=[0, 0, 1, 1, 1])
    totals, wrong = assert_matches(code, settings_of(name, schedule), np.float32([[3, 4, 5]]))
    assert wrong == [2] and not totals[0, :2].any()


def test_only_the_first_columns_count(rng):
    code = small_code(rng, punctured=4)
    frames = noisy(rng, code, 20)
    for counted in (1, 9):
        assert_matches(code, Settings(iterations=3), frames, counted)


@schedules
@pytest.mark.parametrize("name", ["normalised", "4 bits", "sum-product", "sum-product, 5 bits"])
def test_checks_of_degree_2_and_over_100(rng, name, schedule):
    code = random_code(rng, 135, [2, 130, 2, 101])
    frames = noisy(rng, code, 3, sigma=0.42)
    assert_matches(code, settings_of(name, schedule)._replace(iterations=2), frames)


# The last check holds two punctured bits, so the decoder never stops.
ENDLESS = Code.of([[1, 1, 0, 0]] * 4 + [[0, 0, 1, 1]], sent=[1, 1, 0, 0])


@schedules
@pytest.mark.parametrize("rule", ["min-sum", "sum-product"])
def test_growing_messages_do_not_overflow(rule, schedule):
    totals, _ = compiled(ENDLESS, Settings(rule, schedule, 1000), np.float32([[1, 2], [-3, -1]]))
    sizes = totals[:, :2] * [[1], [-1]]
    assert ((sizes > 0.99e30) & (sizes < 4.01e30)).all()


@schedules
def test_only_messages_stop_growing_at_1e30(schedule):
    assert_matches(ENDLESS, Settings(schedule=schedule, iterations=150), np.float32([[1, 2]]))


@pytest.mark.parametrize("a", [1e-6, 0.3, 1.9, 2.1, 20, 100, 1000])
def test_the_scalar_box_plus_is_the_tanh_rule(a):
    def tanh_of_half(x):
        return 1 - 2 / (Decimal(x).exp() + 1)

    with localcontext(prec=500):
        for b in (a, a + 0.5, 3 * a):
            product = tanh_of_half(a) * tanh_of_half(b)
            exact = ((1 + product) / (1 - product)).ln()
            assert box_plus(a, b) == pytest.approx(float(exact), rel=1e-13, abs=0)


@schedules
@pytest.mark.parametrize("size", [20, 100, 300, 1000])
def test_sum_product_does_not_saturate(rng, schedule, size):
    """Magnitudes lie close together, where box-plus differs from the minimum."""
    code = small_code(rng)
    frames = tied(rng, code, 10, size + rng.uniform(-2, 2, 50))
    assert_matches(code, Settings("sum-product", schedule, iterations=1), frames)
    frames[:, ::3] = noisy(rng, code, 10)[:, ::3]
    assert_matches(code, Settings("sum-product", schedule, iterations=3), frames)


@pytest.mark.parametrize("degree", [2, 3, 8, 120])
@pytest.mark.parametrize("size", [3, 10, 17, 40, 90, 1000])
def test_one_sum_product_message(rng, degree, size):
    """A punctured bit in a single check ends with that check's message as its total."""
    code = Code.of([[1] * degree], sent=np.arange(degree) > 0)
    frames = tied(rng, code, 2, size + rng.uniform(0, 3, 50))
    totals, _ = compiled(code, Settings("sum-product", iterations=1), frames)
    decoder = ScalarDecoder(code, Settings("sum-product"))
    expected = [
        np.sign(frame).prod() * decoder.rule([], np.abs(frame).tolist()) for frame in frames
    ]
    np.testing.assert_allclose(totals[:, 0], expected, rtol=1e-5, atol=1e-5)


@schedules
@pytest.mark.parametrize("name", EVERY)
def test_a_codeword_only_changes_the_signs(rng, name, schedule):
    code, settings = small_code(rng, punctured=3), settings_of(name, schedule)
    frames = np.vstack([noisy(rng, code, 100), tied(rng, code, 100, (0.25, 0.5, 1, 1.5))])
    signs = 1 - 2 * codewords(rng, code, len(frames))
    sent = np.float32(frames * signs[:, code.sent])
    totals = compiled(code, settings, frames)[0]
    np.testing.assert_array_equal(compiled(code, settings, sent)[0], signs * totals)
    assert_matches(code, settings, sent[:4])


@schedules
@pytest.mark.parametrize("name", ["offset", "wider totals", "sum-product", "sum-product, 5 bits"])
def test_a_frame_does_not_depend_on_its_batch(rng, name, schedule):
    code = small_code(rng, punctured=2)
    decoder = Decoder(graph_of(code), settings_of(name, schedule), code.n)
    frames = np.vstack([noisy(rng, code, 101, sigma) for sigma in (0.1, 0.7, 1.2)])
    untouched, whole = frames.copy(), decoder.trace(frames)
    for size in (0, 1, 1, 7, 8, 9, 16, 17, 33, 65, len(frames)):
        chosen = rng.permutation(len(frames))[:size]
        for part, expected in zip(decoder.trace(frames[chosen]), whole, strict=True):
            np.testing.assert_array_equal(part, expected[chosen])
        np.testing.assert_array_equal(decoder.wrong_bits(frames[chosen]), whole.wrong[chosen])
    np.testing.assert_array_equal(frames, untouched)


@given(
    degrees=st.lists(st.integers(2, 8), min_size=1, max_size=8),
    bits=st.integers(8, 14),
    punctured=st.integers(0, 4),
    name=st.sampled_from(list(EXACT)),
    schedule=st.sampled_from(["layered", "flooding"]),
    iterations=st.integers(1, 8),
    seed=st.integers(0, 2**32),
)
def test_random_matrices(degrees, bits, punctured, name, schedule, iterations, seed):
    rng = np.random.default_rng(seed)
    code = random_code(rng, bits, degrees, punctured)
    frames = np.vstack([noisy(rng, code, 5), tied(rng, code, 5, (0.5, 1, 2))])
    settings = settings_of(name, schedule)._replace(iterations=iterations)
    assert_matches(code, settings, frames, counted=int(rng.integers(1, bits + 1)))


BLOCKS = "4 2 4\n0 0 0 0\n0 1 2 -1\n"
# Every column has two ones, so one check is redundant and k is 7.
PUNCTURED = "5 3 3\n0 1 -1 2 0\n2 -1 0 -1 1\n-1 0 1 1 -1\n1 1 1 1 0\n"
CHAINS = {
    "awgn": (BLOCKS, 8 / 16, {"ebn0_db": 0.5}, {}),
    "awgn, sum-product": (BLOCKS, 8 / 16, {"ebn0_db": 0.5}, SUM_PRODUCT | {"schedule": "flooding"}),
    "bsc, ties": (BLOCKS, 8 / 16, {"p": 0.1}, {"normalization": 1, "schedule": "flooding"}),
    "bsc, offset": (PUNCTURED, 7 / 12, {"p": 0.12}, {"normalization": 1, "offset": 1.2}),
    "2-bit messages": (BLOCKS, 8 / 16, {"ebn0_db": 1}, {"llr_bits": 4, "message_bits": 2}),
    "punctured, 3 bits": (PUNCTURED, 7 / 12, {"ebn0_db": 0}, {"llr_bits": 3, "total_bits": 4}),
}


def assert_same_mean(result, samples, most_error):
    error = math.hypot(result.rse * result.estimate, samples.std() / len(samples) ** 0.5)
    assert error < most_error * result.estimate
    assert abs(result.estimate - samples.mean()) < 4.5 * error


@pytest.mark.parametrize("name", CHAINS)
def test_counting_agrees_with_numpy_noise(rng, tmp_path, name):
    """The scalar decoder checks the whole chain, and the compiled one the noise more finely."""
    text, rate, channel, keys = CHAINS[name]
    (tmp_path / "code.qc").write_text(text)
    link = {"type": "ldpc", "matrix": tmp_path / "code.qc", "iterations": 3} | channel | keys
    link["channel"] = "bsc" if "p" in channel else "awgn"
    code = rarebit.Ldpc(**link).graph
    sent = int(code.sent.sum())
    if p := channel.get("p"):
        flips = rng.random((40_000, sent)) < p
        frames = np.float32((1 - 2 * flips) * math.log((1 - p) / p))
    else:
        frames = noisy(rng, code, 40_000, (2 * rate * 10 ** (channel["ebn0_db"] / 10)) ** -0.5)
    settings = Settings(iterations=3, step=1.0 if "llr_bits" in keys else None, **keys)
    is_wrong = ScalarDecoder(code, settings).decode_all(frames[:1200])[1]
    for counted_bits, counted in (("codeword", code.n), ("information", round(rate * sent))):
        scalar = is_wrong[:, :counted].sum(axis=1)
        many = Decoder(graph_of(code), settings, counted).wrong_bits(frames)
        for measure in ("fer", "ber"):
            measured = link | {"counted_bits": counted_bits, "measure": measure}
            result = rarebit.estimate(measured, "mc", trials=40_000, seed=1)
            for wrong, most_error in ((scalar, 0.07), (many, 0.02)):
                samples = wrong > 0 if measure == "fer" else wrong / counted
                assert_same_mean(result, samples, most_error)
