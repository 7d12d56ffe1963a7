"""Threads that may still be inside HiGHS when Python exits, since HiGHS cannot be stopped within an LP."""

import atexit
import ctypes
import threading
import time
from collections.abc import Callable
from contextlib import suppress

NAME = "pyomo-vns HiGHS"
GRACE_SECONDS = 0.2  # for all of them; a run that was told to stop between two LPs needs far less


def highs_thread(task: Callable[[], None]) -> threading.Thread:
    """A thread that has not started yet, and that neither holds up the exit nor spoils it."""
    return threading.Thread(target=task, name=NAME, daemon=True)


@atexit.register
def _leave_behind() -> None:
    deadline = time.monotonic() + GRACE_SECONDS
    threads = [thread for thread in threading.enumerate() if thread.name == NAME]
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    if any(thread.is_alive() for thread in threads):
        _sleep_instead_of_aborting()


def _sleep_instead_of_aborting() -> None:
    """Python ends a thread that comes back while it shuts down. Under glibc that unwinds the thread's stack,
    and C++ code that cannot be unwound calls std::terminate, which aborts the whole process.

    So std::terminate is told to put the thread to sleep, as Python itself does from 3.14 on. Other systems
    end a thread without unwinding it, and lack this library.
    """
    with suppress(OSError, AttributeError):
        set_terminate = ctypes.CDLL("libstdc++.so.6")._ZSt13set_terminatePFvvE
        set_terminate(ctypes.CDLL(None).pause)
