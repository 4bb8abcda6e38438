"""A code in frames as the estimator for frames sees it: its weak patterns are error events."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.channels.symbols import Symbols
from rarebit.frames.parts import LARGEST, NO_BIT
from rarebit.frames.symmetry import Group
from rarebit.links.convolutional.frame import Frame

_MOST_SHIFTS = 2048  # a longer frame's events are too many to list, and annealing finds most
_BEAM, _KNOWN, _LISTED, _LONGEST = 4000, 150, 3000, 200


def sent_outputs(frame: Frame) -> Array:
    """By step and output, whether it is sent."""
    kept = frame.code.kept[np.arange(frame.steps) % frame.code.period]
    return kept[:, None] >> np.arange(frame.code.outputs) & 1 == 1


def _period_bits(frame: Frame) -> int:
    return int(np.bitwise_count(frame.code.kept).sum())


class ErrorEvents:
    def __init__(self, frame: Frame, channel: Symbols) -> None:
        self._frame, self._channel, self.length = frame, channel, frame.sent_bits

    @cached_property
    def _events(self) -> Array:
        """The likeliest first. In a long frame, each stands alone: an interleaver may put one on few
        gains or weak bits, and annealing would miss it."""
        events, period = _lightest(self._frame), _period_bits(self._frame)
        if self.group.order * period >= self.length:
            return events
        best, bounds = events[:0], np.zeros(0)
        for event in events[:_KNOWN]:
            placed = (event + np.arange(0, self.length, period)[:, None]) % self.length
            placed[:, event == NO_BIT] = NO_BIT
            rows, places = np.nonzero(placed != NO_BIT)
            sites, tilts = placed[rows, places] + self._channel.outages, np.full(len(rows), 0.5)
            bounds = np.append(
                bounds, self._channel.log_normalisers_by_row(len(placed), rows, sites, tilts)
            )
            kept = np.argsort(-bounds, kind="stable")[:_LISTED]
            best, bounds = np.concatenate([best, placed])[kept], bounds[kept]
        return best

    @property
    def group(self) -> Group:
        return _shifts(self._frame)

    def known_patterns(self) -> list[Array]:
        return [row[row != NO_BIT] for row in self._events[:_KNOWN]]

    def listed_patterns(self, rng: Rng) -> Array:
        return self._events

    def grow(self, rng: Rng, starts: Array, sizes: Array) -> tuple[Array, Array]:
        """Light events at random, whatever the `starts`. All are as strong."""
        events = self._events
        chosen = (len(events) ** rng.random(len(starts))).astype(int) - 1
        return events[chosen], np.zeros(len(starts), int)

    def neighbours(self, bits: Array) -> Array:
        reach = self._frame.code.constraint_length * self._frame.code.outputs
        return np.unique((bits.astype(int)[:, None] + np.arange(-reach, reach + 1)) % self.length)

    def kind(self, bits: Array) -> tuple[int, int] | None:
        return (len(bits), 0) if len(bits) <= LARGEST else None

    def described(self, bits: Array) -> dict[str, Any]:
        return {"bits": bits.tolist()}


@lru_cache(maxsize=2)
def _shifts(frame: Frame) -> Group:
    """Round the frame, by whole periods of the puncturing. With a zero tail, the few events that
    wrap round are none, and only waste draws."""
    period, length = _period_bits(frame), frame.sent_bits
    order = -(-length // period)
    shifts = period * np.arange(order if order <= _MOST_SHIFTS else 1, dtype=np.uint32)
    images = (np.arange(length, dtype=np.uint32)[:, None] + shifts) % (order * period)
    return Group(np.minimum(images, length), np.zeros(length))


@lru_cache(maxsize=2)
def _lightest(frame: Frame) -> Array:
    """Events that start in the puncturing's first period, by a beam search. Of one with over `LARGEST`
    bits, a row has the first."""
    code, sent = frame.code, sent_outputs(frame)
    numbers = np.cumsum(sent).reshape(sent.shape) - 1
    found = []
    for first in range(min(code.period, frame.bits)):
        registers, weights = np.ones(1, int), np.zeros(1, int)
        bits = np.full((1, LARGEST + 1), NO_BIT, np.int32)
        room = frame.steps + (code.constraint_length if frame.tail_biting else -first)
        for age in range(min(room, _LONGEST)):
            step = (first + age) % frame.steps
            for output in np.flatnonzero(sent[step]):
                ones = np.flatnonzero(code.labels[registers] >> output & 1)
                bits[ones, np.minimum(weights[ones], LARGEST)] = numbers[step, output]
                weights[ones] += 1
            states = registers % code.states
            found.append((weights[states == 0], bits[states == 0, :LARGEST]))
            going = np.flatnonzero(states)
            going = going[np.argsort(weights[going], kind="stable")[:_BEAM]].repeat(2)
            registers, weights, bits = (
                2 * states[going] + np.arange(len(going)) % 2,
                weights[going],
                bits[going],
            )
    weights, events = map(np.concatenate, zip(*found, strict=True))
    events = events[np.argsort(weights, kind="stable")[:_LISTED]]
    return np.array([_without_pairs(row) for row in events])


def _without_pairs(row: Array) -> Array:
    """An event that is longer than a tail-biting frame overlaps itself."""
    bits, counts = np.unique(row[row != NO_BIT], return_counts=True)
    bits = bits[counts % 2 == 1]
    return np.pad(bits, (0, LARGEST - len(bits)), constant_values=NO_BIT)
