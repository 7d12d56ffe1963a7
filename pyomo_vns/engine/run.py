"""The driver: reduce, relax, search in slices, verify."""

import functools
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..checkpoint import Checkpoint
from ..errors import IncompatibleModelError
from ..options import Options, usable_cores
from ..problem import Problem
from ..reduce.model import model_of
from ..reduce.program import Program, Relaxation
from ..reduce.relax import MOST_SHORT_ROWS, relax, surrogate
from ..reduce.restrictions import Relax
from ..result import Callback, Result, Status
from ..search.worker import Opening, Search, Setting
from . import blas
from .clock import Clock, without_solution
from .kernels import load_kernels
from .ledger import Ledger
from .log import Log
from .portfolio import portfolios
from .searches import SEARCHES
from .team import Team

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
    start: np.ndarray | None = None
    callback: Callback | None = None
    checkpoint: Checkpoint | None = None
    executor: Executor | None = None
    table: Sequence[Search] = SEARCHES
    neighbours: int = 0

    def solve(self) -> Result:
        with self.clock.compiling():
            blas.libraries()
        with blas.on_one_thread():
            return self._solve()

    def _solve(self) -> Result:
        problem, options, clock = self.problem, self.options, self.clock
        clock.limit = np.inf if options.time_limit is None else options.time_limit
        threads = 1 if options.single_pass else options.threads or usable_cores()
        model = model_of(problem, options)
        self.log.begin(problem, options, threads)
        if model is None:
            return without_solution(problem, options.seed, Status.INFEASIBLE, clock)
        searches = [search for search in self.table if search.applies(model, options)]
        if (self.checkpoint or self.executor) and not any(search.resumable for search in searches):
            raise IncompatibleModelError(_NOT_RESUMABLE)
        self.log.searching(model, [search.name for search in searches if search.listed])
        with clock.compiling():
            load_kernels(searches, self.log.compiling, clock.stop)
        ledger = Ledger(model, options, clock, self.log, self.callback)
        team = Team(threads, options, ledger, clock)
        relax_aside = functools.partial(self._relax, searches, ledger, team)
        with team.at_work():
            ledger.start_from(self.start, self.checkpoint)
            lp = self._open(model.program, searches, ledger, relax_aside) if model.program else None
            if not ledger.status and (model.program is None or len(model.program.profits)):
                setting = Setting(
                    model, lp, options, threads, relax_aside, team.halt, team.seconds_left,
                    team.ends.callback, self.log.write, self.log.warn,
                    self.checkpoint, self.executor, ledger.misfit,
                )  # fmt: skip
                team.search(portfolios(searches, setting, clock))
            if model.program and ledger.solution is None:  # there may have been no time for more
                ledger.offer(np.zeros(len(model.program.profits), np.uint8), "presolve")
        if self.checkpoint is not None:
            self.checkpoint.save()
        self.neighbours = team.neighbours
        return ledger.result()

    def _open(
        self, program: Program, searches: list[Search], ledger: Ledger, by_lp: Relax
    ) -> Relaxation | None:
        """A quick bound and then the LP's, each with the searches' openings."""
        misfit = None if ledger.misfit is None else ledger.model.reduce(ledger.misfit)
        steps: dict[str, Relax] = {"surrogate row": surrogate}
        # The LP can take longer than a whole single pass.
        if program.weights.nnz and not (self.options.single_pass and self.options.rel_gap is None):
            steps["LP"] = by_lp
        for name, step in steps.items():
            relaxation = step(program)
            ledger.tighten(-np.inf if relaxation is None else relaxation.bound, name)
            if relaxation is None:
                break
            for search in searches:
                for outcome in search.opening(Opening(program, relaxation, lambda: ledger.value, misfit)):
                    ledger.enter(outcome._replace(source=search.name))
                    if ledger.status:
                        break
            if not len(program.profits):  # so there is one candidate
                ledger.offer(np.zeros(0, np.uint8), "presolve")
                ledger.tighten(-np.inf, "presolve")
            if ledger.status:
                break
        return relaxation

    def _relax(
        self, searches: list[Search], ledger: Ledger, team: Team, program: Program
    ) -> Relaxation | None:
        share = RELAXATION_SHARE if len(program.capacities) <= MOST_SHORT_ROWS else SHARE_WITH_MANY_ROWS
        reserve = (1 - share) * self.clock.left if self.clock.limit < np.inf else 0.0

        def seconds_left() -> float:
            return 0 if ledger.status is Status.INTERRUPTED else self.clock.left - reserve

        def solved() -> Relaxation | None:
            quick = (search.relax(program, seconds_left()) for search in searches)
            return next(filter(None, quick), None) or relax(program, seconds_left)

        return team.aside(solved)
