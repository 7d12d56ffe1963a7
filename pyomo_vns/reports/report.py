"""A solution as a report to send."""

import math
from collections.abc import Sequence

import numpy as np

from ..problem import Problem, averages_of
from .page import Bar, scatter, section
from .solution_writer import item_table
from .summary import Table, use_of

Use = tuple[str, float, float, float, bool]  # as a `Resource`


def solution_sections(
    problem: Problem, x: np.ndarray, uses: Sequence[Use], reasons: Sequence[Table]
) -> list[str]:
    """The use of each limit, a picture of value against cost, the items with the chosen first, and more."""
    order, chosen = np.argsort(x == 0, kind="stable").tolist(), int(np.count_nonzero(x))
    _, header, rows, _ = item_table(problem, x)
    profit = (problem._table and problem._table.profit) or "profit"
    name = (problem._table and problem._table.name) or "name"
    kept = [
        at for at, head in enumerate(header) if at > 3 and head.removesuffix(" (table)") not in (profit, name)
    ]
    items = Table(
        "Items",
        [name, "chosen", profit, *(header[at].removesuffix(" (table)") for at in kept)],
        [[*rows[item][:3], *(rows[item][at] for at in kept)] for item in order],
        "The chosen ones come first. Click a heading to sort.",
    )
    limits = [
        (
            name,
            use_of(load, demand, capacity),
            Bar(load / capacity) if 0 < capacity < math.inf else None,
            binding,
        )
        for name, load, demand, capacity, binding in uses
    ]
    sections = [section(Table("Limits", ("limit", "use", "share", "binding"), limits))] * bool(uses)
    if (row := _cost_row(problem, uses)) is not None:
        costs, cost = problem.weights[[row]].toarray()[0], uses[row][0]
        points = [(rows[item][0], costs[item], problem.profits[item]) for item in order]
        picture = Table(
            f"{profit} against {cost}", ("", cost, profit), points, "A filled point is a chosen item."
        )
        sections.append(scatter(picture, chosen))
    return [*sections, section(items, chosen), *map(section, reasons)]


def _cost_row(problem: Problem, uses: Sequence[Use]) -> int | None:
    """The row that best stands for the cost: a long one with amounts, which binds if any does."""
    weights = problem.weights

    def merit(row: int) -> tuple[bool, bool, bool]:
        entries = weights.data[slice(*weights.indptr[row : row + 2])]
        return len(entries) > problem.n / 2, bool(len(entries) and np.ptp(entries) > 0), uses[row][4]

    return max((row for row in range(len(uses)) if row not in averages_of(problem)), key=merit, default=None)
