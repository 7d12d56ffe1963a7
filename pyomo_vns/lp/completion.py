"""The best continuous values for given integers."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ..problem import is_solution, tidied
from .highs import STATUS, load_problem, set_options
from .repair import repaired
from .scaling import LARGE_LP, ScaledMip


class Completion:
    """The best continuous values for given integers, by one LP that is solved again and again.

    It takes and gives points of the original problem.
    """

    def __init__(self, scaled: ScaledMip, seconds_left: Callable[[], float]) -> None:
        self._scaled = scaled
        self._seconds_left = seconds_left
        self._integers = np.flatnonzero(scaled.problem.integer).astype(np.int32)
        self.work = 0

    @functools.cached_property
    def _highs(self) -> Any:
        highs = load_problem(self._scaled.problem, relaxed=True)
        count = self._scaled.problem.m
        highs.changeRowsBounds(count, np.arange(count, dtype=np.int32), *self._scaled.uneased)
        set_options(highs, threads=1, primal_feasibility_tolerance=1e-9)
        if self._scaled.problem.m > LARGE_LP:
            seconds_left = self._seconds_left
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(seconds_left() < -0.05))
        return highs

    def of(self, x: np.ndarray) -> np.ndarray | None:
        """The point with the integers of x, which has yet to be checked."""
        x = tidied(self._scaled.original, x)
        if len(self._integers) == len(x):
            return x
        found = self.between(x[self._integers], x[self._integers])
        return None if found is None else tidied(self._scaled.original, found)

    def checked(self, x: np.ndarray) -> np.ndarray | None:
        """A solution from a MIP solver's x, whose continuous values may lean on that solver's tolerances."""
        problem = self._scaled.original
        rows = self._scaled.rows
        completed = self.of(x) if len(self._integers) else None
        point = tidied(problem, x) if completed is None else completed
        return point if is_solution(problem, rows, point) else repaired(problem, rows, point)

    def as_start(self, solution: np.ndarray) -> np.ndarray:
        """A solution with the continuous values that are best in the scaled problem, for a MIP solver.

        From poorer ones HiGHS can prove a false optimum: where its presolve removes the continuous variables,
        it takes the objective to be whole, and looks only for a whole unit more than the start's value.
        """
        original = self._scaled.original
        best = self.of(solution) if original.profits[~original.integer].any() else None
        return solution if best is None else best

    def relaxed(self) -> np.ndarray | None:
        """The solution of the LP relaxation, if it has one."""
        problem = self._scaled.problem
        return self.between(problem.lower[self._integers], problem.upper[self._integers])

    @property
    def reduced_costs(self) -> np.ndarray:
        """The reduced costs of the last LP."""
        return np.array(self._highs.getSolution().col_dual) / self._scaled.column_scales

    def between(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray | None:
        """The LP's solution with these bounds on the integers."""
        highs = self._highs
        problem = self._scaled.problem
        highs.changeColsBounds(len(lower), self._integers, lower, upper)
        # HiGHS's clock adds up over its runs. A solution found at the last moment gets a little grace.
        set_options(highs, time_limit=highs.getRunTime() + max(self._seconds_left(), 0.05))
        highs.run()
        size = problem.weights.nnz + problem.n
        self.work += 200_000 + size * (80 + 3 * highs.getInfo().simplex_iteration_count)
        if highs.getModelStatus() != STATUS.kOptimal:
            return None
        return np.array(highs.getSolution().col_value) * self._scaled.column_scales
