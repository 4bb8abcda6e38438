"""A code's symmetries and its trapping sets, against published counts and the matrix itself."""

import numpy as np
import pytest

import rarebit
from rarebit.links.ldpc.graph import graph_of, odd_checks
from rarebit.links.ldpc.growth import grow
from rarebit.links.ldpc.symmetry import group_of

TANNER = rarebit.Ldpc(code="tanner", ebn0_db=3)
BROKEN = {
    "5G with fillers and part of a block": ({"code": "5g", "n": 2048, "k": 1024}, 104),
    "Wi-Fi": ({"code": "wifi-648-1/2", "shortened": "310:323", "punctured": "640:647"}, 27),
    "DVB-S2": ({"code": "dvb-s2-16200-8/9"}, 360),
}


def test_symmetries_are_found_whatever_the_order_of_rows_and_columns(rng):
    matrix = rng.permutation(rng.permutation(TANNER.graph.matrix.toarray()), axis=1)
    images = group_of(rarebit.Ldpc(matrix=matrix, ebn0_db=3).graph).images
    assert images.shape == (155, 465)  # the order that Tanner gives
    rows = {row.tobytes() for row in matrix}
    assert all({row.tobytes() for row in matrix[:, image]} == rows for image in images.T)


def test_growth_finds_the_trapping_sets_of_tanners_code(rng):
    """Hashemi and Banihashemi count them."""
    graph, group, count = graph_of(TANNER.graph), group_of(TANNER.graph), 3000
    starts, sizes = rng.integers(155, size=(count, 1)), rng.integers(3, 12, count)
    found = {}
    for row, odd in zip(*grow(graph, rng, starts, sizes, rng.random(count) < 0.5), strict=True):
        bits = row[row >= 0]
        assert len(set(bits)) == len(bits) and len(odd_checks(graph, bits)) == odd
        found.setdefault((len(bits), odd), set()).add(group.orbit(bits))
    totals = {kind: sum(size for _, size in found[kind]) for kind in ((4, 4), (5, 3), (8, 2))}
    assert totals == {(4, 4): 465, (5, 3): 155, (8, 2): 465}


@pytest.mark.parametrize(("keys", "lifting"), BROKEN.values(), ids=BROKEN)
def test_a_code_keeps_its_mothers_shifts_where_they_keep_a_sets_checks(keys, lifting, rng):
    code = rarebit.Ldpc(ebn0_db=3, **keys).graph
    graph, group = graph_of(code), group_of(code)
    assert group.order == lifting
    starts = np.append(rng.integers(code.n, size=60), code.n - 1)[:, None]
    counts, kept = [], []
    for row, odd in zip(*grow(graph, rng, starts, np.full(61, 4), np.zeros(61, bool)), strict=True):
        bits = row[row >= 0]
        images = group.images[bits][:, group.alike(bits)].T
        assert (graph.copies[images] == graph.copies[bits]).all()
        assert group.orbit(images[-1]) == group.orbit(bits)
        counts.append(len(images))
        kept += [len(odd_checks(graph, image)) == odd for image in images[::9]]
    assert min(counts) < lifting / 2 < np.median(counts) and np.mean(kept) > 0.99


def test_a_dvb_matrix_of_the_users_has_its_shifts_too():
    matrix = rarebit.Ldpc(code="dvb-s2-16200-8/9", ebn0_db=3).graph.matrix
    assert group_of(rarebit.Ldpc(matrix=matrix, ebn0_db=3).graph).order == 360


def test_growth_finds_sets_with_no_bit_of_degree_two_among_the_chains_of_such_bits(rng):
    """One orbit of them holds a tenth of this code's floor."""
    graph, count = graph_of(rarebit.Ldpc(code="wifi-1944-5/6", ebn0_db=5).graph), 30_000
    starts = rng.integers(1944, size=(count, 1))
    sets, odd = grow(graph, rng, starts, np.full(count, 6), np.zeros(count, bool))
    assert (np.diff(graph.column_starts)[sets[odd == 2, :6]] > 2).all(axis=1).sum() >= 10
