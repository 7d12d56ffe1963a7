"""From a Pyomo model to a Problem. The model is only read, and whatever cannot be solved is refused."""

import math
from collections.abc import Container, Sequence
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
from pyomo.core.expr import NegationExpression, SumExpression
from pyomo.core.expr.numvalue import NumericValue, native_numeric_types, value
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.objective import IObjective
from pyomo.repn.util import categorize_valid_components
from scipy import sparse

from ..errors import IncompatibleModelError
from ..goals import listed, senses_of
from ..model.arguments import vector_of
from ..model.numeric import SINGLE_EPSILON, by_entry, exact_floats, summed_as_typed
from ..model.rows import Written
from ..presolve.domains import implied_domains
from ..presolve.goals import Goal
from ..presolve.variants import with_objective
from ..problem import Problem, amounts_of, rows_of
from .linear import NotLinear, Terms
from .rewrite import Rewriter, Row, as_ratio, refusal

_REMEDIES = {
    "LogicalConstraint": "Apply TransformationFactory('core.logical_to_linear') first",
    "Disjunct": "Apply TransformationFactory('gdp.bigm') first",
    "Disjunction": "Apply TransformationFactory('gdp.bigm') first",
}


@dataclass(frozen=True, eq=False)
class Extraction:
    """A Pyomo model as a problem, with the components that its items and rows stand for."""

    problem: Problem
    variables: list[Any]  # of the model, for the first items of the problem
    objective: Any | None
    constraints: Sequence[Any] = ()  # of the model; one for each row, unless it has been rewritten
    goals: Sequence[Goal] = ()  # if several objectives were asked for
    further: Sequence[Any] = ()  # the variables of the other items, which the rewriting has made
    rewritten: bool = False

    def current_values(self) -> np.ndarray:
        """The variables' values as a start. One with no value counts as the allowed value nearest to 0."""
        x = np.array(
            [np.nan if one.value is None else one.value for one in (*self.variables, *self.further)], float
        )
        x = np.where(np.isnan(x), np.clip(0, self.problem.lower, self.problem.upper), x)
        # A MIP solver leaves values such as 0.9999999.
        return np.where(self.problem.integer & (np.abs(x - x.round()) <= 1e-5), x.round(), x)

    def amounts(self, x: np.ndarray) -> list[float]:
        """The values of the model's variables in a solution."""
        return amounts_of(self.problem, x)[: len(self.variables)]

    @property
    def item_names(self) -> tuple[str, ...]:
        """A name for each item."""
        return tuple(variable.name for variable in (*self.variables, *self.further))


def active_objectives(model: Any) -> list[Any]:
    """The active objectives of a model that can be solved."""
    _require_supported(model)
    return list(model.component_data_objects(Objective, active=True))


def extract(
    model: Any, objectives: Any = None, senses: Sequence[str] | None = None, left_out: Container[int] = ()
) -> Extraction:
    """Read the active parts of a Pyomo model. What cannot be solved raises IncompatibleModelError.

    `objectives` are Objectives, their names or expressions, in place of the active one. `left_out` has the
    ids of constraints to skip.
    """
    wanted, reading = _objectives(model, objectives, senses), _Reading(model.name)
    constraints, sets = (
        [one for one in model.component_data_objects(kind, active=True) if id(one) not in left_out]
        for kind in (Constraint, SOSConstraint)
    )
    for objective in wanted:
        reading.add_objective(objective)
    for constraint in constraints:
        reading.add_row(constraint, *_bounded(constraint))
    try:
        if sets or reading.rewriter.has_products:
            reading.add_links(sets)
        variables, problem, matrix = reading.problem()
        goals = []
        for objective, span, pairs in zip(
            wanted, map(slice, reading.ends, reading.ends[1:]), reading.pairs, strict=False
        ):
            sums, exact = summed_as_typed(matrix.indices[span], matrix.data[span], matrix.shape[1])
            exact = tuple(entry for entry in exact if entry[0] < problem.n)
            profits, bonuses = vector_of(sums[:-1], "profits"), _pair_profits(pairs, variables)
            own = with_objective(problem, profits, objective.sense, float(sums[-1]), bonuses, exact)
            goals.append(Goal(objective.name, own))
    except ValueError as error:
        raise IncompatibleModelError(f"In model '{model.name}', {error}.") from None
    count = len(variables) - len(reading.rewriter.made)
    asked, rewritten = (
        () if objectives is None else goals,
        any(isinstance(row, Row) for row in reading.sources),
    )
    return Extraction(
        goals[0].problem,
        variables[:count],
        wanted[0].component,
        constraints,
        asked,
        variables[count:],
        rewritten,
    )


