"""Frames that fail, as test vectors for another implementation of the decoder."""

import io
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rarebit import disk
from rarebit.arrays import Array
from rarebit.base.link import Link
from rarebit.engine import TEST_VECTORS, Plan, make_plan
from rarebit.errors import SettingError, warn_caller
from rarebit.links import build_link
from rarebit.links.framed import FrameLink
from rarebit.methods import build_method
from rarebit.spec import plain
from rarebit.task import Seed, Stop, Task

FORMAT_VERSION = 1
MAX_FRAMES, MAX_VALUES = 100_000, 10**8
_FRAMES_PER_BUDGET = 100  # more of them may take more than a link's usual budget


@dataclass(frozen=True, eq=False)
class FailingFrames(Mapping[str, Array]):
    """A row for each frame. `llr` is what the decoder is given, positive for a 0. `quantised` is the
    same in whole steps, where the built-in decoder is in fixed point."""

    llr: Array
    sent: Array
    decoded: Array
    quantised: Array | None = None

    def __iter__(self) -> Iterator[str]:
        return (name for name, array in vars(self).items() if array is not None)

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __getitem__(self, name: str) -> Array:
        if (array := vars(self).get(name)) is None:
            raise KeyError(name)
        return array

    def __eq__(self, other: object) -> bool:
        alike = isinstance(other, FailingFrames) and list(self) == list(other)
        return alike and all(np.array_equal(self[name], getattr(other, name)) for name in self)

    def packed(self) -> bytes:
        """As an .npz file."""
        arrays: dict[str, Any] = {"format_version": FORMAT_VERSION, **self}
        np.savez(content := io.BytesIO(), **arrays)
        return content.getvalue()

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Writes PATH.npz, and each array as text in PATH.llr.txt and so on: a line for each frame,
        with spaces between its values. Returns the files."""
        stem = os.fspath(path).removesuffix(".npz")
        Path(stem).parent.mkdir(parents=True, exist_ok=True)
        disk.write_atomically(Path(f"{stem}.npz"), self.packed())
        for name, array in self.items():
            np.savetxt(text := io.BytesIO(), array, "%.9g" if name == "llr" else "%d")
            disk.write_atomically(Path(f"{stem}.{name}.txt"), text.getvalue())
        return [Path(f"{stem}.npz"), *(Path(f"{stem}.{name}.txt") for name in self)]


def check_wanted(link: Link, count: Any, key: str) -> None:
    if not isinstance(link, FrameLink):
        raise SettingError(
            f"failing frames come from a link of the type ldpc, not {link.type}", key
        )
    most = min(MAX_FRAMES, MAX_VALUES // link.width)
    if type(count) not in (int, float) or not 1 <= count <= most or count % 1:
        raise SettingError(
            f"`{key}` is {count!r}, but should be a whole number from 1 to {most:,} for this code",
            key,
        )


def gather_failures(task: Task, plan: Plan, count: int) -> FailingFrames:
    """Fewer, if the budget ends first."""
    from rarebit.frames import typical
    from rarebit.frames.sampler import Joined

    link, sampler, rng = task.link, plan.tuning.sampler, task.stream(TEST_VECTORS)
    assert isinstance(link, FrameLink)
    chain = link.chain()
    units = plan.max_units * (1 if task.stop.cap else max(count // _FRAMES_PER_BUDGET, 1))
    if isinstance(sampler, Joined):
        states = typical.weighted(chain, rng, count, sampler.failures(chain, rng, units))
    else:
        states = typical.counted(chain, rng, count, units)
    llr, sent, decoded = typical.as_vectors(chain, link.frame_code(), rng, states)
    return FailingFrames(llr, sent, decoded, link.quantised(llr))


def too_few(found: int, wanted: int) -> str:
    return f"only {found:,} of the {wanted:,} failing frames were found"


def failing_frames(
    link: Link | Mapping[str, Any], count: int = 100, seed: int = 1
) -> FailingFrames:
    """So many distinct frames on which the link's decoder fails, however rare those are. They are
    typical: each kind has the share that it has among real failures. It warns if it finds fewer.

    >>> hamming = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
    >>> frames = failing_frames({"type": "ldpc", "matrix": hamming, "ebn0_db": 4}, count=5)
    >>> frames.llr.shape, bool((frames.sent != frames.decoded).any(axis=1).all())
    ((5, 7), True)
    """
    task = Task(build_link(link), build_method("auto"), Stop(), Seed(seed=seed).seed)
    check_wanted(task.link, plain(count), "count")
    found = gather_failures(task, plan := make_plan(task), int(count))
    if len(found.llr) < count:
        warn_caller(too_few(len(found.llr), int(count)))
    elif plan.tuning.doubts:
        warn_caller(f"the frames fail, but may not be typical: {plan.tuning.doubts[0]}")
    return found
