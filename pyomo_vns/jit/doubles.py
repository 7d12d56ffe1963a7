"""Vectors of 8 doubles for kernels. Offsets count elements of a contiguous array, and are not checked."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from .compiler import intrinsic
from .vectors import VectorType, address, call, emit, lanewise, repeat

BLOCK = 8

_F64 = ir.DoubleType()
_doubles = VectorType(_F64, BLOCK)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    # Loops over these vectors are short. Unrolled, they are a third slower, and take longer to compile.
    builder.function.attributes.add("optsize")
    return address(context, builder, signature, args, _doubles.vector)


@intrinsic(lambda array, offset: array.take(range(offset, offset + BLOCK)))
def load(_: Any, array: Any, offset: Any) -> Any:
    """The vector that starts at an offset."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _doubles(array, types.intp), generate


@intrinsic(lambda array, offset, vector: array.put(range(offset, offset + BLOCK), vector))
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Write a vector from an offset on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, types.intp, _doubles), generate


@intrinsic(lambda value: np.full(BLOCK, value, float))
def splat(_: Any, value: Any) -> Any:
    """A number in every lane."""
    return emit(_doubles(types.float64), lambda builder, value: repeat(builder, value, BLOCK))


def _reduction(meaning: Callable[[Any], Any], name: str, *start: Any) -> Any:
    def reduce(builder: Any, vector: Any) -> Any:
        return call(
            builder, f"vector.reduce.{name}", _F64, *start, vector, fastmath=("nnan", "reassoc", "nsz")
        )

    def typer(_: Any, vector: Any) -> Any:
        return emit(types.float64(_doubles), reduce)

    return intrinsic(meaning)(typer)


def _first_if(relation: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(relation, a, b), a, b)


add = lanewise(np.add, lambda builder, a, b: builder.fadd(a, b))
subtract = lanewise(np.subtract, lambda builder, a, b: builder.fsub(a, b))
multiply = lanewise(np.multiply, lambda builder, a, b: builder.fmul(a, b))
divide = lanewise(np.divide, lambda builder, a, b: builder.fdiv(a, b))
# Of a NaN and a number, these two give the second.
maximum = lanewise(lambda a, b: np.where(a > b, a, b), _first_if(">"))
minimum = lanewise(lambda a, b: np.where(a < b, a, b), _first_if("<"))
total = _reduction(np.sum, "fadd", _F64(-0.0))
greatest = _reduction(np.max, "fmax")


@intrinsic(lambda left, right, addend: left * right + addend)
def multiply_add(_: Any, left: Any, right: Any, addend: Any) -> Any:
    """`left * right + addend`, in one instruction where the processor has it."""
    signature = _doubles(_doubles, _doubles, _doubles)
    return emit(signature, lambda builder, *args: call(builder, "fmuladd", _doubles.vector, *args))


@intrinsic(lambda left, right, chosen, otherwise: np.where(left < right, chosen, otherwise))
def where_less(_: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes where left < right, and `otherwise` in the rest."""

    def select(builder: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", left, right), chosen, otherwise)

    return emit(_doubles(_doubles, _doubles, _doubles, _doubles), select)


@intrinsic(lambda vector: bool((vector < 0).any()))
def any_negative(_: Any, vector: Any) -> Any:
    """Whether some lane is below 0."""

    def test(builder: Any, vector: Any) -> Any:
        negative = builder.fcmp_ordered("<", vector, ir.Constant(_doubles.vector, None))
        return builder.icmp_unsigned("!=", builder.bitcast(negative, ir.IntType(BLOCK)), ir.IntType(BLOCK)(0))

    return emit(types.boolean(_doubles), test)
