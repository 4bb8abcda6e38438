"""Random words and normals, generated a vector at a time.

The words come from 64 interleaved SFC64 generators (the one NumPy ships), seeded from a NumPy
stream. Box–Muller turns 64 bits into two float32 normals; 41 of them set the radius, so the
tails are right out to 7.6 standard deviations (2e-14). The centre is coarse: about 3e-8 of the
values are exactly 0. They suit errors that loud noise causes, and are not for a user's function.
"""

import math
from typing import Any

import numpy as np
from numba.core import types
from numba.extending import intrinsic

from rarebit.arrays import Array, Rng
from rarebit.kernels.jit import inner, kernel, leaf
from rarebit.kernels.memory import empty, viewed

STREAMS = 64
_BLOCK = 1024
_u64, _f32, _i32 = np.uint64, np.float32, np.int32
_SQRT_HALF_BITS = 0x3F3504F3


def new_state(rng: Rng) -> Array:
    """The generators' three words and counter, each as a run of 64 values."""
    return rng.integers(0, 2**64, 4 * STREAMS, dtype=np.uint64)


class Normals:
    """A stream of float32 standard normals."""

    def __init__(self, rng: Rng) -> None:
        self._state = new_state(rng)

    def draw(self, count: int) -> Array:
        normals = np.empty(-(-count // _BLOCK) * _BLOCK, np.float32)
        _fill_normals(self._state, normals)
        return normals[:count]


def normals(rng: Rng, shape: tuple[int, ...]) -> Array:
    return Normals(rng).draw(math.prod(shape)).reshape(shape)


@leaf
def fill_words(state: Array, words: Array) -> None:
    """Fill `words`, whose length is a multiple of 64."""
    for start in range(0, len(words), STREAMS):
        row = words[start : start + STREAMS]
        for i in range(STREAMS):
            a, b, c = state[i], state[STREAMS + i], state[2 * STREAMS + i]
            word = a + b + state[3 * STREAMS + i]
            state[i] = b ^ (b >> _u64(11))
            state[STREAMS + i] = c + (c << _u64(3))
            state[2 * STREAMS + i] = ((c << _u64(24)) | (c >> _u64(40))) + word
            state[3 * STREAMS + i] += _u64(1)
            row[i] = word


@inner
def threshold_for(chance: float, state: Array) -> int:
    """A 32-bit word falls below it with this `chance`, even one far less than 2⁻³². It is rounded at
    random, by a part of the `state` that any one word is independent of."""
    return np.int64(chance * 2**32 + (state[0] >> _u64(32)) * 2.0**-32)


@kernel
def _fill_normals(state: Array, normals: Array) -> None:
    words = empty(_BLOCK // 2, np.uint64)
    for start in range(0, len(normals), _BLOCK):
        fill_words(state, words)
        box_muller(words, normals[start:])


@leaf
def box_muller(words: Array, normals: Array) -> None:
    count = len(words)
    halves = viewed(words, np.uint32)  # 32-bit lanes fit twice as many to a vector
    firsts, seconds = halves[:count], halves[count:]
    cosines, sines = normals[:count], normals[count : 2 * count]
    for i in range(count):
        first, second = firsts[i], seconds[i]
        high, low = _f32(_i32(first >> 12)), _f32(_i32((first & 0xFFF) << 9 | second >> 23))
        uniform = high * _f32(2.0**-20) + (low + _f32(0.5)) * _f32(2.0**-41)
        radius = np.sqrt(max(_f32(-2) * _log(uniform), _f32(0)))
        # A half turn, then a random sign: short series cover it.
        angle = (_f32(_i32(second & 0x3FFFFF)) + _f32(0.5 - 2.0**21)) * _f32(np.pi / 2**22)
        signed = -radius if second & (1 << 22) else radius
        cosines[i] = signed * _cosine(angle)
        sines[i] = signed * _sine(angle)


@intrinsic
def _bits_of(typing: Any, value: Any) -> Any:
    return types.int32(types.float32), _reinterpret


@intrinsic
def _float_of(typing: Any, bits: Any) -> Any:
    return types.float32(types.int32), _reinterpret


def _reinterpret(context: Any, builder: Any, signature: Any, one: Any) -> Any:
    return builder.bitcast(one[0], context.get_value_type(signature.return_type))


@inner
def _log(x: np.float32) -> np.float32:
    """ln x = e·ln 2 + 2·atanh((m−1)/(m+1)), for x = m·2^e with m near 1. Unlike libm's, it
    vectorises."""
    exponent = _i32(_i32(_bits_of(x) - _SQRT_HALF_BITS) >> 23)
    mantissa = _float_of(_i32(_bits_of(x) - (exponent << 23)))
    t = (mantissa - _f32(1)) / (mantissa + _f32(1))
    s = t * t
    series = _f32(2) + s * (_f32(2 / 3) + s * (_f32(2 / 5) + s * _f32(2 / 7)))
    return _f32(exponent) * _f32(np.log(2.0)) + t * series


@inner
def _sine(x: np.float32) -> np.float32:
    s = x * x
    tail = _f32(-1 / 5040) + s * (_f32(1 / 362880) + s * _f32(-1 / 39916800))
    return x * (_f32(1) + s * (_f32(-1 / 6) + s * (_f32(1 / 120) + s * tail)))


@inner
def _cosine(x: np.float32) -> np.float32:
    s = x * x
    tail = _f32(1 / 40320) + s * (_f32(-1 / 3628800) + s * _f32(1 / 479001600))
    return _f32(1) + s * (_f32(-1 / 2) + s * (_f32(1 / 24) + s * (_f32(-1 / 720) + s * tail)))
