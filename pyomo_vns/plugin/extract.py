"""From a Pyomo model to a Problem. The model is only read, and whatever cannot be solved is refused."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.base import Block, Constraint, Expression, Objective, Piecewise, Suffix, Var, maximize
from pyomo.core.base.block import BlockData
from pyomo.core.expr import NegationExpression, SumExpression
from pyomo.core.expr.numvalue import NumericValue, native_numeric_types, value
from pyomo.core.kernel.block import IBlock
from pyomo.repn.util import categorize_valid_components
from scipy import sparse

from ..errors import IncompatibleModelError
from ..goals import listed, senses_of
from ..model.arguments import vector_of
from ..model.numeric import SINGLE_EPSILON, by_entry, exact_floats, summed_as_typed
from ..model.rows import Written
from ..presolve.goals import Goal
from ..presolve.variants import with_objective
from ..problem import Problem
from .linear import NotLinear, Terms

_REMEDIES = {
    "SOSConstraint": "Write it as a linear row, such as sum(x) <= 1 for SOS1 on binaries",
    "LogicalConstraint": "Apply TransformationFactory('core.logical_to_linear') first",
    "Disjunct": "Apply TransformationFactory('gdp.bigm') first",
    "Disjunction": "Apply TransformationFactory('gdp.bigm') first",
}


@dataclass(frozen=True, eq=False)
class Extraction:
    """A Pyomo model as a problem, with the components that its items and rows stand for."""

    problem: Problem
    variables: list[Any]  # of the model, for each item of the problem
    objective: Any | None
    constraints: Sequence[Any] = ()  # for each row
    goals: Sequence[Goal] = ()  # if several objectives were asked for

    def current_values(self) -> np.ndarray:
        """The variables' values as a start. One with no value counts as the allowed value nearest to 0."""
        x = np.array(
            [np.nan if variable.value is None else variable.value for variable in self.variables], float
        )
        x = np.where(np.isnan(x), np.clip(0, self.problem.lower, self.problem.upper), x)
        # A MIP solver leaves values such as 0.9999999.
        return np.where(self.problem.integer & (np.abs(x - x.round()) <= 1e-5), x.round(), x)


def active_objectives(model: Any) -> list[Any]:
    """The active objectives of a model that can be solved."""
    _require_supported(model)
    return list(model.component_data_objects(Objective, active=True))


def extract(model: Any, objectives: Any = None, senses: Sequence[str] | None = None) -> Extraction:
    """Read the active parts of a Pyomo model. What cannot be solved raises IncompatibleModelError.

    `objectives` are Objectives, their names or expressions, in place of the active one.
    """
    wanted = _objectives(model, objectives, senses)
    constraints = list(model.component_data_objects(Constraint, active=True))
    terms, ends, bounds, products = Terms(takes_products=True), [0], [], []
    for objective in wanted:
        _read(terms, objective, objective.expr)
        ends.append(len(terms.variables))
        products.append(terms.products)
        terms.products = []
    terms.takes_products = False
    for constraint in constraints:
        lower, body, upper = _bounded(constraint)
        _read(terms, constraint, body)
        ends.append(len(terms.variables))
        bounds.append((lower, upper))
    variables, matrix = _as_matrix(terms, ends, [*wanted, *constraints])
    ranges = np.array([_range(variable) for variable in variables], float).reshape(-1, 3)
    try:
        limits = exact_floats(bounds, "a constraint's bound").reshape(-1, 2)
        written = Written(
            matrix[len(wanted) :], limits[:, 0], limits[:, 1], _precisions(terms, ends[len(wanted)])
        )
        constants = _constants(written.terms)
        problem = Problem(
            np.zeros(len(variables)),
            written.terms[:, :-1],
            written.capacities - constants,
            demands=written.demands - constants,
            lower=ranges[:, 0],
            upper=ranges[:, 1],
            integer=ranges[:, 2],
            name=model.name,
            row_names=[constraint.name for constraint in constraints],
        )
        if terms.single or written.terms.nnz != problem.weights.nnz:
            problem._written = tuple(written)
        goals = []
        for objective, span, pairs in zip(wanted, map(slice, ends, ends[1:]), products, strict=False):
            sums, exact = summed_as_typed(matrix.indices[span], matrix.data[span], matrix.shape[1])
            exact = tuple(entry for entry in exact if entry[0] < problem.n)
            profits, bonuses = vector_of(sums[:-1], "profits"), _pair_profits(pairs, variables, objective)
            own = with_objective(problem, profits, objective.sense, float(sums[-1]), bonuses, exact)
            goals.append(Goal(objective.name, own))
    except ValueError as error:
        raise IncompatibleModelError(f"In model '{model.name}', {error}.") from None
    asked = () if objectives is None else goals
    return Extraction(goals[0].problem, variables, wanted[0].component, constraints, asked)


