"""The page of a result."""

import numpy as np

from ...model.numeric import apart
from ...problem import account_of
from ...tables.kept import column_numbers, kept_cells
from ..changes import steps_between
from ..comparison import Comparison, changes_of, verdict
from ..figures import figure, signed, under_heading
from ..parts import MAX_ROWS, Cell, Dot, Listing, Lists, Page, Part, Picture
from ..solved import Solved
from ..words import limits_among
from .common import change_cells, joined, method, proof_of
from .items import Items
from .limits import limit_listing
from .reasons import conflict_listings, reason_listings
from .terms import Terms

LONG_PLAN = 40  # items. The totals of a longer plan come before it, where they are seen
NAMED_DOTS = 30  # a picture of more items has no room for their names
BROKEN_SHOWN = 5  # in the opening sentences
_NO_PLAN = {
    "infeasible": "No plan meets all the limits.",
    "unbounded": "There is no best plan, since the limits let the goal improve without end.",
}


def result_page(result: Solved) -> Page:
    """The decision, its items and totals, and then whatever else is known."""
    problem = result.problem
    title = problem.name or "Plan"
    reading = account_of(problem, has_other_goals=bool(result._goals))
    closing = method(reading, result.status, result.runtime)
    told = result.explanation
    if (x := result.x) is None:
        lead = _NO_PLAN.get(result.status, "No plan was found before the search ended, though one may exist.")
        conflict = result._conflict if told is None else told.conflict
        clashes = conflict_listings(problem, Terms(problem._table), conflict, told) if conflict else []
        return Page(title, lead, [], [*clashes, closing])
    items = Items(problem, _goal_columns(result))
    terms = items.terms
    remarks = [_proof(result, terms)]
    chosen = items.chosen(x)
    parts: list[Part] = [*items.totals(x).listings(items.has_amounts)]
    if (comparison := result.comparison) is not None:
        remarks += _compared(comparison, terms)
        parts += _changes(comparison)
    parts.append(limit_listing(terms, limits_among(problem, result.resources)))
    parts.insert(len(parts) if len(chosen.rows) > LONG_PLAN else 0, chosen)
    parts.append(_alternatives(result, terms))
    parts += [] if told is None else reason_listings(told, terms)
    parts += [*_picture(result, items, x), items.left_out(x), closing]
    totals = [terms.total(*goal) for goal in result._goals] or [terms.total(terms.goal, result.objective)]
    amounts = " in the amounts below" * items.has_amounts
    return Page(title, f"Choose {items.choice(x)}{amounts}, for {joined(totals)}.", remarks, parts)


def _goal_columns(result: Solved) -> dict[str, np.ndarray]:
    problem = result.problem
    first, *others = [name for name, _ in result._goals] or [Terms(problem._table).goal]
    headings = kept_cells(problem._table)
    return {first: problem.profits} | {
        name: column_numbers(problem, name)[1] for name in others if name in headings
    }


def _proof(result: Solved, terms: Terms) -> str:
    if result._goals and result.status == "optimal":
        return "The goals were pursued in that order, each as far as it could go."
    return proof_of(result.status, result.objective, result.bound, terms.format_of(terms.goal))


def _compared(comparison: Comparison, terms: Terms) -> list[str]:
    own = terms.format_of(terms.goal)
    sentences = [f"This plan is {verdict(comparison, lambda value: figure(value, own))}."]
    if broken := comparison.broken:
        names = [f"\u201c{name}\u201d" for name in broken[:BROKEN_SHOWN]]
        names += [f"{len(broken) - BROKEN_SHOWN:,} more"] * (len(broken) > BROKEN_SHOWN)
        sentences.append(f"That plan is not allowed today, since it breaks {joined(names)}.")
    return sentences


def _changes(comparison: Comparison) -> list[Lists]:
    adds, drops = changes_of(comparison, figure)
    lists = {"Adds": adds, "Drops": drops}
    if comparison.broken:
        lists["What that plan breaks today"] = comparison.broken
    note = "What is no longer in the table adds nothing to that plan's total." * bool(comparison.gone)
    return [Lists(f"Changes from {comparison.called}", lists, note)] if adds or drops else []


def _alternatives(result: Solved, terms: Terms) -> Listing:
    own = under_heading(terms.format_of(terms.goal))
    rows: list[list[Cell]] = [
        [
            f"Plan {rank}",
            figure(other.objective, own),
            signed(apart(other.objective or 0, result.objective or 0), own),
            *change_cells(steps_between(result.problem, result.x, other.x)),
        ]
        for rank, other in enumerate(result.alternatives[1:], 2)
    ]
    note = "These are the next best plans." if result._ranked else "Better alternatives may exist."
    header = "Alternative", terms.goal, "Difference", "Adds", "Drops"
    return Listing("Alternatives", header, rows, f"{note} Each is compared with the chosen plan.")


def _picture(result: Solved, items: Items, x: np.ndarray) -> list[Picture]:
    """The goal against the column that best stands for the cost: a varied one, which binds if any does."""
    terms = items.terms
    binding = {name for name, *_, is_binding in result.resources if is_binding}
    costs = [head for head, numbers in items.numbers.items() if head != terms.goal and len(set(numbers)) > 2]
    if not costs:
        return []
    cost = max(costs, key=lambda head: (not terms.is_averaged(head), head in binding))
    stride = -(-items.count // MAX_ROWS)
    dots = [
        Dot(
            items.names[item],
            float(items.numbers[cost][item]),
            float(items.numbers[terms.goal][item]),
            is_filled=bool(x[item]),
            label=items.names[item] * (items.count <= NAMED_DOTS),
        )
        for item in np.argsort(x == 0, kind="stable")[::stride].tolist()
    ]
    note = f"Each point is one {terms.noun}, and the filled ones are chosen."
    note += f" One in {stride:,} is shown." * (stride > 1)
    title = f"{terms.called(terms.goal)} against {terms.called(cost)}"
    return [Picture(title, terms.axis(cost), terms.axis(terms.goal), dots, note)]
