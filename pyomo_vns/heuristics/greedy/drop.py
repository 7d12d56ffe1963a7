"""Starting with all items, and dropping the weakest until the rest fits (Billionnet and Calmels 1996)."""

from typing import NamedTuple

import numpy as np

from ...jit.arrays import take_room
from ...jit.compiler import entry_kernel, kernel
from ...jit.sparse import SparseArrays

BLOCK = 256  # items share one floor, so that a choice looks at the floors and at one block


class Knapsack(NamedTuple):
    """A quadratic knapsack and a selection."""

    pairs: SparseArrays
    columns: SparseArrays
    lightness: np.ndarray  # one over each item's weight
    x: np.ndarray
    gains: np.ndarray  # each item's profit and its pairs with those in x
    slack: np.ndarray
    floors: np.ndarray  # by block: none of its items has a lower loss


@kernel
def _loss(knapsack: Knapsack, item: int, sign: int) -> float:
    """What adding an item (1) or dropping it (-1) loses for its weight. Infinite if that cannot be done."""
    columns = knapsack.columns
    if knapsack.x[item] != (sign < 0):
        return np.inf
    for entry in range(columns.indptr[item], columns.indptr[item + 1] * (sign > 0)):
        if columns.data[entry] > knapsack.slack[columns.indices[entry]]:
            return np.inf
    return -sign * knapsack.gains[item] * knapsack.lightness[item]


@entry_kernel
def flip_greedily(knapsack: Knapsack, sign: int) -> None:
    """Add (1) or drop (-1) the item of least loss, for as long as that gains, or a drop is needed."""
    pairs = knapsack.pairs
    floors = knapsack.floors
    floors[:] = -np.inf
    while True:
        block = 0
        for other in range(len(floors)):
            block = other if floors[other] < floors[block] else block
        is_needed = False
        for room in knapsack.slack:
            is_needed |= sign < 0 and room < 0
        if floors[block] >= (np.inf if is_needed else 0.0):
            return
        best = -1
        least = np.inf
        for item in range(block * BLOCK, min((block + 1) * BLOCK, len(knapsack.x))):
            loss = _loss(knapsack, item, sign)
            if loss < least:
                best = item
                least = loss
        if least > floors[block]:
            floors[block] = least
            continue
        knapsack.x[best] = sign > 0
        take_room(knapsack.columns, best, sign, knapsack.slack)
        for entry in range(pairs.indptr[best], pairs.indptr[best + 1]):
            other = pairs.indices[entry]
            knapsack.gains[other] += sign * pairs.data[entry]
            floors[other // BLOCK] = min(floors[other // BLOCK], _loss(knapsack, other, sign))