class _Objective(NamedTuple):
    """An objective as it is to be read. An expression has no component."""

    name: str
    expr: Any
    sense: Any
    component: Any = None
    ctype: type = Objective


def _objectives(model: Any, objectives: Any, senses: Sequence[str] | None) -> list[_Objective]:
    active = active_objectives(model)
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
    usual, found = "min" if len(active) == 1 and active[0].sense != maximize else "max", list[_Objective]()
    if getattr(objectives, "ctype", None) is Objective:
        objectives = list(objectives.values()) if objectives.is_indexed() else [objectives]
    for name, one in listed(active if objectives is None else objectives):
        if isinstance(one, str) and (one := model.find_component(text := one)) is None:
            raise ValueError(f"model '{model.name}' has no objective or expression named {text!r}")
        if not isinstance(one, NumericValue):
            raise TypeError(f"an objective of a Pyomo model must be one Objective or expression, not {one!r}")
        name = name or (one.name if one.is_component_type() else f"objective {len(found) + 1}")
        if getattr(one, "ctype", None) is Objective:
            found.append(_Objective(name, one.expr, "max" if one.sense == maximize else "min", one))
        else:
            found.append(_Objective(name, one, usual))
    chosen = senses_of(senses, [objective.sense for objective in found])
    return [objective._replace(sense=sense) for objective, sense in zip(found, chosen, strict=True)]


def _read(terms: Terms, component: Any, expression: Any) -> None:
    try:
        terms.read(expression)
    except NotLinear as error:
        raise _refusal(component, str(error)) from None
    except (ValueError, ArithmeticError) as error:
        raise _refusal(component, f"cannot be evaluated: {error}") from None


def _as_matrix(terms: Terms, ends: list[int], components: list[Any]) -> tuple[list[Any], sparse.csr_array]:
    """The variables as they first appear, and a row of terms for each component, as in `Written`."""
    keys = list(map(id, terms.variables))
    variables = dict(zip(keys, terms.variables, strict=True))
    variables.pop(id(None), None)
    column = {key: place for place, key in enumerate([*variables, id(None)])}
    try:
        numbers = _finite(terms.coefficients)
    except ValueError:
        for component, first, end in zip(components, ends, ends[1:], strict=False):
            try:
                _finite(terms.coefficients[first:end])
            except ValueError as error:
                raise _refusal(component, str(error)) from None
        raise
    columns = np.fromiter(map(column.__getitem__, keys), np.int32, len(keys))
    return list(variables.values()), sparse.csr_array(
        (numbers, columns, ends), (len(components), len(column))
    )


def _finite(coefficients: list[Any]) -> np.ndarray:
    numbers = exact_floats(coefficients, "cannot be evaluated: it")
    if not np.isfinite(numbers).all():
        raise ValueError("has a NaN or infinite coefficient. Give it a finite number")
    return numbers


def _precisions(terms: Terms, first: int) -> Any:
    if not terms.single:
        return 0.0
    precisions = np.zeros(len(terms.variables))
    precisions[terms.single] = SINGLE_EPSILON
    return precisions[first:]


