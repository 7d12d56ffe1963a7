"""The tables and the picture that tell of one solution."""

import math
from collections.abc import Sequence

import numpy as np

from ..problem import Problem, amounts_of, averages_of, headings_of
from ..tables.kept import own_columns
from ..tables.own_output import OWN_HEADER
from .document import Bar, Fact, Picture, Table, labelled
from .words import NAMES_SHOWN, selection, some_of, use_of

SOLUTION_FORMAT_VERSION = 1
Use = tuple[str, float, float, float, bool]  # as a `Resource`


def item_table(problem: Problem, x: np.ndarray) -> Table:
    """A line for each item: its amount, and then the user's own columns."""
    names = problem.item_names or list(map(str, range(problem.n)))
    own = own_columns(problem)
    count = len(x)  # which leaves out any helpers
    ours = (
        names[:count],
        amounts_of(problem, x),
        problem.profits[:count].tolist(),
        [SOLUTION_FORMAT_VERSION] * count,
    )
    return Table("Items", (*OWN_HEADER, *own), list(zip(*ours, *own.values(), strict=True)))


def solution_facts(problem: Problem, x: np.ndarray, uses: Sequence[Use]) -> list[Fact]:
    """The items that a solution takes, and its use of the limits: of the binding ones, if they are many."""
    binding = [use for use in uses if use[4]]
    shown = uses if len(uses) <= NAMES_SHOWN else binding[:NAMES_SHOWN]
    return [
        ("selected", some_of(selection(problem, x), len(x))),
        ("binding", some_of([use[0] for use in binding], len(uses))),
        *labelled(
            "use", [f"{name}: {use_of(load, demand, capacity)}" for name, load, demand, capacity, _ in shown]
        ),
    ]


def solution_sections(problem: Problem, x: np.ndarray, uses: Sequence[Use]) -> list[Table | Picture]:
    """The use of each limit, a picture of value against cost, and the items with the chosen first."""
    order = np.argsort(x == 0, kind="stable").tolist()
    chosen = int(np.count_nonzero(x))
    header, rows = item_table(problem, x)[1:3]
    name, profit = headings_of(problem)
    kept = [
        at for at, head in enumerate(header) if at > 3 and head.removesuffix(" (table)") not in (profit, name)
    ]
    items = Table(
        "Items",
        [name, "chosen", profit, *(header[at].removesuffix(" (table)") for at in kept)],
        [[*rows[item][:3], *(rows[item][at] for at in kept)] for item in order],
        "The chosen ones come first. Click a heading to sort.",
        chosen,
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
    sections: list[Table | Picture] = [Table("Limits", ("limit", "use", "share", "binding"), limits)] * bool(
        uses
    )
    if (row := _cost_row(problem, uses)) is not None:
        costs = problem.weights[[row]].toarray()[0]
        cost = uses[row][0]
        points = [(rows[item][0], costs[item], problem.profits[item]) for item in order]
        picture = Table(
            f"{profit} against {cost}", ("", cost, profit), points, "A filled point is a chosen item.", chosen
        )
        sections.append(Picture(picture))
    return [*sections, items]


def _cost_row(problem: Problem, uses: Sequence[Use]) -> int | None:
    """The row that best stands for the cost: a long one with amounts, which binds if any does."""
    weights = problem.weights

    def merit(row: int) -> tuple[bool, bool, bool]:
        entries = weights.data[slice(*weights.indptr[row : row + 2])]
        return len(entries) > problem.n / 2, bool(len(entries) and np.ptp(entries) > 0), uses[row][4]

    return max((row for row in range(len(uses)) if row not in averages_of(problem)), key=merit, default=None)
