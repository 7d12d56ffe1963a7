"""What has to happen before the slow imports. Importing this module makes none."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from importlib.util import module_from_spec

INTERRUPTED = 130
TESTED_PYOMO = "6.11"


def import_scipy_alone() -> None:
    """Import scipy without the slow scipy.stats, which Pyomo adds to the first `import scipy`."""
    import pyomo.common  # noqa: F401  # first, as it does the same for a scipy that it finds loaded

    if "scipy" not in sys.modules and (spec := PathFinder.find_spec("scipy")) and spec.loader:
        sys.modules["scipy"] = module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules["scipy"])
        except BaseException:
            del sys.modules["scipy"]
            raise


@contextmanager
def explaining_missing_pyomo_parts() -> Iterator[None]:
    """Say what to do if an import from Pyomo fails. Its solver interface is still in `contrib`, and moves."""
    try:
        yield
    except ImportError as error:
        if not (error.name or "").startswith("pyomo."):
            raise
        from pyomo.version import version

        raise ImportError(
            f"pyomo-vns needs a part that Pyomo {version} lacks ({error}). "
            f'Update pyomo-vns, or run: pip install "pyomo=={TESTED_PYOMO}.*"'
        ) from error


def quit_quietly(*_: object) -> None:
    """End the process on Ctrl-C. Imports and the compiler would print a traceback, or swallow it."""
    os.write(2, b"pyomo-vns: interrupted\n")
    os._exit(INTERRUPTED)


def guard_the_command() -> None:
    """Make Ctrl-C end the process quietly, if that is `pyomo-vns` or `python -m pyomo_vns`."""
    program, *arguments = getattr(sys, "argv", None) or [""]
    module = sys.orig_argv[-len(arguments) - 1] if program == "-m" else ""
    name = os.path.splitext(os.path.basename(program))[0]
    if (
        (name == "pyomo-vns" or module in ("pyomo_vns", "-mpyomo_vns"))
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    ):
        signal.signal(signal.SIGINT, quit_quietly)


def end_guard() -> None:
    """Make Ctrl-C raise KeyboardInterrupt again, for work that must tidy up."""
    if signal.getsignal(signal.SIGINT) is quit_quietly:
        signal.signal(signal.SIGINT, signal.default_int_handler)
