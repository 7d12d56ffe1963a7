"""The driver: reduce, relax, search in slices, verify."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..options import Options, usable_cores
from ..problem import Problem, rows_of
from ..reduce.presolve import Reduction, as_given, presolve
from ..reduce.program import Program, Relaxation
from ..reduce.relax import relax, surrogate
from ..result import Callback, Result, Status
from ..search.worker import Search, Setting
from .clock import Clock
from .kernels import load_kernels
from .ledger import Ledger
from .log import Log
from .portfolio import portfolios
from .searches import SEARCHES
from .team import Team

RELAXATION_SHARE = 0.65  # of the time left


@dataclass
class Run:
    """One solve. `table` and `neighbours` are there for the benchmarks of the search's parts."""

    problem: Problem
    options: Options
    clock: Clock
    log: Log
    start: np.ndarray | None = None
    callback: Callback | None = None
    table: Sequence[Search] = SEARCHES
    neighbours: int = 0

    def solve(self) -> Result:
        problem, options, clock = self.problem, self.options, self.clock
        clock.limit = np.inf if options.time_limit is None else options.time_limit
        threads = 1 if options.single_pass else options.threads or usable_cores()
        reduce = as_given if options.as_published else presolve
        reduction = reduce(problem, rows_of(problem, options.feasibility_tol))
        self.log.begin(problem, options, threads)
        if reduction is None:
            return Result(
                problem,
                options.seed,
                Status.INFEASIBLE,
                None,
                None,
                None,
                clock.elapsed,
                clock.compile_time,
                0,
                (),
            )
        self.log.write("Searching {1} binary items in {0} rows".format(*reduction.program.weights.shape))
        searches = [search for search in self.table if search.applies(reduction, options)]
        with clock.compiling():
            load_kernels(searches, self.log.compiling)
        ledger = Ledger(reduction, options, clock, self.log, self.callback)
        team = Team(threads, options, ledger, clock)
        with team.at_work():
            ledger.start_from(self.start)
            self._search(reduction, searches, ledger, team)
            ledger.offer(np.zeros(len(reduction.free), np.uint8))  # in case there was no time for more
        self.neighbours = team.neighbours
        return ledger.result()

    def _search(self, reduction: Reduction, searches: list[Search], ledger: Ledger, team: Team) -> None:
        program, options = reduction.program, self.options
        relax_aside = functools.partial(self._relax, ledger, team)
        # The LP can take longer than a whole single pass.
        quick = options.single_pass and options.rel_gap is None
        for relax_step in (surrogate,) if quick or not program.weights.nnz else (surrogate, relax_aside):
            relaxation = relax_step(program)
            ledger.tighten(-np.inf if relaxation is None else relaxation.bound)
            if relaxation is None:
                return
            for search in searches:
                ledger.offer(search.construct(program, relaxation.duals))
            if not len(program.profits):  # so there is one candidate
                ledger.offer(np.zeros(0, np.uint8))
                ledger.tighten(-np.inf)
            if ledger.status:
                return
        assert relaxation is not None
        setting = Setting(reduction, relaxation, options, relax_aside, team.halt)
        team.search(portfolios(searches, setting, team.threads, self.clock))

    def _relax(self, ledger: Ledger, team: Team, program: Program) -> Relaxation | None:
        reserve = (1 - RELAXATION_SHARE) * self.clock.left if self.clock.limit < np.inf else 0.0
        return team.aside(
            lambda: relax(
                program, lambda: 0 if ledger.status is Status.INTERRUPTED else self.clock.left - reserve
            )
        )
