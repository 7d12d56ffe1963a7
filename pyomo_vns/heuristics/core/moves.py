"""The one move of the core, a swap of two slots, taken singly; and the table that forbids a return."""

import numpy as np

from ...jit.compiler import kernel
from ...jit.lanes import FINE_BITS, LANES, add, load, maximum, narrowed, splat, store, subtract, total
from ...jit.pointers import pointer, short_loops
from .state import ROWS, Core


@kernel
def fine_excess_after(core: Core, leaving: int, entering: int, first: int) -> object:
    """The excess of 32 rows, from `first` on, after a swap."""
    change = subtract(load(core.fine, entering * ROWS + first), load(core.fine, leaving * ROWS + first))
    return add(load(core.fine_excess, first), change)


@kernel
def penalty_after(core: Core, leaving: int, entering: int) -> int:
    """The penalty after a swap, in int16 units. A swap of a slot with itself gives the current one."""
    short_loops()
    penalty = 0
    for first in range(0, core.rows, LANES):
        penalty += total(maximum(narrowed(fine_excess_after(core, leaving, entering, first)), splat(0)))
    return penalty


@kernel
def soft_costs_after(core: Core, leaving: int, entering: int) -> float:
    """A lower bound on what the violations after a swap cost, or inf if one is not allowed."""
    short_loops()
    soft_costs = 0.0
    for row in range(core.rows):
        excess = (core.fine_excess[row] + core.fine[entering, row] - core.fine[leaving, row]) >> FINE_BITS
        if excess > 0:
            soft_costs += core.soft_cost[row] * excess
    return soft_costs / core.scale


@kernel
def soft_costs_paid(core: Core) -> float:
    """The part of the present penalty that is a true cost, and not only a guide."""
    short_loops()
    paid = 0
    for row in range(core.rows if core.tolerated else 0):
        paid += max(0, core.excess[row]) * (core.soft_cost[row] == 1)
    return paid / core.scale


@kernel
def slot_bits(leaving: int, entering: int) -> np.int64:
    """The bits of `core.taken` that a swap flips."""
    return (np.int64(1) << leaving) | (np.int64(1) << entering)


@kernel
def exchange(core: Core, leaving: int, entering: int) -> None:
    """Update the running sums for a swap of two slots."""
    short_loops()
    profit = pointer(core.profit, 0)
    core.taken ^= slot_bits(leaving, entering)
    core.value += profit[entering] - profit[leaving]
    for first in range(0, core.rows, LANES):
        store(core.fine_excess, first, fine_excess_after(core, leaving, entering, first))


@kernel
def swap(core: Core, inside_at: int, outside_at: int) -> None:
    """Exchange the slots at an inside and an outside position, and update the running sums."""
    short_loops()
    leaving = int(core.inside[inside_at])
    entering = int(core.outside[outside_at])
    core.inside[inside_at] = entering
    core.outside[outside_at] = leaving
    exchange(core, leaving, entering)


@kernel
def make_tabu(tabu: np.ndarray, key: np.uint64) -> bool:
    """Mark a solution, and return whether it is new."""
    index = key & np.uint64(len(tabu) - 1)
    mark = np.uint16(key >> np.uint64(48))
    new = tabu[index] != mark
    tabu[index] = mark
    return new
