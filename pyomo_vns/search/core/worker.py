"""The core search as a worker of the driver."""

from dataclasses import dataclass

import numpy as np

from ...kernel.arrays import lines_of
from ...kernel.lanes import LANES
from ...numeric import row_maxima
from ...reduce.program import Program, Relaxation
from ..worker import Outcome, Slice
from .state import BLOCK, Candidates, Reach, Tuning, new_core, new_elite, new_solution
from .vns import search

MOST_CANDIDATES = 1024
PRICE_BLEND = 0.45  # the share of the mean dual in a row's price, so that slack rows cost something too
PRICE_MARKUP = 0.6
LOGICAL_PRICE = 0.3  # in typical profits


@dataclass(frozen=True, eq=False)
class Focus:
    """The program with all items but the candidates fixed at their LP value. Workers share it."""

    candidates: Candidates
    tuning: Tuning
    items: np.ndarray  # the item of each candidate
    fixed: np.ndarray  # x with every candidate at 0
    fixed_value: float
    flip_cost: np.ndarray
    bound: float

    def reach(self, value: float) -> Reach:
        gap = self.bound - value
        free = int(np.searchsorted(self.flip_cost, gap))
        cheap = int(np.searchsorted(self.flip_cost, self.tuning.cheap * gap)) if gap < np.inf else 0
        profits = self.candidates.profit[: cheap + 1]
        return Reach(free, cheap, self.tuning.alike * float(np.abs(profits - profits.mean()).mean()))


def focus_on(program: Program, relaxation: Relaxation, tuning: Tuning) -> Focus:
    items = relaxation.order[:MOST_CANDIDATES]
    fixed = relaxation.x.round().astype(np.uint8)
    fixed[items] = 0
    capacity = program.capacities - program.weights @ fixed
    weights = program.by_column[:, items]
    rows = np.bincount(weights.indices, minlength=len(capacity)).astype(bool) | (capacity < 0)
    crowding = weights.nnz / len(items)  # the rows in which an item competes
    candidates = Candidates(
        profit=program.profits[items],
        columns=lines_of(weights if rows.all() else weights[rows].tocsc()),
        capacity=capacity[rows],
        relaxed=relaxation.x[items],
        price=_prices(program, relaxation, crowding)[rows],
        fee=program.fee[rows],
        positions=min(LANES, BLOCK * round(3 + 0.95 * crowding**0.5)),
        step=program.step,
    )
    # With more rows more items are in doubt, so a core must reach further down the list.
    tuning = tuning._replace(density=tuning.density * min(1.0, 100 / (70 + crowding)))
    flip_cost = np.abs(relaxation.reduced_costs[items])
    return Focus(
        candidates, tuning, items, fixed, float(program.profits @ fixed), flip_cost, relaxation.bound
    )


def _prices(program: Program, relaxation: Relaxation, crowding: float) -> np.ndarray:
    """The penalty for a unit of violation of each row: above its dual, the more so the more rows compete."""
    typical, weights = program.typical_weights, program.weights
    duals = relaxation.duals * typical
    # In a row whose entries are all of one size, any violation is by a whole item.
    logical = row_maxima(weights, np.abs(weights.data)) <= typical * (1 + 1e-9)
    usual = duals[~logical].mean() if not logical.all() else 0.0
    usual = max(usual, 0.1 * program.typical_profit / max(crowding, 1))
    blended = (1 - PRICE_BLEND) * duals + PRICE_BLEND * usual
    prices = np.maximum(blended * (1 + PRICE_MARKUP * crowding**0.5), 1.2 * duals)
    return np.where(logical, duals + LOGICAL_PRICE * program.typical_profit, prices) / typical


class CoreWorker:
    def __init__(self, focus: Focus, rng: np.ndarray, halt: np.ndarray) -> None:
        self._focus, self._rng, self._halt = focus, rng, halt
        self._elite = new_elite(focus.candidates, focus.tuning)
        self._solution, self._cores = new_solution(focus.candidates), new_core()

    def run(self, given: Slice) -> Outcome:
        focus, pool = self._focus, self._elite.info[0]
        pool["best_value"] = to_beat = given.value - focus.fixed_value
        pool["iterations"] = pool["neighbours"] = 0
        work = search(
            focus.candidates, self._elite, self._solution, self._cores, focus.tuning,
            focus.reach(given.value), given.work, given.iterations, self._rng, self._halt,
        )  # fmt: skip
        x = None
        if pool["best_value"] > to_beat:
            x = focus.fixed.copy()
            x[focus.items] = self._elite.best_x
        return Outcome(x, work, int(pool["iterations"]), neighbours=int(pool["neighbours"]))
