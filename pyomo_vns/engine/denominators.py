"""Solving a model in which continuous variables can bring a denominator to 0.

No row can say "above 0". So the rows admit 0/0, and they give the bound. If their best solution is such a
point, a solve with a floor under each denominator gives the answer, and a third solve must show that nothing
better lies under the floors.
"""

import copy
import dataclasses
import math
from typing import Any

import numpy as np
from scipy import sparse

from ..presolve.objective import in_units, proof_precision
from ..presolve.products import linearised
from ..presolve.variants import extended, with_objective
from ..problem import OFF_ZERO, Problem, is_defined, tidied, with_domains
from ..result import Incumbent, Progress, Result, Status
from .job import Job, Solve

FLOOR = 1e-5  # for each continuous variable: ten times the tolerance of a MIP solver
TIME_SHARE = 0.5  # of what is left, for a solve that may have another after it
_CLAIMS = (Status.OPTIMAL, Status.INFEASIBLE)


def solve_with_denominators(job: Job, solve: Solve) -> Result:
    """The result of a job, in which every ratio has a value."""
    problem = job.problem
    keeper = _Keeper(job, solve)
    closed = copy.copy(problem)
    closed._undefined_at = ()
    first = keeper.solve(closed, TIME_SHARE, checkpoint=job.checkpoint, log=job.log)
    if first.status is Status.INFEASIBLE or (keeper.holds(first) and first.status is not Status.TIME_LIMIT):
        return dataclasses.replace(first, problem=problem)
    keeper.bound = bound = keeper.sign * math.inf if first.bound is None else first.bound
    distances, ends = _distances(problem)
    floors = FLOOR * np.diff(distances.indptr)
    floored = extended(closed, closed.profits, -distances, -(ends + floors), pairs=True)
    second = keeper.solve(floored, 1.0 if first.status is Status.TIME_LIMIT else TIME_SHARE)
    if second.status is Status.UNBOUNDED:
        return dataclasses.replace(second, problem=problem)
    status = second.status
    if status in _CLAIMS and keeper.is_unbeaten(closed, bound):
        status = Status.INFEASIBLE if keeper.x is None else Status.OPTIMAL
    elif status in _CLAIMS:  # the best value may be a limit that no solution reaches
        status = Status.ITERATION_LIMIT if keeper.x is None else Status.GAP_LIMIT
    objective = None if keeper.x is None else problem.objective(keeper.x)
    final = objective if status in _CLAIMS else bound
    return dataclasses.replace(
        first,
        problem=problem,
        status=status,
        x=keeper.x,
        objective=objective,
        bound=final,
        runtime=job.clock.elapsed,
        compile_time=job.clock.compile_time,
        iterations=first.iterations + second.iterations,
        history=() if final is None else (Progress(job.clock.elapsed, objective, final),),
        found_by=keeper.found_by,
    )


class _Keeper:
    """Makes the solves of one run, and keeps their best solution in which every ratio has a value."""

    def __init__(self, job: Job, solve: Solve) -> None:
        self._job = job
        self._solve = solve
        self._problem: Problem = job.problem
        self._told = -math.inf  # the signed objective that the callback has last had
        self.sign = 1 if job.problem.sense == "max" else -1
        self.x: np.ndarray | None = None
        self.found_by: str | None = None
        self.bound: float | None = None  # of the first solve, since a later one sees only a part

    def holds(self, result: Result) -> bool:
        return result.x is not None and is_defined(self._problem, result.x[: self._problem.n])

    def solve(self, problem: Problem, share: float, **changes: Any) -> Result:
        job = self._job
        step = job.further(problem, job.clock.share(share), job.start)
        result = self._solve(step.but(callback=job.callback and self._tell).but(**changes))
        if result.x is not None and self.holds(result):
            x = tidied(self._problem, result.x[: self._problem.n])
            if (
                self.x is None
                or self.sign * (self._problem.objective(x) - self._problem.objective(self.x)) > 0
            ):
                self.x = x
                self.found_by = result.found_by
        return result

    def is_unbeaten(self, closed: Problem, bound: float) -> bool:
        """Whether every better point has a denominator of 0. It asks how far all can stay above that."""
        linear = linearised(closed)
        distances, ends = _distances(self._problem)
        width = linear.problem.n
        distances.resize((len(ends), width))
        rows = sparse.hstack([-distances, np.ones((len(ends), 1))], "csr")
        capacities = -ends
        if self.x is not None:
            value = closed.objective(self.x)
            gain = _least_gain(linear.problem, linear.extended(self.x))
            if self.sign * (bound - value) < gain:
                return True
            rows = sparse.vstack([rows, -self.sign * np.append(linear.problem.profits, 0)[None]], "csr")
            capacities = np.append(capacities, -self.sign * (value - closed.constant) - gain)
        goal = np.append(np.zeros(width), 1.0)
        larger = with_objective(extended(linear.problem, goal, rows, capacities, pairs=False), goal, "max")
        larger = with_domains(larger, larger.lower, larger.upper, larger.integer & (goal == 0))
        options = dataclasses.replace(self._job.options, target=None, rel_gap=None, abs_gap=None)
        result = self.solve(larger, 1.0, start=None, options=options, callback=None)
        return result.status in _CLAIMS and (result.objective or 0) <= OFF_ZERO

    def _tell(self, incumbent: Incumbent) -> object:
        if self.sign * incumbent.objective <= self._told or not is_defined(self._problem, incumbent.x):
            return False
        self._told = self.sign * incumbent.objective
        return self._job.callback and self._job.callback(
            incumbent if self.bound is None else incumbent._replace(bound=self.bound)
        )


def _least_gain(problem: Problem, x: np.ndarray) -> float:
    """By how much a solution must beat x to count as better."""
    units = in_units(problem, np.arange(problem.n), 1.0)
    is_stepped = units.whole and not problem.profits[~problem.integer].any()
    return units.unit / 2 if is_stepped else proof_precision(problem, x)


def _distances(problem: Problem) -> tuple[sparse.csr_array, np.ndarray]:
    """For each denominator, a row whose load less a number is how far its variables are from its zero."""
    corners = [corner for corner, _ in problem._undefined_at]
    items, signs, _ = (np.concatenate(part) for part in zip(*corners, strict=True))
    starts = np.cumsum([0, *(len(own) for own, _, _ in corners)])
    rows = sparse.csr_array((signs, items, starts), (len(corners), problem.n))
    return rows, np.array([own @ ends for _, own, ends in corners])
