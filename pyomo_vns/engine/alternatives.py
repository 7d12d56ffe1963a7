"""Several solutions: each further one is the best that keeps its distance from those before it."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..errors import IncompatibleModelError
from ..presolve.domains import implied_domains
from ..presolve.variants import extended
from ..problem import Problem, own_items, rows_of, tidied, with_domains
from ..result import Result, Status
from .clock import without_solution
from .run import Run

FIRST_SHARE = 0.5  # of a time limit


def solve_several(run: Run) -> Result:
    """Solve for as many solutions as the options ask for. The result holds them as its alternatives."""
    if run.options.as_published:
        raise IncompatibleModelError(
            "The classic algorithms give one solution. Use the default, algorithm='core'."
        )
    results: list[Result] = []
    with run.clock.stop.on_ctrl_c():
        for result in _one_after_another(run):
            results.append(result)
            run.clock.stop.has_results = True
    return _combined(run, results)


def _one_after_another(run: Run) -> Iterator[Result]:
    """The results of the solves, of which only the last may lack a solution."""
    options, clock, given = run.options, run.clock, run.problem
    problem, limit = _bounded(given, options.feasibility_tol), options.time_limit
    latest = dataclasses.replace(
        run, options=dataclasses.replace(options, time_limit=None if limit is None else FIRST_SHARE * limit)
    ).solve()
    if latest.x is None and latest.status is Status.TIME_LIMIT:  # one solution matters more than several
        latest = run.solve()
    yield latest
    # A tree that has closed once will close again, so the default budget need not cut it short.
    exact = options.on_budget and latest.bound_by == "tree" and latest.status is Status.OPTIMAL
    found: list[np.ndarray] = []
    while latest.x is not None:
        found.append(latest.x)
        left = math.inf if limit is None else limit - clock.reserved - clock.elapsed
        if len(found) == options.solutions or left <= 0 or clock.stop.requested:
            return
        own = dataclasses.replace(
            options, target=None, algorithm="exact" if exact else options.algorithm,
            time_limit=None if limit is None else limit - left + left / (options.solutions - len(found)),
        )  # fmt: skip
        apart = _apart_from(problem, found, options.min_distance)
        start = np.append(latest.x, np.zeros(apart.n - given.n))
        latest = Run(apart, own, clock, run.log.silent(), start=start, executor=run.executor).solve()
        if latest.x is not None:
            latest = dataclasses.replace(latest, problem=given, x=tidied(given, latest.x[: given.n]))
            run.log.write(f"Solution {len(found) + 1}: objective {latest.objective:.12g}")
        yield latest


def _combined(run: Run, results: list[Result]) -> Result:
    options, clock = run.options, run.clock
    if not results:
        return without_solution(run.problem, options.seed, Status.INTERRUPTED, clock)
    first, found = results[0], [result for result in results if result.x is not None]
    if first.x is None:
        return first
    proven = all(result.status in (Status.OPTIMAL, Status.INFEASIBLE) for result in results)
    complete = len(found) == options.solutions or results[-1].x is None
    sign = 1 if run.problem.sense == "max" else -1
    best, *others = sorted(found, key=lambda result: -sign * (result.objective or 0.0))
    return dataclasses.replace(
        first,
        status=Status.INTERRUPTED if clock.stop.requested and not (proven and complete) else first.status,
        x=best.x,
        objective=best.objective,
        found_by=best.found_by,
        runtime=clock.elapsed,
        compile_time=clock.compile_time,
        iterations=sum(result.iterations for result in found),
        _runners_up=tuple(
            dataclasses.replace(other, bound=first.bound, status=_status_of(first)) for other in others
        ),
        _ranked=proven and complete and options.min_distance == 1,
    )


def _status_of(first: Result) -> Status:
    """Only the best claims anything."""
    return Status.GAP_LIMIT if first.status is Status.OPTIMAL else first.status


def _bounded(problem: Problem, tolerance: float | None) -> Problem:
    if not np.isinf(problem.upper - problem.lower)[problem.integer].any():
        return problem
    implied, whole = (
        implied_domains(problem, rows_of(problem, tolerance), every_solution=True).problem,
        problem.integer,
    )
    lower, upper = (
        np.where(whole, implied.lower, problem.lower),
        np.where(whole, implied.upper, problem.upper),
    )
    if len(endless := np.flatnonzero(np.isinf(upper - lower) & whole)):
        name = repr(problem.item_names[endless[0]]) if problem.item_names else f"number {endless[0]}"
        raise IncompatibleModelError(
            f"Several solutions need bounds on every integer, and variable {name} has none."
        )
    return with_domains(problem, lower, upper, whole)


def _apart_from(problem: Problem, solutions: list[np.ndarray], distance: int) -> Problem:
    """An integer with more than two values gets a binary for being above each solution, and one for below."""
    lower, upper = problem.lower, problem.upper
    counts = problem.integer & (np.arange(problem.n) < own_items(problem))  # helpers make no difference
    binary, wide = (np.flatnonzero(counts & test) for test in (upper - lower == 1, upper - lower > 1))
    rows: list[tuple[np.ndarray, np.ndarray, float]] = []
    width = problem.n
    for x in solutions:
        signs, first = np.where(x[binary] == lower[binary], -1.0, 1.0), width
        for item in wide:
            for way, near, far in ((1, lower[item], upper[item]), (-1, upper[item], lower[item])):
                if x[item] != far:
                    rows.append(
                        (np.array([item, width]), np.array([-way, abs(x[item] - near) + 1]), -way * near)
                    )
                    width += 1
        switches = np.arange(first, width)
        rows.append(
            (
                np.append(binary, switches),
                np.append(signs, -np.ones(len(switches))),
                signs @ x[binary] - distance,
            )
        )
    columns, weights, capacities = zip(*rows, strict=True)
    entries = np.concatenate(weights), np.concatenate(columns), np.cumsum([0, *map(len, columns)])
    profits = np.append(problem.profits, np.zeros(width - problem.n))
    return extended(
        problem, profits, sparse.csr_array(entries, (len(rows), width)), np.array(capacities), pairs=True
    )
