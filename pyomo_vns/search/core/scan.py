"""The vectorised scan, which scores every swap, add and drop in the core."""

from typing import Any

from ...kernel.jit import kernel
from ...kernel.lanes import (
    LANES,
    add,
    at_most,
    first_lane,
    lane,
    least,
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
from .state import BLOCKED, ROWS, Core


@kernel
def round_excess(core: Core) -> int:
    """Set the int16 excess, and return the penalty.

    One is taken off for the rounding of two weights, so that a feasible neighbour never has a penalty.
    """
    penalty = 0
    for first in range(0, core.rows, LANES):
        excess = subtract(narrowed(load(core.fine_excess, first)), splat(1))
        store(core.excess, first, excess)
        penalty += total(maximum(excess, splat(0)))
    return penalty


@kernel
def profit_lost(core: Core, position: int) -> Any:
    return subtract(splat(core.narrow_profit[core.inside[position]]), load(core.entering_profit, 0))


@kernel
def shortfall_of(core: Core, new_penalty: Any, loss: Any, needed: int) -> Any:
    """Above 0 for a move that is no record. No price is above its row's fee."""
    return maximum(subtract(new_penalty, splat(core.tolerated)), add(add(new_penalty, loss), splat(needed)))


@kernel
def _score(core: Core, position: int, summed: Any, penalty: int, needed: int) -> Any:
    """Turn the sums of one leaving slot into scores. Return how far each move is from being a record."""
    new_penalty = subtract(summed, splat(core.weight_sum[core.inside[position]]))
    loss = profit_lost(core, position)
    store(core.score, position * LANES, subtract(add(new_penalty, loss), splat(penalty)))
    return shortfall_of(core, new_penalty, loss, needed)


@kernel
def scan(core: Core, penalty: int, needed: int) -> bool:
    """Fill `score`. Return whether some move may be feasible and gain `needed` or more.

    After a swap a row's penalty is max(0, excess + entering - leaving), which is
    max(excess + entering, leaving) - leaving. The last term is summed beforehand, so a row costs one
    maximum and one addition for 32 neighbours. Sums may wrap, since only their differences are read.
    """
    rows = core.rows
    for row in range(rows):
        store(core.shifted, row * LANES, add(load(core.entering, row * LANES), splat(core.excess[row])))
    shortfall = splat(BLOCKED)
    for position in range(0, core.positions, 4):
        at_a, at_b = int(core.inside[position]) * ROWS, int(core.inside[position + 1]) * ROWS
        at_c, at_d = int(core.inside[position + 2]) * ROWS, int(core.inside[position + 3]) * ROWS
        a = b = c = d = splat(0)
        for row in range(rows):
            entering = load(core.shifted, row * LANES)
            a = add(a, maximum(entering, splat_twin(core.twin, at_a + row)))
            b = add(b, maximum(entering, splat_twin(core.twin, at_b + row)))
            c = add(c, maximum(entering, splat_twin(core.twin, at_c + row)))
            d = add(d, maximum(entering, splat_twin(core.twin, at_d + row)))
        a, b = _score(core, position, a, penalty, needed), _score(core, position + 1, b, penalty, needed)
        c, d = _score(core, position + 2, c, penalty, needed), _score(core, position + 3, d, penalty, needed)
        shortfall = minimum(shortfall, minimum(minimum(a, b), minimum(c, d)))
    return at_most(shortfall, splat(0)) != 0


@kernel
def best_move(core: Core) -> tuple[int, int]:
    """The inside and outside position of the allowed move of least score; -1 if there is none."""
    best, best_position = splat(BLOCKED), splat(-1)
    for position in range(core.positions):
        score = maximum(
            load(core.score, position * LANES), load(core.floor, int(core.kind[position]) * LANES)
        )
        best_position = where_less(score, best, splat(position), best_position)
        best = minimum(best, score)
    outside_at = first_lane(at_most(best, splat(least(best))))
    return lane(best_position, outside_at), outside_at
