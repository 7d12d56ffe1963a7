"""What the integer vectors of `lanes.py` and the float vectors of `doubles.py` share."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from .compiler import intrinsic
from .pointers import element

_I32 = ir.IntType(32)


class VectorType(types.Type):
    """The numba type of an LLVM vector."""

    def __init__(self, lane: Any, count: int) -> None:
        self.vector = ir.VectorType(lane, count)
        super().__init__(name=f"Vector({count} x {lane})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    """Tells numba that such a vector is one LLVM value."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def emit(signature: Any, operation: Callable[..., Any]) -> Any:
    """The result of an intrinsic whose code needs only the builder and the arguments."""
    return signature, lambda context, builder, signature, args: operation(builder, *args)


def lanewise(meaning: Callable[[Any, Any], Any], operation: Callable[[Any, Any, Any], Any]) -> Any:
    """An intrinsic on two vectors of one type."""

    def typer(_: Any, left: Any, right: Any) -> Any:
        return emit(left(left, left), operation)

    return intrinsic(meaning)(typer)


def address(context: Any, builder: Any, signature: Any, args: Any, pointee: Any) -> Any:
    """The place that an intrinsic's first two arguments name: an array or a pointer, and an offset."""
    return builder.bitcast(element(context, builder, signature.args[0], *args[:2]), pointee.as_pointer())


def call(builder: Any, name: str, result: Any, *args: Any, fastmath: tuple[str, ...] = ()) -> Any:
    """Call one of LLVM's own functions on vectors, the last argument being one."""
    vector = args[-1].type
    module = builder.module
    full_name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    function = module.globals.get(full_name) or ir.Function(
        module, ir.FunctionType(result, [arg.type for arg in args]), full_name
    )
    return builder.call(function, args, fastmath=fastmath)


def repeat(builder: Any, scalar: Any, count: int) -> Any:
    """A vector with the scalar in every lane."""
    blank = ir.Constant(ir.VectorType(scalar.type, count), ir.Undefined)
    first = builder.insert_element(blank, scalar, _I32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_I32, count), None))
