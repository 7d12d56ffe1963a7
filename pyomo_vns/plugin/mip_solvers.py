"""How each MIP solver takes a start and a time limit through Pyomo."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.common.base import LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.opt import OptSolver

from ..lp.threads import on_own_thread
from ..options import Options

_NAMES = "highs", "appsi_highs", "scip_direct", "cbc", "gurobi_direct", "cplex_direct"
_GAP_OPTIONS = {  # by a class of the solver: its names for the relative and the absolute gap
    "Highs": ("mip_rel_gap", "mip_abs_gap"),
    "ScipDirect": ("limits/gap", "limits/absgap"),
    "CBCSHELL": ("ratio", "allowableGap"),
    "GurobiDirect": ("MIPGap", "MIPGapAbs"),
    "CPLEXDirect": ("mip_tolerances_mipgap", "mip_tolerances_absmipgap"),
}
# The direct interfaces ignore `timelimit`; None stands for a solver that honours it.
_TIME_OPTIONS = {"GurobiDirect": "TimeLimit", "CPLEXDirect": "timelimit", "CBCSHELL": None}
# The conditions, in either of Pyomo's interfaces, under which a search that was cut short keeps its bound.
_LIMITS = (
    "maxTimeLimit", "maxIterations", "maxEvaluations", "iterationLimit",
    "interrupted", "userInterrupt", "resourceInterrupt",
)  # fmt: skip
# SCIP holds the GIL, so Pyomo cannot empty the pipe that takes its log, and a long log would block for ever.
SHORT_SCIP_LOG = {"display/freq": -1}


class MipOutcome(NamedTuple):
    """How a MIP solver's run has ended. Any solution is in the model's variables."""

    bound: float | None  # None unless the solver finished, or stopped at a limit
    finished: bool
    timed_out: bool
    infeasible: bool


# model, its objective, seconds or None, whether to print the log
MipSolve = Callable[[Any, Any, float | None, bool], MipOutcome]


def name_of(solver: Any) -> str:
    """The name of a solver that is given by name or as an object."""
    return solver if isinstance(solver, str) else getattr(solver, "name", None) or type(solver).__name__


def mip_solver(solver: Any, own: Options, options: Mapping[str, Any]) -> MipSolve:
    """A function that solves a model from the values of its variables. Raises if the solver cannot.

    It gets the gaps of our `own` options, and then its `options`.
    """
    # One that we create proves its optimum, where by default it would stop at a gap of 1e-4.
    gaps = (own.rel_gap or 0.0) if isinstance(solver, str) else own.rel_gap, own.abs_gap
    label = repr(name_of(solver))
    if isinstance(solver, str):
        solver = _create(solver)
    classes = [ancestor.__name__ for ancestor in type(solver).__mro__]
    names = next((_GAP_OPTIONS[name] for name in classes if name in _GAP_OPTIONS), ())
    given = {name: gap for name, gap in zip(names, gaps, strict=False) if gap is not None} | dict(options)
    time_options = [_TIME_OPTIONS[name] for name in classes if name in _TIME_OPTIONS]
    settings = getattr(solver, "config", ())
    if isinstance(solver, SolverBase):
        forced = SHORT_SCIP_LOG if "ScipDirect" in classes else {}
        solve = _current(solver, given | forced) if "warmstart_discrete_vars" in settings else None
    elif "LegacySolverInterface" in classes:
        solve = _legacy(solver, given, None, minimise=False) if solver.warm_start_capable() else None
    elif time_options and "PersistentSolver" not in classes:
        # CBC 2.10 reads the start of a maximisation with the wrong sign.
        solve = _legacy(solver, given, time_options[0], minimise="CBCSHELL" in classes)
    else:
        solve = None
    if solve is None:
        raise ValueError(
            f"warm_start cannot give a start to the solver {label}. "
            f"Pass one of {', '.join(_NAMES)}, by name "
            "or from SolverFactory. (A 'highs' object needs Pyomo 6.11; before that, use the name.)"
        )
    current = isinstance(solver, SolverBase) and not isinstance(solver, LegacySolverWrapper)
    if not (solver.available() if current else solver.available(exception_flag=False)):
        raise RuntimeError(f"The solver {label} is not installed, or has no licence.")
    return _off_the_callers_thread(solver, solve) if "Highs" in classes else solve


def _off_the_callers_thread(solver: Any, solve: MipSolve) -> MipSolve:
    def cancel() -> None:
        with suppress(AttributeError):  # Pyomo has not handed the model over yet
            solver._solver_model.cancelSolve()

    return lambda *arguments: on_own_thread(lambda: solve(*arguments), cancel)


def _create(name: str) -> Any:
    if name not in _NAMES:
        return None
    if name == "highs" and "warmstart_discrete_vars" not in SolverFactory(name).config:
        name = "appsi_highs"  # before Pyomo 6.11, the only way to give HiGHS a start
    return pyo.SolverFactory(name)


def _current(solver: Any, forced: dict[str, Any]) -> MipSolve:
    def solve(model: Any, _: Any, seconds: float | None, tee: bool) -> MipOutcome:
        # Past the legacy wrapper, which takes no start and would keep the time limit for later calls.
        inner: Any = super(LegacySolverWrapper, solver) if isinstance(solver, LegacySolverWrapper) else solver
        results = inner.solve(
            model,
            warmstart_discrete_vars=True,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            solver_options={**solver.config.solver_options.value(), **forced},
            **({} if seconds is None else {"time_limit": seconds}),
            **({"tee": True} if tee else {}),
        )
        if results.incumbent_objective is not None:
            results.solution_loader.load_vars()
        condition = results.termination_condition.name
        finished = condition == "convergenceCriteriaSatisfied"
        bound = results.objective_bound if finished or condition in _LIMITS else None
        return MipOutcome(bound, finished, condition == "maxTimeLimit", condition == "provenInfeasible")

    return solve


def _legacy(solver: Any, options: dict[str, Any], time_option: str | None, minimise: bool) -> MipSolve:
    def solve(model: Any, objective: Any, seconds: float | None, tee: bool) -> MipOutcome:
        limit: dict[str, Any] = {} if time_option else {"timelimit": seconds}
        settings = options | ({time_option: seconds} if time_option and seconds is not None else {})
        maximise = objective is not None and objective.sense == pyo.maximize
        with _negated(objective, minimise and maximise) as sign, _with_options(solver, settings):
            results = solver.solve(model, warmstart=True, load_solutions=False, tee=tee, **limit)
        if len(results.solution):
            results.solver.status = pyo.SolverStatus.ok  # or loading warns about a run that hit its limit
            # CBC may leave the zeros out of its solution.
            unlisted = solver.default_variable_value() if isinstance(solver, OptSolver) else None
            model.model().solutions.load_from(results, default_variable_value=unlisted)
        bound = results.problem.upper_bound if maximise and sign > 0 else results.problem.lower_bound
        condition = results.solver.termination_condition
        known = len(results.solution) and isinstance(bound, int | float) and math.isfinite(bound)
        known = known and condition in ("optimal", *_LIMITS)
        timed_out = condition not in ("optimal", "infeasible")  # CBC has several names for a run cut short
        return MipOutcome(
            sign * bound if known else None, condition == "optimal", timed_out, condition == "infeasible"
        )

    return solve


@contextmanager
def _with_options(solver: Any, settings: dict[str, Any]) -> Iterator[None]:
    """A solver with further options. APPSI would keep any that it got as an argument."""
    before = dict(solver.options)
    solver.options.update(settings)
    try:
        yield
    finally:
        for name in settings:
            del solver.options[name]
        solver.options.update(before)


@contextmanager
def _negated(objective: Any, wanted: bool) -> Iterator[int]:
    if not wanted:
        yield 1
        return
    expression = objective.expr
    try:
        objective.expr = -expression
        objective.sense = pyo.minimize
        yield -1
    finally:
        objective.expr = expression
        objective.sense = pyo.maximize
