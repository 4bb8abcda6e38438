"""Distinct failures, drawn as often as they occur, by Duffield, Lund and Thorup's priority sampling."""

import math
from collections.abc import Iterator

import numpy as np

from rarebit.arrays import Array, Rng, log_sum_exp
from rarebit.frames.chain import Chain
from rarebit.frames.failures import Failures, fresh
from rarebit.frames.own_decoder import OwnDecoder
from rarebit.frames.parts import EncodedCode
from rarebit.inference.populations import FEWEST

_TOLERATED_EXCESS = 0.02  # of the probability, in frames that would be due more than once


def counted(chain: Chain, rng: Rng, count: int, most_frames: int) -> Array:
    states, start = [Failures.none(chain).states], chain.frames
    while sum(map(len, states)) < count and (left := start + most_frames - chain.frames) > 0:
        states += [each.states for each in fresh(chain, rng, chain.blocks(left)[0].stop)]
    return np.concatenate(states)[:count]


def weighted(chain: Chain, rng: Rng, count: int, units: Iterator[Failures]) -> Array:
    """From as many `units` as it takes for no frame to stand for more than its share."""
    kept, priorities, log_total = Failures.none(chain), np.zeros(0), -math.inf
    for number, unit in enumerate(units, 1):
        if len(unit):
            unit = _merged(unit)
            log_total = float(np.logaddexp(log_total, unit.log_total))
            drawn = unit.log_masses + rng.standard_exponential(len(unit))
            priorities = np.append(priorities, drawn)
            best = np.argsort(-priorities)[: count + 1]
            kept, priorities = Failures.joined([kept, unit])[best], priorities[best]
        if number >= FEWEST and len(kept) > count:
            excess = np.exp(kept.log_masses - log_total) - math.exp(priorities[-1] - log_total)
            if excess.clip(0).sum() < _TOLERATED_EXCESS:
                break
    return rng.permutation(kept.states[:count])


def _merged(found: Failures) -> Failures:
    """Resampling leaves copies of a frame."""
    rows: dict[bytes, list[int]] = {}
    for row, state in enumerate(found.states):
        rows.setdefault(state.tobytes(), []).append(row)
    merged = found[np.array([each[0] for each in rows.values()])]
    merged.log_masses = np.array([log_sum_exp(found.log_masses[each]) for each in rows.values()])
    return merged


def as_vectors(
    chain: Chain, code: EncodedCode, rng: Rng, states: Array
) -> tuple[Array, Array, Array]:
    """The LLRs, the word sent and the bits decoded. A random decoder may not fail again, and those
    frames are left out."""
    ports, decoder = code.ports, chain.decoder
    states = chain.channel.received(states)
    if isinstance(decoder, OwnDecoder):
        words, llr, decoded, errors = decoder.decoded(states)
        wrong = decoder.count(errors)
    else:  # it fails alike on every word
        words, (wrong, totals, _) = code.words(rng, len(states)), decoder.trace(states)
        llr = ports.llrs(states, words, chain.channel)
        received = llr[:, ports.columns]
        lost_ties = (totals == 0) & ((np.signbit(received) != words) | (ports.copies == 0))
        decoded = ports.placed(words ^ ((totals < 0) | lost_ties))
    return llr[wrong > 0], ports.placed(words)[wrong > 0], decoded[wrong > 0].astype("u1")
