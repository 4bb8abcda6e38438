"""A code's Tanner graph, laid out for the kernels."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rarebit.arrays import Array, runs
from rarebit.links.ldpc.code import Code


class Graph(NamedTuple):
    """The `sent` bits come first, so a bit's number is also that of its noise sample. Bit i is the
    code's column `origins[i]`, is sent `copies[i]` times, and has the checks
    `rows[column_starts[i]:column_starts[i + 1]]`. Consecutive checks of one degree are a row of `runs`:
    that degree, their first edge, and the edge after their last."""

    row_starts: Array
    columns: Array
    column_starts: Array
    rows: Array
    origins: Array
    sent: int
    copies: Array
    runs: Array


@lru_cache(maxsize=8)
def graph_of(code: Code) -> Graph:
    origins = np.argsort(~code.sent, kind="stable")
    columns = np.argsort(origins)[code.columns]
    row_of_edge = np.repeat(np.arange(code.m), np.diff(code.row_starts))
    column_starts = np.append(0, np.cumsum(np.bincount(columns)))
    rows = row_of_edge[np.argsort(columns, kind="stable")]
    # Unsigned indices spare the kernels a test for negative ones.
    parts = (code.row_starts, columns, column_starts, rows)
    by_bit = (origins, int(code.sent.sum()), code.copies[origins])
    degrees = np.diff(code.row_starts)
    firsts = np.flatnonzero(np.diff(degrees, prepend=-1))
    ends = code.row_starts[np.append(firsts, code.m)]
    alike = np.stack([degrees[firsts], ends[:-1], ends[1:]], axis=1).astype(np.int64)
    return Graph._make([*(part.astype(np.uint32) for part in parts), *by_bit, alike])


def _listed(starts: Array, entries: Array, chosen: Array) -> Array:
    firsts = starts[chosen].astype(int)
    return entries[runs(firsts, starts[chosen + 1] - firsts)[0]]


def checks_of(graph: Graph, bits: Array) -> Array:
    """A check is listed once for each of the `bits` in it."""
    return _listed(graph.column_starts, graph.rows, bits)


def odd_checks(graph: Graph, bits: Array) -> Array:
    checks, counts = np.unique(checks_of(graph, bits), return_counts=True)
    return checks[counts % 2 == 1]


def neighbours(graph: Graph, bits: Array) -> Array:
    """The bits that share a check with the `bits`, some more than once."""
    return _listed(graph.row_starts, graph.columns, checks_of(graph, bits))
