"""The route of the allocation, for any problem that has its shape."""

import math

import numpy as np

from ..engine.incumbent_store import IncumbentStore
from ..engine.job import Job, Solve
from ..options import usable_cores
from ..presolve.formulation import Formulation
from ..presolve.products import linearised
from ..problem import rows_of
from ..result import Result, Status
from ..workers.protocol import Outcome
from .recognise import Recognised, may_suit, recognise
from .search import Allocation, Selection, load_kernels

NAME = "allocation"


def solve_by_allocation(job: Job, solve: Solve) -> Result | None:
    """Price the long rows of many small groups. None means that the problem does not have that shape."""
    problem = job.problem
    options = job.options
    if not may_suit(problem, options):
        return None
    load_kernels(job.clock, job.log)
    rows = rows_of(problem, options.feasibility_tol)
    if (recognised := recognise(problem, rows)) is None:
        return None
    job.log.begin(problem, options, options.threads or usable_cores())
    part = recognised.part
    job.log.write(f"Searching {len(part.groups.least)} groups under {len(part.rows)} long rows with: {NAME}")
    formulation = Formulation(problem, linearised(problem), rows, options.presolve_effort)
    store = IncumbentStore(formulation, options, job.clock, job.log, job.callback)
    with job.clock.catching_ctrl_c():
        store.start_from(job.start, None)
        keeper = _StoreKeeper(store, recognised)
        search = Allocation(
            lambda step: [step(part)], recognised.limits, keeper, options, job.clock, job.log, solve
        )
        search.search()
        search.offer_empty_plan()
        store.iterations = search.iterations
    return store.result()


class _StoreKeeper:
    """Hands what the allocation finds to the incumbent store, which checks it on all rows."""

    def __init__(self, store: IncumbentStore, recognised: Recognised) -> None:
        self._store = store
        (self._part, _, self._free) = recognised
        self._problem = store.formulation.problem
        self._sign = 1 if self._problem.sense == "max" else -1
        self._offset = self._problem.objective(self._problem.lower)
        self.value = -math.inf
        self._note_incumbent()

    @property
    def status(self) -> Status | None:
        return self._store.status

    def offer(self, selection: Selection) -> bool:
        x = self._problem.lower.astype(np.int64)
        x[self._free] = selection.taken(self._part)
        if self._store.offer_solution(x, NAME):
            self._note_incumbent()
            return True
        return self._store.formulation.accepts(x)

    def tighten(self, bound: float) -> None:
        # The constant may be far larger than the profits, so its sum is rounded outward.
        own = self._sign * self._offset + bound
        own += (
            0
            if not math.isfinite(own) or (own % 1 == 0 and abs(own) < 2**52)
            else 4 * math.ulp(abs(own) + abs(self._offset))
        )
        closed = bound <= self.value
        claim = -self._sign * math.inf if closed else self._sign * own
        self._store.enter(Outcome(source=NAME, claim=lambda _: claim))

    def _note_incumbent(self) -> None:
        if (x := self._store.solution) is not None:
            self.value = float(self._part.profits[x[self._free] != 0].sum())
