"""A flag that the driver raises to end running kernels at once."""

from typing import Any

import numpy as np
from numba import types

from .compiler import intrinsic


def new_halt() -> np.ndarray:
    """A flag that is down. Setting its one element to 1 raises it."""
    return np.zeros(1, np.uint8)


@intrinsic(lambda halt: bool(halt[0]))
def halted(_: Any, halt: Any) -> Any:
    """Whether the flag is up. The load is atomic, or the compiler would move it out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        flag = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", flag, flag.type(0))

    return types.boolean(halt), generate
