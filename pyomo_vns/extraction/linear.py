"""Reading the terms of linear Pyomo expressions, as they were written: nothing is merged."""

import bisect
import itertools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    AbsExpression,
    DivisionExpression,
    MonomialTermExpression,
    NegationExpression,
    PowExpression,
    ProductExpression,
    SumExpression,
    identify_variables,
)
from pyomo.core.expr.numvalue import native_numeric_types, value
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import InvalidNumber

from ..model.numeric import as_typed, was_single


class NotLinear(Exception):
    """The message says what is wrong with the expression."""


class Helpers(Protocol):
    """Makes the further variables that products need."""

    uses: int  # it counts each term that is linear only for the present domains of its variables

    def product(self, switch: Any, other: Any) -> Any:
        """What stands for the product of a binary and another variable."""

    def expansion(self, left: Any, right: Any) -> list[tuple[Any, Any, Any]]:
        """A product with no binary as a sum of others, each as two factors and a coefficient. None is 1."""


class Span(NamedTuple):
    """A run of terms, with the fields of `Terms`. Its places count from its own start."""

    variables: list[Any]
    coefficients: list[Any]
    single: list[int]
    fixed: list[int]


class Terms:
    """The terms of all the expressions read so far. Pyomo's visitor, which is slower, reads unusual parts."""

    def __init__(self, helpers: Helpers | None = None) -> None:
        """Without `helpers`, any product of variables is refused."""
        self._helpers = helpers
        self.keeps_pairs = False  # whether a product of binaries goes to `products` instead
        self.products: list[Any] = []  # two variables and a coefficient for each, in one flat list
        self._in_products: set[int] = set()
        self._binaries: dict[int, bool] = {}  # by the id of a variable
        self.variables: list[Any] = []  # None for a constant; none is fixed; one may repeat
        self.coefficients: list[Any] = []
        self.single: list[int] = []  # the terms that are products with a float32
        self.fixed: list[int] = []  # the constants that come from fixed variables

    def span(self, first: int, end: int) -> Span:
        """The terms between two places."""
        single, fixed = (
            [
                place - first
                for place in places[bisect.bisect_left(places, first) : bisect.bisect_left(places, end)]
            ]
            for places in (self.single, self.fixed)
        )
        return Span(self.variables[first:end], self.coefficients[first:end], single, fixed)

    def extend(self, span: Span) -> None:
        """Add terms that were read before."""
        first = len(self.variables)
        self.variables += span.variables
        self.coefficients += span.coefficients
        self.single += [first + place for place in span.single]
        self.fixed += [first + place for place in span.fixed]

    def read(self, expression: Any) -> None:
        """Add the terms of an expression. Raises NotLinear if it has others."""
        # Each part comes with its factor, whether that holds a float32, and whether it is one of several.
        pending: list[tuple[Any, Any, bool, bool]] = [(expression, 1, False, False)]
        while pending:
            node, factor, single, split = pending.pop()
            if isinstance(node, SumExpression):
                rest = self._take_monomials(node.args, factor, single)
                rest = self._take_pairs(rest, factor) if self._helpers and not single else rest
                pending += [(part, factor, single, split) for part in reversed(rest)]
            elif node is None:
                raise NotLinear("has an empty Expression. Give it a body")
            elif not self._take_monomials([node], factor, single):
                continue
            elif isinstance(node, NegationExpression):
                pending.append((node.args[0], -factor, single, split))
            elif node.is_named_expression_type():
                pending.append((node.expr, factor, single, split))
            elif scaled := _as_multiple(node, split):
                part, multipliers = scaled
                for multiplier in multipliers:
                    coarse = single or was_single(multiplier)
                    pending.append((part, factor * multiplier, coarse, split or len(multipliers) > 1))
            elif isinstance(node, DivisionExpression) and is_constant(node.args[1]):
                divisor = _plain(value(node.args[1], exception=False))
                pending.append((node.args[0], factor / divisor, single or was_single(divisor), split))
            elif not (self._helpers and (self._take_product(node, factor) or self._take_size(node, factor))):
                self._visit(node, factor, single)

    def _take_product(self, node: Any, factor: Any) -> bool:
        """Multiply out a product, or a square, of linear expressions."""
        if isinstance(node, PowExpression) and is_constant(node.args[1]) and value(node.args[1]) == 2:
            sides = node.args[0], node.args[0]
        elif isinstance(node, ProductExpression):
            sides = node.args
        else:
            return False
        (lefts, weights), (rights, others) = sorted(map(self._terms_of, sides), key=lambda side: len(side[0]))
        for left, weight in zip(lefts, weights, strict=True):
            self._add_products(zip(itertools.repeat(left), rights, others, strict=False), factor, weight)
        return True

    def _take_pairs(self, nodes: list[Any], factor: Any) -> list[Any]:
        """Add the plain multiples of products of two variables. Return the other nodes."""
        pairs = [_as_pair(node) if type(node) is ProductExpression else None for node in nodes]
        self._add_products(filter(None, pairs), factor)
        return [node for node, pair in zip(nodes, pairs, strict=True) if pair is None]

    def _add_products(self, products: Iterable[tuple[Any, Any, Any]], factor: Any, weight: Any = 1) -> None:
        """The same as `_add_product` for each, but quicker among binaries that have been seen."""
        known = self._in_products if self.keeps_pairs else set()
        for left, right, coefficient in products:
            if id(left) in known and id(right) in known:
                self.products += left, right, factor * weight * coefficient
            else:
                self._add_product(left, right, weight * coefficient, factor)

    def _add_product(self, left: Any, right: Any, coefficient: Any, factor: Any) -> None:
        assert self._helpers is not None
        if left is None or right is None:
            self._add(right if left is None else left, coefficient, factor, False)
            return
        if not self._is_binary(left):
            left, right = right, left
        if not self._is_binary(left):
            for one, other, times in self._helpers.expansion(left, right):
                self._add_product(one, other, coefficient * times, factor)
        elif not (self.keeps_pairs and self._is_binary(right)):
            self._add(self._helpers.product(left, right), coefficient, factor, False)
        else:
            self.products += left, right, factor * coefficient
            for variable in (left, right):
                if id(variable) not in self._in_products:  # so that it gets a column
                    self._in_products.add(id(variable))
                    self._add(variable, 0, 1, False)

    def _is_binary(self, variable: Any) -> bool:
        if (known := self._binaries.get(id(variable))) is None:
            known = self._binaries[id(variable)] = is_binary(variable)
        return known

    def _take_size(self, node: Any, factor: Any) -> bool:
        """Read the absolute value of an expression in one or two binaries, by its value in each case."""
        if not isinstance(node, AbsExpression):
            return False
        terms = list(zip(*self._terms_of(node.args[0]), strict=True))
        binaries = list({id(variable): variable for variable, _ in terms if variable is not None}.values())
        if not 0 < len(binaries) <= 2 or not all(map(self._is_binary, binaries)):
            return False

        assert self._helpers is not None
        self._helpers.uses += 1

        def size_with(*taken: Any) -> Fraction:
            counted = {id(None), *map(id, taken)}
            return abs(sum((as_typed(weight) for one, weight in terms if id(one) in counted), Fraction(0)))

        self._add(None, float(size_with()), factor, False)
        for binary in binaries:
            self._add(binary, float(size_with(binary) - size_with()), factor, False)
        both = size_with(*binaries) - sum(map(size_with, binaries)) + size_with()
        if len(binaries) == 2 and both:
            self._add_product(binaries[0], binaries[1], float(both), factor)
        return True

    def _terms_of(self, node: Any) -> tuple[list[Any], list[Any]]:
        """The variables of a linear expression, and their coefficients."""
        if type(node) is VarData and not node.fixed:
            return [node], [1]
        terms = Terms(self._helpers)
        terms.read(node)
        return terms.variables, terms.coefficients

    def _take_monomials(self, nodes: Any, factor: Any, single: bool) -> list[Any]:
        """Add the numbers, the variables and their plain multiples to the terms. Return the other nodes."""
        variables = self.variables
        coefficients = self.coefficients
        rest = []
        plain = factor in (1, -1) and not single
        for node in nodes:
            if type(node) is MonomialTermExpression:
                coefficient, variable = node.args
                if type(coefficient) is not float and type(coefficient) is not int:
                    if type(coefficient) not in native_numeric_types and coefficient.is_expression_type():
                        rest.append(node)
                        continue
                    coefficient = _plain(value(coefficient, exception=False))
            elif node is None or (type(node) not in native_numeric_types and node.is_expression_type()):
                rest.append(node)
                continue
            elif type(node) not in native_numeric_types and node.is_variable_type():
                coefficient = 1
                variable = node
            else:
                self._add(None, _plain(value(node, exception=False)), factor, single)
                continue
            if variable.fixed:
                if variable.value is None:
                    raise NotLinear(
                        f"uses '{variable.name}', which is fixed but has no value. Fix it to a number"
                    )
                amount = _plain(variable.value)
                first = len(variables)
                self._add(None, coefficient, factor * amount, single or was_single(amount))
                self.fixed += range(first, len(variables))
            elif plain:
                variables.append(variable)
                coefficients.append(factor * coefficient)
            else:
                self._add(variable, coefficient, factor, single)
        return rest

    def _add(self, variable: Any, coefficient: Any, factor: Any, single: bool) -> None:
        if variable is not None or coefficient * factor != 0:
            if single or was_single(coefficient):
                self.single.append(len(self.variables))
            self.variables.append(variable)
            self.coefficients.append(factor * coefficient)

    def _visit(self, node: Any, factor: Any, single: bool) -> None:
        repn = LinearRepnVisitor({}).walk_expression(node)
        if repn.nonlinear is not None and factor:
            raise NotLinear(
                f"has the nonlinear term {str(repn.nonlinear)[:80]}. Linearise it, or fix a variable in it"
            )
        self._add(None, _plain(repn.constant), factor, single)
        # The visitor forgets variables whose terms cancel, but they too must get a value.
        for variable in identify_variables(node, include_fixed=False):
            self._add(variable, _plain(repn.linear.get(id(variable), 0)), factor, single)


