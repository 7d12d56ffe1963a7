"""The VNS loop of the core search."""

import numpy as np

from ...kernel.arrays import copy, take_room
from ...kernel.halt import halted
from ...kernel.jit import entry_kernel, kernel
from ...kernel.lanes import LANES, NARROW_LIMIT
from ...kernel.pointers import short_loops
from ...kernel.rng import below, uniform
from .anneal import anneal
from .descent import descend
from .elite import adapt_prices, admit, renew_if_stale, value_of
from .state import Candidates, Core, Elite, Reach, Solution, Tuning
from .subproblem import choose_items, choose_rows, load_core

K_MAX = 4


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
def _work_of(core: Core, elite: Elite, solution: Solution, steps: int, scans: int) -> int:
    shake = steps * (12 + core.rows // 8)
    scan = 100 + core.positions * (core.rows + 4) * 2 // 5 + 2 * core.rows
    pool = (len(solution.slack) + len(solution.x) // 32) * elite.info[0].size // 4
    checks = core.checks * (100 + 2 * core.rows + len(solution.slack))
    loading = 8000 + 250 * core.rows + 10 * len(solution.slack) + 4 * len(solution.x)
    return shake + scans * scan + checks + pool + loading


@kernel
def _set_prices(core: Core, fee: np.ndarray, price: np.ndarray) -> None:
    short_loops()
    core.tolerated = 0
    for place in range(core.rows):
        row = core.row[place]
        core.price[place] = min(price[row], fee[row])
        core.fee[place] = fee[row] / core.price[place]
        if fee[row] < np.inf:
            core.tolerated = 2 * NARROW_LIMIT  # a clipped excess, and a move on top


@entry_kernel
def search(
    candidates: Candidates, elite: Elite, solution: Solution, cores: np.ndarray, tuning: Tuning,
    reach: Reach, work: int, iterations: int, rng: np.ndarray, halt: np.ndarray,
) -> int:  # fmt: skip
    """Iterate until the work or the iterations are used up, and return the work done."""
    short_loops()
    core, pool = cores[0], elite.info[0]
    core.positions, done = candidates.positions, 0
    for _ in range(iterations):
        if done >= work or halted(halt):
            break
        member = _draw_parents(candidates, elite, solution, rng)
        mate = elite.x[member] if member >= 0 else solution.x
        density = tuning.density * (0.7 + 0.6 * uniform(rng))
        choose_items(core, candidates, solution.x, mate, reach, density, rng)
        choose_rows(core, candidates, solution)
        _set_prices(core, candidates.fee, elite.price)
        load_core(core, candidates, solution, elite.key)
        core.value = value_of(candidates.profit, solution.x)

        anneal(core, tuning.anneal_steps, tuning.heat * (1 + pool.k), rng)
        scans = descend(core, tuning.scans, candidates, solution, elite)
        pool.k = 0 if admit(elite, candidates, solution) else (pool.k + 1) % K_MAX

        adapt_prices(elite, candidates, solution.slack)
        renew_if_stale(elite, tuning)
        pool.iterations += 1
        pool.neighbours += scans * core.positions * LANES
        done += _work_of(core, elite, solution, tuning.anneal_steps, scans)
    return done
