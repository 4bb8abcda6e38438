"""The floor and the trapping sets of an LDPC experiment."""

import html
import io
import json

import numpy as np
import pandas as pd
import pytest
from helpers import run_study

import rarebit
from rarebit.drawing.content import Picture
from rarebit.drawing.rows import Rows
from rarebit.links.ldpc.graph import checks_of, graph_of
from rarebit.links.ldpc.growth import grow
from rarebit.links.ldpc.trapping_set_figure import draw_set
from rarebit.report import page

NAME = "=<b>$x_{$ & y.qc"
STUDY = f"""
experiments:
  mine:
    link: {{type: ldpc}}
    sweep: {{matrix: [{json.dumps(NAME)}], llr_bits: [null, 4], ebn0_db: [3, 5, 20]}}
    stop: {{trials: 20000}}
  uncoded: {{link: {{type: psk, order: 2, ebn0_db: 5}}}}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("floors")
    (folder / NAME).write_text("4 2 5\n0 1 3 2\n2 4 0 0\n")
    run_study(folder, STUDY, report=True)
    return folder


def test_the_listed_sets_are_of_their_class_in_the_users_matrix(folder):
    matrix = rarebit.Ldpc(matrix=folder / NAME, ebn0_db=0).graph.matrix.toarray()
    for name, level in (("sets", 5), ("other-sets", 3)):
        table = pd.read_csv(folder / f"reports/tables/01-mine-{name}.csv", dtype={"bits": str})
        assert set(table["ebn0_db"]) == {level} and table["curve"].nunique() == 2
        for kind, listed in zip(table["(a,b)"], table["bits"], strict=True):
            bits = list(map(int, listed.split()))
            assert kind == f"({len(bits)},{(matrix[:, bits].sum(axis=1) % 2).sum()})"


def test_only_ldpc_experiments_get_a_floor_and_file_names_stay_text(folder):
    figures = {path.stem for path in folder.glob("reports/figures/*.png")}
    assert figures == {"01-mine", "01-mine-floor", "01-mine-set-1", "01-mine-set-2", "02-uncoded"}
    report = (folder / "reports/report.html").read_text()
    assert f"set with matrix={NAME}, floating point, ebn0_db=5." in html.unescape(report)
    assert "<b>$x" not in report


def test_a_study_compiles_only_its_own_decoders(folder):
    assert {path.stem for path in folder.glob("results/work/compile/*")} == {"ldpc", "ldpc_int8"}


def test_the_floor_follows_the_rows_and_only_reliable_ones_are_drawn(folder, monkeypatch):
    monkeypatch.chdir(folder)
    details, rows = page.load_rows()
    for row in rows.where(ebn0_db=5, experiment="mine"):
        row.columns["verdict"] = "unreliable"
        row.details["floor_share"] = 0.25
    for row in rows.where(ebn0_db=3, llr_bits=4):
        row.details.update(floor_share=0, trapping_sets=[])
    section = page.build_sections(details, Rows(rows))[0]
    _, floor, drawing = (block for block in section.blocks if isinstance(block, Picture))
    assert "floating point, ebn0_db=3." in drawing.caption
    assert "none of the traced failures is floor" in section.findings[-1]
    dashed = next(line for line in floor.figure.axes[0].lines if line.get_linestyle() == "--")
    assert dashed.get_ydata()[1] == rows.where(ebn0_db=5).first().estimate / 4


@pytest.mark.parametrize("size", [1, 8, 48])
def test_a_drawing_keeps_its_nodes_apart_and_never_changes(size, rng):
    graph = graph_of(rarebit.Ldpc(code="wifi-648-1/2", ebn0_db=0).graph)
    bits = grow(graph, rng, np.array([[0]]), np.array([size]), np.array([False]))[0][0, :size]
    checks = [checks_of(graph, bit).tolist() for bit in bits[:, None]]
    figure = draw_set(bits.tolist(), checks)
    figure.savefig(io.BytesIO(), format="png")
    (axes,) = figure.axes
    degrees = np.unique(np.concatenate(checks), return_counts=True)[1]
    counts = [size, (degrees % 2 == 0).sum(), (degrees % 2).sum()]
    assert [len(line.get_xdata()) for line in axes.lines] == counts
    assert [text.get_text() for text in axes.texts] == list(map(str, bits))
    places = np.vstack([line.get_xydata() for line in axes.lines])
    points = axes.transData.transform(places) * 72 / figure.dpi
    radii = np.repeat([line.get_markersize() / 2 for line in axes.lines], counts)
    gaps = np.linalg.norm(points[:, None] - points, axis=2) - radii[:, None] - radii
    assert gaps[np.triu_indices(len(points), 1)].min() > 0
    again = draw_set(bits.tolist(), checks).axes[0].lines
    assert np.array_equal(places, np.vstack([line.get_xydata() for line in again]))
