"""`auto` and `anneal` on LDPC links, from the choice of sampler to the verdict."""

import json
from functools import partial

import numpy as np
import pytest
from helpers import assert_agrees
from problems import Q
from scipy import linalg

import rarebit
from rarebit import engine
from rarebit.base.sampler import Tuning
from rarebit.frames.failures import Failures
from rarebit.frames.populations import Cooling, Tempering
from rarebit.frames.sampler import Joined
from rarebit.frames.sizing import Part, sized
from rarebit.inference.tally import Tally, Totals
from rarebit.methods import build_method
from rarebit.result import summarise
from rarebit.stored import decode, encode
from rarebit.task import Stop, Task

TANNER = rarebit.Ldpc(code="tanner", ebn0_db=3).graph.matrix.toarray()
WEAK_BITS = [20, 77, 101, 130]


def beside_a_repetition(**settings):
    """Tanner's code, and among its columns a word of four bits that min-sum decodes exactly."""
    matrix = linalg.block_diag(TANNER, np.column_stack([np.ones(3), np.eye(3)]))
    order = np.argsort([*np.setdiff1d(np.arange(159), WEAK_BITS), *WEAK_BITS])
    link = rarebit.Ldpc(matrix=matrix[:, order], normalization=1, iterations=8, **settings)
    return link, Q(2 / link.sigma)


@pytest.mark.slow
def test_auto_finds_a_weak_word_and_names_it():
    link, lost = beside_a_repetition(ebn0_db=11.5, measure="ber")
    task = Task(link, build_method("auto"), Stop())
    plan = decode(json.loads(json.dumps(encode(engine.make_plan(task)))))
    outcome = engine.gather(task, plan, partial(engine.draw_chunk, task, plan))
    result = summarise(task, outcome, None)
    assert_agrees(result, lost * 4 / 159)
    assert result.quantity == "BER" and result.rse < 0.1
    details = task.method.details(link, plan.tuning, outcome.totals)
    worst = details["trapping_sets"][0]
    assert (worst["a"], worst["b"], worst["count"], worst["bits"]) == (4, 0, 1, WEAK_BITS)
    assert details["floor_share"] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("ebn0_db", "reason"), [(3, "errors are common"), (6.5, "cheaper")])
def test_auto_counts_where_that_is_cheap_and_stops_at_a_tenth(ebn0_db, reason):
    link, lost = beside_a_repetition(ebn0_db=ebn0_db)
    result = rarebit.estimate(link)
    assert result.strategy == "plain Monte Carlo" and result.verdict == "reliable"
    assert reason in result.reason and 0.04 < result.rse <= 0.1
    assert result.estimate > (1 - 4.5 * result.rse) * lost


@pytest.mark.parametrize("budget", [1, 5000, 520_000])
def test_a_small_budget_is_kept_and_never_called_reliable(budget):
    result = rarebit.estimate({"type": "ldpc", "code": "tanner", "ebn0_db": 9}, max_trials=budget)
    assert result.trials <= budget
    assert result.verdict == "unreliable"


def units(logs, **shares):
    """Whose parts have these shares of the answer."""
    names = ("tempered", "tail", "edge", "cooled", "cooled at sets", "cooled edge", "rest")
    names += ("cooled tail",)
    parts = {name: Tally(len(logs)) for name in names} | {
        name.replace("_", " "): Tally.of_logs(logs + np.log(share), len(logs))
        for name, share in shares.items()
    }
    return Totals(Tally.of_logs(logs, len(logs)), parts)


def judged(rng, **shares):
    """The doubts about 40 steady units."""
    sampler = Joined(None, None, 0.1)
    return sampler.judge(
        None, Tuning(sampler, ""), units(rng.normal(-25, 0.1, 40), **shares)
    ).doubts


@pytest.mark.parametrize(("edge", "longer"), [(1e-9, False), (0.025, True), (0.2, False)])
def test_a_run_goes_on_until_its_whole_interval_is_narrow_enough_if_it_can_be(edge, longer):
    task = Task(rarebit.Ldpc(code="tanner", ebn0_db=6), build_method("auto"), Stop())
    tuning = Tuning(Joined(None, Cooling(0.5, 1000, 64, 200), 0.25), "")
    totals = engine.gather(
        task,
        engine.Plan(tuning, 0, 16, 1000, 0.0),
        lambda chunk: units(
            np.log(np.resize([0.75, 1.25], chunk.units)) - 25, tempered=1, edge=edge
        ),
    ).totals
    assert (totals.tally.count > 16) == longer
    assert (tuning.sampler.judge(None, tuning, totals).rse <= 0.1) == (edge < 0.1)


