"""Failing frames, through a decoder that shares no code with the built-in one."""

import runpy

import numpy as np
import pytest
from helpers import ROOT, run_study
from scipy import stats

import rarebit
from rarebit.engine import make_plan
from rarebit.failing import gather_failures
from rarebit.methods import build_method
from rarebit.task import Stop, Task

SEPARATE = runpy.run_path(str(ROOT / "examples/own_decoder.py"))["decode"]
OWN_MATRIX = str(ROOT / "examples/own_matrix.qc")
PAIRS = np.kron(np.eye(4, dtype=int), [[1, 1]])


def test_frames_fail_in_a_separate_decoder_just_as_saved():
    link = rarebit.Ldpc(matrix=OWN_MATRIX, ebn0_db=3)
    frames = rarebit.failing_frames(link, 50)
    decoded = SEPARATE(frames.llr, OWN_MATRIX)
    assert frames.sent.any(axis=1).all() and not (link.graph.matrix @ frames.sent.T % 2).any()
    assert (decoded != frames.sent).any(axis=1).all()
    assert (decoded == frames.decoded).all(axis=1).mean() > 0.8  # rounding may steer a few


def test_rare_frames_are_distinct_and_typical():
    """Four bits, each sent twice. The first fails more often, since its threshold is off."""

    def decode(llr):
        return (llr[:, ::2] + llr[:, 1::2] < [5, 0, 0, 0]).repeat(2, axis=1)

    link = rarebit.Ldpc(matrix=PAIRS, ebn0_db=14.5, decoder=decode)
    frames, law = (
        rarebit.failing_frames(link, 1000),
        stats.norm(4 / link.sigma**2, 8**0.5 / link.sigma),
    )
    wrong = (frames.decoded != frames.sent)[:, ::2]
    assert law.cdf(0) < 1e-13 and len(np.unique(frames.llr, axis=0)) == 1000
    assert (decode(frames.llr) == frames.decoded).all() and (wrong.sum(axis=1) == 1).all()
    first = (law.cdf(5) + law.cdf(-5)) / 2
    share = first / (first + 3 * law.cdf(0))
    assert abs(wrong[:, 0].mean() - share) < 5 * (share * (1 - share) / 1000) ** 0.5
    # Beyond the threshold, a failure's depth is that of the normal law's tail.
    sums = ((1 - 2.0 * frames.sent) * frames.llr)[:, 2:4].sum(axis=1)[wrong[:, 1]]
    assert stats.kstest(law.cdf(sums) / law.cdf(0), "uniform").pvalue > 1e-5


def test_fixed_point_values_and_ties_are_saved_and_read_back(tmp_path):
    link = {"type": "ldpc", "matrix": PAIRS, "ebn0_db": 0, "llr_bits": 3, "normalization": 1}
    frames = rarebit.failing_frames(link, 300, seed=2)
    assert (frames.quantised == np.rint(frames.llr).clip(-3, 3)).all()
    totals = (frames.quantised[:, ::2] + frames.quantised[:, 1::2]).repeat(2, axis=1)
    assert (totals == 0).any()
    assert (frames.decoded == np.where(totals, totals < 0, frames.llr < 0)).all()
    files = frames.save(tmp_path / "a/2.5 dB.npz")
    assert [path.name for path in files][:2] == ["2.5 dB.npz", "2.5 dB.llr.txt"]
    with np.load(files[0]) as saved:
        for (name, array), text in zip(frames.items(), files[1:], strict=True):
            np.testing.assert_array_equal(saved[name], array, strict=True)
            np.testing.assert_array_equal(np.loadtxt(text, array.dtype), array)


@pytest.mark.parametrize("own", [{}, {"decoder": lambda llr: llr < 0}])
def test_a_count_that_meets_no_failure_saves_none(own, tmp_path):
    link = rarebit.Ldpc(matrix=PAIRS, ebn0_db=30, **own)
    task = Task(link, build_method("mc"), Stop(trials=100))
    frames = gather_failures(task, make_plan(task), 5)
    assert (
        frames.llr.shape == frames.decoded.shape == (0, 8) and len(frames.save(tmp_path / "a")) == 4
    )


@pytest.mark.parametrize("count", [0, 2.5, 10**6, "9", True, float("nan")])
def test_a_count_beyond_its_limits_is_refused(count):
    with pytest.raises(rarebit.RarebitError, match="whole number from 1 to 100,000"):
        rarebit.failing_frames({"type": "ldpc", "matrix": PAIRS, "ebn0_db": 0}, count)


def test_a_link_with_no_frames_is_refused():
    with pytest.raises(rarebit.RarebitError, match="type ldpc, not psk"):
        rarebit.failing_frames({"type": "bpsk", "ebn0_db": 3})


def test_a_seed_gives_the_same_frames():
    link = rarebit.Ldpc(matrix=PAIRS, ebn0_db=3)
    first, again, other = (rarebit.failing_frames(link, 5, seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
def test_a_study_in_fixed_point_says_when_it_saves_fewer_frames(tmp_path):
    link = "{type: ldpc, code: tanner, llr_bits: 4}, sweep: {ebn0_db: [0, 9]}"
    rest = "methods: [mc], stop: {trials: 500}, save_failures: 3"
    run_study(tmp_path, f"experiments:\n  a: {{link: {link}, {rest}}}\n")
    noisy, quiet = rarebit.read_results(tmp_path)["reason"]
    assert "failing frames" not in noisy and quiet.endswith("0 of the 3 failing frames were found")
