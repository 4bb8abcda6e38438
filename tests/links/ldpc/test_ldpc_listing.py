"""The listing of the sets with fewest odd checks."""

import numpy as np
import pytest
from ldpc_problems import PETERSEN, Planted, random_code

import rarebit
from rarebit.links.ldpc.graph import graph_of, odd_checks
from rarebit.links.ldpc.listing import weakest_sets
from rarebit.links.ldpc.symmetry import group_of


@pytest.mark.parametrize(("a", "b", "count"), [(4, 4, 465), (5, 3, 155), (8, 2, 465)])
def test_tanners_code_has_hashemi_and_banihashemis_counts(a, b, count):
    code = rarebit.Ldpc(code="tanner", ebn0_db=0).graph
    sets = [row[:a] for row in weakest_sets(code) if (row >= 0).sum() == a]
    sets = [bits for bits in sets if len(odd_checks(graph_of(code), bits)) == b]
    assert sum(dict(map(group_of(code).orbit, sets)).values()) == count


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_a_set_with_no_short_cycle_among_two_thousand_bits(seed):
    """Petersen's graph with one edge cut is a (10,2) set whose shortest cycles have five bits."""
    planted = Planted(random_code(1000, [3] * 2000, seed), PETERSEN, 15, seed, {}, 0)
    matrix = planted.matrix.copy()
    row = np.flatnonzero(matrix[:, planted.word[0]])[0]
    matrix[[row, np.flatnonzero(~matrix[:, planted.word].any(axis=1))[0]], planted.word[0]] = 0, 1
    listed = weakest_sets(rarebit.Ldpc(matrix=matrix, ebn0_db=0).graph)
    assert any(set(row[row >= 0]) == set(planted.word) for row in listed)
