"""The incumbent and the bound of a run. Nothing gets in without a check against the original rows."""

import math

import numpy as np

from ..options import Options
from ..reduce.objective import exact_gain
from ..reduce.presolve import Reduction
from ..result import Callback, Incumbent, Progress, Result, Status, relative_gap
from .clock import Clock
from .log import Log


class Ledger:
    def __init__(
        self, reduction: Reduction, options: Options, clock: Clock, log: Log, callback: Callback | None
    ) -> None:
        self._reduction, self._options, self._clock = reduction, options, clock
        self._log, self._callback = log, callback
        self._sign = math.copysign(1, reduction.unit)
        self._history: list[Progress] = []
        self._best: tuple[np.ndarray, float] | None = None  # x and its objective, in the problem's terms
        # In the program's terms:
        self.x: np.ndarray | None = None
        self.value = -math.inf
        program = reduction.program
        self._bound = float(np.maximum(program.profits, 0).sum()) + (0 if program.whole else program.step)
        self.iterations = 0
        self.interrupted = False

    def start_from(self, start: np.ndarray | None) -> None:
        """Take the user's start if it is feasible. Its reduced form may be better still."""
        if start is not None and self._reduction.accepts(start):
            self.offer(self._reduction.reduce(start.astype(np.int64)))
        elif start is not None:
            self._log.write("The start is not feasible, and is not used")

    def offer(self, x: np.ndarray | None) -> bool:
        """Take a solution of the program if it is better and truly feasible."""
        program = self._reduction.program
        if x is None or (value := program.value(x)) <= self.value - (0 if program.whole else program.step):
            return False
        problem, restored = self._reduction.problem, self._reduction.restore(x)
        near_tie = not program.whole and value < self.value + program.step
        if near_tie and self._best is not None and exact_gain(problem, restored, self._best[0]) <= 0:
            return False
        if not self._reduction.accepts(restored):
            return False
        self.x, self.value = x, value
        self._best = restored, problem.objective(restored)
        self._record()
        incumbent = Incumbent(restored.copy(), self._best[1], self._objective_bound, self._clock.elapsed)
        if self._callback is not None and not self.interrupted and self._callback(incumbent):
            self.interrupted = True
        return True

    def tighten(self, bound: float) -> None:
        """Take a value that no solution exceeds, unless the incumbent does."""
        bound = self._reduction.program.round_bound(bound)
        if bound < self._bound:
            self._bound = bound
            self._record()

    @property
    def status(self) -> Status | None:
        """The reason to stop, if there is one now."""
        options, program = self._options, self._reduction.program
        if self._proven:
            return Status.OPTIMAL
        if self._best is None and self._bound < program.least_value - program.step / 2:
            return Status.INFEASIBLE
        if self.interrupted or self._clock.stop.is_set():
            return Status.INTERRUPTED
        if self._objective is not None:
            if options.target is not None and self._sign * (self._objective - options.target) >= 0:
                return Status.TARGET
            gap = relative_gap(self._objective, self._objective_bound)
            if options.rel_gap is not None and gap is not None and gap <= options.rel_gap:
                return Status.GAP_LIMIT
        if self._clock.left <= 0:
            return Status.TIME_LIMIT
        if options.max_iterations is not None and self.iterations >= options.max_iterations:
            return Status.ITERATION_LIMIT
        return None

    def result(self) -> Result:
        # With no other reason to stop, the budget of work or the single pass has come to its end.
        status = self.status or Status.ITERATION_LIMIT
        bound = None if status is Status.INFEASIBLE else self._objective_bound
        runtime = self._clock.elapsed
        last = () if bound is None else (Progress(runtime, self._objective, bound),)
        return Result(
            problem=self._reduction.problem,
            seed=self._options.seed,
            status=status,
            x=None if self._best is None else self._best[0],
            objective=self._objective,
            bound=bound,
            runtime=runtime,
            compile_time=self._clock.compile_time,
            iterations=self.iterations,
            history=(*self._history, *last),
        )

    @property
    def _objective(self) -> float | None:
        return None if self._best is None else self._best[1]

    @property
    def _proven(self) -> bool:
        return self._best is not None and self._bound < self.value + self._reduction.program.least_gain

    @property
    def _objective_bound(self) -> float:
        bound = self._reduction.bound_on_objective(self._bound)
        if self._best is not None and (self._proven or self._sign * (bound - self._best[1]) < 0):
            return self._best[1]
        return bound

    def _record(self) -> None:
        point = Progress(self._clock.elapsed, self._objective, self._objective_bound)
        if math.isfinite(point.bound) and (not self._history or point[1:] != self._history[-1][1:]):
            self._history.append(point)
            self._log.progress(point)
