"""The answers that the LDPC calibration relies on."""

from dataclasses import replace

import pytest
from helpers import assert_agrees
from ldpc_problems import LDPC, PLANTED, random_code

import rarebit

# Where a word can be counted, its real host fails far more often. This one has only the zero word.
QUIET_HOST = random_code(48, [3] * 40, 1)
EASY = {4: {"ebn0_db": 14.5}, 5: {"p": 0.045}, 7: {"ebn0_db": 12.4}, 10: {"ebn0_db": 11}}


def test_the_matrices_are_those_that_the_answers_belong_to():
    digests = [rarebit.Ldpc(**problem.link).graph.digest[:8] for problem in LDPC]
    assert digests == [
        "2ed10c5c",
        "3f52c55d",
        "cd0ee10f",
        "b7b2cf99",
        "d73616d2",
        "56a5df4e",
        "fbd1c13a",
        "9b4bb70a",
        "cbb0edc2",
        "d8be95db",
        "c6d56d2e",
        "42fc153a",
    ]


@pytest.mark.parametrize("name", PLANTED)
def test_the_planted_word_is_a_codeword(name):
    planted = PLANTED[name]
    assert not (planted.matrix[:, planted.word].sum(axis=1) % 2).any()


@pytest.mark.parametrize("name", [name for name in PLANTED if " bits" not in name])
def test_closed_forms_agree_with_counting(name):
    planted = replace(PLANTED[name], host=QUIET_HOST)
    if planted.excess != 1:
        planted = replace(planted, shared=0)  # the excess comes from the shared checks
    changes = EASY[len(planted.word)]
    result = rarebit.estimate(planted.link(**changes), "mc", trials=1_000_000, seed=1)
    assert_agrees(result, planted.closed_form(**changes))


@pytest.mark.parametrize("name", PLANTED)
def test_answers_agree_with_tilting_the_word(name):
    planted = PLANTED[name]
    excess, error = planted.sampled_excess(20_000)
    assert error < 0.05
    assert abs(excess - planted.excess) < 4.5 * (error + planted.truth_rse)
