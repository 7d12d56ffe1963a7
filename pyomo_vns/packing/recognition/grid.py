"""The second step: which item and which bin each variable stands for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...model.numeric import by_entry, distinct, row_maxima, row_sums, with_entries
from .sides import WHOLE, Sides

NONE = -1
MAX_WIDE_ROWS = 50  # weighted rows that span several bins
WIDER = 1.3  # such a row is at least so many times as long as those of one bin
MAX_TRIES = 3
MIN_FILLED = 0.05  # the share of the pairs of an item and a bin that must have a variable


class Split(NamedTuple):
    """The sides, with the variables that say whether a bin is used kept apart from the amounts."""

    amounts: sparse.csr_array
    switch: np.ndarray  # by side: its one use variable, or NONE
    opening: np.ndarray  # what that adds to its limit
    is_switch: np.ndarray  # by variable
    is_load: np.ndarray  # by side: whether it limits a sum of amounts, from above or by the level from below
    is_like: np.ndarray  # whether its amounts all have the same weight


class Grid(NamedTuple):
    """The items and the bins of a model."""

    split: Split
    bins: np.ndarray  # by variable, or NONE
    items: np.ndarray  # likewise
    variables: np.ndarray  # by bin and item, or NONE
    switches: np.ndarray  # by bin: its use variable, or NONE
    homes: np.ndarray  # by side: the bin whose load it limits, or NONE
    least: np.ndarray  # by item
    most: np.ndarray
    is_of_item: np.ndarray  # by side: whether it went into those


def split_of(sides: Sides) -> Split:
    """Find the use variables: binaries that alone make room in a side, for several others or at a cost."""
    weights = sides.weights
    lengths = np.diff(weights.indptr)
    is_negative = weights.data < 0
    is_lone = is_negative & by_entry(
        weights, (row_sums(weights, is_negative) == 1) & (lengths > 1) & (sides.rates == 0)
    )
    is_lone &= by_entry(weights, lengths > 2) | (sides.costs > 0)[weights.indices]
    is_switch = np.zeros(len(sides.costs), bool)
    is_switch[weights.indices[is_lone]] = True
    is_switch &= sides.spans == 1
    of_switch = is_switch[weights.indices]
    amounts = with_entries(weights, weights.data * ~of_switch).copy()
    amounts.eliminate_zeros()
    switches = row_sums(weights, of_switch)
    opening = -row_sums(weights, weights.data * of_switch)
    switch = np.where(switches == 1, row_sums(weights, weights.indices * of_switch), NONE).astype(np.int64)
    greatest = row_maxima(amounts, amounts.data)
    least = -row_maxima(amounts, -amounts.data)
    is_plain = (least > 0) & (sides.rates == 0) & ((switches == 0) | ((switches == 1) & (opening > 0)))
    is_balanced = (sides.rates > 0) & (switches == 0) & (least * greatest > 0)
    is_like = (least == greatest) & (least != 0) & (switches == 0) & (sides.rates == 0)
    return Split(amounts, switch, opening, is_switch, is_plain | is_balanced, is_like)


def grids(sides: Sides) -> Iterator[Grid]:
    """The ways to read a model as items and bins, which take more and more long rows to span bins."""
    split = split_of(sides)
    lengths = np.diff(split.amounts.indptr) * (split.is_load & ~split.is_like)
    longest = np.sort(lengths)[::-1][: MAX_WIDE_ROWS + 1]
    for most in (
        longest[np.append(True, WIDER * longest[1:] <= longest[:-1])][:MAX_TRIES] if len(longest) else ()
    ):
        bins = _bins(sides, split, lengths * (lengths <= most))
        if most and bins is not None and (grid := _grid(sides, split, bins)):
            yield grid


def _owners(matrix: sparse.csr_array, merits: np.ndarray) -> np.ndarray:
    """For each variable the row of most merit that has it, or NONE if no row with any merit does."""
    order = np.argsort(merits, kind="stable")
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(1, len(order) + 1)
    best = np.zeros(matrix.shape[1], np.int64)
    np.maximum.at(best, matrix.indices, by_entry(matrix, ranks * (merits > 0)))
    return np.append(NONE, order)[best]


def _bins(sides: Sides, split: Split, lengths: np.ndarray) -> np.ndarray | None:
    """The bin of each variable. The longest load of each amount and the use variable hold a bin together."""
    joins = (lengths > 0) & (split.switch != NONE)
    owners = _owners(split.amounts, lengths)
    joins[owners[owners != NONE]] = True
    loads = sides.weights[joins]
    count = loads.shape[1]
    # Each variable of a load is linked to its first.
    firsts = by_entry(loads, loads.indices[loads.indptr[:-1]])
    graph = sparse.coo_array((np.ones(loads.nnz, bool), (firsts, loads.indices)), (count, count))
    labels = csgraph.connected_components(graph, directed=False)[1]
    is_in_bin = np.bincount(loads.indices, minlength=count) > 0
    if (is_in_bin != (sides.spans > 0)).any():
        return None
    is_bin = np.bincount(labels[is_in_bin], minlength=count) > 0
    return np.where(is_in_bin, np.cumsum(is_bin)[labels] - 1, NONE) if is_bin.sum() > 1 else None


def shared(matrix: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """For each row the label that all its variables have, or NONE."""
    own = labels[matrix.indices]
    greatest = row_maxima(matrix, own)
    is_shared = (greatest == -row_maxima(matrix, -own)) & (np.diff(matrix.indptr) > 0)
    return np.where(is_shared, greatest, NONE).astype(np.int64)


def _grid(sides: Sides, split: Split, bins: np.ndarray) -> Grid | None:
    """Find the items. The variables of one are those of a row of like weights that runs across the bins."""
    amounts = split.amounts
    count = int(bins.max()) + 1
    lengths = np.diff(amounts.indptr)
    homes = shared(amounts, bins)
    weights = row_maxima(amounts, amounts.data)
    is_needed_here = (lengths == 1) & (weights < 0)  # an item that only one bin allows
    is_across = split.is_like & ((homes == NONE) | is_needed_here) & (lengths <= count)
    owners = _owners(amounts, is_across * (lengths + 0.5 * (weights < 0)))
    is_amount = (bins != NONE) & ~split.is_switch
    is_alone = is_amount & (owners == NONE)
    owners[is_alone] = len(lengths) + np.arange(is_alone.sum())
    items = np.full(len(bins), NONE)
    items[is_amount] = np.unique(owners[is_amount], return_inverse=True)[1]
    sizes = np.bincount(items[is_amount])
    switches = np.flatnonzero(split.is_switch)
    is_sparse = is_amount.sum() < MIN_FILLED * count * len(sizes)
    if is_sparse or 2 * is_alone.sum() > is_amount.sum() or len(distinct(bins[switches])) < len(switches):
        return None
    variables = np.full((count, len(sizes)), NONE)
    variables[bins[is_amount], items[is_amount]] = np.flatnonzero(is_amount)
    if (variables != NONE).sum() < is_amount.sum():
        return None
    own = np.where(is_across, shared(amounts, items), NONE)
    is_of_item = (own != NONE) & (lengths == sizes[own])
    units = np.floor((sides.limits + sides.easing)[is_of_item] / np.abs(weights[is_of_item]) + WHOLE)
    is_upper = weights[is_of_item] > 0
    least = np.zeros(len(sizes))
    most = np.full(len(sizes), np.inf)
    np.minimum.at(most, own[is_of_item][is_upper], units[is_upper])
    np.maximum.at(least, own[is_of_item][~is_upper], -units[~is_upper])
    by_bin = np.full(count, NONE)
    by_bin[bins[switches]] = switches
    is_own = split.is_load & ((split.switch == NONE) | (by_bin[homes] == split.switch))
    return Grid(split, bins, items, variables, by_bin, np.where(is_own, homes, NONE), least, most, is_of_item)