class _Reading:
    """The terms of the objectives and then of the rows, as they are read."""

    def __init__(self, name: str) -> None:
        self._name, self.rewriter = name, Rewriter()
        self._terms, self.ends = Terms(self.rewriter.product), [0]
        self.sources: list[Any] = []  # for each objective and row
        self.pairs: list[list[Any]] = []  # by objective: its products of binaries
        self._bounds: list[tuple[Any, Any]] = []

    def add_objective(self, objective: "_Objective") -> None:
        self._terms.keeps_pairs, self._terms.products = True, []
        self._read(objective, objective.expr)
        self._terms.keeps_pairs = False
        self.pairs.append(self._terms.products)

    def add_row(self, source: Any, lower: Any, body: Any, upper: Any) -> None:
        try:
            rows = [] if isinstance(source, Row) else self.rewriter.ratio(source, lower, body, upper)
        except NotLinear as error:
            raise refusal(source, str(error)) from None
        for row in rows:
            self.add_row(row, *row.bounded)
        if not rows:
            self._read(source, body)
            self._bounds.append((lower, upper))

    def add_links(self, sets: list[Any]) -> None:
        """Their coefficients are bounds, which the other rows may imply."""
        variables, problem, _ = self.problem()
        implied = implied_domains(problem, rows_of(problem, None), every_solution=True)
        ranges = dict(
            zip(
                map(id, variables),
                zip(implied.lower.tolist(), implied.upper.tolist(), strict=True),
                strict=True,
            )
        )

        def known_range(variable: Any) -> tuple[float, float]:
            if variable.fixed:
                return variable.value, variable.value
            stated, (least, most) = _range(variable)[:2], ranges.get(id(variable), (-math.inf, math.inf))
            return _rounded_out(least, stated[0], -1), _rounded_out(most, stated[1], 1)

        for row in self.rewriter.links(sets, known_range):
            self.add_row(row, *row.bounded)

    def problem(self) -> tuple[list[Any], Problem, sparse.csr_array]:
        """The variables with the user's first, the problem without an objective, and all the terms."""
        terms, first = self._terms, len(self.pairs)
        variables, matrix = _as_matrix(terms, self.ends, self.sources, self.rewriter.made)
        ranges = np.array([_range(variable) for variable in variables], float).reshape(-1, 3)
        limits = exact_floats(self._bounds, "a constraint's bound").reshape(-1, 2)
        written = Written(matrix[first:], limits[:, 0], limits[:, 1], _precisions(terms, self.ends[first]))
        constants = _constants(written.terms)
        problem = Problem(
            np.zeros(len(variables)),
            written.terms[:, :-1],
            written.capacities - constants,
            demands=written.demands - constants,
            lower=ranges[:, 0],
            upper=ranges[:, 1],
            integer=ranges[:, 2],
            name=self._name,
            row_names=[source.name for source in self.sources[first:]],
        )
        if terms.single or written.terms.nnz != problem.weights.nnz:
            problem._written = tuple(written)
        return variables, problem, matrix

    def _read(self, source: Any, expression: Any) -> None:
        self.rewriter.source = source
        try:
            self._terms.read(expression)
        except NotLinear as error:
            raise refusal(source, str(error)) from None
        except (ValueError, ArithmeticError) as error:
            raise refusal(source, f"cannot be evaluated: {error}") from None
        self.ends.append(len(self._terms.variables))
        self.sources.append(source)


