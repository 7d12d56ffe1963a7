"""The five neighbourhoods (thesis, section 4.3). Each moves to a feasible neighbour, in place."""

import numpy as np

from ...jit.arrays import copy
from ...jit.compiler import kernel
from ...jit.halt import halted
from ...jit.rng import below
from .solution import (
    Knapsack,
    Solution,
    add,
    assign,
    clear,
    drop,
    drop_until_feasible,
    export,
    fits,
    fits_instead,
    present,
    random_absent,
    random_present,
)
from .starts import random_start


@kernel
def simple_swap(knapsack: Knapsack, solution: Solution, rng: np.ndarray) -> None:
    """N1: swap a random pair. If that does not fit, the present item stays out and one more pair is drawn."""
    for _ in range(2):
        if not 0 < solution.info[0].count < len(solution.items):
            return
        leaving = random_present(solution, rng)
        entering = random_absent(solution, rng)
        drop(knapsack, solution, leaving)
        if fits(knapsack, solution.slack, entering):
            add(knapsack, solution, entering)
            return


@kernel
def exhaustive_swap(knapsack: Knapsack, solution: Solution, rng: np.ndarray, halt: np.ndarray) -> None:
    """N2: make the best improving feasible swap. If there is none, drop two random items."""
    count = solution.info[0].count
    best_gain = 0.0
    best_leaving = -1
    best_entering = -1
    for inside in range(count):
        if halted(halt):
            break
        leaving = solution.items[inside]
        for outside in range(count, len(solution.items)):
            entering = solution.items[outside]
            gain = knapsack.profit[entering] - knapsack.profit[leaving]
            if gain > best_gain and fits_instead(knapsack, solution, entering, leaving):
                best_gain = gain
                best_leaving = int(leaving)
                best_entering = int(entering)
    if best_leaving >= 0:
        drop(knapsack, solution, best_leaving)
        add(knapsack, solution, best_entering)
    else:
        for _ in range(min(2, count)):
            drop(knapsack, solution, random_present(solution, rng))


@kernel
def path_relinking(
    knapsack: Knapsack, solution: Solution, guide: np.ndarray, by_profit: np.ndarray, best_x: np.ndarray,
    rng: np.ndarray, halt: np.ndarray,
) -> None:  # fmt: skip
    """N3: walk from a new random solution to `guide`, which `solution` holds, and take the best on the path.

    The most profitable feasible move comes first: to add the richest of the guide's items that fits or, if
    none does, to drop the poorest item that the guide lacks.
    """
    best_value = solution.info[0].value
    copy(guide, best_x)
    random_start(knapsack, solution, rng)
    poorest = len(by_profit) - 1
    while not halted(halt):
        for item in by_profit:
            if guide[item] and not present(solution, item) and fits(knapsack, solution.slack, item):
                add(knapsack, solution, item)
        if solution.info[0].value > best_value:
            best_value = solution.info[0].value
            export(solution, best_x)
        while poorest >= 0 and (guide[by_profit[poorest]] or not present(solution, by_profit[poorest])):
            poorest -= 1
        if poorest < 0:
            break
        drop(knapsack, solution, by_profit[poorest])
    assign(knapsack, solution, best_x)


@kernel
def rotation(knapsack: Knapsack, solution: Solution, x: np.ndarray, places: int, rng: np.ndarray) -> None:
    """N4: rotate x right by some places, then drop random items until feasible."""
    clear(knapsack, solution)
    for item in range(len(x)):
        if x[item]:
            add(knapsack, solution, (item + places) % len(x))
    drop_until_feasible(knapsack, solution, rng)


@kernel
def empty_bucket(knapsack: Knapsack, solution: Solution, rng: np.ndarray) -> None:
    """N5: cut the items into consecutive buckets, and empty one of the fullest, drawn at random."""
    items = len(solution.items)
    size = 4 if items % 4 == 0 else 3 if items % 3 == 0 else 2
    drawn = fullest = ties = 0
    for first in range(0, items, size):
        filled = 0
        for item in range(first, min(first + size, items)):
            filled += present(solution, item)
        if filled > fullest:
            fullest = filled
            ties = 0
        if filled == fullest:
            ties += 1
            if below(rng, ties) == 0:
                drawn = first
    for item in range(drawn, min(drawn + size, items)):
        if present(solution, item):
            drop(knapsack, solution, item)
