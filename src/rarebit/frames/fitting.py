"""Fitting components to the failures that they cause, by expectation–maximisation.

A component moves towards the mean of its own failures, weighted against the whole mixture, so it takes
on what the others leave. It gains the neighbouring bits that help a trap, and loses idle ones.
"""

import math
from dataclasses import dataclass

import numpy as np

from rarebit.arrays import Array, Rng, log_sum_exp, normalised
from rarebit.frames.chain import Chain
from rarebit.frames.mixture import Components, TiltMixture
from rarebit.frames.parts import LARGEST

_WEIGHT_SPREAD = 1.3  # of the logarithms; tempering to this leaves a quarter of a sample's worth
_PRIOR_WORTH = 5.0  # failures that a component's old tilts count as
_FEWEST_FAILURES = 6
_LEAST_DISTANCE = 0.25  # of one bit; a weaker tilt costs more time than it saves
_FEWEST_DRAWS, _FAVOURED_DRAWS, _MOST_DRAWS = 4, 160, 3000
_FUTILE_DRAWS, _HARDER = 40, 1.12
_MEMORY = 0.6  # of a component's mass, from one pass to the next
_SMALL_COMPONENTS = 0.3  # of the draws go by the mass's root, since a small one is least sure


@dataclass(eq=False)
class Component:
    """It acts on its images under the `elements`, and `log_mass` is the probability that falls to it.
    For `passes_due` more passes, it gets draws and a share whatever that is. It has been fitted
    `moves` times."""

    bits: Array
    tilts: Array
    elements: Array
    log_mass: float
    passes_due: int = 0
    moves: int = 0


def mixture_of(chain: Chain, components: list[Component]) -> TiltMixture:
    log_masses = np.array([component.log_mass for component in components])
    shares = (1 - _SMALL_COMPONENTS) * normalised(log_masses) + _SMALL_COMPONENTS * normalised(
        log_masses / 2
    )
    new = np.array([component.passes_due > 0 for component in components])
    shares = np.maximum(shares, np.where(new, 0.1 / max(new.sum(), 1), 1e-9))
    bits, tilts = [each.bits for each in components], [each.tilts for each in components]
    elements = [chain.code.group.distinct(each.bits, each.elements) for each in components]
    return TiltMixture(chain, Components.of(bits, tilts, elements, shares))


def refit(chain: Chain, rng: Rng, components: list[Component], draws: int) -> float:
    """One pass, with so many `draws` besides those of the ones that are due. Returns ln of the mass seen."""
    mixture, seen = mixture_of(chain, components), np.full(len(components), -np.inf)
    shares = mixture.components.shares
    counts = draws * normalised(np.log(shares) / 2) + [
        _FAVOURED_DRAWS * (p.passes_due > 0) for p in components
    ]
    counts = np.clip(counts, _FEWEST_DRAWS, min(_MOST_DRAWS, chain.most_rows)).astype(int)
    batches = np.cumsum(counts) // (2 * chain.blocks(10**4)[0].stop)
    for batch in np.unique(batches):
        members = np.flatnonzero(batches == batch)
        chosen = np.repeat(members, counts[members])
        frames, elements = mixture.draw(rng, chosen)
        failed = chain.wrong_bits(frames) > 0
        # Where bits are alike, the frames that did not fail have nothing to tell.
        rows = np.flatnonzero(failed | (not chain.channel.has_like_bits))
        harms, log_weights = chain.channel.harms(frames[rows]), np.full(len(rows), -np.inf)
        elements, chosen, failed = elements[rows], chosen[rows], failed[rows]
        log_weights[failed] = -mixture.log_ratios_at(harms[failed])
        ends = np.searchsorted(chosen, [members, members + 1])
        for index, own in zip(members, map(slice, *ends), strict=True):
            component, hits = components[index], failed[own].sum()
            if hits:
                seen[index] = log_sum_exp(log_weights[own]) + math.log(
                    shares[index] / counts[index]
                )
            if hits >= _FEWEST_FAILURES:
                _move(chain, component, harms[own], elements[own], log_weights[own])
            elif counts[index] >= _FUTILE_DRAWS * max(hits, 1) and component.passes_due:
                law = chain.channel.law(component.bits)
                component.tilts = law.tilts_for(law.means_of(_HARDER * component.tilts))
    for component, log_seen in zip(components, seen, strict=True):
        kept = component.log_mass + math.log(_MEMORY)
        component.log_mass = float(np.logaddexp(kept, log_seen + math.log(1 - _MEMORY)))
        component.passes_due = max(component.passes_due - 1, 0)
    return float(log_sum_exp(seen))


def _aligned(chain: Chain, bits: Array, harms: Array, elements: Array) -> tuple[Array, Array]:
    """By frame: the images of the `bits`, and their harms, or 0 where they are not sent."""
    if chain.code.group.order == 1:
        return np.broadcast_to(bits, (len(harms), len(bits))), harms[:, bits]
    images = chain.code.group.images[bits][:, elements].T
    values = np.take_along_axis(harms, np.minimum(images, chain.width - 1), axis=1)
    return images, values * (images < chain.width)


def _move(
    chain: Chain, component: Component, harms: Array, elements: Array, log_weights: Array
) -> None:
    """A frame that did not fail has no weight."""
    spread, are_alike = log_weights[log_weights > -np.inf].std(), chain.channel.has_like_bits
    weights = normalised(log_weights * min(_WEIGHT_SPREAD / (spread + 1e-9), 1))
    near = chain.code.neighbours(component.bits)
    bits = (
        np.arange(chain.width)
        if are_alike
        else np.union1d(component.bits, near[near < chain.width])
    )
    worth, tilts = 1 / (weights @ weights), np.zeros(len(bits))
    tilts[np.searchsorted(bits, component.bits)] = component.tilts
    images, values = _aligned(chain, bits, harms, elements)
    law = chain.channel.law(images, weights)
    means = np.einsum("i,ij->j", weights.astype("f4"), values).astype(float)
    if are_alike:
        drawn, scores = law.means_of(tilts), law.distances_of(law.tilts_for(means))
    else:  # a bit also moves with the tilts of those that share its symbol or its gain
        drawn = values.mean(axis=0, dtype=float)
        scores = (means - drawn) / (values.std(axis=0) + 1e-30)
    # Among so many bits some stand out by chance, but few of those are its neighbours.
    needed = np.where(
        np.isin(bits, near), 2 * math.log(len(near)) - 2, 2 * math.log(chain.width) + 2
    )
    clear = worth * scores**2 > needed
    means += (drawn - means) * _PRIOR_WORTH / (worth + _PRIOR_WORTH)
    fitted = law.tilts_for(law.means_of(tilts + law.tilts_for(means) - law.tilts_for(drawn)))
    signed = (fitted > 0) | bool(chain.guide and chain.channel.is_soft)
    distances = law.distances_of(fitted) * signed * (clear | (tilts != 0))
    kept = np.flatnonzero(distances > _LEAST_DISTANCE)
    if len(kept):
        kept = np.sort(kept[np.argsort(-distances[kept])[:LARGEST]])
        component.bits, component.tilts = bits[kept], fitted[kept]
        component.moves += 1
