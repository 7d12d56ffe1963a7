"""Bare pointers for kernels. Indexing one spares numba's test for a negative index, and checks nothing."""

from typing import Any

from numba import types

from .compiler import intrinsic


def element(context: Any, builder: Any, kind: Any, start: Any, offset: Any) -> Any:
    """The address of an element, from a contiguous array or a pointer."""
    data = (
        start if isinstance(kind, types.CPointer) else context.make_array(kind)(context, builder, start).data
    )
    return builder.gep(data, [offset])


@intrinsic(lambda array, offset: array.reshape(-1)[offset:])
def pointer(_: Any, array: Any, offset: Any) -> Any:
    """A pointer to an element of a contiguous array, counted from its start."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return element(context, builder, array, *args)

    return types.CPointer(array.dtype)(array, types.intp), generate


@intrinsic(lambda arrays: arrays)
def as_pointers(_: Any, arrays: Any) -> Any:
    """A named tuple with each vector of numbers in it, however deep, replaced by a pointer."""

    def bare(kind: Any) -> Any:
        if isinstance(kind, types.BaseNamedTuple):
            return types.BaseTuple.from_types([bare(part) for part in kind], kind.instance_class)
        is_vector = isinstance(kind, types.Array) and kind.ndim == 1 and isinstance(kind.dtype, types.Number)
        return types.CPointer(kind.dtype) if is_vector else kind

    def convert(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.BaseNamedTuple):
            parts = [
                convert(context, builder, part, builder.extract_value(value, at))
                for at, part in enumerate(kind)
            ]
            return context.make_tuple(builder, bare(kind), parts)
        return value if bare(kind) == kind else context.make_array(kind)(context, builder, value).data

    return bare(arrays)(arrays), lambda context, builder, _, args: convert(context, builder, arrays, args[0])


@intrinsic(lambda: None)
def short_loops(_: Any) -> Any:
    """Keeps the compiler from unrolling the calling kernel's loops, which slows short ones and itself."""
    return types.void(), lambda context, builder, *_: builder.function.attributes.add("optsize")
