"""A result in a few lines."""

from typing import TYPE_CHECKING

import numpy as np

from .tables import number, percent

if TYPE_CHECKING:
    from .problem import Problem
    from .result import Resource, Result

NAMES_SHOWN = 12


def facts_of(result: "Result") -> list[tuple[str, str]]:
    problem = result.problem
    facts = [
        (label, text) for label, text in (("problem", problem.name), ("columns", problem._columns)) if text
    ]
    facts.append(("status", result.status.value))
    if result.bound is not None:
        facts.append(("objective", "no solution found" if result.x is None else number(result.objective)))
        facts.append(("bound", number(result.bound)))
    if result.x is not None:
        resources = resources_in(result)
        selected = [_with_amount(problem, item, result.x[item]) for item in np.flatnonzero(result.x).tolist()]
        binding = [resource.name for resource in resources if resource.binding]
        facts.append(("gap", percent(result.gap)))
        facts.append(("selected", f"{len(selected)} of {problem.n}" + _some(selected, ": ")))
        facts.append(("binding", f"{len(binding)} of {len(resources)}" + _some(binding, ": ")))
    if result._ranked is not None:
        count = len(result.alternatives)
        facts.append(
            ("solutions", f"{count}, {'proven' if result._ranked else 'not proven'} to be the {count} best")
        )
        for rank, other in enumerate(result.alternatives[1:], 2):
            facts.append((f"  {rank}", f"{number(other.objective)}: {difference(result, other)}"))
    return [*facts, ("time", f"{result.runtime:.3f} s")]


def resources_in(result: "Result") -> list["Resource"]:
    """Without the rules of an item table."""
    return result.resources[: result.problem.m - result.problem._rule_rows]


def difference(base: "Result", other: "Result") -> str:
    """Such as "+app, -shop, bolts 3 -> 5"."""
    if base.x is None or other.x is None:
        return ""
    problem, changes = base.problem, []
    for item in [*np.flatnonzero(base.x < other.x), *np.flatnonzero(base.x > other.x)]:
        old, new, name = base.x[item], other.x[item], _name(problem, item)
        changes.append(
            ("+" if new else "-") + name if {old, new} == {0, 1} else f"{name} {number(old)} -> {number(new)}"
        )
    return _some(changes, "")


def _name(problem: "Problem", item: int) -> str:
    return problem.item_names[item] if problem.item_names else str(item)


def _with_amount(problem: "Problem", item: int, amount: float) -> str:
    is_binary = problem.integer[item] and problem.lower[item] >= 0 and problem.upper[item] <= 1
    return _name(problem, item) + ("" if is_binary else f" (x{number(amount)})")


def _some(names: list[str], lead: str) -> str:
    return (
        lead + ", ".join(names[:NAMES_SHOWN]) + (", ..." if len(names) > NAMES_SHOWN else "") if names else ""
    )
