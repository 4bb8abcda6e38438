"""The keys of modulation and fading, as users write them."""

import html
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import assert_agrees, run_study

import rarebit
from rarebit import RarebitError, RarebitWarning

PAIRS = {"matrix": np.kron(np.eye(6), [1, 1]), "ebn0_db": 3}
FRAMES = {"generators": [5, 7], "frame_bits": 4, "ebn0_db": 3}
ORDER = [7 * i % 12 for i in range(12)]
NR = {"code": "5g", "n": 96, "k": 48}


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        *((name, "16qam") for name in ("16-QAM", "QAM16", "qam_16", " 16 qam ")),
        *[("4-QAM", "qpsk"), ("PAM-4", "pam4"), ("4pam", "pam4"), ("8-PSK", "8psk")],
        (np.array([1, 1j, -1j, -1]), ((1, 0), (0, 1), (0, -1), (-1, 0))),
        (["1 + 1i", "1-1j"], ((1, 1), (1, -1))),
        (np.array([[0, 0], [2, 0]]), ((0, 0), (2, 0))),
    ],
)
def test_modulations_as_typed(given, meant):
    link = rarebit.Ldpc(modulation=given, **PAIRS)
    assert link.modulation == meant
    assert rarebit.Ldpc(**link.model_dump()) == link


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"modulation": "32qam"}, "cannot be `32qam`.*list of complex points"),
        ({"modulation": 16}, "a name such as 16qam"),
        ({"modulation": [1, 1j, -1]}, "3 points.*power of two"),
        ({"modulation": np.arange(2048)}, "2,048 points.*to 1,024"),
        ({"modulation": [1, 1j, -1, 1]}, "one point for the labels 0 and 3"),
        ({"modulation": np.exp(1j * np.linspace(0, 2 * np.pi, 4))}, "labels 0 and 3"),
        ({"modulation": [16, 64]}, "looks like a list of orders"),
        ({"modulation": [True, False]}, "not a point"),
        ({"modulation": [1, np.inf]}, "not a point"),
        ({"modulation": ["qpsk", "16qam"]}, "under `sweep`"),
        ({"channel": "rician"}, "needs `k_factor_db`"),
        ({"channel": "rayleigh", "k_factor_db": 3}, "`k_factor_db` does not apply"),
        ({"channel": "rayleigh", "ebn0_db": None}, "needs `ebn0_db`"),
        ({"fading_symbols": 2}, "needs the `channel` rayleigh or rician"),
        ({"channel": "rayleigh", "fading_symbols": 0}, "`fading_symbols` is 0"),
        ({"channel": "bsc", "p": 0.1, "ebn0_db": None, "modulation": "qpsk"}, "does not apply"),
        (
            {"modulation": "256qam", "bit_interleaver": "5G"},
            "12 bits sent are no multiple of the 8",
        ),
        ({"bit_interleaver": ORDER[:-1]}, "11 entries, but there are 12 bits"),
        ({"bit_interleaver": [*ORDER[:-1], 7]}, "has 7 more than once, and lacks 5"),
        ({"bit_interleaver": [*ORDER[:-1], 12]}, "has 12, but .* from 0 to 11"),
        ({"bit_interleaver": [*ORDER[:-1], 10**400]}, "whole number"),
        ({"bit_interleaver": [0.5] * 12}, "whole numbers"),
        ({"bit_interleaver": "random"}, "no file random.*none, 5g"),
    ],
)
@pytest.mark.parametrize(("kind", "code"), [(rarebit.Ldpc, PAIRS), (rarebit.Convolutional, FRAMES)])
def test_mistakes_are_named(kind, code, keys, message):
    with pytest.raises(RarebitError, match=message):
        kind(**code | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"modulation": "16qam", "frame_bits": None}, "`modulation` needs `frame_bits`"),
        ({"channel": "rayleigh", "frame_bits": None}, "`channel` needs `frame_bits`"),
        ({"modulation": "16qam", "soft_bits": 3}, "does not go with `soft_bits`"),
    ],
)
def test_what_a_convolutional_code_refuses(keys, message):
    with pytest.raises(RarebitError, match=message):
        rarebit.Convolutional(**FRAMES | keys)


