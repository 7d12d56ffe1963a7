"""The driver: reduce, relax, search in slices, verify."""

import functools
from dataclasses import dataclass

import numpy as np

from ..errors import IncompatibleModelError
from ..options import Options, usable_cores
from ..problem import Problem, rows_of
from ..result import Callback, Result, Status
from ..search.classic.worker import ClassicWorker, knapsack_of
from ..search.core.state import Tuning
from ..search.greedy import greedy
from ..search.portfolio import Portfolio
from ..search.program import Program, Relaxation
from ..search.prover import Prover
from ..search.rng import new_rng
from ..search.worker import MILLISECOND, Worker
from .clock import Clock
from .kernels import load_kernels
from .ledger import Ledger
from .log import Log
from .presolve import Reduction, as_given, presolve
from .relax import relax, surrogate
from .searches import kernels_for, searches_by_thread
from .team import SLICE_WORK, Team

DEFAULT_WORK = 500 * MILLISECOND  # for each thread
DEFAULT_PROOF_WORK = 1600 * MILLISECOND  # for the thread that has a proof in reach
RELAXATION_SHARE = 0.65  # of the time left


@dataclass
class Run:
    """One solve. `neighbours` and `tuning` are there for the benchmarks of the search's parts."""

    problem: Problem
    options: Options
    clock: Clock
    log: Log
    start: np.ndarray | None = None
    callback: Callback | None = None
    tuning: Tuning = Tuning()  # noqa: RUF009
    neighbours: int = 0

    def solve(self) -> Result:
        problem, options = self.problem, self.options
        if options.time_limit is not None:
            self.clock.limit = options.time_limit
        classic = options.algorithm != "core"
        if classic and not problem.is_knapsack:
            raise IncompatibleModelError(
                f"algorithm={options.algorithm!r} takes only plain knapsacks: maximise, binary variables, "
                "<= rows and no negative number. Use the default, algorithm='core'."
            )
        # The published single pass is one sequence of steps, which threads cannot share.
        threads = 1 if classic and not options.has_limit else options.threads or usable_cores()
        self.log.begin(problem, options, threads)
        reduction = (as_given if classic else presolve)(problem, rows_of(problem, options.feasibility_tol))
        if reduction is None:
            times = self.clock.elapsed, self.clock.compile_time
            return Result(problem, options.seed, Status.INFEASIBLE, None, None, None, *times, 0, ())
        program = reduction.program
        self.log.write("Searching {1} binary items in {0} rows".format(*program.weights.shape))
        self._load_kernels(["classic"] if classic else kernels_for(program))
        ledger = Ledger(reduction, options, self.clock, self.log, self.callback)
        team = Team(threads, options, ledger, self.clock)
        with team.at_work():
            self._begin(reduction, ledger)
            if classic:
                self._search_classic(program, ledger, team, threads)
            else:
                team.search(self._core_workers(reduction, ledger, team, threads))
        self.neighbours = team.neighbours
        return ledger.result()

    def _load_kernels(self, searches: list[str]) -> None:
        with self.clock.compiling():
            for search in searches:
                load_kernels(search, self.log.compiling)

    def _begin(self, reduction: Reduction, ledger: Ledger) -> None:
        if self.start is not None and reduction.accepts(self.start):
            ledger.start_from(self.start.astype(np.int64))
        elif self.start is not None:
            self.log.write("The start is not feasible, and is not used")

    def _relax(self, program: Program, ledger: Ledger, team: Team) -> Relaxation | None:
        reserve = (1 - RELAXATION_SHARE) * self.clock.left if self.clock.limit < np.inf else 0.0
        return team.aside(
            lambda: relax(
                program, lambda: 0 if ledger.status is Status.INTERRUPTED else self.clock.left - reserve
            )
        )

    def _bound_by_lp(self, program: Program, ledger: Ledger, team: Team) -> Relaxation | None:
        relaxation = self._relax(program, ledger, team)
        ledger.tighten(-np.inf if relaxation is None else relaxation.bound)
        return relaxation

    def _search_classic(self, program: Program, ledger: Ledger, team: Team, threads: int) -> None:
        ledger.tighten(surrogate(program).bound)
        # The LP can take longer than a whole single pass.
        if program.weights.nnz and (self.options.has_limit or self.options.rel_gap is not None):
            self._bound_by_lp(program, ledger, team)
        knapsack, options = knapsack_of(program), self.options
        workers = [
            ClassicWorker(knapsack, options, new_rng(options.seed, k), team.halt) for k in range(threads)
        ]
        if not options.has_limit and workers[0].iteration_work < SLICE_WORK:
            team.search_here(workers[0])
        else:
            team.search(workers)
        ledger.offer(np.zeros(len(program.profits), np.uint8))  # in case there was no time for more

    def _core_workers(self, reduction: Reduction, ledger: Ledger, team: Team, threads: int) -> list[Worker]:
        program = reduction.program
        rough = surrogate(program)
        ledger.tighten(rough.bound)
        ledger.offer(greedy(program, rough.duals))
        if not len(program.profits) and ledger.x is None:
            ledger.tighten(-np.inf)  # the only candidate has failed the check
        if ledger.status or (relaxation := self._bound_by_lp(program, ledger, team)) is None:
            return []
        ledger.offer(greedy(program, relaxation.duals))
        if ledger.status:
            return []
        searches = searches_by_thread(
            reduction, relaxation, lambda narrow: self._relax(narrow, ledger, team), self.tuning,
            self.options.seed, threads, team.halt,
        )  # fmt: skip
        provers = [Prover(program, relaxation), *[None] * (threads - 1)]
        budget = np.inf if self.options.has_limit else DEFAULT_WORK
        work_left = functools.partial(self._work_left, self.clock.elapsed)
        return [
            Portfolio(own, prover, budget, work_left) for own, prover in zip(searches, provers, strict=True)
        ]

    def _work_left(self, began: float, done: int) -> float:
        if self.options.max_iterations is not None:
            return np.inf
        if self.options.time_limit is None:
            return DEFAULT_PROOF_WORK - done
        # Machines differ sixfold in the work that they do in a second.
        return self.clock.left * (done + MILLISECOND) / (self.clock.elapsed - began + 0.001)