def _constants(terms: sparse.csr_array) -> np.ndarray:
    constant = terms.indices == terms.shape[1] - 1
    rows = by_entry(terms, np.arange(terms.shape[0]))
    return np.bincount(rows[constant], terms.data[constant], terms.shape[0])


def _pair_profits(products: list[Any], variables: list[Any], objective: Any) -> sparse.coo_array | None:
    if not products:
        return None
    column = {id(variable): place for place, variable in enumerate(variables)}
    left, right, profits = zip(*products, strict=True)
    places = [[column[id(variable)] for variable in side] for side in (left, right)]
    for place in sorted({*places[0], *places[1]}):
        lower, upper, integer = _range(variables[place])
        if not (integer and lower >= 0 and upper <= 1):
            name = variables[place].name
            raise _refusal(
                objective, f"has a nonlinear term: a product with '{name}', which is not binary. Linearise it"
            )
    pairs = sparse.coo_array((_finite(list(profits)), places), (len(variables),) * 2)
    pairs.eliminate_zeros()
    return pairs if pairs.nnz else None


def _refusal(component: Any, reason: str) -> IncompatibleModelError:
    return IncompatibleModelError(f"{component.ctype.__name__} '{component.name}' {reason}.")


def _require_supported(model: Any) -> None:
    if isinstance(model, IBlock):
        raise IncompatibleModelError(
            "A pyomo.kernel model is not supported. Build a pyomo.environ.ConcreteModel."
        )
    if not isinstance(model, BlockData):
        raise TypeError(f"expected a Pyomo model, not {type(model).__name__}")
    if not model.parent_component().is_constructed():
        raise IncompatibleModelError(
            f"Model '{model.name}' is not constructed. Solve the result of model.create_instance(data)."
        )
    if not model.active:
        raise IncompatibleModelError(f"Block '{model.name}' is deactivated. Activate it.")
    valid = {Block, Constraint, Expression, Objective, Piecewise, Suffix, Var}
    for ctype, components in categorize_valid_components(model, active=True, valid=valid)[1].items():
        remedy = _REMEDIES.get(ctype.__name__, "Reformulate it as linear constraints, or deactivate it")
        raise _refusal(components[0], f"is not supported by vns_mkp. {remedy}")


def _bounded(constraint: Any) -> tuple[Any, Any, Any]:
    try:
        lower, body, upper = constraint.to_bounded_expression()
        if not (_is_number(lower) and _is_number(upper)) and (
            lower is None or upper is None or lower is upper
        ):
            # A bound such as budget - spent joins the terms, since the sizes of its parts set its margin.
            body = SumExpression([body, NegationExpression((upper if lower is None else lower,))])
            if math.isfinite(value(upper if lower is None else lower)):
                return (-math.inf if lower is None else 0), body, (math.inf if upper is None else 0)
            body = body.args[0]
        lower = -math.inf if lower is None else value(lower)
        upper = math.inf if upper is None else value(upper)
    except (ValueError, ArithmeticError) as error:
        raise _refusal(constraint, f"has a bound that cannot be evaluated: {error}") from None
    if not (lower < math.inf and upper > -math.inf):
        bound = upper if lower < math.inf else lower
        raise _refusal(constraint, f"has the bound {bound}. Give it a finite number")
    return lower, body, upper


def _is_number(bound: Any) -> bool:
    return bound is None or type(bound) in native_numeric_types or not bound.is_expression_type()


def _range(variable: Any) -> tuple[float, float, bool]:
    """Its bounds, and whether it is an integer."""
    try:
        lower, upper = variable.bounds
    except ValueError as error:
        raise _refusal(variable, f"has a bound that is not a number: {error}") from None
    lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
    if variable.is_continuous():
        return lower, upper, False
    if not variable.is_integer():
        raise _refusal(variable, "has a domain with gaps. Make it Binary, Integers or Reals, or fix it")
    # A computed bound such as 0.3 / 0.1 is meant to be whole.
    return np.ceil(lower - 1e-9), np.floor(upper + 1e-9), True
