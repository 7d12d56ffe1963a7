"""How kernels are compiled: the one place for compiler flags and the disk cache.

With NUMBA_DISABLE_JIT=1 every kernel runs as plain Python, slowly, for a debugger.
"""

import hashlib
import inspect
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba import extending

from .cache import UNCACHED, KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

JIT_DISABLED = bool(numba.config.DISABLE_JIT)
_RELATIVE_IMPORT = re.compile(rb"^from (\.+)([\w.]+) import", re.MULTILINE)


def _supported(**flags: Any) -> dict[str, Any]:
    """The undocumented flags of numba that this version knows, among some that only save time."""
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        return {name: value for name, value in flags.items() if hasattr(CPUTargetOptions, name)}
    return {}


def _faster_pipeline() -> dict[str, Any]:
    """numba spends a fifth of a compilation in comparing its flags. If its insides allow, spare it that."""
    with suppress(ImportError, AttributeError):
        from numba.core import compiler

        class Flags(compiler.Flags):
            def __eq__(self, other: object) -> bool:
                return vars(self) == vars(other)

            def __hash__(self) -> int:
                return 0

        class Compiler(compiler.Compiler):
            def __init__(self, *arguments: Any, **keywords: Any) -> None:
                super().__init__(*arguments, **keywords)
                with suppress(AttributeError, TypeError):
                    self.state.flags = Flags(self.state.flags)

        return {"pipeline_class": Compiler}
    return {}


# Without numba's runtime a kernel cannot allocate, and passes tuples of arrays with no reference counting.
_FLAGS = {"nogil": True, "error_model": "numpy"} | _supported(_nrt=False, no_cfunc_wrapper=True)
_FLAGS |= _faster_pipeline()


def kernel(function: Function) -> Function:
    """Compile a function that other kernels call."""
    return numba.njit(**_FLAGS, **_supported(no_cpython_wrapper=True, forceinline=True))(function)


def summing_kernel(function: Function) -> Function:
    """Compile a kernel whose float sums may be reordered, so that they vectorise. Not for exact results."""
    flags = _supported(no_cpython_wrapper=True)
    return numba.njit(**_FLAGS, **flags, fastmath={"reassoc", "contract"})(function)


def entry_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk together with its callees."""
    if JIT_DISABLED:
        return np.errstate(all="ignore")(function)  # compiled code wraps and divides by zero in silence
    sources = sources_of(Path(inspect.getfile(function)))
    digest = hashlib.sha256(b"".join(sources.values())).hexdigest()
    dispatcher = numba.njit(**_FLAGS)(function)
    try:
        dispatcher._cache = KernelCache(function, digest)
    except (RuntimeError, AttributeError):  # no cache folder is writable, or numba's insides have changed
        UNCACHED.append(function.__name__)
    return dispatcher


def intrinsic(meaning: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Define an operation in LLVM code. `meaning` is the same in plain Python, and runs if the JIT is off."""
    return lambda typer: meaning if JIT_DISABLED else extending.intrinsic(typer)


def sources_of(module: Path) -> dict[Path, bytes]:
    """A module's text, and that of the modules of this package that it imports, however indirectly."""
    sources = {}
    pending = [module]
    while pending:
        if (path := pending.pop()) not in sources and path.is_file():
            sources[path] = path.read_bytes()
            for dots, name in _RELATIVE_IMPORT.findall(sources[path]):
                pending.append(
                    path.parents[len(dots) - 1].joinpath(*name.decode().split(".")).with_suffix(".py")
                )
    return sources
