"""From the components of a Pyomo model to arrays, in the terms in which their user stated them."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.expr import NegationExpression, SumExpression
from pyomo.core.expr.numvalue import native_numeric_types, value
from scipy import sparse

from ..model.arguments import vector_of
from ..model.numeric import BOUND_SLIP, SINGLE_EPSILON, exact_floats, summed_as_typed, was_single
from ..model.rows import Written
from ..presolve.rewriting import CONSTANT, with_zero_found
from ..presolve.variants import with_objective
from ..problem import Denominator, Digits, OrderedSet, Problem, Stated, row_names_of
from .linear import NotLinear, Span, Terms, is_constant
from .nonlinear import Products, as_ratio, label_of, refusal


class Line(NamedTuple):
    """A linear constraint as it was read."""

    terms: Span
    bounds: list[Any]  # as from `_bounded`


class Reading:
    """The objectives, the constraints and the ordered sets of a model, read once.

    Each expression is a line of one matrix: the objectives, the constraints, the denominators and the sets.

    Attributes
    ----------
    variables
        The user's variables, in the order of their columns.
    stated
        The rules.
    """

    def __init__(
        self,
        name: str,
        objectives: Sequence[Any],
        constraints: Sequence[Any],
        sets: Sequence[Any],
        known: Mapping[int, Line],
    ) -> None:
        self._known = known
        self._plain: list[tuple[int, list[Any]]] = []  # the line and the bounds of each linear constraint
        self._products = Products()
        self._terms = Terms(self._products)
        self._ends = [0]  # of the lines, in the terms
        self._sources: list[Any] = []  # by line
        self._pairs = [self._read_objective(objective) for objective in objectives]
        self._rows = slice(len(objectives), len(objectives) + len(constraints))
        bounds, bottoms = self._read_constraints(constraints)
        for row, bottom in bottoms.items():
            self._read(constraints[row], bottom)
        members = list(map(_members, sets))
        for source, own in zip(sets, members, strict=True):
            self._read(source, SumExpression(own))  # so that each has a column

        products = list(self._products.found.values())
        spelled = list(self._products.spelled.values())
        helpers = [*(digit for one in spelled for digit in one.digits), *products]
        factors = [factor for one in products for factor in (one.switch, one.other)]
        columns = self._number_columns([*factors, *(one.variable for one in spelled)], helpers)
        self.variables = columns[: len(columns) - len(helpers)]
        sources = {id(one.source): one.source for one in products}
        labels = {key: label_of(source) for key, source in sources.items()}
        self._matrix = self._as_matrix()
        base, limits, offsets = self._base(name, columns, bounds, list(bottoms))
        self.stated = Stated(
            base,
            len(self.variables),
            [*row_names_of(base), *(source.name for source in sets)],
            np.vstack([limits, *([-math.inf, source.level] for source in sets)]),
            offsets,
            {row: self._denominator(base, row, place, limits[row]) for place, row in enumerate(bottoms)},
            [
                (self._column[id(one.switch)], self._column[id(one.other)], labels[id(one.source)])
                for one in products
            ],
            [
                OrderedSet(list(map(self._member, own)), source.level)
                for source, own in zip(sets, members, strict=True)
            ],
            [Digits(self._column[id(one.variable)], one.least, one.sizes, one.is_unary) for one in spelled],
        )

    def with_objective(self, problem: Problem, place: int, sense: Any) -> Problem:
        """The problem, which may have further helpers, with one of the objectives."""
        span = slice(*self._ends[place : place + 2])
        pairs = self._pair_profits(self._pairs[place], problem.n)
        return self._with_terms(problem, self._matrix.indices[span], self._matrix.data[span], sense, pairs)

    def _with_terms(
        self, problem: Problem, columns: np.ndarray, coefficients: np.ndarray, sense: Any, pairs: Any = None
    ) -> Problem:
        """The problem with the sum of some terms as its objective."""
        count = self._matrix.shape[1] - 1
        sums, exact = summed_as_typed(columns, coefficients, count + 1)
        exact = tuple(entry for entry in exact if entry[0] < count)
        profits = vector_of(np.append(sums[:-1], np.zeros(problem.n - count)), "profits")
        return with_objective(problem, profits, sense, float(sums[-1]), pairs, exact)

    def lines(self) -> dict[int, Line]:
        """The linear constraints, by their ids."""
        return {
            (key := id(self._sources[line])): self._known.get(key)
            or Line(self._terms.span(*self._ends[line : line + 2]), bounds)
            for line, bounds in self._plain
        }

    def with_other_objective(self, problem: Problem, objective: Any) -> Problem | None:
        """The problem with a linear objective in the same variables. None if it needs a whole reading."""
        terms = Terms()
        try:
            terms.read(objective.expr)
            columns = np.array([self._column[id(variable)] for variable in terms.variables], int)
            if not self._is_in_no_row.issubset(columns.tolist()):
                return None
            return self._with_terms(problem, columns, _finite(terms.coefficients), objective.sense)
        except (NotLinear, KeyError, ValueError, ArithmeticError):
            return None

    @functools.cached_property
    def _is_in_no_row(self) -> set[int]:
        in_rows = self._matrix.indices[self._ends[self._rows.start] :]
        return set(range(len(self.variables))) - set(in_rows.tolist())

    def _read(self, source: Any, expression: Any) -> None:
        self._products.source = source
        try:
            self._terms.read(expression)
        except NotLinear as error:
            raise refusal(source, str(error)) from None
        except (ValueError, ArithmeticError) as error:
            raise refusal(source, f"cannot be evaluated: {error}") from None
        self._end_line(source)

    def _end_line(self, source: Any) -> None:
        self._ends.append(len(self._terms.variables))
        self._sources.append(source)

    def _read_objective(self, objective: Any) -> list[Any]:
        """Add an objective's terms, and return its products of two binaries, which stay products."""
        self._terms.keeps_pairs = True
        self._terms.products = []
        self._read(objective, objective.expr)
        self._terms.keeps_pairs = False
        return self._terms.products

    def _read_constraints(self, constraints: Sequence[Any]) -> tuple[np.ndarray, dict[int, Any]]:
        """Add the constraints' terms. Return the numbers of `_bounded` for each, and any denominators."""
        bounds = []
        bottoms = {}
        for row, constraint in enumerate(constraints):
            uses = self._products.uses
            if (line := self._known.get(id(constraint))) is not None:
                own = line.bounds
                self._terms.extend(line.terms)
                self._end_line(constraint)
            else:
                body, *own = _bounded(constraint)
                if (ratio := as_ratio(body)) is not None:
                    body, bottoms[row] = ratio
                self._read(constraint, body)
            bounds.append(own)
            if row not in bottoms and uses == self._products.uses:
                self._plain.append((len(self._sources) - 1, own))
        return exact_floats(bounds, "a constraint's bound").reshape(-1, 3), bottoms

    def _number_columns(self, factors: list[Any], helpers: list[Any]) -> list[Any]:
        """The user's variables as they first appear, and then the helpers. The constants come last."""
        found = dict(zip(map(id, self._terms.variables), self._terms.variables, strict=True))
        found |= zip(map(id, factors), factors, strict=True)
        for key in (id(None), *map(id, helpers)):
            found.pop(key, None)
        columns = [*found.values(), *helpers]
        self._column = {id(one): place for place, one in enumerate([*columns, None])}
        return columns

    def _as_matrix(self) -> sparse.csr_array:
        """The terms of each line, as in `Written`."""
        terms = self._terms
        try:
            numbers = _finite(terms.coefficients)
        except ValueError:
            for source, first, end in zip(self._sources, self._ends, self._ends[1:], strict=False):
                try:
                    _finite(terms.coefficients[first:end])
                except ValueError as error:
                    raise refusal(source, str(error)) from None
            raise
        columns = np.fromiter(map(self._column.__getitem__, map(id, terms.variables)), np.int32, len(numbers))
        return sparse.csr_array((numbers, columns, self._ends), (len(self._sources), len(self._column)))

    def _base(
        self, name: str, columns: list[Any], bounds: np.ndarray, ratios: list[int]
    ) -> tuple[Problem, np.ndarray, np.ndarray]:
        """The `base`, the `limits` of the constraints and the `offsets`, as in `Stated`."""
        terms = self._terms
        rows = self._rows
        ranges = np.array(list(map(_range, columns)), float).reshape(-1, 3)
        own = bounds[:, :2].copy()
        own[ratios] = -math.inf, math.inf
        precisions: Any = 0.0
        if terms.single:
            precisions = np.zeros(len(terms.variables))
            precisions[terms.single] = SINGLE_EPSILON
            precisions = precisions[self._ends[rows.start] : self._ends[rows.stop]]
        written = Written(self._matrix[rows], own[:, 0], own[:, 1], precisions)
        constants = self._sums(np.flatnonzero(self._matrix.indices == len(columns)))
        base = Problem(
            np.zeros(len(columns)),
            written.terms[:, :-1],
            written.capacities - constants,
            demands=written.demands - constants,
            lower=ranges[:, 0],
            upper=ranges[:, 1],
            integer=ranges[:, 2],
            name=name,
            row_names=[source.name for source in self._sources[rows]],
        )
        if terms.single or written.terms.nnz != base.weights.nnz:
            base._written = tuple(written)
        return base, *self._stated_limits(bounds, constants, ratios)

    def _stated_limits(
        self, bounds: np.ndarray, constants: np.ndarray, ratios: list[int]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The bounds of the constraints as the user wrote them, before fixed variables use some of them."""
        limits = bounds[:, :2] + bounds[:, 2:]
        offsets = constants + bounds[:, 2]
        # With variables on both sides, Pyomo makes the bound 0. The limit is then among the constants.
        has_no_limit = (np.isinf(limits) | (limits == 0)).all(axis=1) & (offsets != 0)
        has_no_limit[ratios] = False
        fixed = self._sums(np.array(self._terms.fixed, int))
        for row in np.flatnonzero(has_no_limit):
            sides = self._sources[self._rows.start + row].expr.args
            is_fixed_budget = any(is_constant(side) and value(side, exception=False) for side in sides)
            used = 0.0 if is_fixed_budget and offsets[row] == fixed[row] else fixed[row]
            limits[row] -= offsets[row] - used
            offsets[row] = used
        return limits, offsets

    def _sums(self, places: np.ndarray) -> np.ndarray:
        """By constraint: the sum of those of its terms that are in some places."""
        lines = np.searchsorted(self._matrix.indptr, places, "right") - 1
        return np.bincount(lines, self._matrix.data[places], len(self._sources))[self._rows].astype(float)

    def _denominator(self, base: Problem, row: int, place: int, limits: np.ndarray) -> Denominator:
        top = self._rows.start + row
        bottom = self._rows.stop + place
        span = slice(*self._ends[bottom : bottom + 2])
        columns = self._matrix.indices[span]
        coefficients = self._matrix.data[span]
        single = np.searchsorted(self._terms.single, [*self._ends[top : top + 2], span.start, span.stop])
        numbers = np.append(coefficients, limits[np.isfinite(limits)])
        is_single = single[1] > single[0] or single[3] > single[2] or was_single(numbers).any()
        terms = Denominator(
            np.where(columns == base.n, CONSTANT, columns), coefficients, SINGLE_EPSILON * is_single
        )
        if (denominator := with_zero_found(terms, base)) is None:
            reason = (
                "divides by a term that can be negative. Give its variables bounds that keep it at 0 or more"
            )
            raise refusal(self._sources[top], reason)
        return denominator

    def _member(self, variable: Any) -> int | None:
        if variable.fixed:
            return CONSTANT if variable.value else None
        return self._column[id(variable)]

    def _pair_profits(self, products: list[Any], width: int) -> sparse.coo_array | None:
        if not products:
            return None
        places = [np.fromiter(map(self._column.get, map(id, products[side::3])), np.int32) for side in (0, 1)]
        pairs = sparse.coo_array((_finite(products[2::3]), places), (width, width))
        pairs.eliminate_zeros()
        return pairs if pairs.nnz else None


def _members(ordered: Any) -> list[Any]:
    pairs = ordered.get_items() if hasattr(ordered, "get_items") else ordered.items()
    return [variable for variable, _ in sorted(pairs, key=lambda pair: value(pair[1]))]


def _finite(coefficients: list[Any]) -> np.ndarray:
    numbers = exact_floats(coefficients, "cannot be evaluated: it")
    if not np.isfinite(numbers).all():
        raise ValueError("has a NaN or infinite coefficient. Give it a finite number")
    return numbers


def _bounded(constraint: Any) -> tuple[Any, Any, Any, Any]:
    """The body and the two bounds of a constraint, and the value of a bound that has joined its body."""
    try:
        lower, body, upper = constraint.to_bounded_expression()
        is_one_sided = lower is None or upper is None or lower is upper
        if is_one_sided and not (_is_number(lower) and _is_number(upper)):
            bound = upper if lower is None else lower
            # A bound such as budget - spent joins the terms, since the sizes of its parts set its margin.
            if math.isfinite(level := value(bound)) and as_ratio(body) is None:
                body = SumExpression([body, NegationExpression((bound,))])
                return body, -math.inf if lower is None else 0, math.inf if upper is None else 0, level
        lower = -math.inf if lower is None else value(lower)
        upper = math.inf if upper is None else value(upper)
    except (ValueError, ArithmeticError) as error:
        raise refusal(constraint, f"has a bound that cannot be evaluated: {error}") from None
    if not (lower < math.inf and upper > -math.inf):
        bound = upper if lower < math.inf else lower
        raise refusal(constraint, f"has the bound {bound}. Give it a finite number")
    return body, lower, upper, 0


def _is_number(bound: Any) -> bool:
    return bound is None or type(bound) in native_numeric_types or not bound.is_expression_type()


def _range(variable: Any) -> tuple[float, float, bool]:
    """The bounds of a variable, and whether it is an integer."""
    try:
        lower, upper = variable.bounds
    except ValueError as error:
        raise refusal(variable, f"has a bound that is not a number: {error}") from None
    lower = -math.inf if lower is None else lower
    upper = math.inf if upper is None else upper
    if variable.is_continuous():
        return lower, upper, False
    if not variable.is_integer():
        raise refusal(variable, "has a domain with gaps. Make it Binary, Integers or Reals, or fix it")
    return np.ceil(lower - BOUND_SLIP), np.floor(upper + BOUND_SLIP), True
