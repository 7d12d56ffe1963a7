"""Domains that the rows imply: bounds for unbounded integers, and continuous variables that are binaries."""

from typing import NamedTuple

import numpy as np

from ..model.inequalities import Inequalities, loads_at
from ..model.numeric import EPSILON, by_entry, is_whole, row_sums
from ..model.rows import Rows
from ..problem import Problem, with_domains

ROUNDS = 30


class Implied(NamedTuple):
    """A problem within the domains that its rows imply.

    Some optimal solution of the original is one of `problem`, and each of these is one of the original.
    """

    problem: Problem
    push: np.ndarray  # by variable: the way in which one that has become whole can always be rounded
    # Bounds on that optimal solution. For continuous variables they may be tighter than the problem's.
    lower: np.ndarray
    upper: np.ndarray

    def from_original(self, x: np.ndarray) -> np.ndarray:
        """A solution of `problem` that is no worse than this one of the original."""
        rounded = self.push * np.ceil(self.push * x - 1e-6)
        return np.clip(np.where(self.push == 0, x, rounded), self.problem.lower, self.problem.upper)


def implied_domains(
    problem: Problem, rows: Rows, every_solution: bool = False, effort: float = np.inf
) -> Implied:
    """Tighten the domains of a problem by what its rows imply.

    With `every_solution`, the bounds cut off no solution, however poor.

    `effort` is about the most matrix entries that there is time to read.
    """
    lower = problem.lower
    upper = problem.upper
    integer = problem.integer
    unchanged = Implied(problem, np.zeros(problem.n), lower, upper)
    if integer.all() and np.isfinite(upper - lower).all():
        return unchanged
    sides = rows.outer()
    gains = problem.profits * (1 if problem.sense == "max" else -1)
    push = _pushed_to_whole(problem, rows, gains) * (not every_solution)
    idle = (gains <= 0) & (not every_solution), (gains >= 0) & (not every_solution)
    whole = integer | (push != 0)
    low = lower
    high = upper
    for _ in range(int(min(ROUNDS, 2 + effort / (2 * sides.weights.nnz + 1)))):
        unknown = np.isinf(low).sum() + np.isinf(high).sum()
        high = _upper_bounds(sides, idle[0], low, high, whole)
        low = -_upper_bounds(sides.mirrored(), idle[1], -high, -low, whole)
        if np.isinf(low).sum() + np.isinf(high).sum() in (0, unknown):
            break
    # A wider range is better left to a soft constraint, or to an LP.
    push *= high - low <= 1
    whole = integer | (push != 0)
    try:
        narrow = with_domains(problem, np.where(whole, low, lower), np.where(whole, high, upper), whole)
    except ValueError:  # too wide for exact sums
        return unchanged
    return Implied(narrow, push, low, high)


def _upper_bounds(
    sides: Inequalities, idle: np.ndarray, lower: np.ndarray, upper: np.ndarray, whole: np.ndarray
) -> np.ndarray:
    """The most that fits, or for an `idle` variable the most that is of any use.

    A `whole` variable keeps a finite bound, since presolve tightens those.
    """
    items = sides.weights.indices
    weights = sides.weights.data
    margins = sides.margins
    ends = np.stack([lower[items], upper[items]])
    inexact = (row_sums(sides.weights, margins) > 0) | (sides.room > 0)
    rounding = EPSILON * (np.diff(sides.weights.indptr) + 8) * inexact

    def room_beside(loads: np.ndarray, room: np.ndarray, way: int) -> np.ndarray:
        """By entry: what the other entries of its row leave, rounded up (1) or down (-1)."""
        finite = np.where(np.isinf(loads), 0, loads)
        error = rounding * (row_sums(sides.weights, np.abs(finite)) + np.abs(room))
        left = by_entry(sides.weights, room - row_sums(sides.weights, finite) + way * error) + finite
        open_ended = by_entry(sides.weights, row_sums(sides.weights, np.isinf(loads))) > np.isinf(loads)
        return np.where(open_ended, way * np.inf, left)

    takes = weights > margins
    gives = weights < -margins
    fits = np.full(len(upper), np.inf)
    useful = np.where(idle, lower, np.inf)
    most = room_beside(loads_at(ends, weights, margins).min(axis=0), sides.capacities + sides.room, 1)[takes]
    np.minimum.at(fits, items[takes], most / (weights[takes] - margins[takes] * np.sign(most)))
    # Here the margins count against a variable: past this bound its rows hold with no help from them.
    worst = room_beside(loads_at(ends, weights, -margins).max(axis=0), sides.capacities - sides.room, -1)
    enough = worst[gives] / (weights[gives] - margins[gives] * np.sign(worst[gives]))
    np.maximum.at(useful, items[gives], enough)
    useful[items[~(takes | gives)]] = np.inf
    useful[np.isinf(useful)] = np.inf
    found = np.where(whole, np.minimum(np.floor(fits), np.ceil(useful)), np.minimum(fits, useful))
    return np.where(whole & np.isfinite(upper), upper, np.minimum(found, upper))


def _pushed_to_whole(problem: Problem, rows: Rows, gains: np.ndarray) -> np.ndarray:
    """+1 or -1 for a continuous variable that loses nothing that way, and only stops at whole values."""
    sides = rows.inner(0)
    weights = sides.weights
    continuous = ~problem.integer[sides.weights.indices]
    unit = row_sums(weights, np.abs(weights.data) * continuous)
    unit[unit == 0] = 1
    fractional = row_sums(weights, ~is_whole(weights.data / by_entry(weights, unit))) > 0
    odd = (row_sums(weights, continuous) > 1) | fractional | ~is_whole(sides.capacities / unit)
    odd = by_entry(weights, odd | rows.coarse[sides.row])
    eligible = ~problem.integer & is_whole(problem.lower) & is_whole(problem.upper)
    push = np.zeros(problem.n)
    for way, bound in ((-1, problem.lower), (1, problem.upper)):
        stops = way * weights.data > -sides.margins
        stopped = np.isfinite(bound) | (np.bincount(weights.indices[stops], minlength=problem.n) > 0)
        clean = np.bincount(weights.indices[stops & odd], minlength=problem.n) == 0
        push[eligible & (way * gains >= 0) & stopped & clean] = way
    return push
