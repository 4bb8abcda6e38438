"""A row's failing frames: kept beside its shards, and published under a name that tells the row."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from rarebit.failing import FailingFrames
from rarebit.study.storing import files
from rarebit.study.storing.entries import Entry

_LONGEST_NAME = 80
_PUBLISHED = re.compile(r"\d{3,}-[\w.=+-]*\.(npz|(llr|sent|decoded|quantised)\.txt)")


def save(entry: Entry, frames: FailingFrames) -> None:
    files.write_atomically(entry.failures_file, frames.packed())


def publish(
    entry: Entry, row: int, experiment: str, point: dict[str, Any]
) -> tuple[list[Path], int]:
    """The files, and their frames. `row` counts from 1 in the table of estimates."""
    if not entry.failures:
        return [], 0
    with np.load(entry.failures_file) as saved:
        frames = FailingFrames(**{name: saved[name] for name in saved if name != "format_version"})
    words = "-".join([experiment, *(f"{key}={value}" for key, value in point.items())])
    name = re.sub(r"[^\w.=+-]+", "-", words, flags=re.ASCII)[:_LONGEST_NAME]
    return frames.save(files.FAILURES / f"{row:03}-{name}.npz"), len(frames.llr)


def keep_only(published: Collection[Path]) -> None:
    """Those of an earlier study would be taken for this one's."""
    for path in set(files.FAILURES.glob("*")) - set(published):
        if _PUBLISHED.fullmatch(path.name):
            path.unlink()
