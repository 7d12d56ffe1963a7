"""Recognising several knapsacks that compete for the same objects, whatever the order and scale."""

from typing import NamedTuple

import numpy as np

from ...model.numeric import EPSILON, distinct, row_maxima
from ...presolve.objective import common_units
from ...presolve.presolved import PresolvedProblem
from .params import PARAMS


class Knapsacks(NamedTuple):
    """Objects with one profit and one size, wherever they go. An item puts an object into a knapsack."""

    profits: np.ndarray  # by object; 0 for one that is placed from the start
    item: np.ndarray  # by knapsack and object
    weights: np.ndarray  # likewise, in the unit of the knapsack's row; inf where it cannot go
    capacities: np.ndarray
    sizes: np.ndarray  # by object, in one unit for all knapsacks
    rooms: np.ndarray  # the capacities in that unit
    start: np.ndarray  # x with the items that take no room, as their knapsack holds all that may go into it


def knapsacks_of(presolved: PresolvedProblem) -> Knapsacks | None:
    """The knapsacks and the objects of a multiple knapsack, or None if the problem is not one."""
    if (found := _objects_of(presolved)) is None:
        return None
    owner, is_knapsack = found
    loads = presolved.weights[is_knapsack].tocoo()
    objects = owner.max() + 1
    shape = (loads.shape[0], objects)
    places = (loads.row, owner[loads.col])
    if shape[0] < 2 or shape[0] * objects > PARAMS.max_table_size or len(distinct(loads.col)) < loads.nnz:
        return None
    item = np.zeros(shape, int)
    weights = np.full(shape, np.nan)
    item[places] = loads.col
    weights[places] = loads.data
    capacities = np.array(list(map(_make_whole, weights, presolved.capacities[is_knapsack])))
    if (units := _units_of(weights)) is None:
        return None
    start = np.zeros(len(owner), np.uint8)
    profits = np.zeros(objects)
    weightless = np.setdiff1d(np.arange(len(owner)), loads.col)
    placed, first = np.unique(owner[weightless], return_index=True)
    profits[owner] = presolved.profits
    start[weightless[first]] = 1
    profits[placed] = 0
    sizes = np.fmax.reduce(weights * units[:, None])
    weights[np.isnan(weights)] = np.inf
    sizes[np.isnan(sizes)] = np.inf
    return Knapsacks(profits, item, weights, capacities, sizes, capacities * units, start)


def _objects_of(presolved: PresolvedProblem) -> tuple[np.ndarray, np.ndarray] | None:
    """The object of each item, and which rows are not those of objects.

    An object's row allows one of some items of equal profit.
    """
    matrix = presolved.weights
    profits = presolved.profits
    if presolved.has_soft_rows or not 0 < matrix.nnz <= 2 * len(profits):
        return None
    if min(matrix.data.min(), profits.min()) <= 0:
        return None
    is_object = presolved.is_logical & (presolved.capacities < 2 * presolved.typical_weights)
    is_object &= row_maxima(matrix, profits[matrix.indices]) == -row_maxima(matrix, -profits[matrix.indices])
    choices = matrix[is_object].tocoo()
    if not 0 < choices.nnz == len(distinct(choices.col)):
        return None
    owner = choices.shape[0] + np.arange(len(profits))
    owner[choices.col] = choices.row
    return np.unique(owner, return_inverse=True)[1], ~is_object


def _make_whole(weights: np.ndarray, capacity: float) -> float:
    """Divide a knapsack's weights by their common unit, if they have one, and return its capacity in that."""
    present = ~np.isnan(weights)
    if (found := next(common_units(weights[present]), None)) is None:
        return capacity
    unit, weights[present] = found
    return float(np.floor(capacity / unit * (1 + 4 * EPSILON)))


def _units_of(weights: np.ndarray) -> np.ndarray | None:
    """The unit of each knapsack, in that of the one with the most objects, or None if the sizes differ."""
    present = ~np.isnan(weights)
    ratios = weights[present.sum(axis=1).argmax()] / weights
    if np.isnan(ratios).all(axis=1).any():
        return None
    units = np.nanmedian(ratios, axis=1)  # presolve may have cut some weights of a small knapsack
    alike = np.isclose(ratios, units[:, None])[~np.isnan(ratios)]
    return units if alike.mean() >= PARAMS.min_alike else None
