"""A flag that the driver raises to end running kernels at once."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic


def new_halt() -> np.ndarray:
    return np.zeros(1, np.uint8)


@intrinsic
def halted(_: Any, halt: Any) -> Any:
    # An atomic load, or the compiler would read the flag once, before the loop that polls it.
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        flag = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", flag, flag.type(0))

    return types.boolean(halt), generate