def is_binary(variable: Any) -> bool:
    """Whether a variable can only be 0 or 1."""
    least, most = variable.bounds
    return variable.is_integer() and least is not None and most is not None and least > -1 and most < 2


def is_constant(node: Any) -> bool:
    """Whether an expression has no variable that is free."""
    return type(node) in native_numeric_types or not node.is_potentially_variable() or node.is_fixed()


def _as_pair(node: Any) -> tuple[Any, Any, Any] | None:
    """The two variables and the number of a product such as c * x * y, in any order."""
    left, right = node.args
    if type(right) is not VarData and type(left) is not ProductExpression:
        left, right = right, left
    if type(right) is VarData and type(left) is VarData:
        number = 1
    elif type(right) is VarData and type(left) is MonomialTermExpression:
        number, left = left.args
    elif type(left) is ProductExpression:
        number = right
        left, right = left.args
    else:
        return None
    if type(number) is not int and type(number) is not float:
        if type(number) not in native_numeric_types and type(number) is not ParamData:
            return None
        number = _plain(value(number, exception=False))
    is_free = type(left) is VarData and type(right) is VarData and not (left.fixed or right.fixed)
    return (left, right, number) if is_free else None


def _as_multiple(node: Any, split: bool) -> tuple[Any, list[Any]] | None:
    """A product as one of its sides, and the numbers whose sum is the other side."""
    if not isinstance(node, ProductExpression):
        return None
    left, right = node.args
    if (
        type(right) is VarData
        and type(left) is MonomialTermExpression
        and not (right.fixed or left.args[1].fixed)
    ):
        return None  # c * x * y, which is worth a quick answer
    if type(right) in native_numeric_types or not is_constant(left):
        left, right = right, left
    if type(left) in native_numeric_types:
        return right, [_plain(left)]
    if not is_constant(left):
        return None
    constant = Terms()
    constant.read(left)
    parts = [
        part
        for part, variable in zip(constant.coefficients, constant.variables, strict=True)
        if variable is None
    ]
    total = sum(parts) if all(type(part) is int for part in parts) else math.fsum(parts)
    # Parts that nearly cancel, as in (price - limit) * x, stay apart: their sizes set the margin.
    return right, parts if not split and 4 * abs(total) < sum(map(abs, parts)) else [total]


def _plain(number: Any) -> Any:
    """A Python number: numpy's small integers would overflow in the sums that follow."""
    if number is None or isinstance(number, InvalidNumber | complex):
        raise NotLinear("has a coefficient that is NaN or has no value. Give it a finite number")
    return number.item() if hasattr(number, "item") else number
