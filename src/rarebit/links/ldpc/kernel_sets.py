"""The sets of kernels that its tasks need. Each is loaded by running a tiny code."""

from functools import partial
from typing import Any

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
    names = [f"ldpc{rule}{lanes}"] + ["ldpc_symbols"] * (not link.is_binary)
    return tuple(name + "_counting" * (method == "mc") for name in names)


def _counting(keys: dict[str, Any], rng: Rng) -> None:
    chain = Ldpc.of(matrix=_HAMMING, ebn0_db=0, **keys).chain()
    chain.trace(chain.channel.states(rng, _FRAMES))


def _whole(keys: dict[str, Any], rng: Rng) -> None:
    from rarebit.frames.kernel_sets import load_search

    load_search(Ldpc.of(matrix=_HAMMING, ebn0_db=0, **keys).chain(), rng)


LOADERS = {
    name + suffix: partial(load, keys)
    for name, keys in (_DECODERS | {"ldpc_symbols": {"channel": "rayleigh"}}).items()
    for suffix, load in (("", _whole), ("_counting", _counting))
}
