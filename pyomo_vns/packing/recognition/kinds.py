"""The last step: which bins are alike, and in which order the model wants like bins filled."""

import graphlib
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.numeric import row_maxima
from ..merging import labels_of_rows
from .grid import NONE, Grid


class Kinds(NamedTuple):
    """The bins, by kind and in their order within it. The first of each kind stands for all."""

    bins: np.ndarray
    counts: np.ndarray  # by kind
    priorities: np.ndarray  # by item: the higher, the earlier its bin must come
    loads: np.ndarray  # by item: its weight in the rows that order the bins by their loads

    @property
    def starts(self) -> np.ndarray:
        """Where the bins of each kind begin."""
        return np.cumsum(self.counts) - self.counts


def kinds_of(
    grid: Grid,
    others: sparse.csr_array,
    traits: np.ndarray,
    capacities: np.ndarray,
    needs: np.ndarray,
    limits: np.ndarray,
    most: np.ndarray,
) -> Kinds:
    """Sort bins into kinds. `others` are the sides that fit no form, among which some may break symmetry.

    By bin, `traits` must be equal, and `needs` is the room that all the items which it allows would take.
    """
    allowed = (limits > 0).sum(axis=1)
    depths, priorities, loads = _ordering(grid, others)
    groups = labels_of_rows(traits)
    waiting = np.lexsort((depths, -allowed))
    kinds: list[np.ndarray] = []
    while len(waiting):
        first = waiting[0]
        is_like = (np.minimum(capacities[first], needs[waiting]) == capacities[waiting]).all(axis=1)
        family = waiting[is_like & (groups[waiting] == groups[first])]
        family = family[((limits[family] == limits[first]) | (limits[family] == 0)).all(axis=1)]
        barred = (limits[family] == 0) & (limits[first] > 0)
        if _only_break_symmetry(barred, most):
            priorities = priorities + barred.sum(axis=0) * (others.nnz + 1)
        else:
            family = family[~barred.any(axis=1)]
        kinds.append(family)
        waiting = waiting[~np.isin(waiting, family)]
    return Kinds(np.concatenate(kinds), np.array(list(map(len, kinds))), priorities, loads)


def _only_break_symmetry(barred: np.ndarray, most: np.ndarray) -> bool:
    """Whether each bin bars what those before it do, and no more units than those could take one by one.

    Any packing then fits, with its bins in the order of their first such unit.
    """
    return bool((barred[:-1] <= barred[1:]).all() and (barred @ most <= np.arange(len(barred))).all())


def _ordering(grid: Grid, others: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The place of each bin, the priorities and the loads, from the sides that keep a bin below another."""
    bins, items = grid.variables.shape

    def only_bin(is_counted: np.ndarray) -> np.ndarray:
        own = grid.bins[others.indices]
        greatest = row_maxima(others, np.where(is_counted, own, NONE))
        least = -row_maxima(others, -np.where(is_counted, own, bins))
        return np.where(greatest == least, greatest, NONE).astype(np.int64)

    later = only_bin(others.data > 0)
    earlier = only_bin(others.data < 0)
    is_order = (later != NONE) & (earlier != NONE) & (later != earlier) & (np.diff(others.indptr) > 0)
    sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for pair in set(zip(later[is_order].tolist(), earlier[is_order].tolist(), strict=True)):
        sorter.add(*pair)
    depths = np.full(bins, bins)
    try:
        order = list(sorter.static_order())
    except graphlib.CycleError:
        order = []
    depths[order] = np.arange(len(order))
    entries = others[is_order].tocoo()
    is_earlier = (entries.data < 0) & (grid.items[entries.col] != NONE)
    own = grid.items[entries.col[is_earlier]]
    loads = np.zeros(items)
    if len(own):
        of_longest = entries.row[is_earlier] == np.bincount(entries.row[is_earlier]).argmax()
        loads[own[of_longest]] = -entries.data[is_earlier][of_longest]
    # An item that comes earlier allows more of the later ones into the next bin.
    uses = np.bincount(entries.col[is_earlier], minlength=len(grid.items) + 1)
    return depths, uses[grid.variables].max(axis=0), loads
