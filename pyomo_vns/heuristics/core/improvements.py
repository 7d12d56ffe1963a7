"""Checking the moves that are proposed as new incumbents."""

import numpy as np

from ...jit.arrays import copy
from ...jit.compiler import kernel
from ...jit.lanes import LANES, add, at_most, first_lane, load, maximum, splat, subtract
from ...jit.pointers import short_loops
from .moves import slot_bits, soft_costs_after
from .scan import profit_lost, seat_of
from .state import Candidates, Core, Elite, Solution
from .subproblem import write_back


@kernel
def note_if_better(
    core: Core, taken: int, value: float, candidates: Candidates, solution: Solution, elite: Elite
) -> None:
    """Keep the solution that takes these slots for this profit, if it is better and fits the rows."""
    short_loops()
    pool = elite.info[0]
    write_back(core, taken, candidates, solution)
    for row in range(len(solution.slack)):
        if solution.slack[row] < 0:
            value += candidates.soft_cost[row] * solution.slack[row]
    if value >= pool.best_value + candidates.step and value > -np.inf:
        pool.best_value = value
        copy(solution.x, elite.best_x)


@kernel
def check_improving_moves(
    core: Core, least_loss: int, improving_loss: int, enough: int,
    candidates: Candidates, solution: Solution, elite: Elite,
) -> None:  # fmt: skip
    """Of the moves that score `enough` with `improving_loss`, keep the best that fits the float64 rows."""
    short_loops()
    pool = elite.info[0]
    for position in range(core.positions):
        loss = profit_lost(core, seat_of(position))
        score = load(core.score, position * LANES)
        surplus = subtract(maximum(loss, splat(improving_loss)), maximum(loss, splat(least_loss)))
        proposed = at_most(maximum(score, add(score, surplus)), splat(enough))
        while proposed:
            leaving = int(core.inside[position])
            entering = int(core.outside[first_lane(proposed)])
            proposed &= proposed - 1
            core.checks += 1
            value = core.value + core.profit[entering] - core.profit[leaving]
            soft_costs = soft_costs_after(core, leaving, entering)
            if soft_costs == np.inf or value - soft_costs < pool.best_value + candidates.step:
                continue
            note_if_better(
                core, core.taken ^ slot_bits(leaving, entering), value, candidates, solution, elite
            )
