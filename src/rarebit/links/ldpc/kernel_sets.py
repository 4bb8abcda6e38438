"""The sets of kernels that its tasks need. Each is loaded by running a tiny code."""

from functools import partial
from typing import Any

import numpy as np

from rarebit.arrays import Rng
from rarebit.links.ldpc.link import Ldpc

_HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
_FRAMES = 64
_SUM_PRODUCT = {"rule": "sum-product"}
# Each rule and kind of lanes has a kernel of its own. These keys give the tiny code each of them.
_DECODERS: dict[str, dict[str, Any]] = {
    "ldpc": {},
    "ldpc_int8": {"llr_bits": 4},
    "ldpc_int16": {"llr_bits": 8},
    "ldpc_float32": {"llr_bits": 12, "normalization": 0.01},
    "ldpc_sum_product": _SUM_PRODUCT,
    "ldpc_sum_product_int8": _SUM_PRODUCT | {"llr_bits": 4},
    "ldpc_sum_product_int16": _SUM_PRODUCT | {"llr_bits": 8},
    "ldpc_sum_product_float32": _SUM_PRODUCT | {"llr_bits": 12, "llr_step": 2e-4},
}


def needed(link: Ldpc, method: str) -> tuple[str, ...]:
    rule = "_sum_product" * (link.rule == "sum-product")
    lanes = f"_{link.arithmetic.clip.dtype}" if link.llr_bits else ""
    return (f"ldpc{rule}{lanes}{'_counting' * (method == 'mc')}",)


def _counting(keys: dict[str, Any], rng: Rng) -> None:
    chain = Ldpc.of(matrix=_HAMMING, ebn0_db=0, **keys).chain()
    chain.trace(chain.channel.states(rng, _FRAMES))


def _whole(rng: Rng) -> None:
    from rarebit.frames.fitting import Component, mixture_of
    from rarebit.frames.symmetry import IDENTITY

    chain, bits = Ldpc.of(matrix=_HAMMING, ebn0_db=0).chain(), np.arange(2)
    states = chain.channel.states(rng, _FRAMES)
    chain.channel.cooled(states, 1.0, 0.0)
    for move in chain.channel.moves(1.0):
        move.propose(rng, states, np.zeros(_FRAMES))
    chain.code.known_patterns()
    chain.code.listed_patterns()
    chain.code.grow(rng, bits[:, None], bits + 2)
    mixture_of(chain, [Component(bits, np.ones(2), IDENTITY, 0.0)]).log_ratios(states)


LOADERS = dict.fromkeys(_DECODERS, _whole) | {
    f"{name}_counting": partial(_counting, keys) for name, keys in _DECODERS.items()
}
