"""The result table on disk."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rarebit.study import files
from rarebit.text import spreadsheet_safe

if TYPE_CHECKING:
    import pandas as pd


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        blanked = ("" if isinstance(cell, float) and math.isnan(cell) else cell for cell in row)
        writer.writerow(map(spreadsheet_safe, blanked))
    files.write_atomically(path, text.getvalue().encode())


def write_estimates(columns: dict[str, list[Any]]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(columns), sink)
    files.write_atomically(files.ESTIMATES, sink.getvalue().to_pybytes())
    write_csv(files.ESTIMATES_CSV, list(columns), zip(*columns.values(), strict=True))


def read_results(path: str | Path = ".") -> "pd.DataFrame":
    """The result rows of any format version up to this one, from a run's folder or its file."""
    import pandas as pd

    file = Path(path, files.ESTIMATES) if Path(path).is_dir() else Path(path)
    table = pd.read_parquet(file)
    files.check_version(file, int(table["format_version"].max()))
    return table
