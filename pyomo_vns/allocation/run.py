"""A run that takes the way of the allocation, if its problem has that shape."""

import math

import numpy as np

from ..engine import blas
from ..engine.incumbent_store import IncumbentStore
from ..engine.run import Run
from ..options import usable_cores
from ..presolve.formulation import Formulation
from ..presolve.products import linearised
from ..problem import rows_of
from ..result import Result, Status
from ..workers.protocol import Outcome
from .recognise import Recognised, may_suit, recognise
from .search import Allocation, Selection, load_kernels

NAME = "allocation"


class AnyRun(Run):
    """One solve, of a problem of any size."""

    def solve(self) -> Result:
        """Price the long rows of many small groups, or else solve in the ordinary way."""
        problem, options, clock = self.problem, self.options, self.clock
        if self.checkpoint or self.executor or not may_suit(problem, options):
            return super().solve()
        load_kernels(clock, self.log)
        rows = rows_of(problem, options.feasibility_tol)
        if (recognised := recognise(problem, rows)) is None:
            return super().solve()
        clock.limit = math.inf if options.time_limit is None else options.time_limit
        self.log.begin(problem, options, options.threads or usable_cores())
        part = recognised.part
        self.log.write(
            f"Searching {len(part.groups.least)} groups under {len(part.rows)} long rows with: {NAME}"
        )
        formulation = Formulation(problem, linearised(problem), rows, options.presolve_effort)
        store = IncumbentStore(formulation, options, clock, self.log, self.callback)
        with blas.on_one_thread(), clock.stop.on_ctrl_c():
            store.start_from(self.start, None)
            keeper = _StoreKeeper(store, recognised)
            search = Allocation(lambda job: [job(part)], recognised.limits, keeper, options, clock, self.log)
            search.search()
            search.offer_empty_plan()
            store.iterations = search.iterations
        return store.result()


class _StoreKeeper:
    """Hands what the allocation finds to the incumbent store, which checks it on all rows."""

    def __init__(self, store: IncumbentStore, recognised: Recognised) -> None:
        self._store, (self._part, _, self._free), self._problem = store, recognised, store.formulation.problem
        self._sign, self._offset = (
            1 if self._problem.sense == "max" else -1,
            self._problem.objective(self._problem.lower),
        )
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
