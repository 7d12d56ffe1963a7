"""The reasons for an answer, and the rules that clash where there is none."""

import math
from collections.abc import Sequence
from typing import Any

from ...model.sources import ColumnFormat
from ...presolve.rewriting import stated_of
from ...problem import Problem
from ..changes import Step
from ..figures import figure
from ..parts import MAX_ROWS, Cell, Figure, Listing, Prose
from ..reasons import closest_first, shares_of
from ..solved import Explained
from .common import change_cells, joined
from .limits import allowed
from .terms import Terms


def reason_listings(told: Explained, terms: Terms) -> list[Listing | Prose]:
    """What it would cost to reverse each decision, and what looser limits would gain."""
    own = terms.format_of(terms.goal)
    lines: dict[bool, list[list[Cell]]] = {True: [], False: []}
    for name, reason, steps in closest_first(told):
        lines[reason.chosen].append([str(name), *_reversal(reason, steps, told.forbidden_by.get(name), own)])
    goal = terms.called(terms.goal)
    loss = f"{goal} lost" if told.result.problem.sense == "max" else f"{goal} added"
    header = terms.name_heading, loss, "Also adds", "Also drops"
    titles = {True: f"If a chosen {terms.noun} were dropped", False: f"If another {terms.noun} were added"}
    listings = []
    for is_chosen, rows in lines.items():
        note = "The best plan with that one change, and what else it changes. The closest calls come first."
        note += f" These are {MAX_ROWS:,} of {len(rows):,}." * (len(rows) > MAX_ROWS)
        listings.append(Listing(titles[is_chosen], header, rows[:MAX_ROWS], note))
    return [*listings, _looser_limits(told, terms)]


def _reversal(
    reason: Any, steps: Sequence[Step], rules: Sequence[str] | None, own: ColumnFormat
) -> list[Cell]:
    if reason.loss is None:
        return ["No such plan was found in time."]
    if reason.loss == math.inf and not rules:
        return ["Impossible under the limits and the rules."]
    if reason.loss == math.inf and rules:
        quoted = joined([f"\u201c{rule}\u201d" for rule in rules])
        return [f"Impossible, because of {quoted}{' together' * (len(rules) > 1)}."]
    return [Figure("at most " * (not reason.proven) + figure(reason.loss, own)), *change_cells(steps)]


def _looser_limits(told: Explained, terms: Terms) -> Listing | Prose:
    own = terms.format_of(terms.goal)

    def cell(gain: float | None, is_proven: bool) -> Figure:
        return Figure("not known" if gain is None else "about " * (not is_proven) + figure(gain, own))

    rows = [
        [name, *(cell(gain, reason.proven) for gain in reason.gains.values())]
        for name, reason in told.resources.items()
        if any(reason.gains.values()) or not reason.proven
    ]
    title = "If a limit were looser"
    shares = shares_of(told)
    if not rows:
        return Prose(
            title, [f"No limit would gain anything by being {share} looser." for share in shares[-1:]]
        )
    verb = "gained" if told.result.problem.sense == "max" else "saved"
    note = f"The {terms.called(terms.goal)} that would be {verb}."
    note += " The other limits would gain nothing." * (len(rows) < len(told.resources))
    return Listing(title, ["Limit", *(f"{share} looser" for share in shares)], rows, note)


def conflict_listings(
    problem: Problem, terms: Terms, conflict: Sequence[str], told: Explained | None
) -> list[Listing]:
    """The rules that clash, and how far to loosen which."""
    stated = stated_of(problem)
    rows = {name: row for row, name in enumerate(stated.names)}
    # A rule of a table says all in its name, and the limit of its row would only puzzle.
    last_limit = problem.m - terms.table.rule_rows if problem._table else stated.base.m

    def line(name: str) -> list[Cell]:
        if (row := rows.get(name, last_limit)) >= last_limit:
            return [name, ""]
        demand, capacity = stated.limits[row].tolist()
        return [name, allowed(demand, capacity, terms.limit_format(row, name))]

    easing = [
        [*line(name), figure(amount, terms.limit_format(rows[name], name))]
        for name, amount in (told.easing if told else {}).items()
    ]
    doubt = " A smaller set may exist." * bool(told and not told.proven)
    return [
        Listing(
            "The limits that clash",
            ("Limit", "Allowed"),
            list(map(line, conflict[:MAX_ROWS])),
            "No plan can meet these together." + doubt,
        ),
        Listing(
            "What would make a plan possible",
            ("Limit", "Allowed", "Loosen by"),
            easing,
            "There is a plan if each of these is loosened." + doubt,
        ),
    ]
