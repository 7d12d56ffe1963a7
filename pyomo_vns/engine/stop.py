"""Asking runs to end, from another thread or by Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .startup import quit_quietly


class StopFlag:
    """A flag that ends the runs which share it. A copy in another process is on its own."""

    def __init__(self) -> None:
        self.requested = False
        self.has_results = False  # whether a caller holds results that Ctrl-C must not lose
        self._usual_handler: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return StopFlag, ()

    @contextmanager
    def on_ctrl_c(self) -> Iterator[None]:
        """A block in which Ctrl-C only raises the flag, so that it cannot strike between two updates.

        A handler that the caller has installed, as a notebook does, stays. If it raises KeyboardInterrupt,
        that ends the block and raises the flag too.
        """
        before = signal.getsignal(signal.SIGINT)
        ours = threading.current_thread() is threading.main_thread()
        if ours := ours and before in (signal.default_int_handler, quit_quietly):
            self._usual_handler = before
            signal.signal(signal.SIGINT, self._request)
        try:
            yield
        except KeyboardInterrupt:
            self.requested = True
        finally:
            if ours:
                self._usual_handler = None
                signal.signal(signal.SIGINT, before)

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """A block that never reads the flag, so Ctrl-C acts as usual, unless results would be lost."""
        lifted = self._usual_handler is not None and not self.has_results
        if lifted := lifted and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, self._usual_handler)
        try:
            yield
        finally:
            if lifted:
                signal.signal(signal.SIGINT, self._request)

    def _request(self, *_: object) -> None:
        self.requested = True
