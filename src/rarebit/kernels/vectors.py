"""Vectors of float32, int16 or int8 inside Numba kernels, one independent trial to a lane.

A vector fills one of the processor's registers, since wider ones spill, so a kernel's results must
not depend on its lanes. They take +, − and ×, floats also ÷, and a number beside a vector stands for
a copy in each lane. A *mask* is an integer with one bit to a lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, codegen, config, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from rarebit.arrays import Array

_FEATURES = config.CPU_FEATURES  # as Numba compiles for; None stands for the host's
_FEATURES = codegen.get_host_cpu_features() if _FEATURES is None else _FEATURES
BYTES = 64 if "+avx512bw" in _FEATURES else 32
REGISTERS = 8  # half of AVX2's
_CACHE_LINE_BYTES = 64
_PART_BYTES = 16  # shuffles are cheap only within such a part of a register


class Vector(types.Type):
    def __init__(self, element: Any) -> None:
        super().__init__(name=f"vector of {element}")
        self.element, self.lanes = element, 8 * BYTES // element.bitwidth
        self.words = ir.VectorType(ir.IntType(element.bitwidth), self.lanes)
        self.is_float = isinstance(element, types.Float)
        self.llvm = ir.VectorType(ir.FloatType(), self.lanes) if self.is_float else self.words


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, kind.llvm)


def lanes_of(dtype: Any) -> int:
    return BYTES // np.dtype(dtype).itemsize


def vectors(count: int, dtype: Any = np.float32) -> Array:
    """So many of zeros, none of which straddles two cache lines. Beyond them is room for `turn` to
    finish its last tile."""
    lanes = lanes_of(dtype)
    room = np.zeros((count + lanes) * BYTES + _CACHE_LINE_BYTES, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE_BYTES
    return room[start : start + count * BYTES].view(dtype).reshape(count, lanes)


def _broadcast(context: Any, builder: Any, vector: Vector, kind: Any, value: Any) -> Any:
    if kind == vector:
        return value
    return _copies(builder, context.cast(builder, value, kind, vector.element), vector.lanes)


def _copies(builder: Any, number: Any, lanes: int) -> Any:
    empty = ir.VectorType(number.type, lanes)(None)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return _shuffled(builder, first, first, [0] * lanes)


def _shuffled(builder: Any, x: Any, y: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(x, y, ir.VectorType(ir.IntType(32), len(places))(places))


def _vector_among(kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, Vector)), None)


def _emitter(build: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, pairs = _vector_among(signature.args), zip(signature.args, values, strict=True)
        return build(builder, *(_broadcast(context, builder, vector, *pair) for pair in pairs))

    return emit


def binary(build: Callable[..., Any], result: Any = None) -> Any:
    """`build` takes LLVM's builder and two of its vectors."""
    return intrinsic(
        lambda typing, x, y: ((result or _vector_among((x, y)))(x, y), _emitter(build))
    )


def unary(build: Callable[..., Any]) -> Any:
    return intrinsic(lambda typing, x: (x(x), _emitter(build)))


def _is_float(x: Any) -> bool:
    return x.type.element == ir.FloatType()


def words_of(builder: Any, x: Any) -> Any:
    return builder.bitcast(x, Vector(types.float32).words) if _is_float(x) else x


def each(like: Any, number: float) -> Any:
    return like.type([number] * like.type.count)


def _flags(builder: Any, comparison: str, x: Any, y: Any) -> Any:
    return (builder.fcmp_ordered if _is_float(x) else builder.icmp_signed)(comparison, x, y)


def _choice(comparison: str) -> Any:
    emit = _emitter(lambda b, x, y, yes, no: b.select(_flags(b, comparison, x, y), yes, no))
    return intrinsic(lambda typing, x, y, yes, no: (x(x, y, yes, no), emit))


def _mask(comparison: str) -> Any:
    def build(builder: Any, x: Any, y: Any) -> Any:
        mask = builder.bitcast(_flags(builder, comparison, x, y), ir.IntType(x.type.count))
        return builder.zext(mask, ir.IntType(64))

    return binary(build, types.int64)


def _xor(builder: Any, x: Any, y: Any) -> Any:
    return builder.bitcast(builder.xor(words_of(builder, x), words_of(builder, y)), x.type)


def _times_sign(builder: Any, x: Any, y: Any) -> Any:
    if not _is_float(x):
        return builder.select(builder.icmp_signed("<", y, each(y, 0)), builder.neg(x), x)
    words = words_of(builder, y)
    return _xor(builder, x, builder.and_(words, each(words, -(2**31))))


def _give_operator(function: Any, instruction: str) -> None:
    emit = _emitter(lambda b, x, y: getattr(b, "f" * _is_float(x) + instruction)(x, y))
    type_callable(function)(lambda context: lambda x, y: _vector_among((x, y)))
    for pair in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(function, *pair)(emit)


_give_operator(operator.add, "add")
_give_operator(operator.sub, "sub")
_give_operator(operator.mul, "mul")
_give_operator(operator.truediv, "div")

