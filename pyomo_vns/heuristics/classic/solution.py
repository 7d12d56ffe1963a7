"""A knapsack, a solution of it, and the moves of one item, each of which costs O(m)."""

from typing import NamedTuple

import numpy as np

from ...jit.arrays import copy, new_record
from ...jit.compiler import kernel
from ...jit.doubles import BLOCK, any_negative, load, store, subtract
from ...jit.doubles import add as add_vectors
from ...jit.rng import below


class Knapsack(NamedTuple):
    """A plain knapsack in dense arrays, whose rows are padded with zeros to whole vectors."""

    profit: np.ndarray
    weight: np.ndarray  # by item and row
    capacity: np.ndarray
    step: float  # the least gain that counts as an improvement


class Solution(NamedTuple):
    """A set of items. `items` lists the `count` present ones first, so that either kind is drawn in O(1)."""

    info: np.ndarray
    items: np.ndarray
    position: np.ndarray  # by item: its place in `items`
    slack: np.ndarray


def padded_knapsack(profit: np.ndarray, weights: np.ndarray, capacity: np.ndarray, step: float) -> Knapsack:
    """A `Knapsack` from weights by row and item."""
    rows = -(-len(capacity) // BLOCK) * BLOCK
    knapsack = Knapsack(profit, np.zeros((len(profit), rows)), np.zeros(rows), step)
    knapsack.weight[:, : len(capacity)] = weights.T
    knapsack.capacity[: len(capacity)] = capacity
    return knapsack


def empty_solution(knapsack: Knapsack) -> Solution:
    """The solution that takes nothing."""
    items = np.arange(len(knapsack.profit), dtype=np.uint32)
    return Solution(
        new_record(count=np.int64, value=np.float64), items, items.copy(), knapsack.capacity.copy()
    )


@kernel
def present(solution: Solution, item: int) -> bool:
    """Whether an item is in."""
    return solution.position[item] < solution.info[0].count


@kernel
def _place(solution: Solution, item: int, position: int) -> None:
    at = np.uint64(item)
    target = np.uint64(position)  # unsigned, which spares numba's wrap-around test
    other = solution.items[target]
    vacated = solution.position[at]
    solution.items[vacated] = other
    solution.position[other] = vacated
    solution.items[target] = at
    solution.position[at] = target


@kernel
def add(knapsack: Knapsack, solution: Solution, item: int) -> bool:
    """Put an item in, and return whether the solution is feasible afterwards."""
    info = solution.info[0]
    _place(solution, item, info.count)
    info.count += 1
    info.value += knapsack.profit[item]
    rows = len(solution.slack)
    violated = False
    for row in range(0, rows, BLOCK):
        slack = subtract(load(solution.slack, row), load(knapsack.weight, int(item) * rows + row))
        store(solution.slack, row, slack)
        violated |= any_negative(slack)
    return not violated


@kernel
def drop(knapsack: Knapsack, solution: Solution, item: int) -> bool:
    """Take an item out, and return whether the solution is feasible afterwards."""
    info = solution.info[0]
    info.count -= 1
    _place(solution, item, info.count)
    info.value -= knapsack.profit[item]
    rows = len(solution.slack)
    violated = False
    for row in range(0, rows, BLOCK):
        slack = add_vectors(load(solution.slack, row), load(knapsack.weight, int(item) * rows + row))
        store(solution.slack, row, slack)
        violated |= any_negative(slack)
    return not violated


@kernel
def fits(knapsack: Knapsack, slack: np.ndarray, item: int) -> bool:
    """Whether an item fits in this slack."""
    for row in range(0, len(slack), BLOCK):
        if any_negative(subtract(load(slack, row), load(knapsack.weight, int(item) * len(slack) + row))):
            return False
    return True


@kernel
def fits_instead(knapsack: Knapsack, solution: Solution, entering: int, leaving: int) -> bool:
    """Whether an item would fit in the place of another."""
    for row in range(len(solution.slack)):
        if knapsack.weight[entering, row] > solution.slack[row] + knapsack.weight[leaving, row]:
            return False
    return True


@kernel
def feasible(solution: Solution) -> bool:
    """Whether no row is violated."""
    violated = False
    for row in range(len(solution.slack)):
        violated |= solution.slack[row] < 0
    return not violated


@kernel
def random_present(solution: Solution, rng: np.ndarray) -> int:
    """An item that is in, drawn at random."""
    return int(solution.items[below(rng, solution.info[0].count)])


@kernel
def random_absent(solution: Solution, rng: np.ndarray) -> int:
    """An item that is out, drawn at random."""
    count = solution.info[0].count
    return int(solution.items[count + below(rng, len(solution.items) - count)])


@kernel
def random_fitting(knapsack: Knapsack, solution: Solution, barred: int, rng: np.ndarray) -> int:
    """Draw absent items other than `barred`, without repeats, until one fits; -1 if none does."""
    first = solution.info[0].count
    end = len(solution.items)
    _place(solution, barred, first)
    for untried in range(first + 1, end):
        item = int(solution.items[untried + below(rng, end - untried)])
        if fits(knapsack, solution.slack, item):
            return item
        _place(solution, item, untried)
    return -1


@kernel
def drop_until_feasible(knapsack: Knapsack, solution: Solution, rng: np.ndarray) -> None:
    """Take random items out until no row is violated."""
    while solution.info[0].count > 0 and not feasible(solution):
        drop(knapsack, solution, random_present(solution, rng))


@kernel
def clear(knapsack: Knapsack, solution: Solution) -> None:
    """Take every item out."""
    solution.info[0].count = 0
    solution.info[0].value = 0.0
    copy(knapsack.capacity, solution.slack)


@kernel
def assign(knapsack: Knapsack, solution: Solution, x: np.ndarray) -> None:
    """Rebuild a solution from a 0-1 vector, which also clears any drift in its sums."""
    clear(knapsack, solution)
    for item in range(len(x)):
        if x[item]:
            add(knapsack, solution, item)


@kernel
def export(solution: Solution, x: np.ndarray) -> None:
    """Write the solution as a 0-1 vector."""
    for item in range(len(x)):
        x[item] = present(solution, item)
