"""What a study compiles for LDPC links, and the jobs that it gives them."""

import re
import subprocess
import sys

import pytest
from helpers import ROOT

from rarebit import Convolutional, Ldpc
from rarebit.links.ldpc.kernel_sets import LOADERS
from rarebit.methods import build_method
from rarebit.study.running.demand import demand, megabytes
from rarebit.study.running.jobs import lend_idle_cores, pack
from rarebit.study.running.timing import Cost
from rarebit.study.storing.entries import Entry
from rarebit.task import Stop, Task

NOTHING_LEFT_TO_COMPILE = """
import gc, sys, numba, rarebit
from rarebit.study.running.decoders import load_decoder

def loaded():
    kernels = (k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher))
    return {(k.__name__, str(types)) for k in kernels for types in k.signatures}

load_decoder("ldpc")
before = loaded()
assert before and "rarebit.links.convolutional.viterbi" not in sys.modules
link = rarebit.Ldpc(matrix="examples/own_matrix.qc", ebn0_db=7, iterations=4)
assert "trapping sets" in rarebit.estimate(link, trials=600_000).strategy
assert loaded() == before, loaded() - before
"""


def task(link, method="auto", **stop):
    return Task(link, build_method(method), Stop(**stop))


def test_warming_up_leaves_no_kernel_for_the_timed_part():
    subprocess.run([sys.executable, "-c", NOTHING_LEFT_TO_COMPILE], cwd=ROOT, check=True)


@pytest.mark.parametrize("method", ["auto", "anneal", "mc"])
def test_time_grows_with_the_code_the_rule_and_the_iterations(method):
    def seconds(**keys):
        link = Ldpc(**{"code": "wifi-648-1/2", "ebn0_db": 5} | keys)
        return demand(task(link, method, max_trials=10**7), Cost()).seconds

    for dearer in ({"code": "wifi-1944-1/2"}, {"rule": "sum-product"}, {"iterations": 80}):
        assert seconds(**dearer) > 1.9 * seconds()


def test_a_deep_point_is_cut_into_no_more_slices_than_it_has_chunks():
    jobs = pack([Entry(task(Ldpc(code="wifi-1944-1/2", ebn0_db=5)), "deep", "")], 32, {})
    assert 2 <= sum(job.rule == "simulate_slice" for job in jobs) <= 16


@pytest.mark.parametrize(
    ("points", "cores", "threads"), [(1, 2, 2), (2, 2, 1), (3, 8, 2), (1, 32, 4)]
)
def test_searches_share_the_cores_that_would_be_idle(points, cores, threads):
    links = (Ldpc(code="wifi-1944-1/2", ebn0_db=5 + i) for i in range(points))
    jobs = pack([Entry(task(link), str(link.ebn0_db), "") for link in links], cores, {})
    lend_idle_cores(jobs, cores)
    assert [job.threads for job in jobs if job.rule == "pilot"] == [threads] * points
    assert {job.threads for job in jobs if job.rule == "simulate_slice"} == {1}


def test_a_job_reads_its_decoder_from_the_cache():
    chain = "rarebit.Ldpc(code='tanner', ebn0_db=1).chain()"
    decoding = (
        f"import rarebit; chain = {chain}; chain.decoder.wrong_bits(chain.code.words(rng, 1))"
    )
    program = f"import numpy; rng = numpy.random.default_rng(); {decoding}"
    exec(program, {})
    checked = f"{program}; assert not chain.decoder._decode.stats.cache_misses"
    subprocess.run([sys.executable, "-c", checked], check=True)


def test_the_workflow_takes_the_name_of_every_set_of_kernels():
    pattern = re.search(r'family="(.*)"', (ROOT / "Snakefile").read_text())[1]
    assert all(re.fullmatch(pattern, name) for name in LOADERS)


def test_a_job_waits_for_one_familys_decoder():
    links = Ldpc(code="tanner", ebn0_db=3), Convolutional(generators=[5, 7], ebn0_db=3)
    entries = [Entry(task(link, "mc", trials=2000), link.type, "") for link in links]
    assert sorted(job.decoders for job in pack(entries, 1, {})) == [
        ["convolutional_counting"],
        ["ldpc_counting"],
    ]


def test_a_long_code_asks_for_more_memory(tmp_path):
    (tmp_path / "long.qc").write_text("2 1 32400\n0 1\n")
    links = Ldpc(code="wifi-1944-1/2", ebn0_db=3), Ldpc(matrix=tmp_path / "long.qc", ebn0_db=3)
    assert list(map(megabytes, links)) == [1000, 1500]
