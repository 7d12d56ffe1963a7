"""The driver: presolve, relax, search in slices, verify."""

import functools
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..errors import IncompatibleModelError
from ..lp.relaxation import MAX_SHORT_ROWS
from ..options import Options, usable_cores
from ..presolve.formulation import formulate
from ..presolve.presolved import PresolvedProblem, Relaxation
from ..problem import Problem
from ..result import Callback, Result, Status
from ..workers.search import Search, SearchContext
from . import blas
from .checkpoint import Checkpoint
from .clock import Clock, without_solution
from .denominators import solve_with_denominators
from .incumbent_store import IncumbentStore
from .log import Log
from .portfolio import portfolios
from .root import solve_lp, solve_root
from .scheduler import Scheduler
from .searches import SEARCHES
from .warm_up import load_kernels

RELAXATION_SHARE = 0.65  # of the time left
SHARE_WITH_MANY_ROWS = 0.15  # where the search hangs less on the duals
_NOT_RESUMABLE = (
    "A checkpoint or an executor needs a model that the exact tree takes: bounded integers in at most 500 "
    "rows. Without them, algorithm='exact' lets HiGHS prove this one."
)


@dataclass
class Run:
    """One solve. `table` and `neighbours` are there for the benchmarks of the search's parts."""

    problem: Problem
    options: Options
    clock: Clock
    log: Log
    _: KW_ONLY
    start: np.ndarray | None = None
    callback: Callback | None = None
    checkpoint: Checkpoint | None = None
    executor: Executor | None = None
    table: Sequence[Search] = SEARCHES
    neighbours: int = 0

    def solve(self) -> Result:
        """Presolve, solve the root, search, and return the checked result."""
        if self.problem._undefined_at:
            return solve_with_denominators(self)
        with self.clock.compiling():
            blas.libraries()
        with blas.on_one_thread():
            return self._solve()

    def _solve(self) -> Result:
        problem, options, clock = self.problem, self.options, self.clock
        clock.limit = np.inf if options.time_limit is None else options.time_limit
        threads = 1 if options.single_pass else options.threads or usable_cores()
        formulation = formulate(problem, options)
        self.log.begin(problem, options, threads)
        if formulation is None:
            return without_solution(problem, options.seed, Status.INFEASIBLE, clock)
        searches = [search for search in self.table if search.applies(formulation, options)]
        if (self.checkpoint or self.executor) and not any(search.resumable for search in searches):
            raise IncompatibleModelError(_NOT_RESUMABLE)
        self.log.searching(formulation, [search.label for search in searches if search.listed])
        with clock.compiling():
            load_kernels(searches, self.log.compiling, clock.stop)
        store = IncumbentStore(formulation, options, clock, self.log, self.callback)
        scheduler = Scheduler(threads, options, store, clock)
        relax_on_worker = functools.partial(self._relax, searches, store, scheduler)
        with scheduler.at_work():
            store.start_from(self.start, self.checkpoint)
            # The LP can take longer than a whole single pass.
            skips_lp = options.single_pass and options.rel_gap is None
            lp = solve_root(searches, store, None if skips_lp else relax_on_worker)
            if not store.status and (formulation.presolved is None or len(formulation.presolved.profits)):
                context = SearchContext(
                    formulation=formulation,
                    lp=lp,
                    options=options,
                    threads=threads,
                    relax=relax_on_worker,
                    halt=scheduler.halt,
                    seconds_left=scheduler.seconds_left,
                    at_end=scheduler.ends.callback,
                    log=self.log.write,
                    warn=self.log.warn,
                    checkpoint=self.checkpoint,
                    executor=self.executor,
                    infeasible_start=store.infeasible_start,
                )
                scheduler.search(portfolios(searches, context, clock))
            if formulation.presolved and store.solution is None:  # there may have been no time for more
                store.offer(np.zeros(len(formulation.presolved.profits), np.uint8), "presolve")
        if self.checkpoint is not None:
            self.checkpoint.save()
        self.neighbours = scheduler.neighbours
        return store.result()

    def _relax(
        self, searches: list[Search], store: IncumbentStore, scheduler: Scheduler, presolved: PresolvedProblem
    ) -> Relaxation | None:
        share = RELAXATION_SHARE if len(presolved.capacities) <= MAX_SHORT_ROWS else SHARE_WITH_MANY_ROWS
        reserve = (1 - share) * self.clock.left if self.clock.limit < np.inf else 0.0

        def seconds_left() -> float:
            return 0 if store.status is Status.INTERRUPTED else self.clock.left - reserve

        threads = self.options.threads or usable_cores()
        return scheduler.call(lambda: solve_lp(searches, seconds_left, threads, presolved))
