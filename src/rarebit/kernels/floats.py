"""Rounding, exponentials and logarithms of float32 vectors. Their series are summed in pairs of
terms, since a long chain of products leaves most of the processor waiting."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from rarebit.kernels.jit import inner
from rarebit.kernels.vectors import binary, each, unary, words_of

_MANTISSA_BITS, _LN2 = 23, math.log(2)
_ROUNDING = (
    1.5 * 2**_MANTISSA_BITS
)  # a sum with this holds the nearest whole number in its low bits


@unary
def floor(builder: Any, x: Any) -> Any:
    kind, name = ir.FunctionType(x.type, [x.type]), f"llvm.floor.v{x.type.count}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [x])


@binary
def _times_two_to(builder: Any, x: Any, rounded: Any) -> Any:
    words = words_of(builder, x)
    steps = builder.shl(words_of(builder, rounded), each(words, _MANTISSA_BITS))
    return builder.bitcast(builder.add(words, steps), x.type)


def _gap(builder: Any, x: Any, y: Any) -> Any:
    """The octaves between them, in the place of an exponent. A float's bits are nearly its logarithm."""
    gap = builder.sub(words_of(builder, x), words_of(builder, y))
    gap = builder.add(gap, each(gap, 2 ** (_MANTISSA_BITS - 1)))
    return builder.and_(gap, each(gap, -(2**_MANTISSA_BITS)))


_octaves = binary(lambda b, x, y: b.sitofp(_gap(b, x, y), x.type))
_brought_near = binary(lambda b, x, y: b.bitcast(b.add(words_of(b, y), _gap(b, x, y)), x.type))


@inner
def exp(x: Any) -> Any:
    """For |x| < 87, to about 1e-7 times |x|."""
    rounded = x * (1 / _LN2) + _ROUNDING
    r = x - (rounded - _ROUNDING) * _LN2
    s = r * r
    series = (1 + r) + s * (1 / 2 + r * (1 / 6)) + s * s * (1 / 24 + r * (1 / 120) + s * (1 / 720))
    return _times_two_to(series, rounded)


@inner
def log_ratio(x: Any, y: Any) -> Any:
    """ln(x/y) = e·ln 2 + 2·atanh((x − m)/(x + m)), for m = y·2^e near x. It takes one division."""
    near = _brought_near(x, y)
    t = (x - near) / (x + near)
    s = t * t
    first = _octaves(x, y) * (_LN2 / 2**_MANTISSA_BITS) + (t + t)
    return first + t * s * (2 / 3 + s * (2 / 5) + s * s * (2 / 7))
