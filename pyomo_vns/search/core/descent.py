"""The descent: scan the best solution in sight that has had no scan, and note every record on the way.

It is a best-first search with a short queue, so a good solution has several of its neighbours scanned. The
memory of visits follows Lai, Hao, Glover and Lü (2018), but lasts from one descent to the next.
"""

from typing import Any

import numpy as np

from ...kernel.jit import kernel
from ...kernel.lanes import (
    LANES,
    NARROW_LIMIT,
    at_most,
    bit_count,
    first_lane,
    greatest,
    lane,
    least,
    minimum,
    splat,
    subtract,
    where_less,
    with_lane,
)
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
def _is_new(visited: np.ndarray, key: np.uint64, visit: bool) -> bool:
    index, mark = key & np.uint64(len(visited) - 1), np.uint16(key >> np.uint64(48))
    new = visited[index] != mark
    if visit:
        visited[index] = mark
    return new


@kernel
def _enqueue(core: Core, queue: Any, usable: Any, key: np.uint64, visited: np.ndarray) -> Any:
    """Let the best new neighbours replace the worst in the queue, whose lanes hold the scores."""
    short_loops()
    best, inside_at = best_moves(core)
    while True:
        score, worst = least(best), greatest(minimum(queue, usable))
        if score >= worst:
            return queue
        outside_at = first_lane(at_most(best, splat(score)))
        best = with_lane(best, outside_at, BLOCKED)
        leaving = int(pointer(core.inside, lane(inside_at, outside_at))[0])
        entering = int(pointer(core.outside, outside_at)[0])
        new_key = key ^ core.key[leaving] ^ core.key[entering]
        if _is_new(visited, new_key, False):
            at = first_lane(at_most(splat(worst), queue))
            queue = with_lane(queue, at, score)
            core.queued[at], core.queued_key[at] = core.taken ^ (1 << leaving) ^ (1 << entering), new_key


@kernel
def descend(
    core: Core, steps: int, waiting: int, candidates: Candidates, solution: Solution, elite: Elite
) -> int:
    """Make at most `steps` scans, and return their number.

    `solution` becomes the fittest one seen that is either fitter than it was, or well apart.
    """
    short_loops()
    pool, key = elite.info[0], _key_of(solution.x, elite.key)
    queue, usable = splat(BLOCKED), splat(-BLOCKED)
    for position in range(LANES):
        seat(core, position, position)
        usable = with_lane(usable, position % waiting, BLOCKED)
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

        queue = _enqueue(core, queue, usable, key, elite.visited)
        while True:
            score = least(queue)
            at = first_lane(at_most(queue, splat(score)))
            queue, key, target = with_lane(queue, at, BLOCKED), core.queued_key[at], core.queued[at]
            if score == BLOCKED or _is_new(elite.visited, key, True):
                break
        if score == BLOCKED:
            break
        queue = where_less(
            queue, splat(BLOCKED + min(score, 0)), subtract(queue, splat(score)), splat(BLOCKED)
        )
        while core.taken != target:
            inside_at = int(core.position[first_lane(core.taken & ~target)])
            outside_at = int(core.position[first_lane(target & ~core.taken)])
            swap(core, inside_at, outside_at)
            seat(core, inside_at, outside_at)
    write_back(core, fittest, candidates, solution)
    return scans
