"""The clock of one call."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..problem import Problem
from ..result import Result, Status
from .stop import StopFlag


class Clock:
    """The time of one call. It runs from its creation, except while kernels compile."""

    def __init__(self, stop: StopFlag | None = None) -> None:
        self.stop = stop or StopFlag()
        self._start = time.perf_counter()
        self.limit = math.inf
        self.reserved = 0.0  # seconds of the limit that the caller needs after the search
        self.compile_time = 0.0

    @property
    def elapsed(self) -> float:
        """The seconds that count against the limit."""
        return time.perf_counter() - self._start - self.compile_time

    @property
    def left(self) -> float:
        """The seconds that the search may still take."""
        return self.limit - self.reserved - self.elapsed

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Stop the clock for as long as the block lasts."""
        start = time.perf_counter()
        try:
            yield
        finally:
            self.compile_time += time.perf_counter() - start


def without_solution(problem: Problem, seed: int, status: Status, clock: Clock) -> Result:
    """The result of a run that ended before any search: presolve found no solution, or Ctrl-C came."""
    infeasible = status is Status.INFEASIBLE
    bound = None if infeasible else math.inf if problem.sense == "max" else -math.inf
    times = clock.elapsed, clock.compile_time
    return Result(
        problem, seed, status, None, None, bound, *times, 0, (), None, "presolve" if infeasible else None
    )
