"""Sharing a batch's rows among cores. Rows are independent, so the cores never change a result."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar

_POOL = ContextVar[tuple[ThreadPoolExecutor, int] | None]("pool", default=None)


@contextmanager
def on_cores(cores: int) -> Iterator[None]:
    with ThreadPoolExecutor(max(cores - 1, 1)) as pool:
        token = _POOL.set((pool, cores))
        try:
            yield
        finally:
            _POOL.reset(token)


def share_out(work: Callable[[int, slice], None], rows: int, fewest: int) -> None:
    """`work` gets a part's number and its rows, which are no fewer than `fewest` unless they are all.
    It should spend its time in a `leaf_kernel`, which lets other threads run."""
    shared = _POOL.get()
    if not shared or (parts := min(shared[1], rows // fewest)) < 2:
        return work(0, slice(rows))
    own, *others = (
        slice(rows * part // parts, rows * (part + 1) // parts) for part in range(parts)
    )
    waiting = [shared[0].submit(work, *part) for part in enumerate(others, 1)]
    work(0, own)
    for each in waiting:
        each.result()