def test_a_tail_that_goes_on_is_a_doubt_unless_cooling_meets_it(rng):
    assert not judged(rng, tempered=1, tail=0.5, edge=0.01)
    assert "beyond" in judged(rng, tempered=1, tail=0.5, edge=0.2)[0]
    assert not judged(rng, tempered=0.7, edge=0.2, cooled_edge=0.2, cooled=0.5, rest=0.3)


def test_cooling_that_finds_more_than_the_tilts_is_a_doubt(rng):
    assert not judged(rng, tempered=1, cooled=1, cooled_at_sets=1.02)
    assert "more failures" in judged(rng, tempered=1, cooled=1.5, cooled_at_sets=1.5)[0]


def test_waterfall_in_the_tail_is_a_doubt(rng):
    assert (
        "beyond"
        in judged(rng, tempered=1, tail=0.1, cooled=1, cooled_at_sets=1, cooled_tail=0.3)[0]
    )


def population(masses):
    log_ratios, logs = np.array(list(masses)), np.log(list(masses.values()))
    return Failures(np.zeros((len(logs), 1)), logs, np.ones(len(logs)), log_ratios)


def test_the_cut_leaves_to_cooling_what_tempering_does_not_reach():
    chain = rarebit.Ldpc(code="tanner", ebn0_db=6).chain()
    base = Joined(Tempering(None, 20.0, 10.0, 6000, 48, 80), Cooling(0.5, 1000, 64, 200), 0.0)
    floor, waterfall = {24: 1e-7, 18.5: 2e-8}, {13.5: 1e-7}
    for cooled, cuts in ((floor | waterfall, (14, 18)), (floor, (10, 10))):
        pilots = [population(floor)] * 8, [population(cooled)] * 8
        assert cuts[0] <= sized(chain, base, *pilots, 10**7).tempering.least_log_ratio <= cuts[1]


def test_the_cut_leaves_to_cooling_a_deep_band_that_tempering_makes_up_for_higher_up():
    chain = rarebit.Ldpc(code="tanner", ebn0_db=6).chain()
    base = Joined(Tempering(None, 20.0, 10.0, 6000, 48, 80), Cooling(0.5, 1000, 64, 200), 0.0)
    tempered, cooled = population({24: 1e-7, 19.5: 2e-8}), population({24: 1e-7, 11.5: 2e-8})
    assert sized(chain, base, [tempered] * 8, [cooled] * 8, 10**7).tempering.least_log_ratio >= 12


def test_a_part_that_is_next_to_nothing_does_not_grow():
    assert Part(-700, 4).growth(0) == 1 < Part(-0.1, 4).growth(0)


def test_the_cut_drops_no_tail_that_cooling_does_not_reach():
    chain = rarebit.Ldpc(code="tanner", ebn0_db=6).chain()
    base = Joined(Tempering(None, 20.0, 10.0, 6000, 48, 80), Cooling(0.5, 1000, 64, 200), 0.0)
    pilots = [population({24: 1e-7, 11.5: 3e-8})] * 8, [population({24: 1e-9})] * 8
    assert sized(chain, base, *pilots, 10**7).tempering.least_log_ratio < 11.5


def test_cooling_on_rungs_of_iterations_matches_counting(rng):
    link = rarebit.Ldpc(code="tanner", ebn0_db=3, iterations=60, counted_bits="information")
    chain, counted = link.chain(), rarebit.estimate(link, "mc", rse=0.04)
    cooling = Cooling(0.1, 400, 64, 30, early_stops=(6, 8, 12, 20, 35))
    rates = np.exp([each.log_total for each in cooling.run(chain, rng, 60)])
    error = np.hypot(rates.std() / 59**0.5, counted.rse * counted.estimate)
    assert abs(rates.mean() - counted.estimate) < 4.5 * error < 0.4 * counted.estimate
