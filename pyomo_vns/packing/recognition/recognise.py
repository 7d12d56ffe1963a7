"""Putting the steps together, from a problem to an instance."""

from typing import NamedTuple

import numpy as np

from ...io.text import MAX_ITEMS
from ...model.numeric import by_entry, row_maxima, row_sums
from ...model.rows import Rows
from ...problem import Problem
from ..balance import Balance
from ..instance import Instance
from ..units import Objective, whole_losses, whole_room, whole_sizes
from .contents import Contents, contents_of
from .glance import ALIKE
from .grid import NONE, Grid, grids
from .kinds import Kinds, kinds_of
from .sides import WHOLE, Sides, sides_of

MAX_USE_ROWS = 20  # that are searched for a limit on the bins of a kind


class Recognised(NamedTuple):
    """A model as an instance, with all that is needed for the way back."""

    instance: Instance
    objective: Objective
    sides: Sides
    grid: Grid
    kinds: Kinds
    is_open: np.ndarray  # by bin: whether its use variable is 1 even if it is empty
    others: np.ndarray  # the sides that are not part of the instance


def recognise(problem: Problem, rows: Rows) -> Recognised | None:
    """The packing that a problem is, apart from some rows. None means that it has another shape."""
    sides = sides_of(problem, rows)
    if sides is None or (sides.level is not None and rows.coarse.any()):
        return None
    for grid in grids(sides):
        if (profits := _profits(sides, grid)) is not None and (
            found := _assembled(problem, sides, grid, profits)
        ):
            return found
    return None


def _profits(sides: Sides, grid: Grid) -> np.ndarray | None:
    """The profit of each item, or None if it depends on the bin."""
    profits = np.where(grid.variables == NONE, np.nan, -sides.costs[grid.variables])
    greatest = np.nanmax(profits, axis=0)
    return greatest if (greatest - np.nanmin(profits, axis=0) <= ALIKE * np.abs(greatest)).all() else None


