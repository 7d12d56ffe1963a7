"""A quick test that spares most other models the recognition, which is slow on millions of nonzeros."""

import numpy as np

from ...model.numeric import row_maxima
from ...problem import Problem

ALIKE = 1e-13  # the share by which an item's profits in two bins may differ
SPANNED = 1 / 3  # of the variables, by the rows of the bins and by those of the items; the rest may be fixed
COMPARED = 8  # profits of a row, which is enough to tell choices that differ from the bins of one item


def may_suit(problem: Problem) -> bool:
    """Whether the problem is spanned both by rows that could be bins' and by rows that could be items'."""
    weights = problem.weights
    if problem.pair_profits is not None or problem._exact_profits or problem.m < 3 or not weights.nnz:
        return False
    lengths = np.diff(weights.indptr)
    is_like = _has_like_weights(problem)
    is_link = lengths == 2  # as x <= y, of which a model may have millions and be no packing
    firsts = weights.indptr[:-1][is_link]
    is_link[is_link] = weights.data[firsts] == -weights.data[firsts + 1]
    of_bins = np.flatnonzero(~is_like)
    # An item's row has a variable for each bin, and perhaps one that says whether it is placed.
    of_items = np.flatnonzero(is_like & ~is_link & (lengths > 0) & (lengths <= len(of_bins) + 1))

    def span(rows: np.ndarray) -> bool:
        return bool(len(rows) >= 2 and lengths[rows].sum() >= SPANNED * problem.n)

    return span(of_bins) and span(of_items) and span(of_items[_has_one_profit(problem, of_items)])


def _has_like_weights(problem: Problem) -> np.ndarray:
    """By row, whether its weights are all the same but for their signs."""
    sizes = np.abs(problem.weights.data)
    greatest = row_maxima(problem.weights, sizes)
    sizes *= -1  # in place, since a second copy would set the peak memory of a large model
    return greatest == -row_maxima(problem.weights, sizes)


def _has_one_profit(problem: Problem, rows: np.ndarray) -> np.ndarray:
    """For some rows, whether the first variables share a profit.

    A row of three or more may have a second one, for a barred bin or for leaving the item out.
    """
    weights = problem.weights
    starts = weights.indptr[rows, None]
    lengths = np.diff(weights.indptr)[rows]
    places = starts + np.minimum(np.arange(COMPARED), lengths[:, None] - 1)
    profits = np.sort(problem.profits[weights.indices[places]], axis=1)
    is_new = np.diff(profits, axis=1) > ALIKE * np.abs(profits[:, 1:])
    return is_new.sum(axis=1) <= (lengths > 2)
