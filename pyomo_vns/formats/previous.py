"""Planning again: a problem with the plan that its answer is compared with."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..io.printing import warn
from ..model.arguments import matrix_of
from ..model.numeric import is_whole
from ..model.sources import EarlierPlan
from ..presolve.variants import with_bounds
from ..problem import Problem, binaries_of, offsets_of, row_names_of
from ..tables.cells import as_cell, as_text
from .matching import Named, numbered, placed
from .solution_reader import stored_solution

FORMS = "a file that `write` made, a Result, a list of names, or a dict from names to amounts"


def with_previous(problem: Problem, previous: Any) -> Problem:
    """The problem with any plan of the keyword `previous`, from which its changes are then counted."""
    if previous is None:
        return problem
    origin = Path(previous) if isinstance(previous, str | os.PathLike) else "previous"
    named = stored_solution(origin, problem) if isinstance(origin, Path) else _named(previous)
    try:
        x, gone = placed(named, problem)
    except ValueError as error:
        raise ValueError(f"{origin}: {error}") from None
    chosen = [name for name, amount in zip(named.names or (), named.amounts, strict=False) if amount]
    if by_order := numbered(chosen, problem):
        warn(
            f"{origin}: {by_order[0]!r} is matched by the order of the rows with that name. "
            "If they have moved since, give each a name of its own."
        )
    if offsets_of(problem):
        problem = _counting_from(problem, x)
    problem._earlier = EarlierPlan("the previous plan", x, tuple(gone))
    return problem


def _named(previous: Any) -> Named:
    """The names and the amounts of a plan that is not in a file."""
    if hasattr(previous, "selected"):  # a Result
        if previous.x is None:
            raise ValueError(f"previous has no solution: its status is {previous.status}")
        return Named(previous.problem.item_names, np.asarray(previous.x, float))
    if hasattr(previous, "columns"):
        if not {"name", "value"} <= set(previous.columns):
            raise ValueError("previous must have the columns 'name' and 'value', as `to_frame` gives them")
        previous = dict(zip(previous["name"], previous["value"], strict=True))
    elif hasattr(previous, "to_dict"):  # a Series
        previous = previous.to_dict() if previous.dtype.kind in "biuf" else list(previous)
    if not isinstance(previous, Mapping):
        if not hasattr(previous, "__iter__"):
            raise TypeError(f"previous must be {FORMS}, not {previous!r}")
        previous = dict.fromkeys(previous, 1)
    try:
        amounts = np.array(list(previous.values()), float)
    except (TypeError, ValueError):
        raise TypeError(f"previous must be {FORMS}") from None
    if not np.isfinite(amounts).all():
        raise ValueError("previous must have a number for each of its items")
    return Named([as_text(as_cell(name)) for name in previous], amounts)


def _counting_from(problem: Problem, earlier: np.ndarray) -> Problem:
    """The rows of `changes` come as counts. An item that was chosen counts 1 - x there, in place of x."""
    assert problem._table is not None
    weights = sparse.csr_array(problem.weights, copy=True)
    offsets = np.zeros(problem.m)
    is_yes_or_no = binaries_of(problem) & is_whole(earlier) & (earlier >= 0) & (earlier <= 1)
    for row in offsets_of(problem):
        span = slice(*weights.indptr[row : row + 2])
        items = weights.indices[span]
        if not is_yes_or_no[items].all():
            raise ValueError(
                f"the limit on {row_names_of(problem)[row]!r} counts items that enter or leave, "
                "so none of them may have an amount other than 0 and 1"
            )
        weights.data[span] = 1 - 2 * earlier[items]
        offsets[row] = earlier[items].sum()
    counting = with_bounds(problem, problem.demands - offsets, problem.capacities - offsets)
    counting.weights = matrix_of(weights, problem.n)
    counting._table = problem._table._replace(
        offsets={row: float(offsets[row]) for row in offsets_of(problem)}
    )
    return counting
