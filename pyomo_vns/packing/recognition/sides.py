"""The first step: a model as plain inequalities over variables that start at 0."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.numeric import by_entry, row_sums, with_entries
from ...model.rows import Rows
from ...problem import Problem

WHOLE = 1e-9  # a quotient that is this near to a whole number may be one


class Slacks(NamedTuple):
    """Variables that only take up what is left in one row each, such as the waste of a bar."""

    columns: np.ndarray
    rows: np.ndarray
    coefficients: np.ndarray


class Sides(NamedTuple):
    """Minimise `constant + costs @ x` subject to `weights @ x <= limits + easing` and `0 <= x <= spans`.

    The problem's variables are `base + x`. One that is fixed, or is a slack or the level, has no weights.
    """

    weights: sparse.csr_array
    limits: np.ndarray
    easing: np.ndarray
    costs: np.ndarray
    constant: float
    base: np.ndarray
    spans: np.ndarray
    slacks: Slacks
    level: int | None  # the variable that a balance optimises
    rates: np.ndarray  # by side: what one more of the loss adds to its limit
    least_loss: float  # the loss is the level, or minus the level if that is maximised


def sides_of(problem: Problem, rows: Rows) -> Sides | None:
    """The sides of a problem, or None if it has a variable that no packing has, or plainly no solution."""
    reach = np.maximum(np.abs(problem.lower), np.abs(problem.upper))[problem.integer]
    easing = rows.widest_margins() * min(reach.max(initial=1), _LARGEST_AMOUNT)
    lower, upper = _with_single_rows(problem, easing)
    weights = problem.weights[np.diff(problem.weights.indptr) > 1]
    origin = np.flatnonzero(np.diff(problem.weights.indptr) > 1)
    bounds = np.stack([problem.demands, problem.capacities])[:, origin]
    costs = problem.profits * (1 if problem.sense == "min" else -1)
    weights, bounds, easing = _without_named_sums(weights, bounds, easing[origin], upper - lower)
    slacks = _slacks(weights, bounds, costs, upper - lower)
    # A slack's cost passes to the other variables of its row, and its range to the row's bounds.
    prices = np.zeros(len(origin))
    prices[slacks.rows] = costs[slacks.columns] / slacks.coefficients
    constant = (
        problem.constant * (1 if problem.sense == "min" else -1)
        + prices[prices != 0] @ bounds[0, prices != 0]
    )
    costs = costs - prices @ weights
    ends = np.stack([lower, upper])[:, slacks.columns] * slacks.coefficients
    bounds[:, slacks.rows] -= np.sort(ends, axis=0)[::-1]
    costs[slacks.columns] = 0
    is_free = lower < upper
    is_free[slacks.columns] = False
    base = lower.copy()
    base[slacks.columns] = 0
    rates = np.zeros(len(origin))
    least_loss = -np.inf
    if (level := _level(problem, costs * is_free, upper - lower)) is not None:
        rates = -np.sign(costs[level]) * weights[:, [level]].toarray().ravel()
        least_loss = lower[level] if costs[level] > 0 else -upper[level]
        is_free[level] = False
        base[level] = 0
    if (lower > upper).any() or not (np.isfinite(base).all() and problem.integer[is_free].all()):
        return None
    bounds -= weights @ base
    side, row = np.nonzero(np.isfinite(bounds))
    signs = 2.0 * side - 1
    weights = weights[row]
    sides = Sides(
        weights=with_entries(weights, weights.data * by_entry(weights, signs)),
        limits=signs * bounds[side, row],
        easing=easing[row],
        costs=costs,
        constant=float(constant + costs @ base),
        base=base,
        spans=np.where(is_free, upper - base, 0),
        slacks=slacks._replace(rows=origin[slacks.rows]),
        level=level,
        rates=signs * rates[row],
        least_loss=float(least_loss),
    )
    return _without_idle(sides)


_LARGEST_AMOUNT = 1e7  # of a variable in a packing, which has no more units


def _with_single_rows(problem: Problem, easing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The bounds of the variables, with the rows that hold just one."""
    weights = problem.weights
    rows = np.flatnonzero(np.diff(weights.indptr) == 1)
    columns = weights.indices[weights.indptr[rows]]
    is_whole = problem.integer[columns]
    easing = easing[rows] * is_whole
    bounds = np.stack([problem.demands[rows] - easing, problem.capacities[rows] + easing])
    least, most = np.sort(bounds / weights.data[weights.indptr[rows]], axis=0)
    lower = problem.lower.copy()
    upper = problem.upper.copy()
    np.maximum.at(lower, columns, np.where(is_whole, np.ceil(least - WHOLE), least))
    np.minimum.at(upper, columns, np.where(is_whole, np.floor(most + WHOLE), most))
    return lower, upper


