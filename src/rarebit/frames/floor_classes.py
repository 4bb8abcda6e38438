"""Where failures end: the share of them that is floor, and the trapping sets that hold it.

A failure's *trap* is the bits that are wrong in most of its iterations. It is *floor* if the code
calls those a weak pattern.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from rarebit.arrays import Array, Rng
from rarebit.channels.symbols import Symbols
from rarebit.channels.words import RandomWords
from rarebit.frames.chain import Chain
from rarebit.frames.failures import Failures
from rarebit.inference.tally import Tally, Totals

_TRACED = 64  # failures of a unit or a chunk
_PERSISTENT = 0.5  # of the most persistent bit's iterations
_TRAP, _LISTED_CLASSES = "trap ", 12


def trap_parts(chain: Chain, rng: Rng, scored: Failures) -> dict[str, Tally]:
    """The masses of the `scored` failures by trap, from a sample of them. Only the sums count."""
    traced = scored if len(scored) <= _TRACED else scored.resampled(rng, _TRACED)
    parts = defaultdict[str, Tally](Tally)
    for log_mass, share in zip(
        traced.log_masses, chain.trace(traced.states).persistence, strict=True
    ):
        bits = np.flatnonzero(share >= _PERSISTENT * share.max())
        if chain.code.kind(bits):
            parts[_TRAP + " ".join(map(str, bits))] += Tally.of_logs(np.array([log_mass]), 1)
    return dict(parts)


def summary(chain: Chain, totals: Totals) -> dict[str, Any]:
    """`floor_share`, and the `trapping_sets` by their class, most important first. A class's
    `count` is of the sets that were met, with their images under the code's symmetries."""
    noise = chain.channel.noise if isinstance(chain.channel, RandomWords) else chain.channel
    of_symbols = noise.described() if isinstance(noise, Symbols) else {}
    if not totals.tally.mean:
        return of_symbols
    log_whole = totals.tally.log_mean + math.log(totals.tally.count)
    masses, examples = defaultdict[tuple[int, int], float](float), dict[tuple[int, int], Array]()
    traps = []
    for name, part in totals.parts.items():
        if name.startswith(_TRAP):
            bits = np.array(name.removeprefix(_TRAP).split(), int)
            orbit = chain.code.group.orbit(bits)
            traps.append((bits, share := part.count * math.exp(part.log_mean - log_whole)))
            masses[orbit] += share
            examples.setdefault(orbit, bits)
    kinds = dict[tuple[int, int], dict[str, Any]]()
    for orbit in sorted(masses, key=lambda orbit: -masses[orbit]):
        a, b = chain.code.kind(examples[orbit]) or (0, 0)
        if (a, b) not in kinds:
            kinds[a, b] = {"a": a, "b": b, "count": 0, "share": 0.0} | chain.code.described(
                examples[orbit]
            )
        kinds[a, b]["count"] += orbit[1]
        kinds[a, b]["share"] += masses[orbit]
    classes = sorted(kinds.values(), key=lambda kind: -kind["share"])
    floor_share = min(sum(masses.values(), 0.0), 1.0)
    if traps and isinstance(noise, Symbols):
        of_symbols["floor_by_label_bit"] = _by_label_bit(noise, traps)
    return {"floor_share": floor_share, "trapping_sets": classes[:_LISTED_CLASSES]} | of_symbols


def _by_label_bit(channel: Symbols, traps: list[tuple[Array, float]]) -> list[float]:
    """The share of the traps' sent bits that each bit of a label carries."""
    counts, placement = np.zeros(channel.axis.constellation.bits), channel.placement
    for bits, share in traps:
        sites = placement.with_copies(bits[bits < channel.width])[0]
        np.add.at(counts, placement.label_bits[sites - channel.outages], share / max(len(sites), 1))
    return (counts / (counts.sum() or 1)).tolist()
