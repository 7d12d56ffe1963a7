"""What has to happen before the slow imports. Importing this module makes none."""

import os
import signal
import sys
import threading
from importlib.machinery import PathFinder
from importlib.util import module_from_spec

INTERRUPTED = 130


def import_scipy_alone() -> None:
    """Pyomo watches for the first `import scipy`, wherever it stands, and adds the slow scipy.stats to it."""
    import pyomo.common  # noqa: F401  # first, as it does the same for a scipy that it finds loaded

    if "scipy" not in sys.modules and (spec := PathFinder.find_spec("scipy")) and spec.loader:
        sys.modules["scipy"] = module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules["scipy"])
        except BaseException:
            del sys.modules["scipy"]
            raise


def quit_quietly(*_: object) -> None:
    """Imports and the compiler turn KeyboardInterrupt into tracebacks, or swallow it."""
    os.write(2, b"pyomo-vns: interrupted\n")
    os._exit(INTERRUPTED)


def guard_the_command() -> None:
    """Acts only in a process that is `pyomo-vns` or `python -m pyomo_vns`."""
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
    """From here on Ctrl-C raises KeyboardInterrupt again, for work that must tidy up."""
    if signal.getsignal(signal.SIGINT) is quit_quietly:
        signal.signal(signal.SIGINT, signal.default_int_handler)
