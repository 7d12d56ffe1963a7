"""A first-order method for LPs too large for the simplex. It can stop at any moment, with a valid bound."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..jit.arrays import as_record
from ..jit.halt import new_halt
from ..jit.sparse import SparseArrays
from ..model.numeric import by_entry, row_maxima
from ..presolve.presolved import PresolvedProblem, Relaxation
from .pdhg import DONE, INFO, Lp, Side, iterate


@dataclass(frozen=True)
class PdhgParams:
    """The parameters of restarted PDHG. Those of the restarts follow Applegate et al. (2021)."""

    step_size: float = 0.998  # the scaling of Pock and Chambolle (2011) makes anything below 1 safe
    check_every: int = 10  # iterations between two looks at the residual
    sufficient_decay: float = 0.2  # of the residual, for a restart
    necessary_decay: float = 0.8  # which is enough once it rises again
    max_epoch_share: float = 0.3  # of all iterations so far, between two restarts
    weight_smoothing: float = 0.7  # how far, on a log scale, a restart moves the primal weight
    min_part_entries: int = 100_000  # a thread's part of the matrix must outweigh the waiting for it
    entry_work: float = 1.2  # the nanoseconds of an iteration for each nonzero
    line_work: float = 2.0  # and for each row or item
    # Before the searches start, it makes up to so many iterations, with at most this much work.
    root_iterations: int = 1000
    root_work: float = 1e8
    step_work: float = 5e6  # between two looks at the clock
    tolerance: float = 1e-6  # of the objective, for the gap and for the violations valued at their duals


PARAMS = PdhgParams()


@dataclass(frozen=True, eq=False)
class Unfinished(Relaxation):
    """A relaxation that more iterations would improve."""

    method: "FirstOrder"


class FirstOrder:
    """PDHG on the LP of a presolved problem. Several threads may advance it at once."""

    def __init__(self, presolved: PresolvedProblem, threads: int, params: PdhgParams = PARAMS) -> None:
        self._presolved = presolved
        self._params = params
        weights = presolved.weights
        (rows, items) = weights.shape
        sizes = np.abs(weights.data)
        self.parts = parts = int(np.clip(weights.nnz // params.min_part_entries, 1, threads))
        largest = row_maxima(weights, sizes)
        largest[largest == 0] = 1
        sizes /= by_entry(weights, largest)
        column_sizes = np.maximum(np.bincount(weights.indices, sizes, items), 1e-9)
        del sizes
        scales = 1 / np.sqrt(np.maximum(presolved.row_sizes * largest, largest**2))
        self._dual_unit = scales * presolved.typical_profit
        profit = presolved.profits / presolved.typical_profit

        def side(first: np.ndarray) -> Side:
            now, anchor, stepped = np.zeros((3, first[-1]), np.float32)
            return Side(now, anchor, stepped, first, np.zeros((parts, 2)))

        data = (weights.data * by_entry(weights, scales)).astype(np.float32)
        first_rows = np.searchsorted(weights.indptr, np.linspace(0, weights.nnz, parts + 1)[:-1])
        max_duals = presolved.soft_costs / self._dual_unit if presolved.has_soft_rows else np.zeros(0)
        self._lp = Lp(
            info=np.zeros(1, INFO),
            params=as_record(params),
            counters=np.zeros(2 * DONE, np.int64),
            rows=SparseArrays(
                weights.indptr.astype(np.int64), weights.indices.astype(np.int32, copy=False), data
            ),
            capacity=(presolved.capacities * scales).astype(np.float32),
            max_dual=max_duals.astype(np.float32),
            profit=profit.astype(np.float32),
            step=(1 / column_sizes).astype(np.float32),
            x=side(np.linspace(0, items, parts + 1).astype(np.int64)),
            y=side(np.append(first_rows, rows).astype(np.int64)),
            reflected=np.zeros(items, np.float32),
            charges=np.zeros((parts, items), np.float32),
        )
        info = self._lp.info[0]
        info["weight"] = np.sqrt((profit**2 / np.maximum(column_sizes, 1)).sum() / column_sizes.sum()) or 1.0
        info["measures"] = 1
        self.iteration_work = 200 + params.entry_work * weights.nnz + params.line_work * (rows + items)

    @property
    def iterations(self) -> int:
        """The number of iterations so far."""
        return int(self._lp.info["iterations"][0])

    def advance(self, work: float, halt: np.ndarray) -> int:
        """Go on for about this much work, and return how much."""
        tasks_of_iteration = 2 * self.parts + 1
        tasks = max(1, int(work / self.iteration_work * tasks_of_iteration))
        iterate(self._lp, tasks, halt)
        return int(tasks * self.iteration_work / tasks_of_iteration)

    def point(self) -> tuple[np.ndarray, np.ndarray]:
        """A copy of the latest duals and solution. It may be taken while other threads go on."""
        return self._lp.y.stepped * self._dual_unit, self._lp.x.stepped.astype(float)

    def relaxation(self, duals: np.ndarray, x: np.ndarray) -> Relaxation:
        """The relaxation at a `point`. It is `Unfinished` unless the point solves the LP."""
        presolved = self._presolved
        found = Relaxation.at(presolved, duals, x)
        excess = np.maximum(presolved.weights @ x - presolved.capacities, 0)
        error = abs(found.bound - presolved.profits @ x + found.duals @ excess)
        error += (found.duals @ excess) * (not presolved.has_soft_rows)
        if error <= self._params.tolerance * (np.abs(presolved.profits) @ x + presolved.typical_profit):
            return found
        return Unfinished(**vars(found), method=self)

    def begin(self, seconds_left: Callable[[], float]) -> Relaxation | None:
        """Make the first iterations on this thread. None means that the LP has no solution."""
        params = self._params
        halt = new_halt()
        left = min(params.root_work, params.root_iterations * self.iteration_work)
        while left > 0 and seconds_left() > 0:
            left -= self.advance(min(left, params.step_work), halt)
        found = self.relaxation(*self.point())
        return None if found.bound < self._presolved.min_value else found
