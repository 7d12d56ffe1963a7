"""From a Pyomo model to a Problem. The model is only read, and whatever cannot be solved is refused."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.base import (
    Block,
    Constraint,
    Expression,
    Objective,
    Piecewise,
    SOSConstraint,
    Suffix,
    Var,
    maximize,
)
from pyomo.core.base.block import BlockData
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.objective import IObjective
from pyomo.repn.util import categorize_valid_components

from ..errors import IncompatibleModelError
from ..goals import listed, senses_of
from ..presolve.goals import Goal
from ..presolve.rewriting import rewritten, with_helpers
from ..problem import Problem, amounts_of
from .nonlinear import refusal
from .reading import Line, Reading

_REMEDIES = {
    "LogicalConstraint": "Apply TransformationFactory('core.logical_to_linear') first",
    "Disjunct": "Apply TransformationFactory('gdp.bigm') first",
    "Disjunction": "Apply TransformationFactory('gdp.bigm') first",
}


@dataclass(frozen=True, eq=False)
class Extraction:
    """A Pyomo model as a problem, with the components that its first items and rows stand for."""

    problem: Problem
    variables: list[Any]
    objective: Any | None
    constraints: Sequence[Any] = ()
    goals: Sequence[Goal] = ()  # if several objectives were asked for

    @property
    def rewritten(self) -> bool:
        """Whether the problem has helper rows."""
        return self.problem.m > len(self.constraints)

    def current_values(self) -> np.ndarray:
        """The variables' values as a start. One with no value counts as the allowed value nearest to 0."""
        problem = self.problem
        count = len(self.variables)
        x = np.array([np.nan if one.value is None else one.value for one in self.variables], float)
        x = np.where(np.isnan(x), np.clip(0, problem.lower[:count], problem.upper[:count]), x)
        # A MIP solver leaves values such as 0.9999999.
        x = np.where(problem.integer[:count] & (np.abs(x - x.round()) <= 1e-5), x.round(), x)
        return with_helpers(problem._stated, x) if count < problem.n else x

    def amounts(self, x: np.ndarray) -> list[float]:
        """The values of the model's variables in a solution."""
        return amounts_of(self.problem, x[: len(self.variables)])

    @property
    def item_names(self) -> tuple[str, ...]:
        """A name for each item."""
        helpers = (f"helper {item}" for item in range(len(self.variables), self.problem.n))
        return *(variable.name for variable in self.variables), *helpers


def active_objectives(model: Any) -> list[Any]:
    """The active objectives of a model that can be solved."""
    _require_supported(model)
    return list(model.component_data_objects(Objective, active=True))


def active_rules(model: Any) -> list[Any]:
    """The active constraints and ordered sets of a model."""
    kinds = Constraint, SOSConstraint
    return [rule for kind in kinds for rule in model.component_data_objects(kind, active=True)]


def extract(
    model: Any,
    objectives: Any = None,
    senses: Sequence[str] | None = None,
    parts: tuple[list[Any], list[Any]] | None = None,
) -> Extraction:
    """Read the active parts of a Pyomo model. What cannot be solved raises IncompatibleModelError.

    `objectives` are Objectives, their names or expressions, in place of the active one. `parts` stand in
    for the `active_objectives` and the `active_rules`.
    """
    active, rules = parts or (active_objectives(model), active_rules(model))
    wanted = objectives_of(model, active, objectives, senses)
    return extraction_of(model, wanted, rules, objectives is not None, {})[1]


def extraction_of(
    model: Any, wanted: list["_Objective"], rules: list[Any], as_goals: bool, known: Mapping[int, Line]
) -> tuple[Reading, Extraction]:
    """Read some objectives and rules. The `known` lines, by the id of a constraint, are not read again."""
    sets = [rule for rule in rules if hasattr(rule, "level")]
    constraints = [rule for rule in rules if not hasattr(rule, "level")]
    try:
        reading = Reading(model.name, wanted, constraints, sets, known)
        problem = _linear_problem(reading)
        goals = [
            Goal(objective.name, reading.with_objective(problem, place, objective.sense))
            for place, objective in enumerate(wanted)
        ]
    except ValueError as error:
        raise IncompatibleModelError(f"In model '{model.name}', {error}.") from None
    asked = goals if as_goals else ()
    return reading, Extraction(goals[0].problem, reading.variables, wanted[0].component, constraints, asked)


