"""The sets of kernels that its tasks need. Each is loaded by running a tiny code."""

import numpy as np

from rarebit.arrays import Rng
from rarebit.links.convolutional.link import Convolutional


def needed(link: Convolutional, method: str) -> tuple[str, ...]:
    whole = "convolutional_framed" if link.frame else "convolutional"
    whole = whole if link.is_binary else "convolutional_symbols"
    if method == "mc":
        return (f"{whole}_counting",)
    return (whole, "convolutional_windows") if method == "anneal" else (whole,)


def _stream() -> Convolutional:
    return Convolutional.of(generators=[5, 7], ebn0_db=8)


def _frames() -> Convolutional:
    return Convolutional.of(generators=[5, 7], ebn0_db=8, frame_bits=16)


def _faded() -> Convolutional:
    return Convolutional.of(generators=[5, 7], ebn0_db=0, frame_bits=16, channel="rayleigh")


def _convolutional_counting(rng: Rng) -> None:
    from rarebit.links.convolutional.samplers import Frames

    Frames().draw(_stream(), rng, 1)


def _convolutional(rng: Rng) -> None:
    from rarebit.links.convolutional.samplers import Biasing, Walk

    link = _stream()
    Walk(link.medium.bhattacharyya, Biasing()).draw(link, rng, 1)


def _convolutional_windows(rng: Rng) -> None:
    from rarebit.links.convolutional.anneal import Window

    window = Window(link=_stream())
    window.score(np.zeros((1, window.width)))


def _framed_counting(rng: Rng) -> None:
    from rarebit.links.convolutional.framed import Counting

    Counting().draw(_frames(), rng, 1)


def _framed(rng: Rng) -> None:
    from rarebit.links.convolutional.framed import FrameWalk

    link = _frames()
    FrameWalk(link.medium.bhattacharyya).draw(link, rng, 1)


def _symbols_counting(rng: Rng) -> None:
    chain = _faded().chain()
    chain.trace(chain.channel.states(rng, 8))


def _symbols(rng: Rng) -> None:
    from rarebit.frames.kernel_sets import load_search

    load_search(_faded().chain(), rng)


LOADERS = {
    "convolutional_symbols_counting": _symbols_counting,
    "convolutional_symbols": _symbols,
    "convolutional_counting": _convolutional_counting,
    "convolutional": _convolutional,
    "convolutional_windows": _convolutional_windows,
    "convolutional_framed_counting": _framed_counting,
    "convolutional_framed": _framed,
}
