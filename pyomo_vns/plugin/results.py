"""From a Result to the results objects of Pyomo's two solver interfaces."""

import functools
import logging
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common import results as current
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoDualsError, NoReducedCostsError, NoSolutionError
from pyomo.core.base import ConcreteModel, Suffix, SymbolMap, Var, maximize, minimize, value
from pyomo.core.kernel.variable import IVariable
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.opt.results.solution import SolutionSet

from ..extraction.extract import Extraction
from ..io.printing import printable
from ..problem import binaries_of
from ..reports.words import first_of
from ..result import Result, Status

logger = logging.getLogger("pyomo_vns")
ONLY_LP_SUFFIXES = "vns_mkp fills only slack, and dual and rc for a linear model with no integer variable"

# convergenceCriteriaSatisfied reads as "optimal" all over Pyomo, so it is kept for proofs, and for a gap
# that the user has asked for, as with HiGHS and CBC.
_CONDITIONS = {
    Status.OPTIMAL: (current.TerminationCondition.convergenceCriteriaSatisfied, TerminationCondition.optimal),
    Status.INFEASIBLE: (current.TerminationCondition.provenInfeasible, TerminationCondition.infeasible),
    Status.TIME_LIMIT: (current.TerminationCondition.maxTimeLimit, TerminationCondition.maxTimeLimit),
    Status.ITERATION_LIMIT: (current.TerminationCondition.iterationLimit, TerminationCondition.maxIterations),
    Status.TARGET: (current.TerminationCondition.objectiveLimit, TerminationCondition.minFunctionValue),
    Status.GAP_LIMIT: (current.TerminationCondition.objectiveLimit, TerminationCondition.feasible),
    Status.INTERRUPTED: (current.TerminationCondition.interrupted, TerminationCondition.userInterrupt),
    Status.UNBOUNDED: (current.TerminationCondition.unbounded, TerminationCondition.unbounded),
}


