"""Keeping BLAS to one thread. After each long dot product its helpers spin, and starve the searches."""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import ThreadpoolController

# The setting belongs to the process, so the last of the runs that overlap restores it.
_lock = threading.Lock()
_restore = ExitStack()
_runs = 0


@functools.cache
def libraries() -> ThreadpoolController:
    """The BLAS libraries of this process, which take some milliseconds to find."""
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def on_one_thread() -> Iterator[None]:
    """Hold BLAS to one thread for as long as the block lasts."""
    global _runs
    with _lock:
        if not _runs:
            _restore.enter_context(libraries().limit(limits=1))
        _runs += 1
    try:
        yield
    finally:
        with _lock:
            _runs -= 1
            if not _runs:
                _restore.close()
