"""The kernel of the Pareto local search (after Lust and Teghem 2012): all subsets of a small core."""

from typing import NamedTuple

import numpy as np

from ..jit.compiler import entry_kernel, kernel
from ..jit.halt import halted
from ..jit.pointers import short_loops
from ..jit.rng import uniform
from .dominance import covering_leaf, covers


class Space(NamedTuple):
    """What all threads read."""

    columns: np.ndarray  # by item: its gains, and then its weights
    capacities: np.ndarray
    weights: np.ndarray  # by direction
    reduced_costs: np.ndarray  # by direction and item
    tree: np.ndarray  # of the archive


class Visits(NamedTuple):
    """The solutions that one thread explores."""

    x: np.ndarray
    direction: np.ndarray
    size: np.ndarray  # of the core
    noise: np.ndarray
    floor: np.ndarray  # the least weighted sum of a neighbour that is worth a look


class Found(NamedTuple):
    """Room for the neighbours that nothing in the archive dominates, and for the work on them."""

    values: np.ndarray
    x: np.ndarray
    core: np.ndarray
    costs: np.ndarray
    steps: np.ndarray  # by item of the core: what its next flip adds to `sums`
    sums: np.ndarray  # one row: the values, the loads less the capacities, and the weighted sum


@kernel
def _choose_core(space: Space, visits: Visits, visit: int, found: Found, rng: np.ndarray) -> int:
    """The items that cost least to drop, and as many that cost least to add. Return their number."""
    short_loops()
    size = 0
    x = visits.x[visit]
    costs = space.reduced_costs[visits.direction[visit]]
    for inside in range(2):
        first = size
        end = size + visits.size[visit] // 2
        for item in range(len(x)):
            if x[item] == inside:
                cost = costs[item] if inside else -costs[item]
                cost += (
                    (abs(cost) + 1e-9)
                    * visits.noise[visit]
                    * (2 * uniform(rng) - 1)
                    / (1 + visits.noise[visit])
                )
                place = size
                size = min(size + 1, end)
                while place > first and cost < found.costs[place - 1]:
                    found.costs[place] = found.costs[place - 1]
                    found.core[place] = found.core[place - 1]
                    place -= 1
                found.costs[place] = cost
                found.core[place] = item
    return size


@kernel
def _set_out(space: Space, visits: Visits, visit: int, found: Found, size: int) -> None:
    """Fill `sums` for a solution, and `steps` for its core."""
    short_loops()
    goals = space.tree.shape[1]
    width = space.columns.shape[1]
    x = visits.x[visit]
    for lane in range(width + 1):
        found.sums[0, lane] = -space.capacities[lane - goals] if goals <= lane < width else 0.0
    for item in range(len(x)):
        for lane in range(width * x[item]):
            found.sums[0, lane] += space.columns[item, lane]
    for place in range(size):
        for lane in range(width):
            found.steps[place, lane] = (1.0 - 2 * x[found.core[place]]) * space.columns[
                found.core[place], lane
            ]
        found.steps[place, width] = 0
    for goal in range(goals):
        weight = space.weights[visits.direction[visit], goal]
        found.sums[0, width] += weight * found.sums[0, goal]
        for place in range(size):
            found.steps[place, width] += weight * found.steps[place, goal]


@entry_kernel
def explore(space: Space, visits: Visits, found: Found, rng: np.ndarray, halt: np.ndarray) -> tuple[int, int]:
    """Flip the subsets of each solution's core, by Gray code. Return the visits and the neighbours kept."""
    short_loops()
    goals = space.tree.shape[1]
    width = space.columns.shape[1]
    sums = found.sums
    count = 0
    rival = len(space.tree) - 1
    for visit in range(len(visits.x)):
        if halted(halt) or count == len(found.x):
            return visit, count
        size = _choose_core(space, visits, visit, found, rng)
        first = count
        _set_out(space, visits, visit, found, size)
        for turn in range(1, 1 << size):
            place = 0
            while not turn >> place & 1:
                place += 1
            sign = 1.0 - 2 * (turn >> (place + 1) & 1)
            for lane in range(width + 1):
                sums[0, lane] += sign * found.steps[place, lane]
            good = sums[0, width] >= visits.floor[visit]
            for lane in range(goals, width):
                good &= sums[0, lane] <= 0
            if not good or count == len(found.x) or covers(space.tree, rival, sums, 0, goals):
                continue
            leaf = covering_leaf(space.tree, sums, 0, -1)
            if leaf >= 0:
                rival = leaf  # which is likely to cover the next one too
                continue
            for other in range(first, count):
                good &= not covers(found.values, other, sums, 0, goals)
            if good:
                for goal in range(goals):
                    found.values[count, goal] = sums[0, goal]
                for item in range(visits.x.shape[1]):
                    found.x[count, item] = visits.x[visit, item]
                for place in range(size):
                    found.x[count, found.core[place]] ^= (turn ^ turn >> 1) >> place & 1
                count += 1
    return len(visits.x), count
