"""What the modules of vector intrinsics share."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

_I32 = ir.IntType(32)


def emit(signature: Any, operation: Callable[..., Any]) -> Any:
    """The result of an intrinsic whose code needs only the builder and the arguments."""
    return signature, lambda context, builder, signature, args: operation(builder, *args)


def lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    """An intrinsic on two vectors of one type."""

    def typer(_: Any, left: Any, right: Any) -> Any:
        return emit(left(left, left), operation)

    return intrinsic(typer)


def repeat(builder: Any, scalar: Any, count: int) -> Any:
    blank = ir.Constant(ir.VectorType(scalar.type, count), ir.Undefined)
    first = builder.insert_element(blank, scalar, _I32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_I32, count), None))
