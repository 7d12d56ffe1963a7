"""The vectorised scan, which scores every swap, add and drop in the core."""

from typing import Any

import numpy as np

from ...jit.compiler import kernel
from ...jit.lanes import (
    LANES,
    add,
    load,
    maximum,
    minimum,
    narrowed,
    splat,
    splat_twin,
    store,
    subtract,
    total,
    where_less,
)
from ...jit.pointers import pointer, short_loops
from .state import BLANK, BLOCK, BLOCKED, PROFIT, SEAT, WEIGHT_SUM, Core

OPEN = -BLOCKED - 1


@kernel
def round_excess(core: Core) -> int:
    """Set the int16 excess, and return the penalty.

    One is taken off for the rounding of two weights, so that a feasible neighbour never has a penalty.
    """
    short_loops()
    penalty = 0
    for first in range(0, core.rows, LANES):
        excess = subtract(narrowed(load(core.fine_excess, first)), splat(1))
        store(core.excess, first, excess)
        penalty += total(maximum(excess, splat(0)))
    return penalty


@kernel
def seat_of(position: int) -> int:
    """Where an inside position's numbers start in `leaving`. They lie BLOCK apart."""
    return (position >> 2) * SEAT * BLOCK + (position & 3)


@kernel
def seat(core: Core, inside_at: int, outside_at: int) -> None:
    """Copy the numbers of the slots at two positions to where the scan reads them."""
    short_loops()
    inside_slot = int(core.inside[inside_at])
    outside_slot = int(core.outside[outside_at])
    inside = pointer(core.twin, inside_slot * SEAT)
    outside = pointer(core.twin, outside_slot * SEAT)
    leaving = pointer(core.leaving, seat_of(inside_at))
    entering = pointer(core.entering, outside_at)
    for row in range(core.rows):
        leaving[row * BLOCK] = inside[row]
        entering[row * LANES] = np.int16(outside[row])
    leaving[PROFIT * BLOCK] = inside[PROFIT]
    leaving[WEIGHT_SUM * BLOCK] = inside[WEIGHT_SUM]
    entering[PROFIT * LANES] = np.int16(outside[PROFIT])
    # A blank may not swap with a blank.
    core.is_blank[inside_at] = core.item[inside_slot] == BLANK
    core.floor[0, outside_at] = OPEN
    core.floor[1, outside_at] = BLOCKED if core.item[outside_slot] == BLANK else OPEN


@kernel
def profit_lost(core: Core, start: int) -> Any:
    """For one leaving slot and each entering one: the profit that the swap gives up."""
    return subtract(splat_twin(core.leaving, start + PROFIT * BLOCK), load(core.entering, PROFIT * LANES))


@kernel
def _score(core: Core, position: int, start: int, summed: Any, useful: Any, enough: Any) -> Any:
    """Store the scores of one leaving slot. Return what they would be if no gain counted beyond `enough`."""
    loss = profit_lost(core, start)
    floor = load(core.floor, pointer(core.is_blank, position)[0] * LANES)
    summed = subtract(summed, splat_twin(core.leaving, start + WEIGHT_SUM * BLOCK))
    store(core.score, position * LANES, maximum(add(summed, maximum(loss, useful)), floor))
    return add(summed, maximum(loss, enough))


@kernel
def scan(core: Core, penalty: int, least_loss: int, improving_loss: int) -> Any:
    """Fill `score`, counting no loss as below `least_loss`. Return each lane's least, with `record_loss`.

    After a swap a row's penalty is max(0, excess + entering - leaving), which is
    max(excess + entering, leaving) - leaving. The last term is summed beforehand, so a row costs one
    maximum and one addition for 32 neighbours. Sums may wrap, since only their differences are read.
    """
    short_loops()
    rows = core.rows
    excess = pointer(core.excess, 0)
    nearest = splat(BLOCKED)
    useful = splat(least_loss)
    enough = splat(improving_loss)
    for row in range(rows):
        store(core.shifted, row * LANES, add(load(core.entering, row * LANES), splat(excess[row])))
    for block in range(core.positions >> 2):
        position = BLOCK * block
        start = SEAT * BLOCK * block
        a = b = c = d = splat(-penalty)
        for row in range(rows):
            entering = load(core.shifted, row * LANES)
            at = start + row * BLOCK
            a = add(a, maximum(entering, splat_twin(core.leaving, at)))
            b = add(b, maximum(entering, splat_twin(core.leaving, at + 1)))
            c = add(c, maximum(entering, splat_twin(core.leaving, at + 2)))
            d = add(d, maximum(entering, splat_twin(core.leaving, at + 3)))
        a = _score(core, position, start, a, useful, enough)
        b = _score(core, position + 1, start + 1, b, useful, enough)
        c = _score(core, position + 2, start + 2, c, useful, enough)
        d = _score(core, position + 3, start + 3, d, useful, enough)
        nearest = minimum(nearest, minimum(minimum(a, b), minimum(c, d)))
    return nearest


@kernel
def best_moves(core: Core) -> tuple[Any, Any]:
    """For each outside position: the least score of an allowed move, and its inside position."""
    short_loops()
    best = splat(BLOCKED)
    best_position = splat(-1)
    for position in range(core.positions):
        score = load(core.score, position * LANES)
        best_position = where_less(score, best, splat(position), best_position)
        best = minimum(best, score)
    return best, best_position