def _rounded_out(implied: float, stated: float, way: int) -> float:
    """The stated bound, unless the implied one is much tighter. That is rounded outward to a plain number."""
    if not math.isfinite(implied):
        return stated
    plain = way * math.ceil(way * implied)
    return plain if way * stated > max(2 * way * plain, 0) else stated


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
        name = name or (one.name if hasattr(one, "ctype") else f"objective {len(found) + 1}")
        if getattr(one, "ctype", None) in (Objective, IObjective):
            found.append(_Objective(name, one.expr, "max" if one.sense == maximize else "min", one))
        else:
            found.append(_Objective(name, one, usual))
    chosen = senses_of(senses, [objective.sense for objective in found])
    return [objective._replace(sense=sense) for objective, sense in zip(found, chosen, strict=True)]


def _as_matrix(
    terms: Terms, ends: list[int], components: list[Any], further: set[int]
) -> tuple[list[Any], sparse.csr_array]:
    """The variables as they first appear, and a row of terms for each component, as in `Written`.

    Those whose ids are in `further` come last.
    """
    keys = list(map(id, terms.variables))
    variables = dict(zip(keys, terms.variables, strict=True))
    variables.pop(id(None), None)
    if further:
        variables = dict(sorted(variables.items(), key=lambda pair: pair[0] in further))
    column = {key: place for place, key in enumerate([*variables, id(None)])}
    try:
        numbers = _finite(terms.coefficients)
    except ValueError:
        for component, first, end in zip(components, ends, ends[1:], strict=False):
            try:
                _finite(terms.coefficients[first:end])
            except ValueError as error:
                raise refusal(component, str(error)) from None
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


def _pair_profits(products: list[Any], variables: list[Any]) -> sparse.coo_array | None:
    if not products:
        return None
    column = {id(variable): place for place, variable in enumerate(variables)}
    left, right, profits = zip(*products, strict=True)
    places = [[column[id(variable)] for variable in side] for side in (left, right)]
    pairs = sparse.coo_array((_finite(list(profits)), places), (len(variables),) * 2)
    pairs.eliminate_zeros()
    return pairs if pairs.nnz else None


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


def _bounded(constraint: Any) -> tuple[Any, Any, Any]:
    try:
        lower, body, upper = constraint.to_bounded_expression()
        if not (_is_number(lower) and _is_number(upper)) and (
            lower is None or upper is None or lower is upper
        ):
            # A bound such as budget - spent joins the terms, since the sizes of its parts set its margin.
            body = SumExpression([body, NegationExpression((upper if lower is None else lower,))])
            if math.isfinite(value(upper if lower is None else lower)) and as_ratio(body.args[0]) is None:
                return (-math.inf if lower is None else 0), body, (math.inf if upper is None else 0)
            body = body.args[0]
        lower = -math.inf if lower is None else value(lower)
        upper = math.inf if upper is None else value(upper)
    except (ValueError, ArithmeticError) as error:
        raise refusal(constraint, f"has a bound that cannot be evaluated: {error}") from None
    if not (lower < math.inf and upper > -math.inf):
        bound = upper if lower < math.inf else lower
        raise refusal(constraint, f"has the bound {bound}. Give it a finite number")
    return lower, body, upper


def _is_number(bound: Any) -> bool:
    return bound is None or type(bound) in native_numeric_types or not bound.is_expression_type()


def _range(variable: Any) -> tuple[float, float, bool]:
    """Its bounds, and whether it is an integer."""
    try:
        lower, upper = variable.bounds
    except ValueError as error:
        raise refusal(variable, f"has a bound that is not a number: {error}") from None
    lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
    if variable.is_continuous():
        return lower, upper, False
    if not variable.is_integer():
        raise refusal(variable, "has a domain with gaps. Make it Binary, Integers or Reals, or fix it")
    # A computed bound such as 0.3 / 0.1 is meant to be whole.
    return np.ceil(lower - 1e-9), np.floor(upper + 1e-9), True