filled = binary(lambda b, like, x: x)
magnitude = unary(lambda b, x: _times_sign(b, x, x))
minimum = binary(lambda b, x, y: b.select(_flags(b, "<", x, y), x, y))
maximum = binary(lambda b, x, y: b.select(_flags(b, ">", x, y), x, y))
times_sign = binary(_times_sign)  # −0 is negative
sign_product = binary(_xor)  # only its sign means anything
masked = binary(lambda b, x, y: b.bitcast(b.and_(words_of(b, x), words_of(b, y)), x.type))
if_equal, if_less = _choice("=="), _choice("<")  # (x, y, yes, no)
less, at_most, equal = _mask("<"), _mask("<="), _mask("==")


@intrinsic
def first_lane(typing: Any, mask: Any) -> Any:
    """Of a mask that is not empty."""
    return mask(mask), lambda context, builder, _, one: builder.cttz(one[0], cgutils.true_bit)


@intrinsic
def spread(typing: Any, like: Any, mask: Any) -> Any:
    """All bits set in the lanes of the `mask`, and none in the others."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.trunc(values[1], ir.IntType(like.lanes))
        flags = builder.bitcast(bits, ir.VectorType(ir.IntType(1), like.lanes))
        return builder.bitcast(builder.sext(flags, like.words), like.llvm)

    return like(like, types.int64), emit


@intrinsic
def scaled(typing: Any, x: Any, factor: Any, bias: Any, shift: Any) -> Any:
    """(x·`factor` + `bias`) >> `shift` for whole numbers, taken in 16 bits without a sign."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factors, biases, shifts = (
            _copies(builder, context.cast(builder, value, kind, types.int16), x.lanes)
            for value, kind in zip(values[1:], signature.args[1:], strict=True)
        )
        product = builder.mul(builder.zext(values[0], factors.type), factors)
        return builder.trunc(builder.lshr(builder.add(product, biases), shifts), x.llvm)

    return x(x, factor, bias, shift), emit


def _pointer(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = cgutils.create_struct_proxy(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, Vector(kind.dtype).llvm.as_pointer()), [row])


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, array, *values), align=1)

    return Vector(array.dtype)(array, types.int64), emit


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _pointer(context, builder, array, *values[:2]), align=1)

    return types.none(array, types.int64, Vector(array.dtype)), emit


@intrinsic
def in_registers(typing: Any, like: Any) -> Any:
    """Room for `REGISTERS` vectors. They stay out of memory if only constants index them."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = cgutils.create_struct_proxy(like)(context, builder, values[0])
        room = cgutils.alloca_once(builder, ir.ArrayType(Vector(like.dtype).llvm, REGISTERS))
        array.data = builder.bitcast(room, array.data.type)
        return array._getvalue()

    return like(like), emit


@intrinsic
def turn(typing: Any, frames: Any, tile: Any, kept: Any, array: Any) -> Any:
    """`frames` has a row for each lane, in whole tiles of 16 bytes. This `tile`'s columns become
    those rows of `array`, except in the lanes where `kept` has all its bits set."""
    side = 8 * _PART_BYTES // array.dtype.bitwidth
    # Interleaving the two halves' rows, log₂ `side` times over, transposes each part's square.
    zips = [
        [i // side * side + start + i % side // 2 + i % 2 * kept.lanes for i in range(kept.lanes)]
        for start in (0, side // 2)
    ]

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = cgutils.create_struct_proxy(frames)(context, builder, values[0])
        length = builder.extract_value(source.shape, 1)
        first = builder.mul(values[1], length.type(side))

        def row(lane: int, count: int) -> Any:
            if count > side:
                halves = row(lane, count // 2), row(lane + count // 2, count // 2)
                return _shuffled(builder, *halves, list(range(count)))
            place = builder.gep(source.data, [builder.mul(length, length.type(lane))])
            part = ir.VectorType(kept.llvm.element, side).as_pointer()
            return builder.load(builder.bitcast(builder.gep(place, [first]), part), align=1)

        rows = [row(lane, kept.lanes) for lane in range(side)]
        for _ in range(side.bit_length() - 1):
            pairs = zip(rows[: side // 2], rows[side // 2 :], strict=True)
            rows = [_shuffled(builder, *pair, places) for pair in pairs for places in zips]
        keeps = builder.icmp_signed("<", words_of(builder, values[2]), kept.words(None))
        for i, column in enumerate(rows):
            place = _pointer(context, builder, array, values[3], builder.add(first, first.type(i)))
            builder.store(builder.select(keeps, builder.load(place, align=1), column), place, 1)

    return types.none(frames, types.int64, kept, array), emit


def frames_for_turning(width: int, dtype: Any = np.float32) -> tuple[Array, int]:
    """Zeros, and the number of their tiles."""
    side = _PART_BYTES // np.dtype(dtype).itemsize
    tiles = -(-width // side)
    return np.zeros((lanes_of(dtype), tiles * side), dtype), tiles
