"""Recognising the products and the ratios in Pyomo's expressions."""

import itertools
import math
import re
from typing import Any, NamedTuple

from pyomo.core.expr import DivisionExpression, NegationExpression, ProductExpression
from pyomo.core.expr.numvalue import value

from ..errors import IncompatibleModelError
from ..model.numeric import BOUND_SLIP
from .linear import NotLinear, is_constant

MAX_UNARY = 1000  # digits of one integer. A wider one is written in binary


def label_of(component: Any) -> str:
    """A component by its kind and its name."""
    kind = re.sub("^I(?=[A-Z])", "", component.ctype.__name__)  # as pyomo.kernel has them
    return f"{kind} '{component.name}'"


def refusal(component: Any, reason: str) -> IncompatibleModelError:
    """The error for a component."""
    return IncompatibleModelError(f"{label_of(component)} {reason}.")


def as_ratio(body: Any) -> tuple[Any, Any] | None:
    """The numerator and the denominator, if an expression is a multiple of one division by variables."""
    factor = 1
    while not isinstance(body, DivisionExpression):
        if hasattr(body, "is_named_expression_type") and body.is_named_expression_type():
            body = body.expr
        elif isinstance(body, NegationExpression):
            body = body.args[0]
            factor = -factor
        elif type(body) is ProductExpression and any(map(is_constant, body.args)):
            constant, body = sorted(body.args, key=is_constant, reverse=True)
            factor *= value(constant)
        else:
            return None
    return None if is_constant(body.args[1]) else (factor * body.args[0], body.args[1])


class Product:
    """The product of a binary and another variable. It answers as a variable does, and so gets a column."""

    def __init__(self, switch: Any, other: Any, source: Any) -> None:
        self.switch = switch
        self.other = other
        self.source = source
        least, most = other.bounds
        self.bounds = None if least is None else min(least, 0), None if most is None else max(most, 0)

    @property
    def name(self) -> str:
        """The factors of the product, as text for a message."""
        return f"{self.switch.name}*{self.other.name}"

    def is_integer(self) -> bool:
        """Whether its values are whole."""
        return self.other.is_integer()

    def is_continuous(self) -> bool:
        """Whether they need not be."""
        return not self.is_integer()


class Digit:
    """One of the binaries that an integer is written in. It too answers as a variable does."""

    bounds = 0, 1

    def __init__(self, variable: Any) -> None:
        self.name = f"a digit of {variable.name}"

    def is_integer(self) -> bool:
        """It is."""
        return True

    def is_continuous(self) -> bool:
        """It is not."""
        return False


class Spelled(NamedTuple):
    """An integer as its least value and some binaries, each of which adds its size."""

    variable: Any
    least: int
    sizes: list[int]
    digits: list[Digit]
    is_unary: bool  # so that the digits are taken in order


class Products:
    """The products of one extraction and the digits of their integers, each once."""

    def __init__(self) -> None:
        self.found: dict[tuple[int, int], Product] = {}
        self.spelled: dict[tuple[int, bool], Spelled] = {}
        self.uses = 0  # by which a reader can tell that an expression was not linear
        self.source: Any = None  # the component that is being read

    def product(self, switch: Any, other: Any) -> Any:
        """What stands for the product of a binary and another variable."""
        self.uses += 1
        if switch is other:
            return switch
        key = (id(switch), id(other)) if id(switch) < id(other) else (id(other), id(switch))
        if key not in self.found:
            self.found[key] = Product(switch, other, self.source)
        return self.found[key]

    def expansion(self, left: Any, right: Any) -> list[tuple[Any, Any, Any]]:
        """A product with no binary as a sum of others, by the digits of a bounded integer in it."""
        self.uses += 1
        whole, other = sorted((left, right), key=_span)
        if _span(whole) == math.inf:
            raise NotLinear(
                f"has a nonlinear term: the product of '{left.name}' and '{right.name}', of which neither is "
                "an integer with both bounds. Give it bounds, fix one of them, or use a Piecewise"
            )
        # In unary digits a square is linear, and as tight as can be.
        is_unary = whole is other and _span(whole) <= MAX_UNARY
        _, least, sizes, digits, _ = self._spelling(whole, is_unary)
        if is_unary:
            steps = [(digit, None, 2 * amount + 1) for amount, digit in enumerate(digits, least)]
            return [(None, None, least**2), *steps]
        terms: list[tuple[Any, int]] = [(None, least), *zip(digits, sizes, strict=True)]
        others: list[tuple[Any, int]] = [(other, 1)]
        if _span(other) < math.inf:
            _, least, sizes, digits, _ = self._spelling(other, False)
            others = [(None, least), *zip(digits, sizes, strict=True)]
        return [(one, two, size * times) for (one, size), (two, times) in itertools.product(terms, others)]

    def _spelling(self, variable: Any, is_unary: bool) -> Spelled:
        if (key := (id(variable), is_unary)) not in self.spelled:
            span = int(_span(variable))
            sizes = [1] * span if is_unary else [2**place for place in range(span.bit_length())]
            least = math.ceil(variable.bounds[0] - BOUND_SLIP)
            self.spelled[key] = Spelled(variable, least, sizes, [Digit(variable) for _ in sizes], is_unary)
        return self.spelled[key]


def _span(variable: Any) -> float:
    """The steps from the least value of an integer to its greatest. Any other variable has no end of them."""
    least, most = variable.bounds
    if isinstance(variable, Product) or not variable.is_integer() or least is None or most is None:
        return math.inf
    return max(math.floor(most + BOUND_SLIP) - math.ceil(least - BOUND_SLIP), 0)
