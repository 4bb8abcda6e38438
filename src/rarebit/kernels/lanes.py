"""Vectors of 32 int16 lanes inside Numba kernels, one independent trial to a lane.

These are LLVM's generic vectors, which it lowers to whatever the processor has: SSE, AVX2,
AVX-512 or NEON. A *mask* is a uint32 with one bit to a lane.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

LANES = 32
ALL_LANES = 2**LANES - 1
_VECTOR = ir.VectorType(ir.IntType(16), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_MASK = ir.IntType(LANES)


class LanesType(types.Type):
    """The Numba type of one vector."""


lanes = LanesType(name="lanes")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = cgutils.create_struct_proxy(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [arguments[1]])


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments), align=2)

    return lanes(array, types.int64), emit


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments), align=2)

    return types.none(array, types.int64, lanes), emit


@intrinsic
def add(typing: Any, left: Any, right: Any) -> Any:
    return lanes(lanes, lanes), lambda context, builder, signature, pair: builder.add(*pair)


@intrinsic
def negate(typing: Any, value: Any) -> Any:
    return lanes(lanes), lambda context, builder, signature, one: builder.neg(one[0])


@intrinsic
def minimum(typing: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *pair), *pair)

    return lanes(lanes, lanes), emit


@intrinsic
def less(typing: Any, left: Any, right: Any) -> Any:
    """The mask of the lanes where left < right."""

    def emit(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.bitcast(builder.icmp_signed("<", *pair), _MASK)

    return types.uint32(lanes, lanes), emit


@intrinsic
def spread(typing: Any, mask: Any) -> Any:
    """1 in the lanes of the mask, 0 in the others."""

    def emit(context: Any, builder: Any, signature: Any, one: Any) -> Any:
        return builder.zext(builder.bitcast(one[0], _FLAGS), _VECTOR)

    return lanes(types.uint32), emit
