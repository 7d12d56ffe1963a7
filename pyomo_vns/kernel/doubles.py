"""Vectors of 8 doubles for kernels. They are loaded through pointers, and nothing checks an offset."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .vectors import emit, lanewise, repeat

BLOCK = 8

_F64 = ir.DoubleType()
_VECTOR = ir.VectorType(_F64, BLOCK)


class DoublesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Doubles")


@register_model(DoublesType)
class _DoublesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_doubles = DoublesType()


def _address(builder: Any, start: Any, offset: Any) -> Any:
    # Loops over these vectors are short. Unrolled, they are a third slower, and take longer to compile.
    builder.function.attributes.add("optsize")
    return builder.bitcast(builder.gep(start, [offset]), _VECTOR.as_pointer())


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    function_type = ir.FunctionType(result, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, function_type, f"llvm.{name}.v{BLOCK}f64")
    return builder.call(function, args, fastmath=("nnan", "reassoc", "nsz") * name.startswith("vector"))


@intrinsic
def load(_: Any, start: Any, offset: Any) -> Any:
    return emit(
        _doubles(start, types.intp), lambda builder, *at: builder.load(_address(builder, *at), align=8)
    )


@intrinsic
def store(_: Any, start: Any, offset: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(builder, *args[:2]), align=8)

    return types.void(start, types.intp, _doubles), generate


@intrinsic
def splat(_: Any, value: Any) -> Any:
    return emit(_doubles(types.float64), lambda builder, value: repeat(builder, value, BLOCK))


def _reduction(operation: Callable[[Any, Any], Any]) -> Any:
    def typer(_: Any, vector: Any) -> Any:
        return emit(types.float64(_doubles), operation)

    return intrinsic(typer)


add = lanewise(lambda builder, a, b: builder.fadd(a, b))
subtract = lanewise(lambda builder, a, b: builder.fsub(a, b))
multiply = lanewise(lambda builder, a, b: builder.fmul(a, b))
divide = lanewise(lambda builder, a, b: builder.fdiv(a, b))
# Of a NaN and a number, these two give the second.
maximum = lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
minimum = lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
total = _reduction(lambda builder, a: _call(builder, "vector.reduce.fadd", _F64, _F64(-0.0), a))
greatest = _reduction(lambda builder, a: _call(builder, "vector.reduce.fmax", _F64, a))


@intrinsic
def multiply_add(_: Any, left: Any, right: Any, addend: Any) -> Any:
    signature = _doubles(_doubles, _doubles, _doubles)
    return emit(signature, lambda builder, *args: _call(builder, "fmuladd", _VECTOR, *args))


@intrinsic
def where_less(_: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
    def select(builder: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", left, right), chosen, otherwise)

    return emit(_doubles(_doubles, _doubles, _doubles, _doubles), select)
