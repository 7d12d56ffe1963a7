"""The heuristic first, then a MIP solver from its solution."""

import dataclasses
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from pyomo.core.base import Suffix
from pyomo.core.base.block import BlockData
from pyomo.opt import SolverResults

from ..engine.clock import Clock, meets_gap, verdict_of
from ..extraction.extract import Extraction, extract
from ..lp.reference import solve_with_highs
from ..lp.scaling import ScaledMip, scale_for_mip
from ..lp.threads import on_own_thread
from ..options import NON_NEGATIVE, Options
from ..presolve.objective import is_better
from ..problem import amounts_of, is_defined, tidied
from ..result import Result, Status
from ..solve import solve_on_clock
from .build import build_model
from .mip_solvers import MipOutcome, mip_solver, name_of
from .results import legacy_results, load_legacy
from .solver import NAME

if TYPE_CHECKING:
    from ..presolve.formulation import Formulation

HANDOVER = 5  # about how many times longer than our extraction Pyomo takes to pass a model to a MIP solver
_FINAL = Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED, Status.INTERRUPTED


def warm_start(
    model: Any,
    solver: Any = "highs",
    heuristic_time: float | None = None,
    time_limit: float | None = None,
    *,
    fix_by_reduced_cost: bool = False,
    tee: bool = False,
    options: Mapping[str, Any] | None = None,
    **own_options: Any,
) -> SolverResults:
    """Run the heuristic, then a MIP solver from its solution, and load the better solution into the model.

    If the heuristic has a proof or has met the gap, the MIP solver does not run.

    Parameters
    ----------
    model
        A Pyomo model.
    solver
        "highs", "appsi_highs", "scip_direct", "cbc", "gurobi_direct" or "cplex_direct", or such a solver
        object with options of your own.
    heuristic_time
        The seconds for the heuristic. By default it gets 1, or half of `time_limit` if that is less.
    time_limit
        The seconds for both solvers together.
    fix_by_reduced_cost
        Whether to fix, for the MIP solver, the binaries that no better solution changes.
    tee
        Whether to print the logs of both solvers.
    options
        The options of the MIP solver, under its own names.
    **own_options
        The options of `solve`, for the heuristic, where `highs_assist` is off by default. A gap is for both.

    Returns
    -------
    pyomo.opt.SolverResults
        Pyomo's results, with the tighter of the two bounds.

    Raises
    ------
    ValueError
        If the solver cannot take a start, or an option is wrong.
    RuntimeError
        If the solver is not installed.
    IncompatibleModelError
        If the model has a part that cannot be solved.

    Examples
    --------
    >>> import pyomo_vns
    >>> model = pyomo_vns.build_model(pyomo_vns.generate(n=30, m=3))
    >>> print(pyomo_vns.warm_start(model, "highs", time_limit=10).solver.termination_condition)
    optimal
    """
    total = math.inf if time_limit is None else NON_NEGATIVE.check("time_limit", time_limit)
    first = (
        min(1, total / 2) if heuristic_time is None else NON_NEGATIVE.check("heuristic_time", heuristic_time)
    )
    heuristic_options = Options.parse({"highs_assist": False, **own_options, "time_limit": min(first, total)})
    clock = Clock(heuristic_options.time_limit)
    solve_mip = mip_solver(solver, heuristic_options, options or {})
    began = clock.elapsed
    extraction = extract(model)
    handover = HANDOVER * (clock.elapsed - began)
    streams = [sys.stdout] if tee else []
    result = solve_on_clock(
        extraction.problem, heuristic_options, clock, start=extraction.current_values(), streams=streams
    )
    from ..lp.completion import Completion  # these import highspy and numba
    from ..lp.fixing import fixable_items
    from ..presolve.formulation import formulate_as_rows

    ended = result.status in _FINAL or meets_gap(heuristic_options, result.objective, result.bound)
    formulation = (
        None if ended or not result.problem.n else formulate_as_rows(result.problem, heuristic_options)
    )
    if formulation is not None and total - clock.elapsed > handover:
        scaled = scale_for_mip(formulation.problem, formulation.rows)
        given = model
        view = extraction
        start = None
        fixed = []
        if result.x is not None:
            solution = formulation.linear.extended(result.x)
            start = on_own_thread(lambda: Completion(scaled, lambda: 1).as_start(solution))
            if fix_by_reduced_cost:
                fixed = fixable_items(formulation, solution, lambda: (total - clock.elapsed) / 4)
        if scaled.problem is not result.problem or extraction.rewritten or not _suits_any_solver(model):
            given = build_model(scaled.problem)
            view = Extraction(scaled.problem, list(given.x.values()), given.profit)
        seconds = None if time_limit is None else max(total - clock.elapsed - handover, 0.001)
        with _started(view, None if start is None else start / scaled.column_scales, fixed):
            outcome = solve_mip(given, view.objective, seconds, tee)
            x = view.current_values() * scaled.column_scales
            if outcome.infeasible and not result.problem.integer.all():  # such a verdict has to be confirmed
                left = max(total - clock.elapsed, 0.1)
                tolerance = heuristic_options.feasibility_tol
                outcome = outcome._replace(
                    infeasible=solve_with_highs(result.problem, left, tolerance).infeasible
                )
            result = _combine(result, formulation, scaled, x, outcome, name_of(solver))
    result = dataclasses.replace(result, runtime=clock.elapsed)
    results = legacy_results(
        extraction, result, verdict_of(result, heuristic_options), f"{NAME}+{name_of(solver)}"
    )
    load_legacy(model, extraction, result, results)
    return results


