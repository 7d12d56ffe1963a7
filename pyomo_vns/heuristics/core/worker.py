"""The core search as a worker of the scheduler."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ...jit.arrays import as_record
from ...jit.lanes import LANES
from ...jit.sparse import sparse_arrays
from ...presolve.presolved import PresolvedProblem, Relaxation
from ...workers.protocol import Outcome, Slice
from .params import CoreParams
from .quadratic import centre_of, quadratic_of
from .state import BLOCK, NO_QUADRATIC, Candidates, Reach, Workspace, new_core, new_elite, new_solution
from .vns import search


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """The presolved problem with all items but the candidates fixed at their LP value. Workers share it."""

    candidates: Candidates
    params: CoreParams
    items: np.ndarray  # the item of each candidate
    fixed: np.ndarray  # x with every candidate at 0
    fixed_value: float
    flip_cost: np.ndarray  # by candidate: the size of its reduced cost
    bound: float

    def reach(self, value: float) -> Reach:
        """How far down the candidates a core may go, beside an incumbent of this value."""
        gap = self.bound - value
        free = int(np.searchsorted(self.flip_cost, gap))
        cheap = int(np.searchsorted(self.flip_cost, self.params.small_cost * gap)) if gap < np.inf else 0
        profits = self.candidates.profit[: cheap + 1]
        return Reach(free, cheap, self.params.alike * float(np.abs(profits - profits.mean()).mean()), gap)


def search_space(presolved: PresolvedProblem, relaxation: Relaxation, params: CoreParams) -> SearchSpace:
    """Take the items of least reduced cost as the candidates, and fit the parameters to their rows."""
    if (centre := centre_of(presolved, relaxation, params)) is not None:
        relaxation = Relaxation.at(presolved, centre.duals)
        params = dataclasses.replace(params, penalty_markup=params.walk_markup)
    items, fixed = relaxation.split(params.max_candidates)
    capacity = presolved.capacities - presolved.weights @ fixed
    weights = presolved.by_column[:, items]
    costs = relaxation.reduced_costs[items]
    rows = np.bincount(weights.indices, minlength=len(capacity)).astype(bool) | (capacity < 0)
    rows |= centre is not None
    crowding = weights.nnz / len(items)
    candidates = Candidates(
        profit=presolved.profits[items],
        columns=sparse_arrays(weights if rows.all() else weights[rows].tocsc()),
        capacity=capacity[rows],
        relaxed=relaxation.x[items],
        penalty_weight=_penalty_weights(presolved, relaxation, crowding, params)[rows],
        soft_cost=presolved.soft_costs[rows],
        positions=min(LANES, BLOCK * round(params.base_blocks + params.blocks_per_crowding * crowding**0.5)),
        step=presolved.step,
        quadratic=NO_QUADRATIC if centre is None else quadratic_of(presolved, centre, items, costs, params),
    )
    thinning = params.thinning_crowding / (params.thinning_crowding - params.dense_crowding + crowding)
    return SearchSpace(
        candidates,
        dataclasses.replace(params, density=params.density * min(1.0, thinning)),
        items=items,
        fixed=fixed,
        fixed_value=float(presolved.profits @ fixed),
        flip_cost=np.abs(costs),
        bound=relaxation.bound,
    )


def _penalty_weights(
    presolved: PresolvedProblem, relaxation: Relaxation, crowding: float, params: CoreParams
) -> np.ndarray:
    """The penalty for a unit of violation of each row: above its dual, the more so the more rows compete."""
    typical = presolved.typical_weights
    logical = presolved.is_logical
    duals = relaxation.duals * typical
    mean = duals[~logical].mean() if not logical.all() else 0.0
    mean = max(mean, params.min_mean_dual * presolved.typical_profit / max(crowding, 1))
    blended = (1 - params.penalty_blend) * duals + params.penalty_blend * mean
    marked_up = blended * (1 + params.penalty_markup * crowding**0.5)
    weights = np.maximum(marked_up, params.min_penalty_ratio * duals)
    return np.where(logical, duals + params.logical_penalty * presolved.typical_profit, weights) / typical


class CoreWorker:
    """One thread's core search, with an elite pool of its own."""

    def __init__(self, space: SearchSpace, rng: np.ndarray, halt: np.ndarray) -> None:
        candidates = space.candidates
        self._space = space
        self._params = as_record(space.params)
        self.elite = new_elite(candidates, space.params)
        self._workspace = Workspace(candidates, self.elite, new_solution(candidates), new_core(), rng, halt)

    def run(self, given: Slice) -> Outcome:
        """Make VNS iterations, and return the best solution among them if it beats the incumbent."""
        space = self._space
        pool = self.elite.info[0]
        pool["best_value"] = to_beat = given.value - space.fixed_value
        pool["iterations"] = pool["neighbours"] = 0
        work = search(self._workspace, self._params, space.reach(given.value), given.work, given.iterations)
        x = None
        if pool["best_value"] > to_beat:
            x = space.fixed.copy()
            x[space.items] = self.elite.best_x
        return Outcome(x, work, int(pool["iterations"]), neighbours=int(pool["neighbours"]))
