"""Vectors of 32 integer lanes for kernels.

LLVM lowers them to whatever the processor has (AVX-512, AVX2, SSE2, NEON), so the scan does not depend on
the auto-vectoriser. Addition and subtraction wrap. Offsets count elements from the start of a contiguous
array, and are not checked.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .pointers import element
from .vectors import emit, lanewise, repeat

LANES = 32
FINE_BITS = 8  # an int32 lane has this many more binary places than an int16 one
NARROW_LIMIT = 16_000  # `narrowed` clips here, so that two such numbers add up without wrapping

_I16, _I32, _I64 = ir.IntType(16), ir.IntType(32), ir.IntType(64)


class LanesType(types.Type):
    def __init__(self, bits: int) -> None:
        self.vector = ir.VectorType(ir.IntType(bits), LANES)
        super().__init__(name=f"Lanes{bits}")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


_short, _long = LanesType(16), LanesType(32)


def _address(context: Any, builder: Any, signature: Any, args: Any, pointee: Any) -> Any:
    return builder.bitcast(element(context, builder, signature.args[0], *args[:2]), pointee.as_pointer())


def _everywhere(builder: Any, scalar: Any) -> Any:
    return repeat(builder, scalar, LANES)


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    function_type = ir.FunctionType(result, [arg.type for arg in args])
    full_name = f"llvm.{name}.v{LANES}{args[0].type.element}"
    return builder.call(cgutils.get_or_insert_function(builder.module, function_type, full_name), args)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    lanes = {types.int16: _short, types.int32: _long}[array.dtype]

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, lanes.vector), align=2)

    return lanes(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, lanes.vector), align=2)

    return types.void(array, types.intp, lanes), generate


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The low 16 bits of an integer in every lane."""
    return emit(_short(types.int64), lambda builder, value: _everywhere(builder, builder.trunc(value, _I16)))


@intrinsic
def splat_twin(_: Any, array: Any, offset: Any) -> Any:
    """Fill the lanes from an int32 that holds an int16 twice: a plain load, where `splat` also shuffles."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        twin = builder.load(_address(context, builder, signature, args, _I32))
        return builder.bitcast(repeat(builder, twin, LANES // 2), _short.vector)

    return _short(array, types.intp), generate


add = lanewise(lambda builder, a, b: builder.add(a, b))
subtract = lanewise(lambda builder, a, b: builder.sub(a, b))
multiply = lanewise(lambda builder, a, b: builder.mul(a, b))
shift_right = lanewise(lambda builder, a, b: builder.ashr(a, b))
maximum = lanewise(lambda builder, a, b: _call(builder, "smax", a.type, a, b))
minimum = lanewise(lambda builder, a, b: _call(builder, "smin", a.type, a, b))


@intrinsic
def where_less(_: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
    def select(builder: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
        return builder.select(builder.icmp_signed("<", left, right), chosen, otherwise)

    return emit(_short(_short, _short, _short, _short), select)


@intrinsic
def narrowed(_: Any, fine: Any) -> Any:
    """int32 lanes as int16: the fine places are rounded down, and the rest is clipped."""

    def narrow(builder: Any, fine: Any) -> Any:
        whole = builder.ashr(fine, _everywhere(builder, _I32(FINE_BITS)))
        whole = _call(builder, "smin", whole.type, whole, _everywhere(builder, _I32(NARROW_LIMIT)))
        whole = _call(builder, "smax", whole.type, whole, _everywhere(builder, _I32(-NARROW_LIMIT)))
        return builder.trunc(whole, _short.vector)

    return emit(_short(_long), narrow)


@intrinsic
def least(_: Any, lanes: Any) -> Any:
    def reduce(builder: Any, lanes: Any) -> Any:
        return builder.sext(_call(builder, "vector.reduce.smin", _I16, lanes), _I64)

    return emit(types.int64(_short), reduce)


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def reduce(builder: Any, lanes: Any) -> Any:
        return builder.sext(
            _call(builder, "vector.reduce.add", _I32, builder.sext(lanes, _long.vector)), _I64
        )

    return emit(types.int64(_short), reduce)


@intrinsic
def at_most(_: Any, left: Any, right: Any) -> Any:
    """A bit for each lane in which left <= right."""

    def compare(builder: Any, left: Any, right: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_signed("<=", left, right), ir.IntType(LANES)), _I64)

    return emit(types.int64(_short, _short), compare)


@intrinsic
def first_lane(_: Any, mask: Any) -> Any:
    """The lowest set bit of a mask from `at_most`."""
    return emit(types.int64(types.int64), lambda builder, mask: builder.cttz(mask, ir.IntType(1)(0)))


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    def extract(builder: Any, lanes: Any, index: Any) -> Any:
        return builder.sext(builder.extract_element(lanes, index), _I64)

    return emit(types.int64(_short, types.int64), extract)


@intrinsic
def with_lane(_: Any, lanes: Any, index: Any, value: Any) -> Any:
    def replace(builder: Any, lanes: Any, index: Any, value: Any) -> Any:
        numbers = ir.Constant(_short.vector, list(range(LANES)))
        chosen = builder.icmp_signed("==", numbers, _everywhere(builder, builder.trunc(index, _I16)))
        return builder.select(chosen, _everywhere(builder, builder.trunc(value, _I16)), lanes)

    return emit(_short(_short, types.int64, types.int64), replace)


@intrinsic
def bit_count(_: Any, mask: Any) -> Any:
    return emit(types.int64(types.int64), lambda builder, mask: builder.ctpop(mask))
