"""The page of a sweep."""

from collections.abc import Sequence

from ...model.numeric import apart
from ...model.sources import ColumnFormat
from ...problem import account_of, row_names_of
from ..changes import steps_between
from ..figures import counted, figure, signed, under_heading
from ..parts import Axis, Cell, Dot, Figure, Link, Listing, Page, Part, Picture
from ..solved import Solved
from ..words import limits_among
from .common import change_cells, method
from .items import Items
from .plans import Candidate, chooser, overview
from .terms import Terms


def sweep_page(
    results: Sequence[Solved], resource: str, limits: Sequence[float], today: float | None
) -> Page:
    """What each limit would bring, with today's marked, and the plan for any that the reader chooses."""
    if not results:
        return Page("Sweep", f"No limit on {resource} was tried.", [], [])
    problem = results[0].problem
    items = Items(problem, {Terms(problem._table).goal: problem.profits})
    terms = items.terms
    own = terms.limit_format(list(row_names_of(problem)).index(resource), resource)
    by_limit = dict(sorted(zip(limits, results, strict=True), key=lambda pair: pair[0]))
    solved = [limit for limit, result in by_limit.items() if result.x is not None]
    labels = {limit: figure(limit, own) + " (today)" * (limit == today) for limit in by_limit}
    plans = [
        Candidate(
            f"{terms.called(resource)} limit of {labels[limit]}",
            terms.total(terms.goal, result.objective),
            result.x,
            limits_among(result.problem, result.resources),
        )
        for limit, result in by_limit.items()
        if result.x is not None
    ]
    dots = [
        Dot(plans[plan].name, limit, by_limit[limit].objective or 0, plan=plan)
        for plan, limit in enumerate(solved)
    ]
    picture = Picture(
        f"{terms.called(terms.goal)} against the limit on {terms.called(resource)}",
        Axis(f"Limit on {resource}", own),
        terms.axis(terms.goal),
        dots,
        "Each point is the best plan found for that limit. Choose one to see it in full below.",
        is_joined=True,
        mark=None if today is None else (f"Today's limit: {figure(today, own)}", today),
    )
    parts: list[Part] = [
        picture,
        _listing(by_limit, labels, terms, resource, today),
        chooser(items, plans, solved.index(today) if today in solved else 0),
        overview(items, plans, [labels[limit] for limit in solved]),
        method(account_of(problem), "", sum(result.runtime for result in results)),
    ]
    lead, *remarks = _opening(by_limit, terms, terms.called(resource), own, today)
    return Page(problem.name or "Sweep", lead, remarks, parts)


def _opening(
    by_limit: dict[float, Solved], terms: Terms, resource: str, own: ColumnFormat, today: float | None
) -> list[str]:
    values = {limit: result.objective for limit, result in by_limit.items() if result.x is not None}
    if not values:
        return [f"No plan was found with any of the {counted(len(by_limit), 'limit')} on {resource}."]
    least = min(values)
    most = max(values)
    lead = f"A limit of {figure(least, own)} on {resource} gives {terms.total(terms.goal, values[least])}"
    if most > least:
        lead += f", and one of {figure(most, own)} gives {figure(values[most], terms.format_of(terms.goal))}"
    sentences = [lead + "."]
    if today is not None:
        outcome = f", which gives {terms.total(terms.goal, values[today])}" if today in values else ""
        sentences.append(f"Today's limit is {figure(today, own)}{outcome}.")
    if all(result.status in ("optimal", "infeasible") for result in by_limit.values()):
        return [*sentences, "No other plan is better for any of these limits."]
    return [*sentences, "A better plan may exist where a figure is marked as the best found."]


def _listing(
    by_limit: dict[float, Solved], labels: dict[float, str], terms: Terms, resource: str, today: float | None
) -> Listing:
    own = under_heading(terms.format_of(terms.goal))
    present = by_limit[today].objective if today in by_limit else None
    rows: list[list[Cell]] = []
    solved: list[Solved] = []
    for limit, result in by_limit.items():
        if result.objective is None:
            reason = "No plan meets the limits." if result.status == "infeasible" else "No plan was found."
            rows.append([labels[limit], reason])
            continue
        value = figure(result.objective, own)
        row: list[Cell] = [Link(labels[limit], len(solved))]
        row.append(value if result.status == "optimal" else Figure(f"{value} (best found)"))
        if present is not None:
            row.append(signed(apart(result.objective, present), own))
        row += change_cells(steps_between(result.problem, solved[-1].x if solved else None, result.x))
        rows.append(row)
        solved.append(result)
    header = [f"Limit on {terms.called(resource)}", terms.goal, *["Against today"] * (present is not None)]
    marked = {row for row, limit in enumerate(by_limit) if limit == today}
    note = "The adds and the drops of each plan are against the one with the next lower limit."
    return Listing("All limits", [*header, "Adds", "Drops"], rows, note, marked=marked)
