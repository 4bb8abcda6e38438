"""Permutations as users give them: a list, or a file of numbers."""

import os
import re
from functools import lru_cache
from pathlib import Path
from tokenize import TokenError

import numpy as np

from rarebit.arrays import Array
from rarebit.errors import RarebitError, SettingError
from rarebit.hints import shortened
from rarebit.text import LOOKALIKES, open_text

MAX_FILE_BYTES = 2**26
_COMMENT = re.compile(r"(#|%|//|```|sep=).*")
_NAMED = re.compile(r"\A[^=\n]*=")  # as in `order = [3 1 2];`
_WORD = re.compile(r"""[^\s,;()\[\]{}"']+""")
_NUMBER = re.compile(r"[-+]?\d{1,30}(\.\d{0,30})?([eE][-+]?\d{1,2})?")


def permutation_of(key: str, given: str | tuple[int, ...], length: int, of_what: str) -> Array:
    """From 0, whether it is given from 0 or from 1.

    >>> permutation_of("order", (3, 1, 2), 3, "bits").tolist()
    [2, 0, 1]
    """
    values = _read(key, given, length) if isinstance(given, str) else np.array(given, float)
    named = f"`{key}`" + (f" ({Path(given).name})" if isinstance(given, str) else "")
    if len(values) != length:
        raise SettingError(
            f"{named} has {len(values):,} entries, but there are {length:,} {of_what}", key
        )
    first = int(values.min() > 0)
    if (odd := values[(values % 1 != 0) | (values < first) | (values >= first + length)]).size:
        raise SettingError(
            f"{named} has {odd[0]:.10g}, but should have each whole number from {first} to"
            f" {first + length - 1} once",
            key,
        )
    counts = np.bincount(order := values.astype(int) - first, minlength=length)
    if counts.max() > 1:
        raise SettingError(
            f"{named} is not a permutation: it has {counts.argmax() + first} more than once, and"
            f" lacks {counts.argmin() + first}",
            key,
        )
    return order


def _read(key: str, name: str, length: int) -> Array:
    try:
        status = os.stat(name)
        if status.st_size > MAX_FILE_BYTES:
            raise RarebitError(
                f"{name} has {status.st_size:,} bytes; the limit is {MAX_FILE_BYTES:,}"
            )
        rows = _rows_in(Path(name), status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise SettingError(f"`{key}`: cannot read {name}: {error.strerror}", key) from None
    except RarebitError as error:
        raise SettingError(f"`{key}`: {error}", key) from None
    if rows.ndim == 2 and rows.shape[1] == 2 and len(rows) == length:
        return rows[:, 1] if (np.diff(rows[:, 0]) == 1).all() else rows.ravel()  # numbered rows
    return rows.ravel()


@lru_cache(maxsize=4)
def _rows_in(path: Path, *stamp: int) -> Array:
    """In one row, unless the file's are of one length."""
    with path.open("rb") as file:
        is_numpy = file.read(6) == np.lib.format.MAGIC_PREFIX
    if is_numpy:
        try:
            return np.array(np.load(path, mmap_mode="r"), float, ndmin=1)
        except (ValueError, TypeError, EOFError, SyntaxError, TokenError):
            raise RarebitError(f"{path.name} is not an array of numbers") from None
    with open_text(path) as text:
        content = _COMMENT.sub("", text.read().translate(LOOKALIKES))
    lines = _NAMED.sub("", content.lstrip()).replace("...", " ").splitlines()
    rows = [words for line in lines if (words := _WORD.findall(line))]
    if rows and (not any(map(_NUMBER.fullmatch, rows[0])) or lines[0] == ",0"):
        rows = rows[1:]  # a heading, or pandas's for a series with no name
    words = [word for row in rows for word in row]
    if odd := next((word for word in words if not _NUMBER.fullmatch(word)), None):
        raise RarebitError(
            f"{path.name} has {shortened(repr(odd))}, but should hold only numbers, as text or .npy"
        )
    values = np.array(words, float)
    return values.reshape(len(rows), -1) if len(set(map(len, rows))) == 1 else values
