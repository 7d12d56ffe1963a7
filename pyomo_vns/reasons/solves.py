"""The many short solves behind an explanation."""

import dataclasses

import numpy as np

from ..engine.clock import Clock
from ..engine.driver import solve_job
from ..engine.job import Job
from ..options import Options
from ..problem import Problem
from ..result import Result


class Solves:
    """Solves that share the options and the clock of one call."""

    def __init__(self, options: Options, clock: Clock) -> None:
        self.options = dataclasses.replace(options, solutions=1, target=None)
        self.clock = clock

    @property
    def seconds_left(self) -> float:
        """The time that remains. After Ctrl-C there is none."""
        return 0.0 if self.clock.is_interrupted else self.clock.left

    def solve(self, problem: Problem, seconds: float, start: np.ndarray | None = None) -> Result:
        """One solve, within so many seconds and the time that remains."""
        return solve_job(Job(problem, self.options, self.clock.part(seconds), start=start, is_variant=True))
