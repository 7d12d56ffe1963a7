"""Recognising the products and the ratios in Pyomo's expressions."""

import re
from typing import Any

from pyomo.core.expr import DivisionExpression, NegationExpression, ProductExpression
from pyomo.core.expr.numvalue import value

from ..errors import IncompatibleModelError
from .linear import NotLinear, is_binary, is_constant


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


class Products:
    """The products of one extraction, each once."""

    def __init__(self) -> None:
        self.found: dict[frozenset[int], Product] = {}
        self.source: Any = None  # the component that is being read

    def of(self, left: Any, right: Any) -> Any:
        """What stands for the product of a binary and another variable."""
        switch, other = (left, right) if is_binary(left) else (right, left)
        if not is_binary(switch):
            raise NotLinear(
                f"has a nonlinear term: the product of '{left.name}' and '{right.name}', of which neither is "
                "binary. Fix one of them, or use a Piecewise"
            )
        if switch is other:
            return switch
        if (key := frozenset((id(left), id(right)))) not in self.found:
            self.found[key] = Product(switch, other, self.source)
        return self.found[key]
