"""Simulated annealing (thesis, algorithm 3.3)."""

from typing import NamedTuple

import numpy as np

from ...jit.compiler import kernel
from ...jit.halt import halted
from ...jit.rng import below, uniform
from .solution import Knapsack, Solution, add, drop, fits, present, random_fitting, random_present


class Schedule(NamedTuple):
    """A geometric cooling: after each chain, the temperature is multiplied by `cooling`."""

    initial_temperature: float
    final_temperature: float
    cooling: float
    chain: int  # steps at each temperature


class Trail(NamedTuple):
    """The items that moved, so that neither an undo nor a new best state copies the solution."""

    moved: np.ndarray  # in the current step
    changed: np.ndarray  # since the best state
    listed: np.ndarray  # by item: whether it is in `changed`


def new_trail(items: int) -> Trail:
    """An empty trail for so many items."""
    return Trail(np.zeros(items + 2, np.uint32), np.zeros(items + 1, np.uint32), np.zeros(items, np.bool_))


@kernel
def random_move(knapsack: Knapsack, solution: Solution, moved: np.ndarray, rng: np.ndarray) -> int:
    """Lines 6 to 19: move a random item in or out. List the items that moved, and return their number."""
    item = below(rng, len(solution.items))
    moved[0] = item
    count = 1
    if present(solution, item):
        drop(knapsack, solution, item)
        other = random_fitting(knapsack, solution, item, rng)
        if other >= 0:
            add(knapsack, solution, other)
            moved[1] = other
            count = 2
        return count
    if not fits(knapsack, knapsack.capacity, item):
        return 0
    feasible = add(knapsack, solution, item)
    while not feasible and solution.info[0].count > 1:
        other = random_present(solution, rng)
        if other != item:
            feasible = drop(knapsack, solution, other)
            moved[count] = other
            count += 1
    return count


@kernel
def _accepts(ratio: float, rng: np.ndarray) -> bool:
    """True with probability exp(ratio), for a negative ratio. Two bounds on exp settle most draws."""
    draw = uniform(rng)
    if draw <= 1 + ratio:
        return True
    return draw * (1 - ratio + ratio * ratio / 2) < 1 and draw < np.exp(ratio)


@kernel
def simulated_annealing(
    knapsack: Knapsack, solution: Solution, schedule: Schedule, best_x: np.ndarray, trail: Trail,
    rng: np.ndarray, halt: np.ndarray,
) -> float:  # fmt: skip
    """Anneal from a solution that `best_x` also holds. Leave the best state seen there; return its value."""
    info = solution.info[0]
    best_value = info.value
    changes = 0
    temperature = schedule.initial_temperature
    while temperature >= schedule.final_temperature and not halted(halt):
        for _ in range(schedule.chain):
            if halted(halt):
                break
            before = info.value
            count = random_move(knapsack, solution, trail.moved, rng)
            delta = info.value - before
            accepted = delta >= 0 or _accepts(delta / temperature, rng)
            for index in range(count):
                item = trail.moved[index]
                if accepted:
                    trail.changed[changes] = item
                    changes += not trail.listed[item]
                    trail.listed[item] = True
                elif present(solution, item):
                    drop(knapsack, solution, item)
                else:
                    add(knapsack, solution, item)
            if info.value >= best_value + knapsack.step:
                best_value = info.value
                for index in range(changes):
                    item = trail.changed[index]
                    best_x[item] = present(solution, item)
                    trail.listed[item] = False
                changes = 0
        temperature *= schedule.cooling
    for index in range(changes):
        trail.listed[trail.changed[index]] = False
    return best_value
