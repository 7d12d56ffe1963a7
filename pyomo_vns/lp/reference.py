"""What the heuristic is held against: a HiGHS solve, and a check in exact arithmetic."""

import copy
import math
import time
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..presolve.products import linearised
from ..problem import Problem, is_defined, rows_of
from .scaling import scale_for_mip
from .threads import on_own_thread


class Reference(NamedTuple):
    """What a HiGHS solve has shown, as far as our checks bear it out."""

    objective: float | None  # of HiGHS's solution, if that passes the exact check
    bound: float | None
    infeasible: bool
    finished: bool
    seconds: float
    unbounded: bool = False


def holds_exactly(problem: Problem, x: np.ndarray, feasibility_tol: float | None = None) -> bool:
    """Feasibility in rational arithmetic. With the solver's own check it shares only the margins."""
    amounts = x.tolist()
    ranges = zip(problem.lower.tolist(), amounts, problem.upper.tolist(), problem.integer, strict=True)
    if not all(
        low <= amount <= high and (amount == int(amount) or not whole) for low, amount, high, whole in ranges
    ):
        return False
    if not is_defined(problem, x):
        return False
    point = [*map(_exact, amounts), 1]
    for terms, limits in rows_of(problem, feasibility_tol).spelled_out():
        terms = [term for term in terms if point[term[0]]]
        load = sum(_exact(weight) * point[item] for item, weight, _ in terms)
        allowed = sum(_exact(margin) * abs(point[item]) for item, _, margin in terms)
        for sign, bound, margin in limits:
            if math.isfinite(bound) and sign * (load - _exact(bound)) > allowed + _exact(margin):
                return False
    return True


def _exact(number: float) -> int | Fraction:
    return int(number) if number == int(number) else Fraction(number)


def solve_with_highs(problem: Problem, time_limit: float, feasibility_tol: float | None = None) -> Reference:
    """Solve a problem with HiGHS alone, to a gap of zero."""
    from .completion import Completion
    from .highs import load_problem, set_options  # not before they are needed: see that module
    from .verdict import has_improving_ray, run_to_verdict

    began = time.perf_counter()
    linear = linearised(problem)
    problem = linear.problem
    if problem.n == 0:  # HiGHS calls this empty, whatever the rows say
        value = problem.constant if holds_exactly(problem, np.zeros(0), feasibility_tol) else None
        return Reference(value, value, value is None, True, 0.0)
    scaled = scale_for_mip(problem, rows_of(problem, feasibility_tol))
    highs = load_problem(scaled.problem)
    set_options(highs, time_limit=float(time_limit))
    highs.HandleUserInterrupt = True
    verdict = on_own_thread(lambda: run_to_verdict(highs, scaled), highs.cancelSolve)
    seconds = time.perf_counter() - began
    solution = highs.getSolution()
    if verdict == "infeasible":
        return Reference(None, None, scaled.trusted, True, seconds)
    if verdict == "maybe unbounded":
        without_goal = copy.copy(problem)
        without_goal.profits = np.zeros(problem.n)
        any_solution = solve_with_highs(without_goal, time_limit, feasibility_tol)
        unbounded = any_solution.objective is not None and on_own_thread(
            lambda: has_improving_ray(scaled.problem, time_limit)
        )
        return Reference(None, None, any_solution.infeasible, any_solution.finished, seconds, unbounded)
    x = None
    completion = Completion(scaled, lambda: time_limit)
    if solution.value_valid:
        x = on_own_thread(lambda: completion.checked(np.array(solution.col_value) * scaled.column_scales))
        x = linear.extended(x) if x is not None and holds_exactly(problem, x, feasibility_tol) else None
    finished = verdict == "optimal"
    info = highs.getInfo()
    if problem.integer.any():
        claim = info.mip_dual_bound if finished or verdict == "time limit" else None
    else:
        claim = info.objective_function_value if finished else None
    return Reference(
        None if x is None else problem.objective(x), scaled.believed(claim, x), False, finished, seconds
    )
