"""The page of a front."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...problem import Problem, account_of
from ..changes import steps_between
from ..figures import counted, figure
from ..parts import Cell, Dot, Link, Listing, Page, Part, Picture
from ..words import Use
from .common import change_cells, joined, method
from .items import Items
from .plans import Candidate, chooser, overview
from .terms import Terms


class ShownPoint(NamedTuple):
    """A point that the page shows."""

    place: int  # in the front, which is its number in Python and in the files too
    values: Sequence[float]
    x: np.ndarray
    uses: Sequence[Use]


class ShownFront(NamedTuple):
    """What the page needs of a front."""

    problem: Problem
    names: Sequence[str]
    senses: Sequence[str]
    profits: Mapping[str, np.ndarray]  # by the name of a goal
    points: Sequence[ShownPoint]
    size: int  # of the whole front
    is_complete: bool
    status: str
    runtime: float


def front_page(front: ShownFront) -> Page:
    """The trade-off, a picture with numbered plans, and the contents of any that the reader chooses."""
    title = front.problem.name or "Trade-off"
    ending = "" if front.status == "target" else front.status  # the points are then a sample by design
    closing = method(account_of(front.problem, has_other_goals=True), ending, front.runtime)
    if not front.points:
        lead = "No plan meets all the limits." if front.is_complete else "No plan was found."
        return Page(title, lead, [], [closing])
    items = Items(front.problem, front.profits)
    terms = items.terms
    plans = [
        Candidate(
            f"Plan {point.place}",
            joined(list(map(terms.total, front.names, point.values))),
            point.x,
            point.uses,
        )
        for point in front.points
    ]
    parts: list[Part] = [_picture(front, terms, goal) for goal in range(1, len(front.names))]
    parts.append(chooser(items, plans))
    parts.append(_listing(front, terms))
    parts.append(overview(items, plans, [plan.name for plan in plans]))
    return Page(title, _lead(front, terms), _remarks(front, terms), [*parts, closing])


def _lead(front: ShownFront, terms: Terms) -> str:
    aims = [
        f"{'more' if sense == 'max' else 'less'} {terms.called(name)}"
        for name, sense in zip(front.names, front.senses, strict=True)
    ]
    if front.size == 1:
        return f"One plan is the best found for {joined(aims)}."
    return f"Choose among {counted(front.size, 'plan')}, which trade {aims[0]} against {joined(aims[1:])}."


def _remarks(front: ShownFront, terms: Terms) -> list[str]:
    remarks = []
    for name, values in zip(front.names, np.transpose([point.values for point in front.points]), strict=True):
        least, most = (figure(float(value), terms.format_of(name)) for value in (values.min(), values.max()))
        remarks += [f"{terms.called(name)} runs from {least} to {most}."] * (least != most)
    if front.is_complete:
        remarks.append("No other plan beats any of them in every goal, and no such trade-off is missing.")
    else:
        remarks.append("None of them beats another in every goal, but other good plans may exist.")
    if len(front.points) < front.size:
        remarks.append(f"This page shows {len(front.points):,} of them, evenly spread; a workbook has all.")
    return remarks


def _picture(front: ShownFront, terms: Terms, goal: int) -> Picture:
    dots = [
        Dot(f"Plan {point.place}", point.values[goal], point.values[0], label=str(point.place), plan=plan)
        for plan, point in enumerate(front.points)
    ]
    up = front.names[0]
    across = front.names[goal]
    title = f"{terms.called(up)} against {terms.called(across)}"
    note = "Each point is a plan, with its number. Choose one to see it in full below."
    return Picture(title, terms.axis(across), terms.axis(up), dots, note)


def _listing(front: ShownFront, terms: Terms) -> Listing:
    points = front.points
    rows: list[list[Cell]] = [
        [
            Link(f"Plan {point.place}", plan),
            *map(terms.cell, front.names, point.values),
            *change_cells(steps_between(front.problem, points[max(plan - 1, 0)].x, point.x)),
        ]
        for plan, point in enumerate(points)
    ]
    note = "The adds and the drops of each plan are against the one with the number before it."
    return Listing("All plans", ["Plan", *front.names, "Adds", "Drops"], rows, note)
