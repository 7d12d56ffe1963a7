"""A bound on a quadratic objective by a linear one that lies above it (Caprara, Pisinger and Toth 1999).

Each pair's profit is split between its items, and an item's shares are bounded by a knapsack of its own.
Any split gives a valid bound, and subgradient steps make it tight.
"""

import dataclasses

import numpy as np

from ...jit.sparse import sparse_arrays
from ...lp.relaxation import surrogate
from ...model.numeric import EPSILON
from ...presolve.presolved import PresolvedProblem
from ...workers.protocol import Outcome, Request, Slice
from ...workers.search import Search, SearchContext, on_presolved, quadratic_sample
from .split import Split, step_split


@dataclasses.dataclass(frozen=True)
class PlaneParams:
    """The parameters of the bound. They are not tuned, and come within 2% on the large public knapsacks."""

    first_step: float = 0.5
    decay: float = 0.93  # of the step
    steps: int = 60  # by then it is too short to matter
    memory: float = 0.5  # the weight of the past in the point that steers the steps
    share: float = 0.3  # of one thread, until the last step
    # Estimates of the nanoseconds of a step.
    entry_work: int = 12
    item_work: int = 100
    step_work: int = 200_000


class PlaneProver:
    """Takes the steps in slices, and reports a bound after each whole one."""

    def __init__(self, presolved: PresolvedProblem, params: PlaneParams) -> None:
        assert presolved.pairs is not None
        self._presolved = presolved
        self._params = params
        pairs = presolved.pairs
        shares = np.isinf(presolved.soft_costs) / presolved.typical_weights
        weights = presolved.aggregate(shares)
        rounding = (
            (len(shares) + 64) * EPSILON * shares @ (presolved.row_sizes + np.abs(presolved.capacities))
        )
        room = shares @ presolved.capacities - np.minimum(weights, 0).sum() + rounding
        self._split = Split(
            sparse_arrays(pairs),
            np.maximum(weights, 0.0),
            float(room),
            np.zeros(pairs.nnz, np.float32),
            *np.zeros((7, len(weights))),
        )
        self._steps = 0
        self._cursor = 0

    def request(self, value: float, done: int, left: float) -> Request:
        """Ask for a share of the thread, until the last step."""
        return Request(self._params.share * (self._steps < self._params.steps))

    def run(self, given: Slice) -> Outcome:
        """Go on with the present step."""
        params = self._params
        split = self._split
        starts = split.pairs.indptr
        first = self._cursor
        reach = min(int(starts[first]) + given.work // params.entry_work, int(starts[-1]))
        end = self._cursor = min(int(np.searchsorted(starts, reach, "right")), len(split.x))
        step = params.first_step * params.decay ** (self._steps - 1) if self._steps else 0.0
        step_split(split, step, first, end)
        work = params.entry_work * int(starts[end] - starts[first])
        if end < len(split.x):
            return Outcome(work=work)
        return Outcome(work=work + params.step_work + params.item_work * end, bound=self._finish_step())

    def _finish_step(self) -> float:
        presolved = self._presolved
        split = self._split
        relaxation = surrogate(dataclasses.replace(presolved.linear, profits=presolved.profits + split.plane))
        split.x[:] += (relaxation.x - split.x) * (1 - self._params.memory if self._steps else 1)
        split.prices[:] = split.next_prices
        self._cursor = 0
        self._steps += 1
        least, most = presolved.pair_range
        sizes = (np.abs(presolved.profits) + np.abs(split.plane) + 4 * (most - least)).sum()
        return relaxation.bound + float(split.constants.sum() + (len(most) + 64) * EPSILON * sizes)


def _provers(context: SearchContext) -> dict[int, PlaneProver]:
    return {context.threads - 1: PlaneProver(context.reduction.presolved, PlaneParams())}


UPPER_PLANES = Search(
    "upper planes",
    on_presolved(lambda presolved: presolved.pairs is not None and presolved.pairs.nnz > 0),
    provers=_provers,
    sample=quadratic_sample,
    takes_pairs=True,
)