def _linear_problem(reading: Reading) -> Problem:
    stated = reading.stated
    if not (stated.has_helpers or stated.denominators or stated.offsets.any()):
        return stated.base
    problem, _, _, unbounded = rewritten(stated)
    if unbounded:
        source, item = unbounded[0]
        name = reading.variables[item].name
        raise IncompatibleModelError(
            f"{source} needs bounds on '{name}', and the rows imply none. Give it both."
        )
    problem = copy.copy(problem)
    problem._stated = stated
    return problem


class _Objective(NamedTuple):
    """An objective as it is to be read. An expression has no component."""

    name: str
    expr: Any
    sense: Any
    component: Any = None
    ctype: type = Objective


def objectives_of(
    model: Any, active: list[Any], objectives: Any, senses: Sequence[str] | None
) -> list[_Objective]:
    """The objectives to read: those that were asked for, or else the one that is active."""
    if objectives is None and senses is not None:
        raise ValueError("senses needs objectives")
    if objectives is None and len(active) > 1:
        names = ", ".join(f"'{objective.name}'" for objective in active[:5])
        raise IncompatibleModelError(
            f"The model has several active objectives ({names}). Rank them with objectives=[first, second], "
            "or get the whole trade-off with pyomo_vns.pareto(model). Or deactivate all but one."
        )
    if objectives is None and not active:
        return [_Objective("none", 0, "max")]
    usual = "min" if len(active) == 1 and active[0].sense != maximize else "max"
    found = list[_Objective]()
    if getattr(objectives, "ctype", None) is Objective:
        objectives = list(objectives.values()) if objectives.is_indexed() else [objectives]
    for name, one in listed(active if objectives is None else objectives):
        if isinstance(one, str) and (one := model.find_component(text := one)) is None:
            raise ValueError(f"model '{model.name}' has no objective or expression named {text!r}")
        if not isinstance(one, NumericValue):
            raise TypeError(f"an objective of a Pyomo model must be one Objective or expression, not {one!r}")
        name = name or (one.name if hasattr(one, "ctype") else f"objective {len(found) + 1}")
        if getattr(one, "ctype", None) in (Objective, IObjective):
            found.append(_Objective(name, one.expr, "max" if one.sense == maximize else "min", one))
        else:
            found.append(_Objective(name, one, usual))
    chosen = senses_of(senses, [objective.sense for objective in found])
    return [objective._replace(sense=sense) for objective, sense in zip(found, chosen, strict=True)]


def _require_supported(model: Any) -> None:
    is_kernel = isinstance(model, IBlock)
    if not (is_kernel or isinstance(model, BlockData)):
        raise TypeError(f"expected a Pyomo model, not {type(model).__name__}")
    if not (is_kernel or model.parent_component().is_constructed()):
        raise IncompatibleModelError(
            f"Model '{model.name}' is not constructed. Solve the result of model.create_instance(data)."
        )
    if not model.active:
        raise IncompatibleModelError(f"Block '{model.name}' is deactivated. Activate it.")
    if is_kernel:  # whose parts are all of these kinds
        return
    valid = {Block, Constraint, Expression, Objective, Piecewise, SOSConstraint, Suffix, Var}
    for ctype, components in categorize_valid_components(model, active=True, valid=valid)[1].items():
        remedy = _REMEDIES.get(ctype.__name__, "Reformulate it as linear constraints, or deactivate it")
        raise refusal(components[0], f"is not supported by vns_mkp. {remedy}")
