"""Folding a linearisation back into the products that it stands for.

A variable that short rows tie to just two binaries has a best value for each of their four cases, so it is a
quadratic function of them. That covers "and", "or" and "differs", however their rows are written.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.numeric import by_entry, is_whole, row_sums
from ..problem import Problem, binaries_of, pair_terms, rows_of
from .pairs import PairLimit, Pairs, are_many
from .variants import restricted, with_objective

MAX_LINKS = 6  # the short rows of one variable; the usual three may each have two sides
MAX_LIMITS = 8  # rows with products, since a search keeps a gain for each item in each of them
MAX_TOLERANCE = 1e-3  # a wider `feasibility_tol` might let a variable off its links
DIGITS = 9  # of the limits that links put on a variable; the rest is the rounding of a row's scale
CASES = ((0, 0), (1, 0), (0, 1), (1, 1))


class Definitions(NamedTuple):
    """Variables that follow from two binaries each."""

    variables: np.ndarray
    left: np.ndarray
    right: np.ndarray
    values: np.ndarray  # by case and variable

    def taking(self, kept: np.ndarray) -> "Definitions":
        """Those of a mask."""
        return Definitions(*(part[..., kept] for part in self))

    def expanded(self, coefficients: np.ndarray) -> tuple[float, sparse.coo_array]:
        """Their part of a linear sum as a constant and products. A square stands for the binary itself."""
        own = coefficients[self.variables]
        neither, left, right, both = self.values
        terms = [
            (self.left, self.right, both - left - right + neither),
            (self.left, self.left, left - neither),
            (self.right, self.right, right - neither),
        ]
        parts = [
            [part[own * times != 0] for part in (one, other, own * times)] for one, other, times in terms
        ]
        rows, columns, data = map(np.concatenate, zip(*parts, strict=True))
        products = sparse.coo_array((data, (rows, columns)), (len(coefficients),) * 2)
        return math.fsum(own[neither != 0].tolist()), products


NO_DEFINITIONS = Definitions(np.zeros(0, int), np.zeros(0, int), np.zeros(0, int), np.zeros((len(CASES), 0)))


class Folded(NamedTuple):
    """A problem as a linear one in fewer variables, with the products beside it."""

    problem: Problem
    pairs: Pairs
    kept: np.ndarray  # by variable of the original
    definitions: Definitions  # of the others

    def completed(self, x: np.ndarray) -> np.ndarray:
        """The original's solution."""
        full = np.zeros(len(self.kept), x.dtype)
        full[self.kept] = x
        variables, left, right, values = self.definitions
        cases = (full[left] + 2 * full[right]).astype(int)
        full[variables] = values[cases, np.arange(len(variables))]
        return full


def folded(problem: Problem, tolerance: float | None) -> Folded | None:
    """The problem with its products apart, both the stated ones and the linearised. None if they are few."""
    is_short = _short_rows(problem) & ((tolerance or 0) <= MAX_TOLERANCE)
    definitions = _definitions(problem, is_short)
    count = len(definitions.variables)
    stated = problem.pair_profits
    if not are_many(count + len(pair_terms(problem)[2]), problem.n - count):
        return None
    kept = np.ones(problem.n, bool)
    kept[definitions.variables] = False
    if stated is not None and not count:
        linear = with_objective(
            problem, problem.profits, problem.sense, problem.constant, None, problem._exact_profits
        )
        return Folded(linear, Pairs(stated), kept, definitions)
    is_touched = row_sums(problem.weights, ~kept[problem.weights.indices]) > 0
    constant, products = definitions.expanded(problem.profits)
    left, right, bonuses = map(np.append, pair_terms(problem), (*products.coords, products.data))
    pairs = Pairs(
        sparse.coo_array((bonuses, (left, right)), products.shape),
        _limits(problem, is_touched & ~is_short, definitions, tolerance),
    )
    if any(limit.weights[is_loose(problem)].any() for limit in pairs.limits):
        return None  # a variable that looked like a product has turned out to be none
    linear = restricted(problem, ~is_touched, kept)
    linear.constant += constant
    return Folded(linear, pairs.among(kept), kept, definitions)


def _short_rows(problem: Problem) -> np.ndarray:
    """The rows of two or three variables."""
    lengths = np.diff(problem.weights.indptr)
    return (lengths == 2) | (lengths == 3)


def _definitions(problem: Problem, is_short: np.ndarray) -> Definitions:
    """The variables that can be folded. None of them is a factor of another."""
    weights = problem.weights
    counts = np.bincount(weights.indices[by_entry(weights, is_short)], minlength=problem.n)
    is_eligible = (counts > 0) & (counts <= MAX_LINKS) & (problem.lower <= 0) & (problem.upper >= 1)
    for items in (*pair_terms(problem)[:2], [item for item, _ in problem._exact_profits]):
        is_eligible[items] = False
    count = int(is_eligible.sum())
    if not are_many(count, problem.n - count):
        return NO_DEFINITIONS
    is_eligible &= ~_in_unsuitable_rows(problem, ~is_short, is_eligible)
    if not is_eligible.any():
        return NO_DEFINITIONS
    found = _defined(problem, is_short, np.flatnonzero(is_eligible))
    # Of two that follow from each other, the one in fewer long rows is the product, and then in fewer links.
    counts += MAX_LINKS * (np.bincount(weights.indices, minlength=problem.n) - counts)
    rank = np.full(problem.n, np.inf)
    rank[found.variables] = counts[found.variables] - found.variables / problem.n
    found = found.taking(rank[found.variables] < np.minimum(rank[found.left], rank[found.right]))
    is_folded = np.zeros(problem.n, bool)
    is_folded[found.variables] = True
    return found.taking(~(is_folded[found.left] | is_folded[found.right]))


