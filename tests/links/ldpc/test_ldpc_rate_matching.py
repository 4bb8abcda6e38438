"""Punctured and shortened columns, against listed codewords and a decoder of the whole matrix."""

import itertools
import math

import numpy as np
import pytest
from scalar_ldpc import ScalarDecoder

import rarebit
from rarebit.links.ldpc.arithmetic import Settings
from rarebit.links.ldpc.code import Code
from rarebit.study.reading.schema import load_study

WIFI = {"type": "ldpc", "code": "wifi-648-1/2", "ebn0_db": 2}
HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
SMALL = {"matrix": HAMMING, "ebn0_db": 2}


@pytest.mark.parametrize(
    "given",
    [
        "3:5,9",
        ["3:5", 9],
        (9, 5, 4, 3),
        np.array([3.0, 4, 5, 9]),
        [range(3, 6), np.int8(9)],
        ["3:2:5", "4", 9],
    ],
)
def test_spellings_of_one_set_make_one_link(given):
    link = rarebit.Ldpc(**WIFI, punctured=given)
    assert np.flatnonzero(link.graph.copies == 0).tolist() == [3, 4, 5, 9]
    assert link.punctured == "3:5, 9" and link == rarebit.Ldpc(**link.model_dump())


def test_no_columns_leave_the_link_as_it_was():
    identity = rarebit.Ldpc(**WIFI, punctured=[], shortened=range(0)).identity()
    assert identity.keys() == {"type", "code", "ebn0_db", "matrix"}
    assert identity == rarebit.Ldpc(**WIFI).identity()


def test_every_shortening_keeps_the_codewords_with_those_zeros():
    matrix = np.array([[1, 1, 0, 0, 0, 0, 0, 0], *([0, *row] for row in HAMMING)])
    words = np.array(list(itertools.product((0, 1), repeat=8)))
    valid, outcomes = words[~(words @ matrix.T % 2).any(axis=1)], set()
    for known in words[1:] > 0:
        left = valid[~valid[:, known].any(axis=1)][:, ~known]
        keys = {"matrix": matrix, "shortened": np.flatnonzero(known), "ebn0_db": 0}
        if len(left) == 1 or 1 in matrix[:, ~known].sum(axis=1):
            with pytest.raises(rarebit.RarebitError, match=r"no information|single bit"):
                rarebit.Ldpc(**keys)
            continue
        code = rarebit.Ldpc(**keys).graph
        assert 2**code.k == len(left) and not (code.matrix @ left.T % 2).any()
        assert (code.rate, code.outer_length) == (code.k / (~known).sum(), 8)
        assert code.outer_columns.tolist() == np.flatnonzero(~known).tolist()
        outcomes.add((code.m < 4, code.k + known.sum() > 4))
    assert {(False, False), (True, True)} <= outcomes


def test_counting_agrees_with_certain_llrs_in_the_whole_matrix(rng):
    frames, variance = 3000, 5 / (2 * 3 * 10**0.2)  # 3 information bits in 5 sent
    llrs = 2 * rng.normal(1, variance**0.5, (frames, 7)) / variance
    llrs[:, 1] = 1e9
    code = Code.of(HAMMING, np.arange(7) != 6)
    wrong = ScalarDecoder(code, Settings(iterations=3)).decode_all(llrs[:, :6])[1]
    shares = wrong[:, [0, 2, 3]].mean(axis=1)
    keys = {"shortened": [1], "punctured": [6], "counted_bits": "information", "measure": "ber"}
    result = rarebit.estimate(rarebit.Ldpc(**SMALL, **keys, iterations=3), "mc", trials=100_000)
    error = math.hypot(shares.std() / frames**0.5, result.rse * result.estimate)
    assert abs(result.estimate - shares.mean()) < 4 * error < 0.4 * result.estimate


