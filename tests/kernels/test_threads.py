import threading

import numpy as np
import pytest

from rarebit import Ldpc
from rarebit.frames.fitting import Component, mixture_of
from rarebit.kernels.threads import on_cores, share_out


@pytest.mark.parametrize(("rows", "parts"), [(0, 1), (19, 1), (20, 2), (101, 3)])
def test_every_row_is_in_one_part(rows, parts):
    visits, threads = np.zeros(rows, int), {}

    def work(part, own):
        visits[own] += 1
        threads[part] = threading.get_ident()

    with on_cores(3):
        share_out(work, rows, fewest=10)
    assert (visits == 1).all() and sorted(threads) == list(range(parts))
    assert list(threads.values()).count(threading.get_ident()) == 1


def test_cores_change_no_frames_outcome_or_weight(rng):
    chain = Ldpc(code="tanner", ebn0_db=1.5).chain()
    frames, sets = chain.channel.states(rng, 3001), [np.arange(5), np.arange(40, 48)]
    mixture = mixture_of(chain, [Component(s, 1 + s % 2, np.arange(465), 0.0) for s in sets])

    def outcomes():
        return chain.wrong_bits(frames), *chain.trace(frames), mixture.log_ratios(frames)

    alone = outcomes()
    with on_cores(3):
        np.testing.assert_equal(outcomes(), alone)
    assert 0.05 < (alone[0] > 0).mean() < 0.95
