"""A parity-check matrix, checked, in the one form that everything else reads."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from rarebit.arrays import Array
from rarebit.errors import SettingError
from rarebit.links.ldpc.rank import rank

MAX_BITS = 2**17  # also the most checks
MAX_EDGES = 2**20
RESTING_ITERATIONS = 30  # by then, most trapped frames whose messages saturate have come to rest


def check_size(checks: int, bits: int, edges: int = 0) -> None:
    """Called before anything of that size is allocated."""
    for count, noun, limit in (
        (bits, "bits", MAX_BITS),
        (checks, "checks", MAX_BITS),
        (edges, "ones", MAX_EDGES),
    ):
        if count > limit:
            raise SettingError(f"the matrix has {count:,} {noun}; the limit is {limit:,}")


@dataclass(frozen=True, eq=False, repr=False)
class Code:
    """Check i joins the bits `columns[row_starts[i]:row_starts[i + 1]]`, in ascending order.

    `copies` has the times that each column is sent, 0 if it is punctured. `positions` has its index
    in the user's or the standard's numbering, from 0, which differs from its own where columns were
    removed. A user's decoder is handed `outer_length` columns, the shortened ones too, and these
    are at `outer_columns` among them. Its last `dropped` columns are never sent. `known_k`
    spares finding the rank. If rows or columns were removed, `mother` has them, in the outer columns.

    >>> code = Code.of([[1, 1, 0, 0], [0, 1, 1, 1], [1, 0, 1, 1]])
    >>> code.n, code.m, code.k, code.rate
    (4, 3, 2, 0.5)
    """

    row_starts: Array
    columns: Array
    copies: Array
    positions: Array
    outer_columns: Array
    outer_length: int
    known_k: int | None = None
    dropped: int = 0
    mother: sparse.csr_array | None = None

    @classmethod
    def of(
        cls, matrix: object, sent: Array | None = None, positions: Array | None = None
    ) -> "Code":
        """From a dense or sparse matrix of 0 and 1. Empty rows check nothing, and are dropped.
        `sent` gives the `copies`."""
        ones = sparse.csr_array(matrix, copy=True)
        ones.sum_duplicates()
        ones.eliminate_zeros()
        checks, bits = ones.shape
        check_size(checks, bits, ones.nnz)
        _check_degrees(np.diff(ones.indptr), np.bincount(ones.indices, minlength=bits))
        return cls(
            np.unique(ones.indptr).astype(np.int32),
            ones.indices.astype(np.int32),
            np.ones(bits, int) if sent is None else np.array(sent, int),
            np.arange(bits) if positions is None else np.array(positions, int),
            np.arange(bits),
            bits,
        )

    @property
    def sent(self) -> Array:
        return self.copies > 0

    @property
    def known(self) -> Array:
        """The outer columns that are shortened."""
        return np.setdiff1d(np.arange(self.outer_length - self.dropped), self.outer_columns)

    @property
    def n(self) -> int:
        return len(self.copies)

    @property
    def m(self) -> int:
        return len(self.row_starts) - 1

    @cached_property
    def k(self) -> int:
        return self.known_k or self.n - rank(self.matrix)

    @cached_property
    def rate(self) -> float:
        return self.k / int(self.copies.sum())

    @cached_property
    def digest(self) -> str:
        """Names the rows, in their order, and how often each bit is sent."""
        content = hashlib.sha256(f"{self.m} {self.n}".encode())
        for part in (self.row_starts, self.columns, self.copies):
            content.update(part.astype("<i4").tobytes())
        return content.hexdigest()[:20]

    @property
    def matrix(self) -> sparse.csr_array:
        """A copy, since links share one code."""
        parts = (np.ones(len(self.columns), np.int32), self.columns, self.row_starts)
        return sparse.csr_array(parts, shape=(self.m, self.n), copy=True)

    def __repr__(self) -> str:
        return f"<{self.m} × {self.n} matrix {self.digest[:8]}>"


def _check_degrees(of_rows: Array, of_columns: Array) -> None:
    if not of_rows.any():
        raise SettingError("the matrix has no ones")
    if (lone := np.flatnonzero(of_rows == 1)).size:
        raise SettingError(
            f"row {lone[0] + 1} of the matrix (counting from 1) checks a single bit, which is then"
            " always 0; remove that row and that bit's column"
        )
    if (free := np.flatnonzero(of_columns == 0)).size:
        raise SettingError(
            f"column {free[0] + 1} of the matrix (counting from 1) is in no check, so nothing"
            " protects that bit; remove the column"
        )
