import io

import pandas as pd
import pytest
from helpers import run_study

import rarebit
from rarebit.launching.summary import print_results
from rarebit.links import build_link

KP4 = {"type": "reed-solomon", "code": "kp4", "channel": "pam4", "snr_db": 18}
RS = {"type": "reed-solomon", "n": 255, "k": 239, "ebn0_db": 8}
BCH = {"type": "bch", "n": 1023, "k": 893, "ebn0_db": 7}
STUDY = """
experiments:
  kp4:
    link: {type: Reed_Solomon, code: KP4, channel: bursts, propagation: 0.75, precoding: no}
    sweep: {interleave: [1, 2], p: [1e-4, 1e-3]}
  none seen:
    link: {type: bch, n: 15, k: 7, esn0_db: 20}
    methods: [mc]
    stop: {trials: 100}
"""


@pytest.mark.parametrize(
    ("link", "key", "message"),
    [
        (BCH | {"t": 14}, "t", r"`t` is 14, but a \(1023,893\) BCH code corrects at most 13"),
        (BCH | {"k": 1020}, "k", "too few checks"),
        (RS | {"t": 9}, "t", "at most 8"),
        (RS | {"k": 255}, "k", "less than `n`"),
        (RS | {"symbol_bits": 7}, "symbol_bits", "at most 129"),
        (RS | {"precoding": True}, "precoding", "is for PAM4"),
        (RS | {"dfe": [0.5]}, "dfe", "does not apply to the `channel` awgn"),
        (KP4 | {"code": "kp5"}, "code", "did you mean `kp4`"),
        (KP4 | {"n": 528}, "n", "has a `n` of 544"),
        (KP4 | {"snr_db": None}, "channel", "needs `snr_db`"),
        (KP4 | {"ebn0_db": 9}, "ebn0_db", "does not apply"),
        (KP4 | {"dfe": [0.1] * 33}, "dfe", "at most 32"),
        (KP4 | {"dfe": [0, 5]}, "dfe", "decimal point"),
        (KP4 | {"dfe": "0,5"}, "dfe", "decimal point"),
        (KP4 | {"noise_filter": [0, 0]}, "noise_filter", "not 0"),
        (RS | {"ebn0_db": None, "channel": "bursts", "p": 0.1}, "channel", "needs `propagation`"),
    ],
)
def test_a_mistake_is_refused_by_name(link, key, message):
    with pytest.raises(rarebit.RarebitError, match=message) as caught:
        build_link(link)
    assert caught.value.path == (key,)


def test_taps_as_people_write_them_give_the_same_line():
    plain = build_link(KP4 | {"dfe": [0.5]}).line
    for keys in (
        {"dfe": 0.5},
        {"dfe": ["0.5 0"]},
        {"dfe": [0.5, 0, 0, 0, 0], "isi": None, "noise_filter": [0, 3]},
    ):
        assert build_link(KP4 | keys).line == plain


def test_a_key_that_one_channel_alone_needs_implies_it():
    assert build_link({"type": "kp4", "snr_db": 18}) == build_link(KP4)
    assert build_link({"type": "kp4", "p": 1e-4, "propagation": 0.5}).channel == "bursts"


@pytest.mark.parametrize("method", ["auto", "splitting"])
def test_a_word_too_long_for_splitting_is_counted_briefly(monkeypatch, method):
    monkeypatch.setattr("rarebit.links.block.auto._SHORT_COUNT_BITS", 2**21)
    link = {"type": "rs", "n": 4095, "k": 1095, "isi": [0.1]}
    result = rarebit.estimate(link | {"snr_db": 16}, method)
    assert result.verdict == "unreliable" and "4,095 symbols with t = 1,500" in result.reason
    assert result.trials < 200 < rarebit.estimate(link | {"snr_db": 16}, method, trials=300).trials
    common = rarebit.estimate(link | {"snr_db": 8}, method)
    assert (common.estimate, common.verdict) == (1, "reliable") and common.trials > 200


def test_an_exact_answer_takes_one_trial_whatever_the_budget():
    assert rarebit.estimate(RS, trials=1e12).trials == 1


def test_an_answer_too_small_to_store_is_not_called_zero():
    result = rarebit.estimate(RS | {"ebn0_db": 40})
    assert result.verdict == "unreliable" and "too small" in result.reason


def test_the_report_has_the_errors_before_decoding_and_what_was_assumed(tmp_path, monkeypatch):
    done = run_study(tmp_path, STUDY, report=True)
    losses, bins = (
        pd.read_csv(tmp_path / f"reports/tables/01-kp4-{name}.csv")
        for name in ("frame-loss", "histogram")
    )
    rows = rarebit.read_results(tmp_path).query("experiment == 'kp4'")
    turns, p = rows["interleave"].to_numpy(), rows["p"].to_numpy()
    lost = rows["estimate"].to_numpy() * (1 + 8 * turns) / 8
    assert losses["frame loss ratio"].to_numpy() == pytest.approx(lost, rel=1e-3, abs=0)
    assert losses["pre-FEC BER"].to_numpy() == pytest.approx(p / (p + 0.25) / 2, rel=1e-3)
    assert bins[[*map(str, range(16)), "failed"]].sum(axis=1).to_numpy() == pytest.approx(1, 1e-3)
    assert rows["gain_trials"].isna().all()
    assert "interval holds it" not in (tmp_path / "reports/report.html").read_text("utf-8")
    note = "assumed t = 15 and symbols of 10 bits"
    assert f"Note: {note}" in done.stdout
    assert f"Note: {note}" in (tmp_path / "reports/report.html").read_text("utf-8")
    reasons = pd.read_csv(tmp_path / "results/estimates.csv")["reason"][:4]
    assert reasons.str.startswith(f"{note}; assumed no bit multiplexing").all()
    monkeypatch.setattr("rarebit.launching.summary._MOST_ROWS", 1)
    print_results(tmp_path / "results/estimates.parquet", None, overview := io.StringIO())
    assert f"Note (kp4): {note}" in overview.getvalue()
