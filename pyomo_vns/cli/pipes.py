"""Standard streams that outlast their reader, so that a command piped into `head` still writes its files."""

import os
from typing import Any, TextIO


class Outlasting:
    """A stream that discards its text once the reader has left."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """Pass on some text at once, so that none is left to fail at the exit."""
        try:
            self._stream.write(text)
            self._stream.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)
