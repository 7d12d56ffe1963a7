"""The kernels that find the best contents of one bin at some prices.

A dynamic programme on one surrogate resource gives bounds, and a depth-first search that they guide sees to
the true sizes and the conflicts. With one resource that fits the table, the search goes straight to the best.
"""

from typing import NamedTuple

import numpy as np

from ..jit.arrays import copy
from ..jit.compiler import entry_kernel, kernel
from .layout import Layout, has_foe_among, occupy, units_within

TIE = 1e-12  # a pattern must beat the best by this share
ROUNDING = 1e-6  # of a cell, which sums of widths may lose


class Knapsack(NamedTuple):
    """The candidates for one bin, in the order in which they are tried."""

    items: np.ndarray
    values: np.ndarray
    limits: np.ndarray
    widths: np.ndarray  # in cells of the surrogate resource
    width: float  # of the bin
    capacities: np.ndarray
    table: np.ndarray  # by place and cells: the most that the candidates from that place on can bring


class Path(NamedTuple):
    """The search's stack, with an entry for each candidate that is in the bin."""

    places: np.ndarray
    items: np.ndarray
    amounts: np.ndarray
    values: np.ndarray  # before each entry
    widths: np.ndarray  # that are left before each entry
    room: np.ndarray


class Found(NamedTuple):
    """Patterns, as the rows of a sparse matrix over the places of the candidates."""

    ends: np.ndarray  # it begins with 0
    places: np.ndarray
    amounts: np.ndarray


@kernel
def _with_more(source: np.ndarray, target: np.ndarray, cells: int, value: float) -> None:
    copy(source[:cells], target[:cells])
    without = source[cells:]
    better = target[cells:]
    for cell in range(len(better)):
        candidate = source[cell] + value
        better[cell] = candidate if candidate > without[cell] else without[cell]


@entry_kernel
def tabulate(knapsack: Knapsack) -> int:
    """Fill the table, whose last row is spare, and return the number of cells that were computed."""
    table = knapsack.table
    count = len(knapsack.items)
    passes = 0
    for cell in range(table.shape[1]):
        table[count, cell] = 0.0
    for place in range(count - 1, -1, -1):
        source = table[place + 1]
        left = knapsack.limits[place]
        lot = 1  # lots of 1, 2, 4 and so on make up any amount
        while left:
            cells = min(int(lot * knapsack.widths[place]), table.shape[1])
            _with_more(source, table[place], cells, lot * knapsack.values[place])
            left -= lot
            lot = min(2 * lot, left)
            passes += 1
            if left:
                source = table[count + 1]
                copy(table[place], source)
    return passes * table.shape[1]


@kernel
def _promising(knapsack: Knapsack, place: int, most: int, width: float, needed: float) -> int:
    """The largest amount of a candidate, up to some most, with which the rest might bring what is needed."""
    for amount in range(most, 0, -1):
        cells = max(int(width - amount * knapsack.widths[place] + ROUNDING), 0)
        if amount * knapsack.values[place] + knapsack.table[place + 1, cells] > needed:
            return amount
    return 0


@kernel
def _is_maximal(layout: Layout, knapsack: Knapsack, path: Path, depth: int) -> bool:
    """Whether no further unit can join the bin."""
    entry = depth - 1
    for place in range(len(knapsack.items) - 1, -1, -1):
        held = 0
        if entry >= 0 and path.places[entry] == place:
            held = path.amounts[entry]
            entry -= 1
        item = knapsack.items[place]
        may_join = held < knapsack.limits[place] and units_within(layout, item, path.room, 1) > 0
        if may_join and not has_foe_among(layout, item, path.items, depth):
            return False
    return True


@kernel
def _record(path: Path, depth: int, found: Found, count: int) -> None:
    start = found.ends[count]
    copy(path.places[:depth], found.places[start:])
    copy(path.amounts[:depth], found.amounts[start:])
    found.ends[count + 1] = start + depth


@entry_kernel
def search(
    layout: Layout,
    knapsack: Knapsack,
    path: Path,
    found: Found,
    count: int,
    floor: float,
    nodes: int,
    lists: bool,
) -> tuple[int, float, int]:
    """Add the best pattern that is worth more than `floor` to the `count` found, or list all maximal ones.

    Return the new count, the new floor, and the nodes that are left. With none left, it has not ended.
    """
    copy(knapsack.capacities, path.room)
    path.values[0] = 0.0
    path.widths[0] = knapsack.width
    slot = count
    depth = 0
    place = 0
    most = -1  # of the candidate at this place; -1 while that is not known
    while nodes > 0:
        nodes -= 1
        width = path.widths[depth]
        needed = floor - path.values[depth]
        if place == len(knapsack.items) or knapsack.table[place, max(int(width + ROUNDING), 0)] <= needed:
            if depth == 0:
                return count, floor, nodes + 1
            depth -= 1
            place = path.places[depth]
            most = path.amounts[depth] - 1
            occupy(layout, path.items[depth], -path.amounts[depth], path.room)
            continue
        item = knapsack.items[place]
        if most < 0:
            most = units_within(layout, item, path.room, knapsack.limits[place])
        amount = _promising(knapsack, place, most, width, needed)
        if amount and not has_foe_among(layout, item, path.items, depth):
            occupy(layout, item, amount, path.room)
            path.places[depth] = place
            path.items[depth] = item
            path.amounts[depth] = amount
            path.values[depth + 1] = path.values[depth] + amount * knapsack.values[place]
            path.widths[depth + 1] = width - amount * knapsack.widths[place]
            depth += 1
            if path.values[depth] > floor and not lists:
                _record(path, depth, found, slot)
                count = slot + 1
                floor = path.values[depth] * (1 + TIE)
            elif path.values[depth] > floor and _is_maximal(layout, knapsack, path, depth):
                if count + 1 == len(found.ends) or found.ends[count] + depth > len(found.places):
                    break
                _record(path, depth, found, count)
                count += 1
        place += 1
        most = -1
    return count, floor, 0
