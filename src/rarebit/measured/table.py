"""Columns of numbers from a user's file: delimited text, .npy or parquet."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from rarebit.arrays import Array
from rarebit.errors import RarebitError
from rarebit.measured.cells import clean, is_comment, is_failed_value, is_numeric, number, split
from rarebit.measured.layout import find_layout, trimmed
from rarebit.text import open_text

_SNIFFED_LINES = 1500
_BLOCK_LINES = 50_000
_BELOW = re.compile(r"[<≤]=? ?\d+([.,]\d+)?[eE]-\d+|[<≤]=? ?0[.,]\d+")
_UNIT = re.compile(r"[\[(].*[\])]|[munp]?[vsa]|db|volts?|seconds?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    index: int
    headers: Sequence[str] = ()

    @property
    def name(self) -> str:
        words = [header for header in self.headers if not _UNIT.fullmatch(header)] or self.headers
        return words[-1] if words else f"column {self.index + 1}"


class Table(Protocol):
    columns: list[Column]  # those that hold numbers
    has_percent_signs: bool  # cells such as `2%`, which are read as 0.02

    def read(self, columns: Sequence[Column]) -> Array:
        """One array column for each, with NaN for an empty cell."""


def plain_name(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def find_column(path: Path, table: Table, wanted: str, option: str) -> Column:
    """By its name, however it is spaced or capitalised, or by its number from 1."""
    for spelling in (str, plain_name):
        named = [
            column
            for column in table.columns
            if spelling(wanted) in map(spelling, (*column.headers, " ".join(column.headers)))
        ]
        if len(named) == 1:
            return named[0]
    for column in table.columns:
        if wanted.removeprefix("column").strip() == str(column.index + 1):
            return column
    problem = "several columns are" if named else "no column of numbers is"
    raise RarebitError(f"{path}: {problem} called `{wanted}`. {choose(table.columns, option)}")


def choose(columns: Sequence[Column], option: str) -> str:
    listed = ", ".join(
        f"{c.index + 1}" + (f" `{c.name}`" if c.headers else "") for c in columns[:12]
    )
    return f"Give `{option}` the name or number of a column: {listed}" + ", …" * (len(columns) > 12)


def open_table(path: Path, below_is_zero: bool = False) -> Table:
    """`below_is_zero` reads a cell such as `<1e-9` as 0, a point with no errors."""
    try:
        with path.open("rb") as file:
            magic = file.read(6)
    except OSError as error:
        raise RarebitError(f"cannot read {path}: {error.strerror}") from None
    if magic.startswith((b"PK\x03\x04", b"\xd0\xcf", b"\x1f\x8b", b"MATLAB", b"\x89HDF")):
        raise RarebitError(f"{path} is a workbook, archive or MAT file; save it as CSV or .npy")
    try:
        if magic == b"\x93NUMPY":
            return _NumpyTable(path)
        if magic.startswith(b"PAR1"):
            return _ParquetTable(path)
    except (ValueError, OSError, EOFError) as error:
        raise RarebitError(f"cannot read {path}: {error}") from None
    return _TextTable(path, below_is_zero)


class _NumpyTable:
    has_percent_signs = False

    def __init__(self, path: Path) -> None:
        array = np.squeeze(np.load(path, mmap_mode="r", allow_pickle=False))
        if array.ndim not in (1, 2) or (array.dtype.kind not in "iuf" and not array.dtype.names):
            raise ValueError(f"it holds {array.dtype} of shape {array.shape}, not real columns")
        names = array.dtype.names or ()
        if names:
            self._arrays = [array[name] for name in names]
        elif array.ndim == 1:
            self._arrays = [array]
        else:
            self._arrays = list(array.T if len(array) >= array.shape[1] else array)
        self.columns = [
            Column(index, names[index : index + 1])
            for index, values in enumerate(self._arrays)
            if values.dtype.kind in "iuf"
        ]

    def read(self, columns: Sequence[Column]) -> Array:
        return np.stack([self._arrays[column.index] for column in columns], axis=1, dtype=float)


class _ParquetTable:
    has_percent_signs = False

    def __init__(self, path: Path) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        self._file = pq.ParquetFile(pa.PythonFile(path.open("rb")))
        self.columns = [
            Column(index, [field.name])
            for index, field in enumerate(self._file.schema_arrow)
            if (pa.types.is_integer(field.type) or pa.types.is_floating(field.type))
            and not field.name.startswith("__index_level")
        ]

    def read(self, columns: Sequence[Column]) -> Array:
        table = self._file.read([column.headers[0] for column in columns])
        return np.stack([values.to_numpy() for values in table.columns], axis=1, dtype=float)


class _TextTable:
    def __init__(self, path: Path, below_is_zero: bool) -> None:
        self._path, self._below_is_zero = path, below_is_zero
        with open_text(path) as file:
            self._head = [self._cleaned(line) for line in itertools.islice(file, _SNIFFED_LINES)]
        layout = find_layout(self._head)
        if layout is None:
            raise RarebitError(f"{path} holds no rows of numbers")
        self._layout = layout
        self.has_percent_signs = bool(re.search(r"\d ?%", "\n".join(self._head[layout.start :])))
        self._footer: tuple[int, str] | None = None
        self.columns = [Column(i, layout.headers[i]) for i, x in enumerate(layout.numeric) if x]

    def read(self, columns: Sequence[Column]) -> Array:
        indices, blocks, first = [column.index for column in columns], [], self._layout.start
        self._footer = None
        with open_text(self._path) as file:
            rest = itertools.islice(file, first, None)
            while lines := list(itertools.islice(rest, _BLOCK_LINES)):
                quick = None if self._footer else self._read_clean(lines, indices)
                blocks.append(self._read_each(lines, indices, first) if quick is None else quick)
                first += len(lines)
        return np.vstack(blocks)

    def _cleaned(self, line: str) -> str:
        return _BELOW.sub("0", clean(line)) if self._below_is_zero else clean(line)

    def _read_clean(self, lines: list[str], indices: list[int]) -> Array | None:
        """NumPy's parser, for a block that holds nothing but full rows of finite numbers."""
        layout = self._layout
        if layout.decimal is None or layout.delimiter == "|" or not "".join(lines).strip():
            return None
        if layout.decimal == ",":
            if layout.delimiter == "," or any("." in line for line in lines):
                return None
            lines = [line.replace(",", ".") for line in lines]
        kinds = [(str(i), float if numeric else "U1") for i, numeric in enumerate(layout.numeric)]
        delimiter = layout.delimiter if layout.delimiter != " " else None
        try:
            rows = np.loadtxt(lines, kinds, None, delimiter, quotechar='"', ndmin=1)
        except ValueError:
            return None
        values = np.stack([rows[str(index)] for index in indices], axis=1)
        return values if np.isfinite(values).all() else None

    def _read_each(self, lines: list[str], indices: list[int], first: int) -> Array:
        layout, rows = self._layout, []
        for line_number, raw in enumerate(lines, first + 1):
            line = self._cleaned(raw)
            # AFF3CT ends its interim rows with a star.
            if not line.strip(' \t,;|"') or is_comment(line) or line.endswith(" *"):
                continue
            cells = trimmed(split(line, layout.delimiter), len(layout.numeric))
            values = [self._number(cells[index]) for index in indices]
            pairs = list(zip(indices, values, strict=True))
            readable = all(value is not None or not cells[index] for index, value in pairs)
            labelled = layout.numeric[0] and cells[0] and not is_numeric(cells[0])
            if len(cells) != len(layout.numeric) or not readable or labelled:
                if line not in self._head[: layout.start]:  # joined files repeat their header
                    self._footer = self._footer or (line_number, line)
                    if not labelled or is_failed_value(cells[0]):
                        raise self._not_data()
                continue
            if self._footer:  # text may follow the data, but not interrupt it
                raise self._not_data()
            if layout.decimal is None and (
                unclear := [cells[i] for i in indices if "," in cells[i]]
            ):
                raise RarebitError(
                    f"{self._path}, line {line_number}: the comma in `{unclear[0]}` may mark decimals"
                    " or thousands; save the file with decimal points"
                )
            rows.append([np.nan if value is None else value for value in values])
        return np.array(rows, float).reshape(-1, len(indices))

    def _number(self, cell: str) -> float | None:
        """Between semicolons, tabs or bars, columns may differ in their decimal mark."""
        value = number(cell, self._layout.decimal or ",")
        if value is None and self._layout.delimiter in (";", "\t", "|"):
            return number(cell, "," if self._layout.decimal == "." else ".")
        return value

    def _not_data(self) -> RarebitError:
        assert self._footer
        line_number, line = self._footer
        count = len(self._layout.numeric)
        wanted = (
            "a finite number" if count == 1 else f"a row of {count} columns with finite numbers"
        )
        return RarebitError(f"{self._path}, line {line_number}: `{line[:60]}` is not {wanted}")
