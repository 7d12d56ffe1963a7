"""Solution-based tabu search: move to the best neighbour that has had no scan yet.

The tabu table follows Lai, Hao, Glover and Lü (2018), but lasts from one tabu search to the next.
"""

import numpy as np

from ...jit.compiler import kernel
from ...jit.lanes import LANES, NARROW_LIMIT, at_most, bit_count, first_lane, lane, least, splat, with_lane
from ...jit.pointers import pointer, short_loops
from .improvements import check_improving_moves
from .moves import soft_costs_paid, swap
from .scan import best_moves, round_excess, scan, seat
from .state import BLOCKED, Candidates, Core, Elite, Params, Solution
from .subproblem import write_back


@kernel
def _key_of(x: np.ndarray, keys: np.ndarray) -> np.uint64:
    key = np.uint64(1 << 62)  # with 0, the empty knapsack would match a blank entry and pass for tabu
    for item in range(len(x)):
        key ^= keys[item] * np.uint64(x[item])
    return key


@kernel
def _make_tabu(tabu: np.ndarray, key: np.uint64) -> bool:
    """Mark a solution, and return whether it is new."""
    index, mark = key & np.uint64(len(tabu) - 1), np.uint16(key >> np.uint64(48))
    new = tabu[index] != mark
    tabu[index] = mark
    return new


@kernel
def _move_on(core: Core, key: np.uint64, tabu: np.ndarray) -> np.uint64:
    """Make the best move that leads somewhere new, and return the key there; the old key if there is none."""
    short_loops()
    best, positions = best_moves(core)
    while True:
        score = least(best)
        if score == BLOCKED:
            return key
        outside_at = first_lane(at_most(best, splat(score)))
        inside_at = lane(positions, outside_at)
        leaving = int(pointer(core.inside, inside_at)[0])
        entering = int(pointer(core.outside, outside_at)[0])
        new_key = key ^ core.key[leaving] ^ core.key[entering]
        if _make_tabu(tabu, new_key):
            swap(core, inside_at, outside_at)
            seat(core, inside_at, outside_at)
            return new_key
        best = with_lane(best, outside_at, BLOCKED)


@kernel
def tabu_search(core: Core, params: Params, candidates: Candidates, solution: Solution, elite: Elite) -> int:
    """Make at most `params.scans` scans, note each new incumbent, and return the number of scans.

    `solution` becomes the fittest one seen that is either fitter than it was, or well apart.
    """
    short_loops()
    pool, key = elite.info[0], _key_of(solution.x, elite.key)
    for position in range(LANES):
        seat(core, position, position)
    start = fittest = core.taken
    start_fitness = best_fitness = -np.inf
    surplus = min(int(params.surplus * core.typical_weight), NARROW_LIMIT)
    scans = core.checks = 0
    while scans < params.scans and core.checks < params.max_checks:
        scans += 1
        penalty = round_excess(core)
        wanted = pool.best_value + candidates.step
        ceiling = wanted + soft_costs_paid(core) if wanted > -np.inf else np.inf
        fitness = min(core.value, ceiling) * core.scale - penalty
        start_fitness = fitness if scans == 1 else start_fitness
        if fitness > best_fitness and (
            fitness > start_fitness or bit_count(start ^ core.taken) >= params.spacing
        ):
            fittest, best_fitness = core.taken, fitness
        needed = int(min(max((wanted - core.value) * core.scale, -NARROW_LIMIT), NARROW_LIMIT))
        needed -= 2  # for the rounding of two profits
        improving_loss = max(-needed - core.tolerated, -NARROW_LIMIT)
        least_loss = max(improving_loss - surplus, -NARROW_LIMIT)
        penalty += max(least_loss, 0)  # so that no move at all would score 0
        enough = max(-needed - penalty, -BLOCKED)
        if at_most(scan(core, penalty, least_loss, improving_loss), splat(enough)):
            check_improving_moves(core, least_loss, improving_loss, enough, candidates, solution, elite)
        previous, key = key, _move_on(core, key, elite.tabu)
        if key == previous:
            break
    write_back(core, fittest, candidates, solution)
    return scans
