"""Checking the moves that a scan proposes as records."""

import numpy as np

from ...kernel.arrays import copy
from ...kernel.jit import kernel
from ...kernel.lanes import LANES, add, at_most, first_lane, load, maximum, splat, subtract
from ...kernel.pointers import short_loops
from .moves import fees_after
from .scan import profit_lost, seat_of
from .state import Candidates, Core, Elite, Solution
from .subproblem import write_back


@kernel
def note_records(
    core: Core, least_loss: int, record_loss: int, enough: int,
    candidates: Candidates, solution: Solution, elite: Elite,
) -> None:  # fmt: skip
    """Keep the best move that holds in the float64 rows, of those that score `enough` with `record_loss`."""
    short_loops()
    pool = elite.info[0]
    for position in range(core.positions):
        loss, score = profit_lost(core, seat_of(position)), load(core.score, position * LANES)
        surplus = subtract(maximum(loss, splat(record_loss)), maximum(loss, splat(least_loss)))
        proposed = at_most(maximum(score, add(score, surplus)), splat(enough))
        while proposed:
            leaving, entering = int(core.inside[position]), int(core.outside[first_lane(proposed)])
            proposed &= proposed - 1
            core.checks += 1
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
