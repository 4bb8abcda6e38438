"""Loading the kernels that a search and its populations need, by running each on a tiny chain."""

import numpy as np

from rarebit.arrays import Rng
from rarebit.frames.chain import Chain
from rarebit.frames.fitting import Component, mixture_of
from rarebit.frames.symmetry import IDENTITY

_FRAMES = 64


def load_search(chain: Chain, rng: Rng) -> None:
    states, bits = chain.channel.states(rng, _FRAMES), np.arange(2)
    chain.channel.cooled(states, 1.0, 0.0)
    for move in chain.channel.moves(1.0):
        move.propose(rng, states, np.zeros(_FRAMES))
    chain.code.known_patterns()
    chain.code.listed_patterns(rng)
    chain.code.grow(rng, bits[:, None], bits + 2)
    tilts = chain.channel.law(bits).tilts_at(np.ones(2))
    mixture = mixture_of(chain, [Component(bits, tilts, IDENTITY, 0.0)])
    mixture.log_ratios(mixture.draw(rng, np.zeros(_FRAMES, int))[0])
