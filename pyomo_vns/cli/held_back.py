"""A log that only a long run shows."""

import io
import re
import sys

PATIENCE = 1.5  # seconds of search, which is a little more than the default budget takes
_TIME = re.compile(r"\s*([0-9.]+)s ")


class HeldBack(io.StringIO):
    """Keeps the lines of a log until one of them shows that the run is long, and then passes all on."""

    released = False

    def write(self, line: str) -> int:
        """Take a line. A warning is left out, as it reaches the terminal in any case."""
        if line.startswith("pyomo-vns: "):
            return 0
        if not self.released and (time := _TIME.match(line)) and float(time[1]) >= PATIENCE:
            self.released = True
            sys.stderr.write(self.getvalue())
        return sys.stderr.write(line) if self.released else super().write(line)
