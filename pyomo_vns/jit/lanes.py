"""Vectors of 32 integer lanes for kernels.

LLVM lowers them to whatever the processor has (AVX-512, AVX2, SSE2, NEON), so the scan does not depend on
the auto-vectoriser. Addition and subtraction wrap. Offsets count elements from the start of a contiguous
array, and are not checked.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from .compiler import intrinsic
from .vectors import VectorType, address, call, emit, lanewise, repeat

LANES = 32
FINE_BITS = 8  # an int32 lane has this many more binary places than an int16 one
NARROW_LIMIT = 16_000  # `narrowed` clips here, so that two such numbers add up without wrapping

_I16 = ir.IntType(16)
_I32 = ir.IntType(32)
_I64 = ir.IntType(64)
_short = VectorType(_I16, LANES)
_long = VectorType(_I32, LANES)


def _everywhere(builder: Any, scalar: Any) -> Any:
    return repeat(builder, scalar, LANES)


@intrinsic(lambda array, offset: array.take(range(offset, offset + LANES)))
def load(_: Any, array: Any, offset: Any) -> Any:
    """The vector that starts at an offset in an int16 or int32 array."""
    lanes = {types.int16: _short, types.int32: _long}[array.dtype]

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(address(context, builder, signature, args, lanes.vector), align=2)

    return lanes(array, types.intp), generate


@intrinsic(lambda array, offset, lanes: array.put(range(offset, offset + LANES), lanes))
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Write a vector from an offset on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], address(context, builder, signature, args, lanes.vector), align=2)

    return types.void(array, types.intp, lanes), generate


@intrinsic(lambda value: np.full(LANES, value).astype(np.int16))
def splat(_: Any, value: Any) -> Any:
    """The low 16 bits of an integer in every lane."""
    return emit(_short(types.int64), lambda builder, value: _everywhere(builder, builder.trunc(value, _I16)))


@intrinsic(lambda array, offset: splat(array.flat[offset]))
def splat_twin(_: Any, array: Any, offset: Any) -> Any:
    """Fill the lanes from an int32 that holds an int16 twice: a plain load, where `splat` also shuffles."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        twin = builder.load(address(context, builder, signature, args, _I32))
        return builder.bitcast(repeat(builder, twin, LANES // 2), _short.vector)

    return _short(array, types.intp), generate


add = lanewise(np.add, lambda builder, a, b: builder.add(a, b))
subtract = lanewise(np.subtract, lambda builder, a, b: builder.sub(a, b))
multiply = lanewise(np.multiply, lambda builder, a, b: builder.mul(a, b))
shift_right = lanewise(np.right_shift, lambda builder, a, b: builder.ashr(a, b))
maximum = lanewise(np.maximum, lambda builder, a, b: call(builder, "smax", a.type, a, b))
minimum = lanewise(np.minimum, lambda builder, a, b: call(builder, "smin", a.type, a, b))


@intrinsic(lambda left, right, chosen, otherwise: np.where(left < right, chosen, otherwise))
def where_less(_: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes where left < right, and `otherwise` in the rest."""

    def select(builder: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
        return builder.select(builder.icmp_signed("<", left, right), chosen, otherwise)

    return emit(_short(_short, _short, _short, _short), select)


@intrinsic(
    lambda mask, chosen, otherwise: np.where(np.int64(mask) >> np.arange(LANES) & 1, chosen, otherwise)
)
def where_bit(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes whose bit is set in the mask, and `otherwise` in the rest."""

    def select(builder: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
        bits = builder.bitcast(builder.trunc(mask, ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        return builder.select(bits, chosen, otherwise)

    return emit(_short(types.int64, _short, _short), select)


@intrinsic(lambda fine: np.clip(fine >> FINE_BITS, -NARROW_LIMIT, NARROW_LIMIT).astype(np.int16))
def narrowed(_: Any, fine: Any) -> Any:
    """int32 lanes as int16: the fine places are rounded down, and the rest is clipped."""

    def narrow(builder: Any, fine: Any) -> Any:
        whole = builder.ashr(fine, _everywhere(builder, _I32(FINE_BITS)))
        whole = call(builder, "smin", whole.type, whole, _everywhere(builder, _I32(NARROW_LIMIT)))
        whole = call(builder, "smax", whole.type, whole, _everywhere(builder, _I32(-NARROW_LIMIT)))
        return builder.trunc(whole, _short.vector)

    return emit(_short(_long), narrow)


@intrinsic(lambda lanes: int(lanes.min()))
def least(_: Any, lanes: Any) -> Any:
    """The smallest lane."""

    def reduce(builder: Any, lanes: Any) -> Any:
        return builder.sext(call(builder, "vector.reduce.smin", _I16, lanes), _I64)

    return emit(types.int64(_short), reduce)


@intrinsic(lambda lanes: int(lanes.sum()))
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes, which does not wrap."""

    def reduce(builder: Any, lanes: Any) -> Any:
        return builder.sext(call(builder, "vector.reduce.add", _I32, builder.sext(lanes, _long.vector)), _I64)

    return emit(types.int64(_short), reduce)


@intrinsic(lambda left, right: int((left <= right) @ 2 ** np.arange(LANES)))
def at_most(_: Any, left: Any, right: Any) -> Any:
    """A bit for each lane in which left <= right."""

    def compare(builder: Any, left: Any, right: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_signed("<=", left, right), ir.IntType(LANES)), _I64)

    return emit(types.int64(_short, _short), compare)


@intrinsic(lambda mask: (int(mask) & -int(mask) or 2**64).bit_length() - 1)
def first_lane(_: Any, mask: Any) -> Any:
    """The lowest set bit of a mask from `at_most`; 64 if there is none."""
    return emit(types.int64(types.int64), lambda builder, mask: builder.cttz(mask, ir.IntType(1)(0)))


@intrinsic(lambda lanes, index: int(lanes[index]))
def lane(_: Any, lanes: Any, index: Any) -> Any:
    """The number in one lane."""

    def extract(builder: Any, lanes: Any, index: Any) -> Any:
        return builder.sext(builder.extract_element(lanes, index), _I64)

    return emit(types.int64(_short, types.int64), extract)


@intrinsic(lambda mask: (int(mask) % 2**64).bit_count())
def bit_count(_: Any, mask: Any) -> Any:
    """The number of bits that are set in an int64."""
    return emit(types.int64(types.int64), lambda builder, mask: builder.ctpop(mask))
