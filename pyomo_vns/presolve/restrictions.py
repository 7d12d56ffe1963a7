"""Other forms of a presolved problem, in which a local search's good moves are short.

No bound comes from them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.numeric import is_among, row_sums
from ..problem import with_domains
from .presolved import PresolvedProblem, Relaxation
from .reduction import Reduction, presolve

REACH = 1  # of a window: below the LP value rounded down, and above it rounded up
WIDE = 7  # the range beyond which an integer needs one

Relax = Callable[[PresolvedProblem], Relaxation | None]


class Restriction(NamedTuple):
    """Another form of a presolved problem, whose solutions are solutions of that problem too."""

    presolved: PresolvedProblem
    relaxation: Relaxation
    lift: Callable[[np.ndarray], np.ndarray] = lambda x: x  # to a solution of the whole problem
    value_of: Callable[[float], float] = lambda value: value  # from a value in the whole problem


def window_around(whole: Reduction, relaxation: Relaxation, relax: Relax) -> Restriction | None:
    """Wide integers held near their LP values. In binary, a step from 511 to 512 would flip ten items.

    None if no variable is wide, or the window plainly holds no solution.
    """
    problem = whole.problem
    if (problem.upper - problem.lower <= WIDE).all():
        return None
    centre = whole.amounts(relaxation.x)
    lower = np.maximum(problem.lower, np.floor(centre) - REACH)
    upper = np.minimum(problem.upper, np.ceil(centre) + REACH)
    window = presolve(with_domains(problem, lower, upper, problem.integer), whole.rows, whole.soft_costs)
    if window is None or not len(window.free) or (relaxed := relax(window.presolved)) is None:
        return None
    return Restriction(
        window.presolved,
        relaxed,
        lambda x: whole.reduce(window.restore(x)),
        lambda value: (whole.offset - window.offset + whole.unit * value) / window.unit,
    )


def relative_to_lp_choices(
    form: Restriction, group: np.ndarray, required: np.ndarray, relax: Relax
) -> Restriction | None:
    """Write each group's options as changes to the one that the LP prefers, so that one flip changes a
    choice.

    Where a group may be empty, that becomes an item. Nothing is cut off. None if the LP prefers no item.
    """
    presolved = form.presolved
    x = form.relaxation.x
    members = np.flatnonzero(group >= 0)
    members = members[np.lexsort((-x[members], group[members]))]
    bases = members[np.unique(group[members], return_index=True)[1]]
    rest = 1 - np.bincount(group[members], x[members])
    bases[(x[bases] < rest) & ~required] = -1
    if (bases < 0).all():
        return None
    # x = start + change @ y. Each y keeps the place of its item, and "none" takes that of the base.
    items = len(x)
    others = members[bases[group[members]] >= 0]
    own = np.flatnonzero(~is_among(np.arange(items), bases))
    places = np.concatenate([own, bases[group[others]]]), np.concatenate([own, others])
    change = sparse.csr_array((np.append(np.ones(len(own)), -np.ones(len(others))), places), (items, items))
    start = is_among(np.arange(items), bases).astype(float)
    change = change[:, np.flatnonzero(~is_among(np.arange(items), bases[required]))]
    weights = sparse.vstack([presolved.weights @ change, -change[bases[bases >= 0]]], "csr")
    weights.eliminate_zeros()
    weights.sort_indices()
    capacities = np.append(presolved.capacities - presolved.weights @ start, np.ones((bases >= 0).sum()))
    rows = row_sums(weights, np.maximum(weights.data, 0)) > capacities
    soft_costs = np.append(presolved.soft_costs, np.full((bases >= 0).sum(), np.inf))[rows]
    changed = PresolvedProblem(
        change.T @ presolved.profits,
        weights[rows],
        capacities[rows],
        presolved.step,
        presolved.whole,
        soft_costs,
    )
    offset = float(presolved.profits @ start)
    if (relaxed := relax(changed)) is None:
        return None
    return Restriction(
        changed,
        relaxed,
        lambda y: form.lift(np.clip(start + change @ y, 0, 1).astype(np.uint8)),
        lambda value: form.value_of(value) - offset,
    )
