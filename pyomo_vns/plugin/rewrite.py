"""Products, ratios and special ordered sets as linear rows, on a scratch model of our own."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

from pyomo.core.base import Binary, ConcreteModel, Constraint, Integers, Reals, VarList
from pyomo.core.expr import DivisionExpression, ProductExpression
from pyomo.core.expr.numvalue import value

from ..errors import IncompatibleModelError
from .linear import NotLinear, Terms, is_binary, is_constant

POSITIVE = 1e-5  # the least of a continuous denominator, as a share of the sum of its coefficients
Range = Callable[[Any], tuple[float, float]]


class Row:
    """A row that stands for a part of some component."""

    ctype = Constraint

    def __init__(self, source: Any, lower: float, body: Any, upper: float) -> None:
        self.name, self.bounded = source.name, (lower, body, upper)


def refusal(component: Any, reason: str) -> IncompatibleModelError:
    """The error for a component, by its kind and its name."""
    kind = re.sub("^I(?=[A-Z])", "", component.ctype.__name__)  # as pyomo.kernel has them
    return IncompatibleModelError(f"{kind} '{component.name}' {reason}.")


def as_ratio(body: Any) -> tuple[Any, Any] | None:
    """The numerator and the denominator, if an expression is a multiple of one division by variables."""
    factor = 1
    while not isinstance(body, DivisionExpression):
        if hasattr(body, "is_named_expression_type") and body.is_named_expression_type():
            body = body.expr
        elif type(body) is ProductExpression and any(map(is_constant, body.args)):
            constant, body = sorted(body.args, key=is_constant, reverse=True)
            factor *= value(constant)
        else:
            return None
    return None if is_constant(body.args[1]) else (factor * body.args[0], body.args[1])


class Rewriter:
    """Makes the further variables of one extraction, and the rows that tie them to the user's."""

    def __init__(self) -> None:
        self._scratch: Any = None
        self.made: set[int] = set()  # the ids of the further variables
        self._products: dict[frozenset[int], tuple[Any, Any, Any, Any]] = {}
        self.source: Any = None  # the component that is being read

    @property
    def has_products(self) -> bool:
        """Whether some variable still needs its rows."""
        return bool(self._products)

    def product(self, left: Any, right: Any) -> Any:
        """The variable for the product of a binary and another variable."""
        switch, other = (left, right) if is_binary(left) else (right, left)
        if not is_binary(switch):
            raise NotLinear(
                f"has a nonlinear term: the product of '{left.name}' and '{right.name}', of which neither is "
                "binary. Fix one of them, or use a Piecewise"
            )
        if switch is other:
            return switch
        if (key := frozenset((id(left), id(right)))) not in self._products:
            domain = Binary if is_binary(other) else Integers if other.is_integer() else Reals
            product = self._new(domain, (switch.value or 0) * (other.value or 0))
            self._products[key] = product, switch, other, self.source
        return self._products[key][0]

    def ratio(self, source: Any, lower: float, body: Any, upper: float) -> list[Row]:
        """The rows for a limit on a ratio, with the denominator multiplied out. Any other body has none."""
        if (parts := as_ratio(body)) is None:
            return []
        top, bottom = parts
        rows = [Row(source, 0, top - lower * bottom, math.inf)] if lower > -math.inf else []
        rows += [Row(source, -math.inf, top - upper * bottom, 0)] if upper < math.inf else []
        return [*rows, *_positive(source, bottom)] or [Row(source, -math.inf, bottom, math.inf)]

    def links(self, sets: list[Any], known_range: Range) -> Iterator[Row]:
        """The rows of the products (McCormick 1976) and of some special ordered sets."""

        def bounds(source: Any, variable: Any) -> tuple[float, float]:
            least, most = variable.bounds if id(variable) in self.made else known_range(variable)
            if not math.isfinite(most - least):
                raise refusal(
                    source, f"needs bounds on '{variable.name}', and the rows imply none. Give it both"
                )
            return least, most

        for product, switch, other, source in self._products.values():
            least, most = bounds(source, other)
            product.bounds = min(least, 0), max(most, 0)
            yield from _switched(source, product, switch, least, most)
            yield from _switched(source, other - product, 1 - switch, least, most)
        for source in sets:
            pairs = source.get_items() if hasattr(source, "get_items") else source.items()
            members, level = (
                [variable for variable, _ in sorted(pairs, key=lambda pair: value(pair[1]))],
                source.level,
            )
            if level == 1 and all(map(is_binary, members)):
                yield Row(source, -math.inf, sum(members), 1)
                continue
            # A switch for each run of neighbours that may be nonzero together.
            first = min(
                next((at for at, one in enumerate(members) if one.value), 0), max(len(members) - level, 0)
            )
            runs = [self._new(Binary, int(at == first)) for at in range(max(len(members) - level, 0) + 1)]
            yield Row(source, 1, sum(runs), 1)
            for at, member in enumerate(members):
                yield from _switched(
                    source, member, sum(runs[max(at - level + 1, 0) : at + 1]), *bounds(source, member)
                )

    def _new(self, domain: Any, start: float) -> Any:
        if self._scratch is None:
            self._scratch = ConcreteModel()
            self._scratch.auxiliary = VarList()
        variable = self._scratch.auxiliary.add()
        variable.domain = domain
        self.made.add(id(variable))
        variable.set_value(start, skip_validation=True)
        return variable


def _switched(source: Any, amount: Any, switch: Any, least: float, most: float) -> Iterator[Row]:
    """An amount is within its range if the switch is on, and else 0."""
    yield Row(source, -math.inf, amount - most * switch, 0)
    yield Row(source, 0, amount - least * switch, math.inf)


def _positive(source: Any, bottom: Any) -> list[Row]:
    """The row that keeps a denominator above 0, if its bounds do not."""
    terms = Terms()
    terms.read(bottom)
    pairs = [pair for pair in zip(terms.variables, terms.coefficients, strict=True) if pair[1]]
    ends = [1 if one is None else one.bounds[weight < 0] for one, weight in pairs]
    if (
        None in ends
        or (least := math.fsum(end * weight for end, (_, weight) in zip(ends, pairs, strict=True))) < 0
    ):
        raise NotLinear(
            "divides by a term that can be negative. Give its variables bounds that keep it at 0 or more"
        )
    if least > 0:
        return []
    sizes = [abs(weight) for one, weight in pairs if one is not None]
    if all(one is None or one.is_integer() for one, _ in pairs):
        return [Row(source, min(sizes, default=1), bottom, math.inf)]
    return [Row(source, POSITIVE * sum(sizes), bottom, math.inf)]