def saved(write):
    write(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        " ".join(map(str, ORDER)).encode(),
        "\r\n".join(str(i + 1) for i in ORDER).encode("utf-16"),
        f"% from MATLAB\norder = {[i + 1 for i in ORDER]};".encode(),
        saved(lambda file: np.savetxt(file, ORDER)),
        saved(lambda file: np.savetxt(file, np.reshape(ORDER, (6, 2)), "%d", ";")),
        saved(lambda file: np.save(file, ORDER)),
        f"sep=,\n{str(ORDER)[1:-1]}".encode(),
        pd.Series(ORDER).to_csv().encode(),
        pd.DataFrame({"order": ORDER}).to_csv(index=False).encode("utf-8-sig"),
    ],
)
def test_a_file_gives_the_link_that_its_list_does(content, tmp_path):
    (file := tmp_path / "order.txt").write_bytes(content)
    link = rarebit.Ldpc(bit_interleaver=file, **PAIRS)
    assert link.bit_order.tolist() == ORDER
    assert link == rarebit.Ldpc(bit_interleaver=ORDER, **PAIRS)


def test_esn0_is_for_a_symbol():
    by_bit = rarebit.Ldpc(modulation="64qam", ebn0_db=10, **NR)
    by_symbol = rarebit.Ldpc(modulation="64qam", esn0_db=10 + 10 * np.log10(3), **NR)
    assert by_symbol.ebn0 == pytest.approx(by_bit.ebn0)


@pytest.mark.parametrize(
    ("modulation", "loss_db"),
    [("qpsk", 0), ([1 + 1j, -1 - 1j], 0), ([1, 1j, -1j, -1], 0), ([0, 1], 10 * np.log10(2))],
)
@pytest.mark.parametrize(
    "code", [NR | {"type": "ldpc"}, FRAMES | {"type": "convolutional", "measure": "fer"}]
)
def test_gray_qpsk_is_bpsk_and_on_off_keying_loses_3_db(code, modulation, loss_db):
    """Turned by 45°, QPSK goes through the demapper for a plane."""
    bpsk = rarebit.estimate(code | {"ebn0_db": 2}, "mc", rse=0.02)
    link = code | {"modulation": modulation, "ebn0_db": 2 + loss_db}
    assert_agrees(rarebit.estimate(link, "mc", rse=0.02), bpsk.estimate, bpsk.rse)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"ebn0_db": 30}, "saturate"), ({"ebn0_db": 5, "llr_step": 40}, "round to 0")],
)
def test_a_quantiser_that_does_not_fit_is_warned_of(keys, message):
    link = NR | {"type": "ldpc", "modulation": "16qam", "channel": "rayleigh", "llr_bits": 5}
    with pytest.warns(RarebitWarning, match=message):
        assert message in rarebit.estimate(link | keys, "mc", trials=100).reason
    with warnings.catch_warnings(action="error"):
        rarebit.Ldpc(**link, ebn0_db=8)


def test_a_sweep_takes_points_or_a_permutation_as_one_value():
    link = PAIRS | {"type": "ldpc"}
    table = rarebit.sweep(
        link, "mc", trials=64, modulation=[[1, 0], [-1, 0]], bit_interleaver=ORDER
    )
    assert len(table) == 1
    assert len(rarebit.sweep(link, "mc", trials=64, modulation=["16qam", [[1, 0], [-1, 0]]])) == 2


STUDY = """
experiments:
  mine:
    link: {type: convolutional, generators: [5, 7], frame_bits: 4, channel: rayleigh,
           fading_symbols: 3, bit_interleaver: order.txt}
    sweep:
      modulation: [16qam, [[1, 0], [0, 1], [0, -1], [-1, 0]], [-7, -5, -3, -1, 1, 3, 5, 7]]
      ebn0_db: [5, 10]
    stop: {trials: 4000}
    methods: [mc]
"""


def test_a_study_has_its_figures_and_reruns_when_its_file_changes(tmp_path):
    (tmp_path / "order.txt").write_text(str(ORDER))
    run_study(tmp_path, STUDY, report=True)
    page = html.unescape((tmp_path / "reports/report.html").read_text("utf-8"))
    assert page.count("The constellation and its bits") >= 3 and "outage probability" in page
    assert str(tmp_path) not in page
    before = rarebit.read_results(tmp_path)["estimate"]
    (tmp_path / "order.txt").write_text(str(sorted(ORDER)))
    run_study(tmp_path, STUDY)
    assert len(before) == 6 and not before.equals(rarebit.read_results(tmp_path)["estimate"])
