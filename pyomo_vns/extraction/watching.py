"""Noticing that a constraint has changed since it was read, whether or not anybody says so."""

from typing import Any

from pyomo.core.expr import ExternalFunctionExpression
from pyomo.core.expr.numvalue import native_types, value


class Watch:
    """All that the terms of a constraint depend on: its expression, and the mutable things in that."""

    def __init__(self, constraint: Any) -> None:
        self._holders: list[
            tuple[Any, Any]
        ] = []  # the constraint and its named Expressions, with their bodies
        self._is_opaque = False
        parameters = {}
        variables = {}
        pending = [constraint]
        while pending:
            node = pending.pop()
            if type(node) in native_types:
                continue
            if node is constraint or node.is_named_expression_type():
                self._holders.append((node, node.expr))
                pending.append(node.expr)
            elif node.is_expression_type():
                self._is_opaque |= isinstance(node, ExternalFunctionExpression)
                pending += node.args
            elif node.is_variable_type():
                variables[id(node)] = node
            else:
                parameters[id(node)] = node
        self._parameters = list(parameters.values())
        self._values = self._present_values()
        self.variables = variables  # by id. Whoever keeps the watch must see which of them are fixed

    def _present_values(self) -> list[Any]:
        return [value(parameter, exception=False) for parameter in self._parameters]

    @property
    def is_quiet(self) -> bool:
        """Whether nothing has changed, apart from the variables."""
        is_same = all(holder.expr is body for holder, body in self._holders)
        return is_same and not self._is_opaque and self._present_values() == self._values


def fixing_of(variable: Any) -> tuple[Any, ...]:
    """What a constraint's terms take from a variable."""
    return (variable.value,) if variable.fixed else ()