def _open_bins(sides: Sides, grid: Grid, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which bins are paid for in any case, and which can hold something while their use variable is 0."""
    amounts = grid.split.amounts
    is_link = (grid.homes != NONE) & (grid.split.switch != NONE)
    closed_rooms = sides.limits + sides.easing
    is_open = np.append(sides.costs, 0)[grid.switches] < 0
    is_open[grid.homes[is_link & (closed_rooms < 0)]] = True
    is_linked = np.zeros(len(sides.costs), bool)
    is_linked[
        amounts.indices[
            by_entry(amounts, is_link) & (amounts.data * (1 - WHOLE) > by_entry(amounts, closed_rooms))
        ]
    ] = True
    return is_open, ((limits > 0) & ~is_linked[grid.variables]).any(axis=1)


def _assembled(problem: Problem, sides: Sides, grid: Grid, profits: np.ndarray) -> Recognised | None:
    contents = contents_of(sides, grid)
    read = contents.resources
    is_balanced = sides.rates[read.sides] > 0
    signs = np.sign(row_sums(grid.split.amounts, grid.split.amounts.data))[read.sides[is_balanced]]
    least, most = _quantities(grid, contents, profits, bool((signs < 0).any()), is_balanced.all())
    limits = np.minimum(contents.limits, most)
    is_open, is_loose = _open_bins(sides, grid, limits)
    all_costs = np.append(sides.costs, 0)[grid.switches]
    costs = all_costs * ~is_open
    has_goal = sides.level is None or (len(set(signs.tolist())) == 1 and (least == most).all())
    if (
        costs[is_loose].any()  # such a bin could be used and not be paid for
        or not has_goal
        or (limits < 0).any()
        or (least > most).any()
        or not 0 < most.sum() <= MAX_ITEMS
    ):
        return None
    # A resource for every few sides is no packing: the sizes depend on the bin.
    if len(read.sides) < 2 * read.sizes.shape[1] - 1 and read.sizes.shape[1] > 1:
        return None
    limits = limits.astype(np.int64)
    most = most.astype(np.int64)
    columns, units = zip(*(whole_sizes(column, most) for column in read.sizes.T), strict=True)
    sizes = np.column_stack(columns)
    needs = limits @ sizes
    steps = read.factors * np.array(units)[read.resources]
    places = (grid.homes[read.sides], read.resources)
    capacities = needs.copy()
    rooms = whole_room(contents.rooms[read.sides], steps, needs[places])
    np.minimum.at(capacities, (places[0][~is_balanced], places[1][~is_balanced]), rooms[~is_balanced])
    bases, rates = np.zeros((2, *capacities.shape))
    balanced = (places[0][is_balanced], places[1][is_balanced])
    # Of two such sides for one resource of a bin, the same one must give both numbers.
    chosen = np.unique(np.ravel_multi_index(balanced, bases.shape), return_index=True)[1]
    balanced = (balanced[0][chosen], balanced[1][chosen])
    rates[balanced] = (sides.rates[read.sides] / steps)[is_balanced][chosen]
    bases[balanced] = (signs * (sides.limits[read.sides] / steps)[is_balanced])[chosen]
    others = np.flatnonzero(~contents.is_read & ~grid.is_of_item & (np.diff(sides.weights.indptr) > 0))
    kinds = kinds_of(
        grid, sides.weights[others], np.column_stack([costs, bases, rates]), capacities, needs, limits, most
    )
    firsts = kinds.bins[kinds.starts]
    gains = profits * (least < most)
    losses, unit, is_whole = whole_losses(np.append(costs[firsts], gains), np.append(kinds.counts, most))
    instance = Instance(
        sizes=sizes,
        least=least.astype(np.int64),
        most=most,
        profits=losses[len(firsts) :],
        capacities=capacities[firsts],
        costs=losses[: len(firsts)],
        available=_available(sides, grid, kinds, others, is_loose),
        limits=limits[firsts],
        foes=contents.foes,
        is_whole=is_whole,
    )
    if sides.level is not None:
        is_stepped = bool(problem.integer[sides.level])
        balance = Balance(int(signs[0]), bases[firsts], rates[firsts], sides.least_loss, is_stepped)
        instance = instance.but(balance=balance, is_whole=is_stepped)
        unit = abs(sides.costs[sides.level])
    sign = 1 if problem.sense == "min" else -1
    offset = sides.constant + all_costs @ is_open - profits @ most
    return Recognised(
        instance, Objective(float(sign * offset), sign * unit), sides, grid, kinds, is_open, others
    )


def _quantities(
    grid: Grid, contents: Contents, profits: np.ndarray, fills_up: bool, has_no_capacity: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most units of each item that a best solution needs."""
    most = np.minimum(grid.most, contents.limits.sum(axis=0))
    if fills_up:  # the least load is to be greatest, so every unit that can be placed is
        is_free = has_no_capacity and not contents.foes.nnz
        return np.maximum(grid.least, most * is_free), most
    return grid.least, np.where(profits > 0, most, np.minimum(most, grid.least))


def _available(
    sides: Sides, grid: Grid, kinds: Kinds, others: np.ndarray, is_loose: np.ndarray
) -> np.ndarray:
    """The bins of each kind, or fewer if a side limits a sum of use variables that has all of theirs.

    The variable of a loose bin only adds room, as a trailer does, so a limit on it is none on the bins.
    """
    available = kinds.counts.copy()
    weights = sides.weights[others]
    has_only_uses = (np.diff(grid.split.amounts.indptr)[others] == 0) & (
        -row_maxima(weights, -weights.data) > 0
    )
    for side in others[has_only_uses & (sides.rates[others] == 0)][:MAX_USE_ROWS].tolist():
        uses = np.append(sides.weights[[side]].toarray(), 0)[grid.switches[kinds.bins]]
        least = np.minimum.reduceat(uses * ~is_loose[kinds.bins], kinds.starts)
        room = max(sides.limits[side] + sides.easing[side], 0)
        available[least > 0] = np.minimum(available[least > 0], np.floor(room / least[least > 0] + WHOLE))
    return available
