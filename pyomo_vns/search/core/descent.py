"""The descent: move to the best neighbour not visited before, and note every feasible record on the way.

The tabu rule follows the solution-based search of Lai, Hao, Glover and Lü (2018).
"""

import numpy as np

from ...kernel.arrays import copy
from ...kernel.jit import kernel
from ...kernel.lanes import LANES, NARROW_LIMIT, add, at_most, first_lane, load, splat, subtract
from ...kernel.rng import random_bits
from .moves import fees_after, fees_paid, swap
from .scan import best_move, profit_lost, round_excess, scan, shortfall_of
from .state import BLANK, BLOCKED, VISITS, Candidates, Core, Elite, Solution
from .subproblem import write_back

OPEN = -BLOCKED - 1
# The rows of `floor`. A blank may not swap with a blank, and a slot that has just moved rests for a step.
ITEM, BLANK_SLOT, RESTING = range(3)


@kernel
def seat_outside(core: Core, position: int) -> None:
    slot = core.outside[position]
    for row in range(core.rows):
        core.entering[row, position] = core.twin[slot, row]
    core.entering_profit[position] = core.narrow_profit[slot]


@kernel
def _wake(core: Core, inside_at: int, outside_at: int) -> None:
    core.kind[inside_at] = BLANK_SLOT if core.item[core.inside[inside_at]] == BLANK else ITEM
    core.floor[ITEM, outside_at] = OPEN
    core.floor[BLANK_SLOT, outside_at] = BLOCKED if core.item[core.outside[outside_at]] == BLANK else OPEN


@kernel
def seat_all(core: Core) -> None:
    """Lay the core out for the scan."""
    for position in range(LANES):
        seat_outside(core, position)
        _wake(core, position, position)
        core.floor[RESTING, position] = BLOCKED


@kernel
def _first_visit(core: Core, key: np.uint64) -> bool:
    index, mark = key & np.uint64(VISITS - 1), np.uint32(key >> np.uint64(32))
    seen = core.visited[index] == mark
    core.visited[index] = mark
    return not seen


@kernel
def _note_records(
    core: Core, penalty: int, needed: int, candidates: Candidates, solution: Solution, elite: Elite
) -> None:
    """Check the moves that the scan proposed against the float64 rows, and keep the best that holds."""
    pool = elite.info[0]
    for position in range(core.positions):
        loss = profit_lost(core, position)
        new_penalty = subtract(add(load(core.score, position * LANES), splat(penalty)), loss)
        proposed = at_most(shortfall_of(core, new_penalty, loss, needed), splat(0))
        while proposed:
            leaving, entering = int(core.inside[position]), int(core.outside[first_lane(proposed)])
            proposed &= proposed - 1
            value = core.value + core.profit[entering] - core.profit[leaving]
            fees = fees_after(core, leaving, entering)
            if fees == np.inf or value - fees < pool.best_value + candidates.step:
                continue
            write_back(core, core.taken ^ (1 << leaving) ^ (1 << entering), candidates, solution)
            for row in range(len(solution.slack)):
                if solution.slack[row] < 0:
                    value += candidates.fee[row] * solution.slack[row]
            if value >= pool.best_value + candidates.step and value > -np.inf:
                pool.best_value = value
                copy(solution.x, elite.best_x)


@kernel
def descend(
    core: Core, steps: int, candidates: Candidates, solution: Solution, elite: Elite, rng: np.ndarray
) -> int:
    """Walk for at most `steps` scans, and return their number. `solution` becomes the fittest one seen."""
    pool = elite.info[0]
    seat_all(core)
    key = random_bits(rng)
    _first_visit(core, key)
    fittest, best_fitness = core.taken, -np.inf
    scans = inside_at = outside_at = 0
    while scans < steps:
        scans += 1
        penalty = round_excess(core)
        wanted = pool.best_value + candidates.step
        ceiling = wanted + fees_paid(core) if wanted > -np.inf else np.inf
        fitness = min(core.value, ceiling) * core.scale - penalty
        if fitness > best_fitness:
            fittest, best_fitness = core.taken, fitness
        needed = int(min(max((wanted - core.value) * core.scale, -NARROW_LIMIT), NARROW_LIMIT)) - 2
        if scan(core, penalty, needed):
            _note_records(core, penalty, needed, candidates, solution, elite)
        rested_inside, rested_outside = inside_at, outside_at
        while True:
            inside_at, outside_at = best_move(core)
            if inside_at < 0:
                break
            next_key = key ^ core.key[core.inside[inside_at]] ^ core.key[core.outside[outside_at]]
            if _first_visit(core, next_key):
                break
            core.score[inside_at, outside_at] = BLOCKED
        if inside_at < 0:
            break
        key = next_key
        swap(core, inside_at, outside_at)
        seat_outside(core, outside_at)
        _wake(core, rested_inside, rested_outside)
        core.kind[inside_at] = RESTING
        core.floor[ITEM, outside_at] = core.floor[BLANK_SLOT, outside_at] = BLOCKED
    write_back(core, fittest, candidates, solution)
    return scans