def is_loose(problem: Problem) -> np.ndarray:
    """The variables that presolve cannot write in bits."""
    return ~(problem.integer & np.isfinite(problem.upper - problem.lower))


def _in_unsuitable_rows(problem: Problem, is_long: np.ndarray, is_eligible: np.ndarray) -> np.ndarray:
    """By variable: whether it is in a row that cannot become a limit on products."""
    rows = problem.weights[is_long]
    rows = rows[row_sums(rows, is_eligible[rows.indices]) > 0]
    if rows.shape[0] <= MAX_LIMITS:
        rows = rows[row_sums(rows, (is_loose(problem) & ~is_eligible)[rows.indices]) > 0]
    return np.bincount(rows.indices, minlength=problem.n) > 0


def _defined(problem: Problem, is_short: np.ndarray, variables: np.ndarray) -> Definitions:
    """Those variables whose links name two binaries, and leave a best value of 0 or 1 in each case."""
    weights = problem.weights
    rows = np.flatnonzero(is_short)
    links = weights[rows].tocsc()[:, variables]
    rows = rows[links.indices]
    starts = links.indptr[:-1]
    lengths = np.diff(links.indptr)
    own = np.repeat(variables, lengths)
    # A link has one or two other entries. They are the first and the last of its row, or else the middle one.
    first = weights.indptr[rows]
    last = weights.indptr[rows + 1] - 1
    first += weights.indices[first] == own
    last -= weights.indices[last] == own
    left = np.minimum.reduceat(weights.indices[first], starts)
    right = np.maximum.reduceat(weights.indices[last], starts)
    is_binary = binaries_of(problem)
    is_valid = (left != right) & is_binary[left] & is_binary[right]
    slopes = np.zeros((2, len(rows)))  # of the variable's limit, in the left and the right binary
    for entries, counts in ((first, True), (last, last != first)):
        members = weights.indices[entries]
        is_which = members == np.repeat([left, right], lengths, axis=1)
        is_valid &= np.logical_and.reduceat(is_which.any(axis=0), starts)
        slopes -= is_which * (counts * weights.data[entries] / links.data)
    ends = np.array([problem.demands[rows], problem.capacities[rows]]) / links.data
    floors, ceilings = np.where(links.data > 0, ends, ends[::-1])
    wants_more, wants_less = (way[variables] for way in _wishes(problem, ~is_short))
    values = np.zeros((len(CASES), len(variables)))
    for place, case in enumerate(CASES):
        shift = case @ slopes
        least = np.maximum.reduceat(floors + shift, starts).clip(min=problem.lower[variables]).round(DIGITS)
        most = np.minimum.reduceat(ceilings + shift, starts).clip(max=problem.upper[variables]).round(DIGITS)
        is_valid &= is_whole(2 * least) & is_whole(2 * most)
        least = np.where(problem.integer[variables], np.ceil(least), least)
        most = np.where(problem.integer[variables], np.floor(most), most)
        values[place] = np.where(wants_more, most, least)
        is_valid &= (least == most) | ((least < most) & ~(wants_more & wants_less))
    return Definitions(variables, left, right, values).taking(
        is_valid & ((values == 0) | (values == 1)).all(axis=0)
    )


def _wishes(problem: Problem, is_long: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By variable: whether the objective or a long row would have it greater, and whether smaller."""
    gains = problem.profits * (1 if problem.sense == "max" else -1)
    rows = problem.weights[is_long]
    has_capacity = by_entry(rows, np.isfinite(problem.capacities[is_long]))
    has_demand = by_entry(rows, np.isfinite(problem.demands[is_long]))
    more = gains > 0
    less = gains < 0
    more[rows.indices[np.where(rows.data > 0, has_demand, has_capacity)]] = True
    less[rows.indices[np.where(rows.data > 0, has_capacity, has_demand)]] = True
    return more, less


def _limits(
    problem: Problem, rows: np.ndarray, definitions: Definitions, tolerance: float | None
) -> tuple[PairLimit, ...]:
    """Each side of the rows in a mask, with its margins."""
    if not rows.any():
        return ()
    own = restricted(problem, rows, np.ones(problem.n, bool))
    lower = problem.lower.copy()
    upper = problem.upper.copy()
    lower[definitions.variables] = 0
    upper[definitions.variables] = 1
    sides = rows_of(own, tolerance).sides(lower, upper)
    limits = []
    for weights, capacity in zip(
        sides.weights.toarray(), sides.whole + sides.rest + sides.noise, strict=True
    ):
        constant, products = definitions.expanded(weights)
        weights[definitions.variables] = 0
        limits.append(PairLimit(weights, products, capacity - constant))
    return tuple(limits)
