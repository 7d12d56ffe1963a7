"""The one definition of "this row holds". Every check, reduction, bound and proof starts from here.

Each number that the user wrote has a margin, by which it may differ from what was meant. A row holds if, in
exact arithmetic, it misses its bound by at most the bound's margin plus sum(margin * |x|) over its terms.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .inequalities import Inequalities
from .numeric import (
    EPSILON,
    EXACT_RANGE,
    SINGLE_EPSILON,
    by_entry,
    fits_bits,
    is_among,
    is_whole,
    row_sums,
    was_single,
    with_entries,
)

TOLERANCE = 1e-12  # the margin of a number that is not whole, as a share of it
MAX_MARGIN = 2e-6  # so that no cent is forgiven on a large sum; but a margin always covers 8 roundings
# A continuous variable is placed by a linear solve, and then moved until its rows hold as well as floats
# allow: to this share of its value, and near 0 to this much, but to MAX_MARGIN in a row at the most.
CONTINUOUS_SHARE = 8 * EPSILON
CONTINUOUS_SLIP = 1e-9
BLOCK_TERMS = 250_000  # are checked at a time, so that a check takes little memory


class Written(NamedTuple):
    """The rows as the user wrote them: `demands <= terms @ [*x, 1] <= capacities`."""

    terms: sparse.csr_array  # a variable may repeat in a row; the last column holds the constants
    demands: np.ndarray
    capacities: np.ndarray
    term_precision: Any = 0.0  # the epsilon of a type coarser than float64: for all terms, or for each
    bound_precision: float = 0.0


class Sides(NamedTuple):
    """The rows as `weights @ x <= whole + rest`, with the margins counted in.

    Every x that the definition accepts meets them with `noise` added, and every x that meets them with
    `noise` taken off is accepted. Whole parts are kept apart, so that a big-M does not swallow a fraction.
    """

    weights: sparse.csr_array
    whole: np.ndarray
    rest: np.ndarray
    noise: np.ndarray  # 0 for a row of whole numbers
    row: np.ndarray  # of the problem
    sign: np.ndarray  # 1 for a capacity, -1 for a demand
    unsure: np.ndarray  # by variable: whether some weight is too small for its sign to be known


class Rows:
    """The rows of a problem with the margin of each number, from which all checks and reductions start."""

    def __init__(
        self, written: Written, tolerance: float | None, continuous: np.ndarray, whole: Any = False
    ) -> None:
        """With a `tolerance`, every margin is that share of its number.

        `whole` marks the continuous variables that will only be given whole values.
        """
        self._terms = terms = written.terms
        self._bounds = bounds = np.stack([written.capacities, -written.demands])
        finite = np.where(np.isfinite(bounds), bounds, 0)
        self._margins: np.ndarray | None = None  # by term; None if all are exact
        if tolerance is not None:
            self._margins = tolerance * np.abs(terms.data)
            self._bound_margins = tolerance * np.abs(finite)
        elif is_whole(terms.data).all() and is_whole(finite).all():
            self._bound_margins = np.zeros_like(finite)
        else:
            with np.errstate(over="ignore", invalid="ignore"):
                single = (row_sums(terms, was_single(terms.data)) > 0) | was_single(finite).any(axis=0)
                self._margins = _margins(terms.data, by_entry(terms, single), written.term_precision)
                self._bound_margins = _margins(finite, single, written.bound_precision)
        self._data_margins = self._margins, self._bound_margins
        if continuous.any():
            self._allow_for_solve_errors(continuous, continuous & ~np.asarray(whole))
        if self._margins is not None:
            self._inexact = (self._margins > 0) | ~is_whole(terms.data)

    def _allow_for_solve_errors(self, continuous: np.ndarray, fractional: np.ndarray) -> None:
        terms = self._terms
        margins = 0 if self._margins is None else self._margins
        sizes = np.abs(terms.data) * np.append(continuous, False)[terms.indices]
        errors = np.minimum(CONTINUOUS_SLIP * row_sums(terms, sizes), MAX_MARGIN)
        # A sum of whole numbers misses its bound by at least 1, so a small error changes nothing there.
        odd = np.append(fractional, False)[terms.indices] | ~is_whole(terms.data) | (margins > 0)
        matters = (row_sums(terms, odd) > 0) | self._bound_margins.any(axis=0)
        matters |= ~is_whole(self._bounds).all(axis=0)
        if (errors * matters).any():
            self._margins = CONTINUOUS_SHARE * sizes * by_entry(terms, matters) + margins
            self._bound_margins = self._bound_margins + errors * matters

    def hold(self, x: np.ndarray) -> bool:
        """Whether every row holds at x. A row that floats leave open is settled in fractions."""
        point = np.append(x, 1.0)
        indptr = self._terms.indptr
        if self._margins is None and self._largest * np.abs(point).sum() < EXACT_RANGE and is_whole(x).all():
            loads = self._terms @ point  # which are exact
            return bool((loads <= self._bounds[0]).all() and (-loads <= self._bounds[1]).all())
        starts = np.searchsorted(indptr, np.arange(BLOCK_TERMS, self._terms.nnz, BLOCK_TERMS)).tolist()
        blocks = itertools.pairwise([0, *starts, len(indptr) - 1])
        return all(self._block_holds(point, first, end) for first, end in blocks)

    @cached_property
    def _largest(self) -> float:
        return float(max(self._terms.data.max(initial=0), -self._terms.data.min(initial=0)))

    def _block_holds(self, point: np.ndarray, first: int, end: int) -> bool:
        terms = self._terms
        span = slice(*self._terms.indptr[[first, end]])
        terms = terms if end - first == terms.shape[0] else terms[first:end]
        amounts = point[terms.indices]
        bound_margins = self._bound_margins[:, first:end]
        products = terms.data * amounts
        excess = np.array([[1], [-1]]) * row_sums(terms, products) - self._bounds[:, first:end]
        sizes = row_sums(terms, np.abs(products))
        rounded = sizes >= EXACT_RANGE
        if self._margins is not None:
            excess -= bound_margins + row_sums(terms, self._margins[span] * np.abs(amounts))
            rounded |= row_sums(terms, self._inexact[span] & (amounts != 0)) > 0
            rounded |= bound_margins.any(axis=0)
        error = rounded * EPSILON * (np.diff(terms.indptr) + 4) * (sizes + bound_margins)
        if (excess > error).any():
            return False
        doubts = np.argwhere(excess > -error).tolist()
        return all(self._holds_exactly(point, side, first + row) for side, row in doubts)

    def _holds_exactly(self, point: np.ndarray, side: int, row: int) -> bool:
        span = slice(*self._terms.indptr[row : row + 2])
        weights = (1 - 2 * side) * self._terms.data[span]
        amounts = point[self._terms.indices[span]]
        margins = np.zeros(len(weights)) if self._margins is None else self._margins[span]
        active = zip(*(part[amounts != 0].tolist() for part in (weights, margins, amounts)), strict=True)
        load = sum(Fraction(w) * Fraction(x) - Fraction(margin) * Fraction(abs(x)) for w, margin, x in active)
        return load <= Fraction(self._bounds[side, row]) + Fraction(self._bound_margins[side, row])

    def spelled_out(self) -> Iterator[tuple[list[Any], list[Any]]]:
        """For each row, its (item, weight, margin) terms and its (sign, bound, margin) limits."""
        terms = self._terms
        margins = np.zeros(terms.nnz) if self._margins is None else self._margins
        for row, span in enumerate(map(slice, terms.indptr, terms.indptr[1:])):
            parts = terms.indices[span].tolist(), terms.data[span].tolist(), margins[span].tolist()
            limits = (1, -1), (self._bounds[:, row] * (1, -1)).tolist(), self._bound_margins[:, row].tolist()
            yield list(zip(*parts, strict=True)), list(zip(*limits, strict=True))

    @cached_property
    def coarse(self) -> np.ndarray:
        """By row: whether its data has wider margins than the usual, from `feasibility_tol` or float32.

        The best solution uses such margins up. The usual ones only decide which solutions count.
        """
        (margins, bound_margins) = self._data_margins
        terms = self._terms
        coarse = np.asarray((bound_margins > _usual_margins(np.abs(self._bounds))).any(axis=0))
        if margins is not None:
            coarse |= row_sums(terms, margins > _usual_margins(np.abs(terms.data))) > 0
        return coarse

    def fine_margins(self, reach: np.ndarray, solve_errors: bool) -> np.ndarray:
        """By row: the most that the margins which are not coarse add up to, while |x| <= reach."""
        margins, bound_margins = (self._margins, self._bound_margins) if solve_errors else self._data_margins
        if margins is None:
            return np.zeros(len(self.coarse))
        coarse, coarse_bounds = self._coarse_margins()
        loads = (margins - coarse) * np.append(reach, 1.0)[self._terms.indices]
        return (bound_margins - coarse_bounds).max(axis=0) + row_sums(self._terms, loads)

    def widest_margins(self) -> np.ndarray:
        """By row: the most that all margins add up to, for binary x."""
        return self._bound_margins.max(axis=0) + (
            0 if self._margins is None else row_sums(self._terms, self._margins)
        )

    def outer(self) -> Inequalities:
        """Inequalities that keep every accepted point, even after the rounding of sums of their terms."""
        terms = self._terms
        bounds = np.abs(np.where(np.isfinite(self._bounds), self._bounds, 0))
        if self._margins is None:
            return self._inequalities(np.zeros(terms.nnz), self._bound_margins)
        inexact = (row_sums(terms, self._inexact) > 0) | ~is_whole(bounds).all(axis=0)
        rounding = EPSILON * (np.diff(terms.indptr) + 8) * (inexact | self._bound_margins.any(axis=0))
        return self._inequalities(
            self._margins + by_entry(terms, rounding) * np.abs(terms.data),
            self._bound_margins + rounding * bounds,
        )

    def inner(self, share: float) -> Inequalities:
        """Inequalities with the coarse margins in full, and this share of the others."""
        coarse, coarse_bounds = self._coarse_margins()
        margins = coarse if self._margins is None else coarse + share * (self._margins - coarse)
        return self._inequalities(margins, coarse_bounds + share * (self._bound_margins - coarse_bounds))

    def _coarse_margins(self) -> tuple[np.ndarray, np.ndarray]:
        margins, bound_margins = self._data_margins
        by_term = by_entry(self._terms, self.coarse) * (0.0 if margins is None else margins)
        return by_term, self.coarse * bound_margins

    def _inequalities(self, margins: np.ndarray, bound_margins: np.ndarray) -> Inequalities:
        side, row = np.nonzero(np.isfinite(self._bounds))
        terms = self._terms
        sign = 1.0 - 2 * side
        items = self._terms.shape[1] - 1
        # As complex numbers, a weight and its margin stay together while terms are merged and picked.
        both = _merged(terms, terms.data + 1j * margins)[row]
        constants = both[:, [items]].toarray().ravel()
        both = both[:, :items]
        both.eliminate_zeros()
        return Inequalities(
            with_entries(both, both.data.real * by_entry(both, sign)),
            both.data.imag,
            self._bounds[side, row] - sign * constants.real,
            bound_margins[side, row] + constants.imag,
            row,
            sign,
        )

    def sides(self, lower: np.ndarray, upper: np.ndarray) -> Sides:
        """The rows as `Sides`, for x within these bounds."""
        side, row = np.nonzero(np.isfinite(self._bounds))
        sign = 1.0 - 2 * side
        items = len(lower)
        terms = self._terms
        margins = self._margins
        inexact = None if margins is None else self._inexact
        if len(row) != terms.shape[0] or side.any():
            places = with_entries(terms, np.arange(terms.nnz))[row]
            terms = with_entries(places, terms.data[places.data] * by_entry(places, sign))
            if margins is not None:
                margins = margins[places.data]
                inexact = self._inexact[places.data]
        bound = self._bounds[side, row]
        eased = terms.data
        whole = np.rint(bound)
        rest = bound - whole + self._bound_margins[side, row]
        reach = np.append(np.maximum(np.abs(lower), np.abs(upper)), 1.0)[terms.indices]
        lengths = np.diff(terms.indptr) + 8
        constant = terms.indices == items
        # An expansion in bits adds up to twice a variable's reach to the lower bound's part.
        sizes = 3 * row_sums(terms, np.abs(terms.data) * reach) + np.abs(whole)
        noise = np.where(sizes < EXACT_RANGE, 0, EPSILON * lengths * sizes)
        doubts = by_entry(terms, noise > 0) * EPSILON * np.abs(terms.data)  # by term, for a unit of x
        if margins is not None:
            # Where x may take either sign, margin * |x| is not linear. It then counts as noise.
            direction = np.append(np.where(lower >= 0, 1.0, np.where(upper <= 0, -1.0, 0.0)), 1.0)
            eased = terms.data - margins * direction[terms.indices]
            if not terms.has_canonical_format:
                inexact = _spread(terms, inexact)
            doubts = doubts + margins * (direction[terms.indices] == 0)
            doubts += 8 * EPSILON * np.abs(terms.data) * (inexact & ~constant)
            fractions = row_sums(terms, (np.abs(terms.data - np.rint(terms.data)) + margins) * reach)
            noise += row_sums(terms, doubts * reach) + 3 * EPSILON * lengths * (fractions + np.abs(rest))
            rest += row_sums(terms, margins * constant)
        if constant.any():
            whole -= row_sums(terms, np.rint(terms.data) * constant)
            rest -= row_sums(terms, (terms.data - np.rint(terms.data)) * constant)
        weights = with_entries(terms, eased)
        unsure = np.zeros(items + 1, bool)
        if not terms.has_canonical_format:
            weights = _merged(terms, eased)
            doubts = _merged(terms, doubts).data
        unsure[weights.indices[np.abs(weights.data) < doubts]] = True
        if constant.any() or not weights.data.all():
            weights = weights[:, :items]
            weights.eliminate_zeros()
        weights = sparse.csr_array((weights.data, weights.indices, weights.indptr), (len(row), items))
        return Sides(weights, whole, rest, noise, row, sign, unsure[:items])


def _margins(numbers: np.ndarray, in_single_row: np.ndarray, precision: Any) -> np.ndarray:
    sizes = np.abs(numbers)
    precision = np.maximum(precision, SINGLE_EPSILON * (in_single_row & fits_bits(numbers, 24)))
    return np.maximum(_usual_margins(sizes), precision * sizes) * ~is_whole(numbers)


def _usual_margins(sizes: np.ndarray) -> np.ndarray:
    return np.maximum(np.minimum(TOLERANCE * sizes, MAX_MARGIN), 8 * EPSILON * sizes)


def _merged(terms: sparse.csr_array, entries: np.ndarray) -> sparse.csr_array:
    matrix = with_entries(terms, entries).copy()
    matrix.sum_duplicates()
    return matrix


def _spread(terms: sparse.csr_array, marked: Any) -> np.ndarray:
    """Mark also the terms that merge with a marked one."""
    cells = by_entry(terms, np.arange(terms.shape[0])) * terms.shape[1] + terms.indices
    return is_among(cells, cells[marked])