def _suits_any_solver(model: Any) -> bool:
    """Pyomo's newer interfaces take no kernel model, and some fail on a suffix that a MIP cannot fill."""
    if not isinstance(model, BlockData):
        return False
    return not any(suffix.import_enabled() for suffix in model.component_objects(Suffix, active=True))


@contextmanager
def _started(extraction: Extraction, x: np.ndarray | None, fixed: list[int]) -> Iterator[None]:
    """The model with the start in its variables. Afterwards it is as it was."""
    variables = extraction.variables
    problem = extraction.problem
    before = [variable.value for variable in variables]
    start = tidied(problem, np.zeros(problem.n)) if x is None else x
    try:
        for variable, amount in zip(variables, amounts_of(problem, start), strict=True):
            variable.set_value(amount, skip_validation=True)
        if len(fixed) < len(variables):  # some solvers reject a model with no free variable
            for item in fixed:
                variables[item].fixed = True
        yield
    finally:
        for variable, amount in zip(variables, before, strict=True):
            variable.fixed = False
            variable.set_value(amount, skip_validation=True)


def _combine(
    heuristic: Result,
    formulation: "Formulation",
    scaled: ScaledMip,
    x: np.ndarray,
    outcome: MipOutcome,
    name: str,
) -> Result:
    """The better solution and the tighter bound. The MIP solver's solution must pass our own check."""
    from ..lp.completion import Completion

    result = heuristic
    problem = formulation.problem
    sign = 1 if problem.sense == "max" else -1
    found = on_own_thread(lambda: Completion(scaled, lambda: 1).checked(x))
    best = None if result.x is None else formulation.linear.extended(result.x)
    found = found if found is not None and is_defined(problem, found) else None
    if found is not None and is_better(problem, found := formulation.linear.extended(found), best):
        best = found
        result = dataclasses.replace(
            result, x=found[: formulation.given.n], objective=problem.objective(found), found_by=name
        )
    limit = Status.TIME_LIMIT if outcome.timed_out else Status.GAP_LIMIT
    if result.objective is None and outcome.infeasible and scaled.trusted:
        return dataclasses.replace(result, status=Status.INFEASIBLE, bound=None, bound_by=name)
    if result.objective is None or result.bound is None:
        return dataclasses.replace(result, status=limit if outcome.timed_out else result.status)
    # A MIP solver keeps a valid bound all along, but an LP solver has none until it has finished.
    has_bound = outcome.finished or problem.integer.any()
    believed = scaled.believed(outcome.bound if has_bound else None, best)
    if believed == result.objective:
        return dataclasses.replace(result, status=Status.OPTIMAL, bound=believed, bound_by=name)
    if believed is not None and sign * believed < sign * result.bound:
        return dataclasses.replace(result, status=limit, bound=believed, bound_by=name)
    return dataclasses.replace(
        result, status=limit, bound=sign * max(sign * result.bound, sign * result.objective)
    )
