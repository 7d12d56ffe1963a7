"""The VNS loop of the core search."""

import numpy as np

from ...jit.arrays import copy, take_room
from ...jit.compiler import entry_kernel, kernel
from ...jit.halt import halted
from ...jit.lanes import LANES, NARROW_LIMIT
from ...jit.pointers import short_loops
from ...jit.rng import below, uniform
from .elite import adapt_penalty_weights, admit, restart_if_stale, value_of
from .shake import shake
from .state import Candidates, Core, Elite, Params, Reach, Solution, Workspace
from .subproblem import choose_items, choose_rows, load_core, write_back
from .tabu import tabu_search
from .walk import load_quadratic


@kernel
def _round_relaxation(candidates: Candidates, solution: Solution, rng: np.ndarray) -> None:
    short_loops()
    copy(candidates.capacity, solution.slack)
    for item in range(len(solution.x)):
        solution.x[item] = uniform(rng) <= candidates.relaxed[item]
        if solution.x[item]:
            take_room(candidates.columns, item, 1.0, solution.slack)


@kernel
def _draw_parents(candidates: Candidates, elite: Elite, solution: Solution, rng: np.ndarray) -> int:
    """Set the solution to work on, and return its mate in the pool. While the pool is young, -1."""
    short_loops()
    pool = elite.info[0]
    if pool.age < pool.room:
        _round_relaxation(candidates, solution, rng)
        return -1
    member = below(rng, pool.size)
    copy(elite.x[member], solution.x)
    copy(elite.slack[member], solution.slack)
    return below(rng, pool.size)


@kernel
def _work_of(core: Core, elite: Elite, solution: Solution, steps: int, moves: int, walks: bool) -> int:
    """The nanoseconds of an iteration, by a model of each of its parts that was fitted to timings."""
    shaking = steps * (12 + core.rows // 8)
    move = 60 + core.rows if walks else 100 + core.positions * (core.rows + 4) * 2 // 5 + 2 * core.rows
    pool = (len(solution.slack) + len(solution.x) // 32) * elite.info[0].size // 4
    checks = core.checks * (100 + 2 * core.rows + len(solution.slack))
    loading = 8000 + 250 * core.rows + 10 * len(solution.slack) + 4 * len(solution.x)
    return shaking + moves * move + checks + pool + loading


@kernel
def _walk_is_due(elite: Elite, params: Params) -> bool:
    """Whether to walk or to scan. They share the work by the square of their rates of new pool members."""
    scans = elite.work[0]
    walks = elite.work[1]
    ratio = ((elite.gains[0] + 1) / (scans + 1) * (walks + 1) / (elite.gains[1] + 1)) ** 2
    return walks <= min(max(1 / (1 + ratio), params.min_share), 1 - params.min_share) * (scans + walks)


@kernel
def _set_penalty_weights(core: Core, soft_cost: np.ndarray, penalty_weight: np.ndarray) -> None:
    short_loops()
    core.tolerated = 0
    for place in range(core.rows):
        row = core.row[place]
        core.penalty_weight[place] = min(penalty_weight[row], soft_cost[row])
        core.soft_cost[place] = soft_cost[row] / core.penalty_weight[place]
        if soft_cost[row] < np.inf:
            core.tolerated = 2 * NARROW_LIMIT  # a clipped excess, and a move on top


@entry_kernel
def search(workspace: Workspace, params: Params, reach: Reach, work: int, iterations: int) -> int:
    """Iterate until the work or the iterations are used up, and return the work done."""
    short_loops()
    candidates, elite, solution, cores, rng, halt = workspace
    core = cores[0]
    pool = elite.info[0]
    core.positions = candidates.positions
    done = 0
    for _ in range(iterations):
        if done >= work or halted(halt):
            break
        member = _draw_parents(candidates, elite, solution, rng)
        mate = elite.x[member] if member >= 0 else solution.x
        density = params.density * (params.min_density_factor + params.density_factor_range * uniform(rng))
        choose_items(core, candidates, solution.x, mate, reach, density, rng)
        choose_rows(core, candidates, solution, params)
        _set_penalty_weights(core, candidates.soft_cost, elite.penalty_weight)
        load_core(core, candidates, solution, elite.key)
        core.value = value_of(candidates.profit, solution.x)

        shake(core, params, pool.k, rng)
        write_back(core, core.taken, candidates, solution)
        walks = candidates.quadratic.gap > 0 and _walk_is_due(elite, params)
        if walks:
            stretch = min(max(reach.gap / candidates.quadratic.gap, params.min_stretch), params.max_stretch)
            greed = params.min_greed + params.greed_range * uniform(rng)
            load_quadratic(core, candidates.quadratic, solution.slack, greed, stretch)
        moves = tabu_search(core, walks, params, candidates, solution, elite)
        admitted = admit(elite, candidates, solution, params)
        pool.k = 0 if admitted else (pool.k + 1) % params.k_max

        adapt_penalty_weights(elite, candidates, solution.slack, params)
        restart_if_stale(elite, params)
        pool.iterations += 1
        pool.neighbours += moves * core.positions * LANES
        spent = _work_of(core, elite, solution, params.anneal_steps, moves, walks)
        for kind in range(2):
            elite.work[kind] = params.memory * elite.work[kind] + spent * (kind == walks)
            gained = kind == walks and admitted and pool.age > pool.room
            elite.gains[kind] = params.memory * elite.gains[kind] + gained
        done += spent
    return int(done)