def test_they_join_a_files_puncturing_and_keep_its_numbering(tmp_path):
    (tmp_path / "h.qc").write_text("5 2 3\n0 1 -1 2 0\n2 -1 0 1 1\n1 1 1 1 0\n")
    link = rarebit.Ldpc(matrix=tmp_path / "h.qc", punctured=[4, 12], shortened=[0, 14], ebn0_db=0)
    code = link.graph
    assert code.positions[code.copies == 0].tolist() == [4, 12, 13]
    assert (code.k, code.rate) == (7, 7 / 10)
    # The sent bits come first: 1, 2, 3, 5, … and then the punctured ones.
    assert link.frame_code().described(np.array([0, 3, 10]))["bits"] == [1, 4, 5]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"punctured": "0:99999999999999"}, "outside 0 to 131071"),
        ({"shortened": range(10**30)}, "outside 0 to 131071"),
        ({"punctured": [-1]}, "outside 0 to"),
        ({"punctured": "5:7"}, "column 7, but the matrix's columns are 0 to 6"),
        ({"punctured": "5:2"}, "write first:last"),
        ({"punctured": "1:5:2"}, "first:step:last"),
        ({"punctured": "1-5"}, "ranges such as"),
        ({"punctured": [1.5]}, "by their numbers"),
        ({"punctured": np.array([True, False])}, "by their numbers"),
        ({"punctured": 5}, "should list columns"),
        ({"punctured": ["0:2", 2]}, "column 2 twice"),
        ({"punctured": "0:1", "shortened": [1]}, "both have column 1"),
        ({"punctured": "0:3"}, "3 bits to send, fewer than the 4"),
        ({"punctured": "0:6"}, "0 bits to send"),
        ({"shortened": "0:6"}, "no information bits"),
        ({"shortened": [0, 1, 3]}, "column 4 would always be 0"),
        ({"matrix": None, "code": "5g", "n": 99, "k": 40, "shortened": [0]}, "`n` and `k` set"),
        ({"puncturing": [1]}, "`punctured` lists the columns"),
        ({"message_bits": 4}, "needs `llr_bits`"),
        ({"llr_bits": 4, "message_bits": 6, "total_bits": 5}, "at least `message_bits`, 6"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(rarebit.RarebitError, match=message):
        rarebit.Ldpc(**SMALL | keys)


def test_a_stopping_set_is_named():
    stuck = rarebit.estimate(rarebit.Ldpc(**SMALL, punctured="0:2"), "mc", trials=200)
    assert stuck.estimate == 1 and "stopping set, columns 0:2" in stuck.reason
    assert rarebit.Ldpc(**SMALL, punctured=[0, 1, 4]).assumption is None  # one gives the next


def test_shortened_parity_bits_are_noted_where_information_counts():
    keys = SMALL | {"counted_bits": "information"}
    assert rarebit.Ldpc(**keys, shortened=[3]).assumption is None
    assert "up to column 2" in rarebit.Ldpc(**keys, shortened=[4]).assumption.text


def test_a_range_in_a_study_is_one_value(tmp_path):
    (tmp_path / "study.yaml").write_text(
        "experiments:\n  a:\n    link: {type: ldpc, code: wifi-648-1/2, ebn0_db: 2, shortened: 0:59}\n"
        "    sweep: {punctured: [[], 621:647, [600, 621:647]]}\n"
    )
    rows = load_study(tmp_path / "study.yaml").rows
    assert [row.point["punctured"] for row in rows] == [None, "621:647", "600, 621:647"]
    assert [row.task.link.graph.rate for row in rows] == [264 / 588, 264 / 561, 264 / 560]


def test_a_sweep_in_python():
    link = rarebit.Ldpc(**SMALL, shortened="0:0")
    table = rarebit.sweep(link, "mc", trials=2000, punctured=[[6], "5:6"], progress=False)
    alone = rarebit.estimate(
        rarebit.Ldpc(**SMALL, shortened=[0], punctured="5:6"), "mc", trials=2000
    )
    assert table["punctured"].tolist() == ["6", "5:6"] and table["estimate"][1] == alone.estimate
