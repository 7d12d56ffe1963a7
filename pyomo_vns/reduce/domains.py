"""Domains that the rows imply: bounds for unbounded integers, and continuous variables that are binaries."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..numeric import by_entry, is_whole, row_sums
from ..problem import Problem, with_domains
from ..rows import Rows

ROUNDS = 30
SAFETY = 1e-9  # on a bound, as a share of the numbers that it comes from


class Implied(NamedTuple):
    """Some optimal solution of the original is one of `problem`, and each of these is one of the original."""

    problem: Problem
    push: np.ndarray  # by variable: the way in which one that has become whole can always be rounded

    def from_original(self, x: np.ndarray) -> np.ndarray:
        rounded = self.push * np.ceil(self.push * x - 1e-6)
        return np.clip(np.where(self.push == 0, x, rounded), self.problem.lower, self.problem.upper)


def implied_domains(problem: Problem, rows: Rows, every_solution: bool = False) -> Implied:
    """With `every_solution`, the bounds of the integers cut off none, however poor."""
    lower, upper, integer = problem.lower, problem.upper, problem.integer
    if integer.all() and np.isfinite(upper - lower).all():
        return Implied(problem, np.zeros(problem.n))
    kept = np.isfinite(np.concatenate([problem.capacities, problem.demands]))
    weights = sparse.vstack([problem.weights, -problem.weights], "csr")[kept]
    capacities = np.concatenate([problem.capacities, -problem.demands])[kept]
    gains = problem.profits * (1 if problem.sense == "max" else -1)
    push = _pushed_to_whole(problem, weights, capacities, gains)
    push *= not every_solution
    idle = (gains <= 0) & (not every_solution), (gains >= 0) & (not every_solution)
    whole = integer | (push != 0)
    low, high = np.where(whole, np.ceil(lower), lower), np.where(whole, np.floor(upper), upper)
    for _ in range(ROUNDS):
        unknown = np.isinf(low).sum() + np.isinf(high).sum()
        margins = np.tile(rows.widest_margins(low, high), 2)[kept]
        high = _upper_bounds(weights, capacities, margins, idle[0], low, high, whole)
        low = -_upper_bounds(-weights, capacities, margins, idle[1], -high, -low, whole)
        if unknown == np.isinf(low).sum() + np.isinf(high).sum():
            break
    # A wider range is better left to a price on the row, or to an LP.
    push *= high - low <= 1
    whole = integer | (push != 0)
    try:
        return Implied(
            with_domains(problem, np.where(whole, low, lower), np.where(whole, high, upper), whole), push
        )
    except ValueError:  # too wide for exact sums
        return Implied(problem, np.zeros(problem.n))


def _upper_bounds(
    weights: sparse.csr_array, capacities: np.ndarray, margins: np.ndarray, idle: np.ndarray,
    lower: np.ndarray, upper: np.ndarray, whole: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """Infinite upper bounds replaced by the most that fits, or for an `idle` variable that is of any use."""
    items, entries = weights.indices, weights.data

    def limits(others_at: np.ndarray, room: np.ndarray, unknown: float) -> np.ndarray:
        loads = entries * others_at
        finite = np.where(np.isinf(loads), 0, loads)
        others = by_entry(weights, row_sums(weights, finite)) - finite
        safety = SAFETY * by_entry(weights, row_sums(weights, np.abs(finite)) + np.abs(capacities))
        safety *= by_entry(weights, margins > 0) | ~whole[items]
        open_ended = by_entry(weights, row_sums(weights, np.isinf(loads))) > np.isinf(loads)
        return np.where(
            open_ended, unknown, (by_entry(weights, room) - others) / entries + safety / np.abs(entries)
        )

    takes = entries > 0
    fits, useful = np.full(len(upper), np.inf), np.where(idle, lower, np.inf)
    most = limits(np.where(takes, lower[items], upper[items]), capacities + margins, np.inf)
    np.minimum.at(fits, items[takes], most[takes])
    enough = limits(np.where(takes, upper[items], lower[items]), capacities, np.inf)
    np.maximum.at(useful, items[~takes], enough[~takes])
    useful[np.isinf(useful)] = np.inf
    found = np.where(whole, np.minimum(np.floor(fits), np.ceil(useful)), np.minimum(fits, useful))
    return np.where(np.isinf(upper), found, upper)


def _pushed_to_whole(
    problem: Problem, weights: sparse.csr_array, capacities: np.ndarray, gains: np.ndarray
) -> np.ndarray:
    """+1 or -1 for a continuous variable that loses nothing that way, and only stops at whole values."""
    continuous = ~problem.integer[weights.indices]
    unit = row_sums(weights, np.abs(weights.data) * continuous)
    unit[unit == 0] = 1
    fractional = row_sums(weights, ~is_whole(weights.data / by_entry(weights, unit))) > 0
    odd = by_entry(weights, (row_sums(weights, continuous) > 1) | fractional | ~is_whole(capacities / unit))
    push = np.zeros(problem.n)
    for way, bound in ((-1, problem.lower), (1, problem.upper)):
        stops = way * weights.data > 0
        stopped = np.isfinite(bound) | (np.bincount(weights.indices[stops], minlength=problem.n) > 0)
        clean = np.bincount(weights.indices[stops & odd], minlength=problem.n) == 0
        push[~problem.integer & (way * gains >= 0) & stopped & clean & is_whole(bound)] = way
    return push
