"""How kernels are compiled: the one place for compiler flags and the disk cache."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, and passes tuples of arrays with no reference counting.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:8]
UNCACHED: list[str] = []  # the entry kernels that cannot be kept on disk


def kernel(function: Function) -> Function:
    """Compile a function that other kernels call."""
    return numba.njit(**_FLAGS, no_cpython_wrapper=True, forceinline=True)(function)


def summing_kernel(function: Function) -> Function:
    """A `kernel` whose float sums may be reordered, which lets them vectorise. Not for exact results."""
    return numba.njit(**_FLAGS, no_cpython_wrapper=True, fastmath={"reassoc", "contract"})(function)


def entry_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk together with its callees."""
    # numba's cache misses a change to a callee in another file, so the name carries a digest of them all.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return numba.njit(**_FLAGS, cache=True)(function)
    except RuntimeError:  # no cache folder is writable
        UNCACHED.append(function.__name__)
        return numba.njit(**_FLAGS)(function)
