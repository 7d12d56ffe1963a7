"""Solution-based tabu search: move to the best neighbour that it has not visited yet.

The tabu table follows Lai, Hao, Glover and Lü (2018), but lasts from one tabu search to the next.
"""

import numpy as np

from ...jit.compiler import kernel
from ...jit.lanes import LANES, NARROW_LIMIT, at_most, bit_count, first_lane, lane, least, splat, where_bit
from ...jit.pointers import pointer, short_loops
from .improvements import check_improving_moves, note_if_better
from .moves import make_tabu, soft_costs_paid, swap
from .scan import best_moves, round_excess, scan, seat
from .state import BLOCKED, Candidates, Core, Elite, Params, Solution
from .subproblem import write_back
from .walk import step_on


@kernel
def _key_of(x: np.ndarray, keys: np.ndarray) -> np.uint64:
    key = np.uint64(1 << 62)  # with 0, the empty knapsack would match a blank entry and pass for tabu
    for item in range(len(x)):
        key ^= keys[item] * np.uint64(x[item])
    return key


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
        if make_tabu(tabu, new_key):
            swap(core, inside_at, outside_at)
            seat(core, inside_at, outside_at)
            return new_key
        best = where_bit(1 << outside_at, splat(BLOCKED), best)


@kernel
def _scan_and_check(
    core: Core, penalty: int, surplus: int, candidates: Candidates, solution: Solution, elite: Elite
) -> None:
    """Score every neighbour, and note any that is a new incumbent."""
    short_loops()
    wanted = elite.info[0].best_value + candidates.step
    needed = int(min(max((wanted - core.value) * core.scale, -NARROW_LIMIT), NARROW_LIMIT))
    needed -= 2  # for the rounding of two profits
    improving_loss = max(-needed - core.tolerated, -NARROW_LIMIT)
    least_loss = max(improving_loss - surplus, -NARROW_LIMIT)
    penalty += max(least_loss, 0)  # so that no move at all would score 0
    enough = max(-needed - penalty, -BLOCKED)
    if at_most(scan(core, penalty, least_loss, improving_loss), splat(enough)):
        check_improving_moves(core, least_loss, improving_loss, enough, candidates, solution, elite)


@kernel
def tabu_search(
    core: Core, walks: bool, params: Params, candidates: Candidates, solution: Solution, elite: Elite
) -> int:
    """Move by the quadratic walk or by scans, note each new incumbent, and return the number of moves.

    `solution` becomes the fittest one seen that is either fitter than it was, or well apart.
    """
    short_loops()
    pool = elite.info[0]
    key = _key_of(solution.x, elite.key)
    for position in range(0 if walks else LANES):
        seat(core, position, position)
    start = fittest = core.taken
    start_fitness = best_fitness = -np.inf
    surplus = min(int(params.surplus * core.typical_weight), NARROW_LIMIT)
    moves = core.checks = 0
    while moves < (params.steps if walks else params.scans) and core.checks < params.max_checks:
        moves += 1
        penalty = round_excess(core)
        previous = key
        wanted = pool.best_value + candidates.step
        ceiling = wanted + soft_costs_paid(core) if wanted > -np.inf else np.inf
        fitness = min(core.value, ceiling) * core.scale - penalty
        start_fitness = fitness if moves == 1 else start_fitness
        if fitness > best_fitness and (
            fitness > start_fitness or bit_count(start ^ core.taken) >= params.spacing
        ):
            fittest = core.taken
            best_fitness = fitness
        if walks:
            if (penalty == 0) & (core.value >= wanted):
                note_if_better(core, core.taken, core.value, candidates, solution, elite)
            key = step_on(core, key, elite.tabu)
        else:
            _scan_and_check(core, penalty, surplus, candidates, solution, elite)
            key = _move_on(core, key, elite.tabu)
        if key == previous:
            break
    write_back(core, fittest, candidates, solution)
    return moves
