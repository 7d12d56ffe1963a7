"""The log of a run, in the manner of a MIP solver."""

import io
import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TextIO

from ..io.printing import number, percent, printable, warn
from ..options import Options
from ..problem import Problem
from ..result import Progress, Result, Status, relative_gap
from ..version import __version__

if TYPE_CHECKING:  # it imports numba
    from ..presolve.formulation import Formulation

_LINE = "{:>9} {:>18} {:>18} {:>10}  {}"
HEARTBEAT_SECONDS = 3.0  # with no news for so long, the table gets a line all the same
PATIENCE = 1.5  # seconds for which a log is held back, which is a little more than the default budget takes
_COMPILING = "pyomo-vns: compiling the search kernels. This takes some seconds, and "
_KEPT = "is kept for later runs."
_NOT_KEPT = "will in every process: no cache folder is writable. Set NUMBA_CACHE_DIR to one that is."


def advice_on(result: Result, options: Options) -> str | None:
    """What a user should be told about this result, if anything."""
    if result.status is not Status.ITERATION_LIMIT or not options.on_budget:
        return None
    return (
        "Stopped at the default budget with no proof. To run longer, set time_limit, such as time_limit=60."
    )


class HeldBack(io.StringIO):
    """A stream that keeps a log until the run proves long, and then passes all of it to standard error."""

    released = False

    def write(self, line: str) -> int:
        """Take a line."""
        return sys.stderr.write(line) if self.released else super().write(line)

    def release(self) -> None:
        """Pass on the lines so far, and all later ones at once."""
        if not self.released:
            self.released = True
            sys.stderr.write(self.getvalue())


class Log:
    """Writes the progress of a run to some streams, or to none."""

    def __init__(self, streams: Sequence[TextIO]) -> None:
        self._streams = streams
        self._has_header = self._said_compiling = False
        self._last_time = 0.0  # of a line in the table

    @classmethod
    def to(cls, tee: Any) -> "Log":
        """The log for the keyword `tee`, which is a flag or a stream."""
        return cls([tee if hasattr(tee, "write") else sys.stdout] if tee else [])

    @property
    def is_heard(self) -> bool:
        """Whether it has any stream."""
        return bool(self._streams)

    def silent(self) -> "Log":
        """A log that writes nothing, for a further solve within this run."""
        log = Log([])
        log._said_compiling = self._said_compiling
        return log

    def write(self, line: str) -> None:
        """Write a line to each stream at once."""
        for stream in self._streams:
            stream.write(printable(line) + "\n")
            stream.flush()

    def _write_urgent(self, line: str) -> None:
        """Write a line that reaches the terminal in any case, and so is not held back."""
        Log([stream for stream in self._streams if not isinstance(stream, HeldBack)]).write(line)

    def warn(self, line: str) -> None:
        """Write a line that the user must see, with or without a log."""
        self._write_urgent(f"pyomo-vns: {line}")
        if sys.stdout not in self._streams and sys.stderr not in self._streams:
            warn(line)

    def compiling(self, kept: bool) -> None:
        """Say once that kernels are compiling, even with no log, since the wait would look like a hang."""
        if not self._said_compiling:
            self._said_compiling = True
            message = _COMPILING + (_KEPT if kept else _NOT_KEPT)
            self._write_urgent(message)
            if sys.stdout not in self._streams and sys.stderr not in self._streams:
                print(message, file=sys.stderr, flush=True)

    def begin(self, problem: Problem, options: Options, threads: int) -> None:
        """Write the settings and the size of the problem."""
        self.write(
            f"pyomo-vns {__version__}: algorithm {options.algorithm}, seed {options.seed}, threads {threads}"
        )
        sense = "Maximise" if problem.sense == "max" else "Minimise"
        self.write(f"{sense}: {problem.n} items, {problem.m} rows, {problem.weights.nnz} nonzeros")

    def searching(self, formulation: "Formulation", searches: Sequence[str]) -> None:
        """Write what presolve has left, and which searches take it."""
        what = f"{int(formulation.problem.integer.sum())} integer variables of {formulation.problem.n}"
        if (presolved := formulation.presolved) is not None:
            what = "{1} binary items in {0} rows".format(*presolved.weights.shape)
            what += (
                f", {int((presolved.soft_costs < math.inf).sum())} of them soft"
                if presolved.has_soft_rows
                else ""
            )
            if presolved.is_quadratic:
                what += f", and {sum(pairs.nnz for pairs in presolved.all_pairs) // 2} products,"
        self.write(f"Searching {what} with: {', '.join(searches)}")

    def progress(self, point: Progress, source: str | None) -> None:
        """Write a line of the table of incumbents and bounds."""
        if not self._has_header:
            self._has_header = True
            self.write(_LINE.format("Time", "Incumbent", "Bound", "Gap", "By"))
        self._last_time = point.time
        for stream in self._streams if point.time >= PATIENCE else ():
            if isinstance(stream, HeldBack):
                stream.release()
        gap = percent(relative_gap(point.objective, point.bound))
        self.write(
            _LINE.format(
                f"{point.time:.3f}s", number(point.objective), number(point.bound), gap, source or ""
            )
        )

    def heartbeat(self, point: Progress, searching: str) -> None:
        """Repeat the state of the run if the table has been silent for long."""
        if point.time >= self._last_time + HEARTBEAT_SECONDS:
            self.progress(point, f"({searching})")

    def end(self, result: Result, options: Options) -> None:
        """Write the status and the times."""
        self.write(
            f"Status {result.status}: objective {number(result.objective)}, bound {number(result.bound)}, "
            f"gap {percent(result.gap)}"
        )
        self.write(f"Solution by: {result.found_by or 'none'}. Bound by: {result.bound_by or 'none'}")
        if advice := advice_on(result, options):
            self.write(advice)
        self.write(
            f"{result.iterations} iterations in {result.runtime:.3f} s, "
            f"and {result.compile_time:.3f} s to compile or load kernels"
        )
