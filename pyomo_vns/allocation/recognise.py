"""Recognising many small groups under a few long rows, in any order."""

from typing import NamedTuple

import numpy as np

from ..model.numeric import is_whole, row_sums
from ..model.rows import Rows
from ..options import Options
from ..problem import Problem
from .excerpts import Limits
from .groups import Groups, claim_items
from .params import PARAMS
from .part import Part


class Recognised(NamedTuple):
    """A problem as one part. That leaves out the items whose bounds fix them."""

    part: Part
    limits: Limits
    free: np.ndarray | slice


def may_suit(problem: Problem, options: Options) -> bool:
    """A quick test, which most other models fail."""
    if problem.n < PARAMS.min_items or options.as_published or problem.pair_profits is not None:
        return False
    if (
        problem._exact_profits
        or not problem.integer.all()
        or problem.lower.min() < 0
        or problem.upper.max() > 1
    ):
        return False
    # A group's two bounds may stand in two rows.
    short = np.sort(np.diff(problem.weights.indptr))[: -PARAMS.max_rows]
    return bool(short.sum() <= 2 * problem.n and (problem.lower <= problem.upper).all())


def recognise(problem: Problem, rows: Rows) -> Recognised | None:
    """The groups are short rows of equal whole weights that share no item. Any other item stands alone."""
    weights = problem.weights
    easing = rows.widest_margins()
    bounds = np.stack([problem.demands, problem.capacities])
    free: np.ndarray | slice = slice(None)
    if (problem.lower == problem.upper).any():
        bounds = bounds - row_sums(weights, weights.data * problem.lower[weights.indices])
        free = np.flatnonzero(problem.lower < problem.upper)
        easing = 2 * easing
        weights = weights[:, free]  # which covers the rounding of those sums
    (count, items) = weights.shape
    lengths = np.diff(weights.indptr)
    filled = np.flatnonzero(lengths)
    if ((bounds[0] > 0) | (bounds[1] < 0))[lengths == 0].any() or not len(filled):
        return None
    sizes, others = (
        extreme.reduceat(weights.data, weights.indptr[filled]) for extreme in (np.minimum, np.maximum)
    )
    least = np.zeros(count)
    most = lengths.astype(float)
    ends = np.sort(bounds[:, filled] / sizes, axis=0)
    least[filled] = np.maximum(np.ceil(ends[0]), 0)
    most[filled] = np.minimum(np.floor(ends[1]), lengths[filled])
    suits = (sizes == others) & is_whole(sizes) & (easing[filled] == 0) & (bounds[0] <= bounds[1])[filled]
    short = filled[suits & (lengths[filled] <= PARAMS.max_group) & (most[filled] <= PARAMS.max_taken)]
    owners = np.full(items, -1, np.int32)
    firsts = np.full(count, -1, np.int32)
    order = short[np.argsort(lengths[short].astype(np.int16), kind="stable")].astype(np.int32)
    claim_items(weights.indptr, weights.indices, order, owners, firsts)
    long = filled[firsts[filled] < 0]
    twins = np.flatnonzero((firsts >= 0) & (firsts != np.arange(count)))
    np.maximum.at(least, firsts[twins], least[twins])
    np.minimum.at(most, firsts[twins], most[twins])
    own = firsts == np.arange(count)
    alone = np.flatnonzero(owners < 0)
    if (
        not 0 < len(long) <= min(PARAMS.max_rows, (own.sum() + len(alone)) / PARAMS.groups_per_row)
        or (least > most)[own].any()
    ):
        return None
    ones = np.ones(len(alone), np.int32)
    groups = (
        np.cumsum(np.concatenate([[0], lengths[own], ones])),
        np.append(weights.indices[np.repeat(own, lengths)], alone.astype(np.int32)),
        np.append(least[own], 0 * ones),
        np.append(most[own], ones),
    )
    spans = [slice(*weights.indptr[row : row + 2]) for row in long]
    profits = problem.profits[free] if problem.sense == "max" else -problem.profits[free]
    entries = [(weights.indices[span], weights.data[span]) for span in spans]
    part = Part(0, profits, entries, Groups(*(array.astype(np.int32, copy=False) for array in groups)))
    return Recognised(part, Limits(bounds[0, long], bounds[1, long], easing[long]), free)
