"""The descent: move to the best neighbour that has had no scan, and note every record on the way.

The memory of visits follows Lai, Hao, Glover and Lü (2018), but lasts from one descent to the next.
"""

import numpy as np

from ...kernel.jit import kernel
from ...kernel.lanes import LANES, NARROW_LIMIT, at_most, bit_count, first_lane, lane, least, splat, with_lane
from ...kernel.pointers import pointer, short_loops
from .moves import fees_paid, swap
from .records import note_records
from .scan import best_moves, round_excess, scan, seat
from .state import BLOCKED, SPACING, Candidates, Core, Elite, Solution
from .subproblem import write_back

SURPLUS = 2.5  # in typical weights: how far the search is drawn beyond the profit that a record needs
MOST_CHECKS = 3000


@kernel
def _key_of(x: np.ndarray, keys: np.ndarray) -> np.uint64:
    key = np.uint64(1 << 62)  # with 0, the empty knapsack would match a blank entry and pass for visited
    for item in range(len(x)):
        key ^= keys[item] * np.uint64(x[item])
    return key


@kernel
def _visit(visited: np.ndarray, key: np.uint64) -> bool:
    """Mark a solution, and return whether it is new."""
    index, mark = key & np.uint64(len(visited) - 1), np.uint16(key >> np.uint64(48))
    new = visited[index] != mark
    visited[index] = mark
    return new


@kernel
def _move_on(core: Core, key: np.uint64, visited: np.ndarray) -> np.uint64:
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
        if _visit(visited, new_key):
            swap(core, inside_at, outside_at)
            seat(core, inside_at, outside_at)
            return new_key
        best = with_lane(best, outside_at, BLOCKED)


@kernel
def descend(core: Core, steps: int, candidates: Candidates, solution: Solution, elite: Elite) -> int:
    """Make at most `steps` scans, and return their number.

    `solution` becomes the fittest one seen that is either fitter than it was, or well apart.
    """
    short_loops()
    pool, key = elite.info[0], _key_of(solution.x, elite.key)
    for position in range(LANES):
        seat(core, position, position)
    start = fittest = core.taken
    start_fitness = best_fitness = -np.inf
    surplus = min(int(SURPLUS * core.typical_weight), NARROW_LIMIT)
    scans = core.checks = 0
    while scans < steps and core.checks < MOST_CHECKS:
        scans += 1
        penalty = round_excess(core)
        wanted = pool.best_value + candidates.step
        ceiling = wanted + fees_paid(core) if wanted > -np.inf else np.inf
        fitness = min(core.value, ceiling) * core.scale - penalty
        start_fitness = fitness if scans == 1 else start_fitness
        if fitness > best_fitness and (fitness > start_fitness or bit_count(start ^ core.taken) >= SPACING):
            fittest, best_fitness = core.taken, fitness
        needed = int(min(max((wanted - core.value) * core.scale, -NARROW_LIMIT), NARROW_LIMIT)) - 2
        record_loss = max(-needed - core.tolerated, -NARROW_LIMIT)
        least_loss = max(record_loss - surplus, -NARROW_LIMIT)
        penalty += max(least_loss, 0)  # so that no move at all would score 0
        enough = max(-needed - penalty, -BLOCKED)
        if at_most(scan(core, penalty, least_loss, record_loss), splat(enough)):
            note_records(core, least_loss, record_loss, enough, candidates, solution, elite)
        previous, key = key, _move_on(core, key, elite.visited)
        if key == previous:
            break
    write_back(core, fittest, candidates, solution)
    return scans