def _without_named_sums(
    weights: sparse.csr_array, bounds: np.ndarray, easing: np.ndarray, spans: np.ndarray
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """The rows with each variable such as `load == sum(...)` written out, which leaves it a slack."""
    lengths = np.diff(weights.indptr)
    equations = np.flatnonzero((bounds[0] == bounds[1]) & (lengths > 2))
    own = weights[equations]
    negatives = by_entry(own, row_sums(own, own.data < 0))
    is_lone = np.where(own.data < 0, negatives, by_entry(own, lengths[equations]) - negatives) == 1
    in_equations = np.bincount(own.indices, minlength=len(spans))
    is_named = is_lone & ((spans > 1) & (in_equations == 1))[own.indices]
    if not is_named.any():
        return weights, bounds, easing
    rows = by_entry(own, equations)[is_named]
    uses = weights[:, own.indices[is_named]].tocoo()
    is_other = uses.row != rows[uses.col]
    named = uses.col[is_other]
    multiples = uses.data[is_other] / own.data[is_named][named]
    takes = sparse.csr_array((multiples, (uses.row[is_other], rows[named])), (len(lengths),) * 2)
    written = (weights - takes @ weights).tocsr()
    homes = np.full(len(spans), -1)
    homes[own.indices[is_named]] = rows
    home = homes[written.indices]
    written.data *= (home < 0) | (home == by_entry(written, np.arange(len(lengths))))  # and no rounding stays
    written.eliminate_zeros()
    levels = np.where(np.isfinite(bounds[0]), bounds[0], 0)
    return written.sorted_indices(), bounds - takes @ levels, easing + abs(takes) @ easing


def _slacks(weights: sparse.csr_array, bounds: np.ndarray, costs: np.ndarray, spans: np.ndarray) -> Slacks:
    """For each row the widest variable that is in no other. Outside an equation it must cost nothing."""
    is_single = (np.bincount(weights.indices, minlength=len(costs)) == 1) & (spans > 0)
    entries = np.flatnonzero(is_single[weights.indices])
    rows = np.searchsorted(weights.indptr, entries, "right") - 1
    columns = weights.indices[entries]
    suits = np.flatnonzero((bounds[0] == bounds[1])[rows] | (costs[columns] == 0))
    suits = suits[np.argsort(-spans[columns[suits]], kind="stable")]
    chosen = suits[np.unique(rows[suits], return_index=True)[1]]
    return Slacks(columns[chosen], rows[chosen], weights.data[entries[chosen]])


def _level(problem: Problem, costs: np.ndarray, spans: np.ndarray) -> int | None:
    """The one variable of the objective, if it is no binary."""
    paid = np.flatnonzero(costs)
    return int(paid[0]) if len(paid) == 1 and (spans[paid[0]] > 1 or not problem.integer[paid[0]]) else None


def _without_idle(sides: Sides) -> Sides:
    """Drop the sides that always hold, and fix at 0 the variables that could only do harm."""
    weights = sides.weights
    spans = np.minimum(sides.spans, 1e300 / max(np.abs(weights.data).sum(), 1))
    is_kept = (row_sums(weights, np.maximum(weights.data, 0) * spans[weights.indices]) > sides.limits) | (
        sides.rates != 0
    )
    weights = weights[is_kept]
    helps = sides.costs < 0
    helps[weights.indices[weights.data < 0]] = True
    spans = np.where(helps, sides.spans, 0)
    weights.data *= spans[weights.indices] > 0
    weights.eliminate_zeros()
    parts = {name: getattr(sides, name)[is_kept] for name in ("limits", "easing", "rates")}
    return sides._replace(weights=weights, spans=spans, **parts)
