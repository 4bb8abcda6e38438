"""A decoder's settings in its kernel's units, and the narrowest lanes that hold them exactly."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rarebit.arrays import Array

UNLIMITED = 1e30  # keeps sums of messages finite
_PRODUCT_BITS = 16


class Settings(NamedTuple):
    """As the link's keys. `step` is None in floating point."""

    rule: str = "min-sum"
    schedule: str = "layered"
    iterations: int = 20
    normalization: float = 0.75
    offset: float = 0.0
    clip: float | None = None
    llr_bits: int | None = None
    step: float | None = None
    total_bits: int | None = None
    message_bits: int | None = None


class Arithmetic(NamedTuple):
    """In LLR units, or if `fixed` in steps. A channel value saturates at `channel_limit`, a check's
    message at `clip`, and a bit's total, if it `saturates`, at `total_limit`. To a check, no input is
    surer than `certain`. Whole lanes take the `normalization` as a factor, a bias and a shift."""

    layered: bool
    fixed: bool
    saturates: bool
    iterations: int
    channel_limit: np.float32
    normalization: Any
    offset: Any
    clip: Any
    total_limit: Any
    certain: Any
    table_steps: Array


@lru_cache(maxsize=16)
def arithmetic_of(settings: Settings, column_degree: int) -> Arithmetic:
    """For a code whose bits have at most so many checks."""
    how = _in_floats(settings)
    if not how.fixed:
        return how
    reach = how.channel_limit + column_degree * how.clip  # of a total that is never cut
    saturates = bool(how.total_limit < reach)
    largest = max(how.total_limit + 2 * how.clip, reach * (not how.layered)) if saturates else reach
    scaling: tuple[int, int, int] | None
    if settings.rule == "sum-product":  # adds two inputs, and must see that one is certain
        certain, scaling = largest + how.table_steps.max(initial=0), (1, 0, 0)
        largest = 2 * certain
    else:
        certain = min(math.ceil((how.clip + how.offset) / how.normalization), 2**_PRODUCT_BITS)
        scaling, largest = _whole_scaling(how.normalization, certain), max(largest, certain)
    for dtype in (np.int8, np.int16):
        if scaling and max(largest, how.offset) <= np.iinfo(dtype).max:
            return how._replace(
                saturates=saturates,
                normalization=scaling,
                offset=dtype(how.offset),
                clip=dtype(how.clip),
                total_limit=dtype(min(how.total_limit, reach)),
                certain=dtype(certain),
                table_steps=how.table_steps.astype(dtype),
            )
    return how


def _in_floats(settings: Settings) -> Arithmetic:
    """Float32 holds every whole number that fixed point meets."""

    def limit(bits: int | None) -> float:
        return 2 ** (bits - 1) - 1 if bits else UNLIMITED

    def in_units(llr: float) -> float:
        return math.floor(llr / step + 0.5) if step else llr

    step, sum_product = settings.step, settings.rule == "sum-product"
    # T(i) = ln(1 + exp(−i·step))/step, rounded, exceeds k while i is below the k-th of these.
    halves = step * np.arange(0.5, math.log(2) / step) if step and sum_product else np.zeros(0)
    largest_message = limit(settings.message_bits or settings.llr_bits)
    return Arithmetic(
        layered=settings.schedule == "layered",
        fixed=step is not None,
        saturates=bool(settings.total_bits),
        iterations=settings.iterations,
        channel_limit=np.float32(limit(settings.llr_bits)),
        normalization=np.float32(1 if sum_product else settings.normalization),
        offset=np.float32(min(in_units(settings.offset), UNLIMITED)),
        clip=np.float32(min(in_units(settings.clip or UNLIMITED), largest_message)),
        total_limit=np.float32(limit(settings.total_bits) if settings.total_bits else np.inf),
        certain=np.float32(2**22 if step and sum_product else np.inf),
        table_steps=np.ceil(-np.log(np.expm1(halves)) / (step or 1)).astype(np.float32),
    )


def _whole_scaling(normalization: np.float32, largest: int) -> tuple[int, int, int] | None:
    """One for which (x·factor + bias) >> shift is the rounded product, for every x up to `largest`."""
    x = np.arange(largest + 1)
    wanted = np.floor(x.astype("f4") * normalization + np.float32(0.5)).astype(int)
    for shift in range(_PRODUCT_BITS):
        factor = round(float(normalization) * 2**shift)
        bias = int(((wanted << shift) - x * factor).max())
        sums = x * factor + bias
        if sums[-1] < 2**_PRODUCT_BITS and (sums >> shift == wanted).all():
            return factor, bias, shift
    return None
