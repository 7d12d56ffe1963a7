"""One row of few cells: the plain table of Bellman (1957), over the items that a bound leaves open."""

from typing import NamedTuple

import numpy as np

from ...jit.compiler import entry_kernel, kernel
from ...jit.pointers import pointer

OPEN = 2  # in place of 0 or 1, for an item that the table decides
ROUNDING = 1e-9  # of the bound, by which the test of an item errs to the safe side


class Table(NamedTuple):
    """A knapsack in whole, positive weights, and the room to solve it in."""

    weights: np.ndarray
    room: int
    x: np.ndarray
    best: np.ndarray  # two rows of values, by load
    taken: np.ndarray  # by open item and load


@kernel
def _settle(table: Table, profits: np.ndarray, order: np.ndarray) -> int:
    """Fix the items that no solution as good as the greedy one changes, and return the room left."""
    weights = table.weights
    left = table.room
    value = 0.0
    rate = 0.0  # of the first item that does not fit
    for item in order:
        if profits[item] > 0 and weights[item] <= left:
            left -= weights[item]
            value += profits[item]
        elif profits[item] > 0 and rate == 0:
            rate = profits[item] / weights[item]
    bound = rate * table.room
    for item in order:
        bound += max(profits[item] - rate * weights[item], 0.0)
    left = table.room
    for item in order:
        gain = profits[item] - rate * weights[item]
        is_settled = abs(gain) > bound * (1 + ROUNDING) - value or profits[item] <= 0
        table.x[item] = gain > 0 if is_settled else OPEN
        left -= weights[item] * (table.x[item] == 1)
    return left


@entry_kernel
def fill_table(table: Table, profits: np.ndarray, order: np.ndarray) -> bool:
    """Put the best solution into x, unless it takes too many cells. `order` is by profit for weight."""
    x = table.x
    width = _settle(table, profits, order) + 1
    count = 0
    for item in order:
        count += x[item] == OPEN
    if 2 * width > len(table.best) or count * width > len(table.taken):
        return False
    table.best[:width] = 0.0
    row = 0
    for item in range(len(x)):
        if x[item] == OPEN:
            old = pointer(table.best, width * (row & 1))
            new = pointer(table.best, width * (1 - (row & 1)))
            taken = pointer(table.taken, width * row)
            weight = min(table.weights[item], width)
            profit = profits[item]
            for load in range(weight):
                new[load] = old[load]
                taken[load] = False
            for load in range(weight, width):
                with_item = old[load - weight] + profit
                taken[load] = with_item > old[load]
                new[load] = max(with_item, old[load])
            row += 1
    load = width - 1
    for item in range(len(x) - 1, -1, -1):
        if x[item] == OPEN:
            row -= 1
            x[item] = table.taken[width * row + load]
            load -= table.weights[item] * x[item]
    return True
