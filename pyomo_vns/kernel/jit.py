"""How kernels are compiled: the one place for compiler flags and the disk cache."""

import hashlib
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import compiler

Function = TypeVar("Function", bound=Callable[..., Any])


class _Flags(compiler.Flags):
    """numba's own spend a fifth of a compilation in being compared with each other."""

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other)

    def __hash__(self) -> int:
        return 0


class _Compiler(compiler.Compiler):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.state.flags = _Flags(self.state.flags)


# Without numba's runtime a kernel cannot allocate, and passes tuples of arrays with no reference counting.
_FLAGS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "pipeline_class": _Compiler,
}
_RELATIVE_IMPORT = re.compile(rb"^from (\.+)([\w.]+) import", re.MULTILINE)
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
    sources = sources_of(Path(inspect.getfile(function)))
    function.__qualname__ += "_" + hashlib.sha256(b"".join(sources.values())).hexdigest()[:8]
    try:
        return numba.njit(**_FLAGS, cache=True)(function)
    except RuntimeError:  # no cache folder is writable
        UNCACHED.append(function.__name__)
        return numba.njit(**_FLAGS)(function)


def sources_of(module: Path) -> dict[Path, bytes]:
    """A module's text, and that of the modules of this package that it imports, however indirectly."""
    sources, pending = {}, [module]
    while pending:
        if (path := pending.pop()) not in sources and path.is_file():
            sources[path] = path.read_bytes()
            for dots, name in _RELATIVE_IMPORT.findall(sources[path]):
                pending.append(
                    path.parents[len(dots) - 1].joinpath(*name.decode().split(".")).with_suffix(".py")
                )
    return sources
