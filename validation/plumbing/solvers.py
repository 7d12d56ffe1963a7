"""Our solver and its peers behind one signature. Each answer is checked in exact arithmetic."""

import dataclasses
import functools
import math
import time
from collections.abc import Callable

import numpy as np
import pyomo.environ as pyo

from pyomo_vns import Problem, Result, Status, build_model, warm_start
from pyomo_vns.campaign.runner import Solver, solve_directly
from pyomo_vns.errors import missing_extra
from pyomo_vns.lp.reference import holds_exactly
from pyomo_vns.lp.scaling import scale_for_mip
from pyomo_vns.lp.threads import on_own_thread
from pyomo_vns.options import Options
from pyomo_vns.plugin.mip_solvers import SHORT_SCIP_LOG
from pyomo_vns.problem import rows_of, tidied

from ..generators.industry import reordered

_STATUSES = {"optimal": Status.OPTIMAL, "maxIterations": Status.ITERATION_LIMIT}


def _exact_form(problem: Problem, x: np.ndarray) -> np.ndarray | None:
    """A MIP solver's continuous values may lean on its tolerances, and are then solved for again."""
    if holds_exactly(problem, x := tidied(problem, x)):
        return x
    if problem.integer.all():
        return None
    from pyomo_vns.lp.completion import Completion  # imports highspy, which CP-SAT cannot stand

    completion = Completion(scale_for_mip(problem, rows_of(problem, None)), lambda: 60)
    found = on_own_thread(lambda: completion.checked(x))
    return found if found is not None and holds_exactly(problem, found) else None


def _checked(
    problem: Problem, x: np.ndarray | None, status: Status, bound: float | None, seconds: float
) -> Result:
    """Every solver's answer is checked in exact arithmetic, and valued by us."""
    if x is not None and (x := _exact_form(problem, x)) is None:
        raise RuntimeError(f"infeasible answer on {problem.name}")
    objective = None if x is None else problem.objective(x)
    bound = bound if bound is not None and math.isfinite(bound) else None
    return Result(problem, 0, status, x, objective, bound, seconds, 0.0, 0, ())


def _through_pyomo(problem: Problem, solve: Callable[[pyo.ConcreteModel], object]) -> Result:
    model = build_model(problem)
    began = time.perf_counter()
    results = solve(model)
    seconds = time.perf_counter() - began
    if len(results.solution):
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
    values = [variable.value for variable in model.x.values()]
    x = None if None in values else np.array(values, float)
    status = _STATUSES.get(str(results.solver.termination_condition), Status.TIME_LIMIT)
    bound = results.problem.upper_bound if problem.sense == "max" else results.problem.lower_bound
    return _checked(problem, x, status, bound, seconds)


@functools.cache
def load_kernels() -> None:
    """Once in each process, so that no run's time includes it."""
    from pyomo_vns.engine import searches, warm_up  # imports highspy, which CP-SAT cannot stand

    warm_up.load_kernels(searches.SEARCHES, lambda kept: None)


def directly(problem: Problem, options: Options) -> Result:
    load_kernels()
    return solve_directly(problem, options)


def plugin(problem: Problem, options: Options) -> Result:
    load_kernels()
    return _through_pyomo(
        problem, lambda model: pyo.SolverFactory("vns_mkp").solve(model, options=vars(options))
    )


def on_shuffled(solver: Solver, problem: Problem, options: Options) -> Result:
    """The seed also orders the rows and the items, so that no figure rests on the order of a file."""
    draws = np.random.default_rng(options.seed)
    rows, items = draws.permutation(problem.m), draws.permutation(problem.n)
    result = solver(reordered(problem, rows, items, problem.name), options)
    return dataclasses.replace(
        result, problem=problem, x=None if result.x is None else result.x[np.argsort(items)]
    )


def _peer(name: str, problem: Problem, options: Options, settings: dict[str, object]) -> Result:
    solver = pyo.SolverFactory(name)
    limit = options.time_limit
    return _through_pyomo(
        problem, lambda m: solver.solve(m, timelimit=limit, load_solutions=False, options=settings)
    )


def highs(problem: Problem, options: Options) -> Result:
    return _peer(
        "highs", problem, options, {"mip_rel_gap": 0, "threads": options.threads, "random_seed": options.seed}
    )


def warm_highs(problem: Problem, options: Options) -> Result:
    load_kernels()
    return _through_pyomo(
        problem, lambda model: warm_start(model, "highs", 1, options.time_limit, seed=options.seed)
    )


def scip(problem: Problem, options: Options) -> Result:
    """Pyomo's interface runs SCIP's sequential search, so only its LP may use the second thread."""
    if not pyo.SolverFactory("scip_direct").available(exception_flag=False):
        raise missing_extra("scip", "The SCIP benchmark")
    return _peer("scip_direct", problem, options, {"lp/threads": options.threads, **SHORT_SCIP_LOG})


def cp_sat(problem: Problem, options: Options) -> Result:
    """For binary problems of whole numbers. It has no Pyomo interface; building the model is not timed."""
    try:
        from ortools.sat.python import cp_model
    except ImportError:
        raise missing_extra("cpsat", "The CP-SAT benchmark") from None
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_bool_var("") for _ in range(problem.n)]
    weights, bounds = problem.weights, np.clip([problem.demands, problem.capacities], -1e15, 1e15).astype(int)
    for span, (demand, capacity) in zip(
        map(slice, weights.indptr, weights.indptr[1:]), bounds.T.tolist(), strict=True
    ):
        load = cp_model.LinearExpr.weighted_sum(
            [x[item] for item in weights.indices[span]], weights.data[span].astype(int).tolist()
        )
        model.add_linear_constraint(load, demand, capacity)
    goal = cp_model.LinearExpr.weighted_sum(x, problem.profits.astype(int).tolist())
    (model.maximize if problem.sense == "max" else model.minimize)(goal)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = options.time_limit, options.threads
    solver.parameters.random_seed = options.seed
    status = solver.solve(model)
    found = (
        np.array([solver.value(item) for item in x])
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        else None
    )
    reason = Status.OPTIMAL if status == cp_model.OPTIMAL else Status.TIME_LIMIT
    return _checked(problem, found, reason, solver.best_objective_bound, solver.wall_time)