class Loader(SolutionLoader):
    """Loads the solutions of a result into the model, for Pyomo's new interface."""

    def __init__(self, model: Any, extraction: Extraction, result: Result) -> None:
        self._model = model
        self._variables = extraction.variables
        self._x = result.x
        self._constraints = extraction.constraints
        self._result = result
        self._id = None
        self._amounts = extraction.amounts

    def get_number_of_solutions(self) -> int:
        """The number of solutions that were found."""
        return len(self._result.alternatives)

    def get_solution_ids(self) -> list[Any]:
        """The ranks of the solutions, from 0. A lone one has the id None, as with Pyomo's own solvers."""
        count = self.get_number_of_solutions()
        return list(range(count)) if self._result._ranked is not None else [None] * count

    def _set_solution_id(self, solution_id: Any) -> Any:
        if solution_id not in (None, *range(self.get_number_of_solutions())):
            raise ValueError(f"there is no solution {solution_id!r}; the ids are {self.get_solution_ids()}")
        before = self._id
        self._id = solution_id
        self._x = self._result.alternatives[solution_id].x if solution_id else self._result.x
        return before

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Mapping[Any, float]:
        """The values of these variables, or of all."""
        if self._x is None:
            raise NoSolutionError
        values = ComponentMap(zip(self._variables, self._amounts(self._x), strict=True))
        if vars_to_load is None:
            return values
        return ComponentMap((variable, values.get(variable, variable.value)) for variable in vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        """The duals of these constraints, or of all. Only a pure LP has them."""
        if self._result.duals is None:
            raise NoDualsError("Only the optimum of a model with no integer variable has duals.")
        duals = dict(zip(self._constraints, self._result.duals.tolist(), strict=True))
        return duals if cons_to_load is None else {row: duals[row] for row in cons_to_load}

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Mapping[Any, float]:
        """The reduced costs of these variables, or of all. Only a pure LP has them."""
        if self._result.reduced_costs is None:
            raise NoReducedCostsError(
                "Only the optimum of a model with no integer variable has reduced costs."
            )
        costs = ComponentMap(zip(self._variables, self._result.reduced_costs.tolist(), strict=True))
        return (
            costs
            if vars_to_load is None
            else ComponentMap((item, costs.get(item, 0.0)) for item in vars_to_load)
        )

    def get_slacks(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        """The nearer bound of each constraint less its body, in the solution, loaded or not."""
        rows = self._constraints if cons_to_load is None else cons_to_load
        amounts = self.get_vars()
        held = [variable.value for variable in amounts]
        try:
            for variable, amount in amounts.items():
                variable.set_value(amount, skip_validation=True)
            return {row: _slack_of(row) for row in rows}
        finally:
            for variable, amount in zip(amounts, held, strict=True):
                variable.set_value(amount, skip_validation=True)

    def load_import_suffixes(self) -> None:
        """Fill the suffixes `slack`, `dual` and `rc`, and warn of those that stay empty."""
        sources: dict[str, Any] = {"slack": self.get_slacks}
        if self._result.duals is not None:
            sources |= {"dual": self.get_duals, "rc": self.get_reduced_costs}
        for suffix in self._model.component_objects(Suffix, active=True):
            if suffix.direction & Suffix.IMPORT:
                suffix.clear()
                if suffix.local_name in sources:
                    suffix.update(sources[suffix.local_name]())
                else:
                    logger.warning("Suffix '%s' stays empty: %s.", suffix.name, ONLY_LP_SUFFIXES)


def _slack_of(row: Any) -> float:
    load = value(row.body)
    return min((bound - load for bound in (row.ub, row.lb) if bound is not None), key=abs, default=math.inf)


class _LegacyResults(SolverResults):
    """Pyomo's legacy results, which stay whole when they are loaded or written as JSON."""

    def __setattr__(self, name: str, content: Any) -> None:
        """`load_from` takes the symbols away, and could then load no further solution."""
        if not (name == "_smap" and content is None and len(self.solution)):
            super().__setattr__(name, content)

    def write_json(self, **keywords: Any) -> None:
        """Pyomo's writer deletes the zeros from the solution, which would then load only in part."""
        kept = [(solution.variable, dict(solution.variable)) for solution in self.solution]
        try:
            super().write_json(**keywords)
        finally:
            for variables, values in kept:
                variables.update(values)


class _RankedSolutions(SolutionSet):
    """Several solutions, counted from 0 wherever they are asked for."""

    def __call__(self, i: int = 0) -> Any:
        """Pyomo's own counts from 1 while `load_from` counts from 0, which would load the worst first."""
        return self[i]


def warn_of_no_solution(result: Result) -> None:
    """Tell the user that the model's variables keep their old values."""
    reason = (
        f"the model is {result.status}"
        if result.status in (Status.INFEASIBLE, Status.UNBOUNDED)
        else f"none was found ({result.status})"
    )
    logger.warning("vns_mkp loaded no solution: %s%s.", reason, _clash(result))


def _clash(result: Result) -> str:
    return (
        f"; these cannot hold together: {printable(first_of(result._conflict))}" if result._conflict else ""
    )


def current_results(model: Any, extraction: Extraction, result: Result, verdict: Status) -> current.Results:
    """A result in the form of Pyomo's new interface."""
    results = current.Results()
    results.termination_condition = _CONDITIONS[verdict][0]
    if result.x is not None:
        proven = verdict is Status.OPTIMAL
        results.solution_status = (
            current.SolutionStatus.optimal if proven else current.SolutionStatus.feasible
        )
    results.incumbent_objective = result.objective
    results.objective_bound = result.bound
    results.solution_loader = Loader(model, extraction, result)
    results.timing_info.compile_time = result.compile_time
    results.extra_info.iterations = result.iterations
    results.extra_info.alternatives_proven = result.alternatives_proven
    results.extra_info.found_by = result.found_by
    results.extra_info.bound_by = result.bound_by
    return results


@functools.cache
def _takes_symbol_maps() -> bool:
    """Whether `load_from` finds the variables by a private field of the results, which is quick.

    A Pyomo that does not would load nothing, in silence. It then gets the variables' names as labels.
    """
    model = ConcreteModel()
    results = SolverResults()
    symbols = SymbolMap()
    model.probe = Var()
    symbols.addSymbol(model.probe, "label")
    results.solver.status = SolverStatus.ok
    results._smap = symbols
    results.solution.add().variable["label"] = {"Value": 1}
    with suppress(KeyError, RuntimeError, AttributeError):
        model.solutions.load_from(results)
    return model.probe.value == 1


def legacy_results(
    extraction: Extraction, result: Result, verdict: Status, name: str, labelled: bool = False
) -> SolverResults:
    """Results that hold the solution, if there is one, as `model.solutions.load_from` takes it."""
    results = _LegacyResults()
    problem = result.problem
    results.solver.name = name
    results.solver.status = SolverStatus.warning if result.x is None else SolverStatus.ok
    results.solver.termination_condition = _CONDITIONS[verdict][1]
    none_found = result.x is None and result.bound is not None
    results.solver.termination_message = result.status.value + ("; no solution found" if none_found else "")
    results.solver.wallclock_time = results.solver.time = result.runtime
    results.solver.compile_time = result.compile_time
    results.solver.iterations = result.iterations
    results.solver.alternatives_proven = result.alternatives_proven
    results.solver.found_by = result.found_by
    results.solver.bound_by = result.bound_by

    items = len(extraction.variables)
    rows = len(extraction.constraints)  # the rest are helpers
    integers = int(problem.integer[:items].sum())
    binaries = int(binaries_of(problem)[:items].sum())
    results.problem.name = problem.name
    results.problem.sense = maximize if problem.sense == "max" else minimize
    results.problem.number_of_objectives = int(extraction.objective is not None)
    results.problem.number_of_constraints = rows
    results.problem.number_of_variables = items
    results.problem.number_of_integer_variables = integers
    results.problem.number_of_binary_variables = binaries
    results.problem.number_of_continuous_variables = items - integers
    results.problem.number_of_nonzeros = int(problem.weights.indptr[rows])
    lower, upper = (result.objective, result.bound)[:: 1 if problem.sense == "max" else -1]
    results.problem.lower_bound = -math.inf if lower is None else lower
    results.problem.upper_bound = math.inf if upper is None else upper
    if result.x is None or result.objective is None or result.bound is None:
        return results

    solution = Solution()
    symbols = SymbolMap()
    solution.status = SolutionStatus.optimal if verdict is Status.OPTIMAL else SolutionStatus.feasible
    solution.gap = abs(result.bound - result.objective)
    labelled = labelled or not _takes_symbol_maps()
    labels = [variable.name if labelled else f"x{item}" for item, variable in enumerate(extraction.variables)]
    symbols.addSymbols(zip(extraction.variables, labels, strict=True))
    solution.variable.update(
        zip(labels, ({"Value": amount} for amount in extraction.amounts(result.x)), strict=True)
    )
    if result.duals is not None and result.reduced_costs is not None:
        names = [row.name if labelled else f"c{index}" for index, row in enumerate(extraction.constraints)]
        symbols.addSymbols(zip(extraction.constraints, names, strict=True))
        solution.constraint.update(
            zip(names, ({"Dual": dual} for dual in result.duals.tolist()), strict=True)
        )
        for label, cost in zip(labels, result.reduced_costs.tolist(), strict=True):
            solution.variable[label]["Rc"] = cost
    if extraction.objective is not None:
        label = extraction.objective.name if labelled else "objective"
        symbols.addSymbol(extraction.objective, label)
        solution.objective[label] = {"Value": result.objective}
    results.solution.insert(solution)
    if len(result.alternatives) > 1:
        object.__setattr__(results.solution, "__class__", _RankedSolutions)
    for other in result.alternatives[1:]:
        solution = results.solution.add()
        solution.status = SolutionStatus.feasible
        amounts = [] if other.x is None else extraction.amounts(other.x)
        solution.variable.update(zip(labels, ({"Value": amount} for amount in amounts), strict=True))
        if extraction.objective is not None:
            solution.objective[label] = {"Value": other.objective}
    is_kernel = any(isinstance(variable, IVariable) for variable in extraction.variables[:1])
    for solution in results.solution:
        solution._cuid = False  # without the symbols, the labels are read as names
        if is_kernel:  # whose `load_solution` looks here
            solution.symbol_map = symbols
    results._smap = symbols  # where load_from looks for it
    return results


def load_legacy(model: Any, extraction: Extraction, result: Result, results: SolverResults) -> None:
    """Load the solution, and leave the results as Pyomo's own solvers do after loading."""
    if result.x is None:
        warn_of_no_solution(result)
        return
    loader = Loader(model, extraction, result)
    if hasattr(model, "solutions"):
        model.solutions.load_from(results)  # `pyomo solve` reads the solution from here
    else:
        loader.load_vars()
    loader.load_import_suffixes()
    results._smap_id = None
    if result._ranked is None:  # several stay, for load_from(results, select=k)
        results.solution.clear()
        results._smap = None
