"""Counters that several threads change at once, inside kernels."""

import threading
from typing import Any

from numba import types

from .compiler import intrinsic
from .pointers import element

_LOCK = threading.Lock()


def _increment(counters: Any, index: int) -> int:
    with _LOCK:
        counters[index] += 1
        return int(counters[index]) - 1


@intrinsic(_increment)
def increment(_: Any, counters: Any, index: Any) -> Any:
    """Add 1 to an int64, and return what it was. Whoever reads the new count sees all earlier writes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place = element(context, builder, signature.args[0], *args)
        return builder.atomic_rmw("add", place, args[1].type(1), "acq_rel")

    return types.int64(counters, types.int64), generate


@intrinsic(lambda counters, index: int(counters[index]))
def read(_: Any, counters: Any, index: Any) -> Any:
    """The present value of an int64 that other threads increment."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(element(context, builder, signature.args[0], *args), "acquire", 8)

    return types.int64(counters, types.int64), generate
