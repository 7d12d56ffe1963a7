"""The route of the packing methods, for any problem that has their shape."""

import itertools

from ..engine.abandoning import Abandoned, in_time
from ..engine.incumbent_store import IncumbentStore
from ..engine.job import Job
from ..engine.portfolio import assemble
from ..engine.portfolio_run import HeadStart, PortfolioRun
from ..engine.scheduler import Scheduler
from ..options import usable_cores
from ..presolve.formulation import Formulation
from ..presolve.products import linearised
from ..problem import rows_of
from ..result import Result
from ..workers.protocol import MILLISECOND, PortfolioMember, Prover, WorkerFactory
from ..workers.search import Search, SearchContext
from .mending import mended
from .recognition.glance import may_suit
from .recognition.recognise import recognise
from .run import Run
from .team import COLUMN_GENERATION, Team, load_kernels
from .translation import Translated, Translation

SMALL = 1500  # variables of a model on which the ordinary searches may find a proof that patterns do not
VARIABLE_WORK = 400_000  # nanoseconds of head start, for each variable of such a model
HEAD_START = 600 * MILLISECOND  # for each thread, if other rows refuse the packings
HEAD_SHARE = 0.3  # of the time, at most


def solve_by_packing(job: Job) -> Result | None:
    """Pack, and let the ordinary searches join if need be. None means that the problem is no packing."""
    problem = job.problem
    options = job.options
    clock = job.clock
    if options.as_published or clock.is_over or not may_suit(problem):
        return None
    rows = rows_of(problem, options.feasibility_tol)
    if (recognised := in_time(job, lambda: recognise(problem, rows))) is None:
        return None
    load_kernels(clock, job.log)
    threads = options.threads or usable_cores()
    formulation = Formulation(problem, linearised(problem), rows, options.presolve_effort)
    store = IncumbentStore(formulation, options, clock, job.log, job.callback)
    scheduler = Scheduler(threads, options, store, clock)
    with scheduler.at_work():
        translation = Translation(problem, recognised)
        team = scheduler.call(lambda: Team(translation.instance))
        job.log.begin(problem, options, threads)
        bins, items = recognised.grid.variables.shape
        job.log.write(f"Packing {items} items into {bins} bins with: {', '.join(team.names)}")
        store.start_from(job.start, None)
        store.enter(translation.outcome(team.root()))
        is_small = problem.n <= SMALL
        latest = clock.elapsed + HEAD_SHARE * clock.left

        def needs_others(work: int = 0) -> bool:
            head_start = min(VARIABLE_WORK * problem.n, HEAD_START)
            is_due = work >= threads * head_start or (clock.elapsed > latest and not options.deterministic)
            return is_due and (is_small or store.refused is not None or options.algorithm == "exact")

        run = Run(options, scheduler.halt, scheduler.seconds_left, scheduler.ends.callback)
        factories = [(name, _translated(factory, translation)) for name, factory in team.factories]
        provers = [(COLUMN_GENERATION, _provers(team, translation, run, threads))]
        scheduler.search(assemble(factories, provers, options, threads, clock), until=needs_others)
    is_spent = options.on_budget and not team.has_ended and not needs_others(2**62)
    if store.status or is_spent:
        return store.result()
    if store.refused is not None:
        store.offer_solution(mended(job, recognised, store.refused), "mending")
    if store.status:
        return store.result()
    joining = [] if store.refused is not None or team.has_ended else _searches(team, translation)
    start = store.refused if store.solution is None else None
    try:
        return PortfolioRun(job.but(start=start), HeadStart(store, joining)).solve()
    except Abandoned:
        return store.result()


def _translated(factory: WorkerFactory, translation: Translation) -> WorkerFactory:
    return lambda rng: PortfolioMember(Translated(factory(rng).worker, translation))


def _provers(team: Team, translation: Translation, run: Run, threads: int) -> dict[int, Prover]:
    return {thread: Translated(prover, translation) for thread, prover in team.provers(run, threads).items()}


def _searches(team: Team, translation: Translation) -> list[Search]:
    """The packing methods as entries of the portfolio's table."""

    def provers(context: SearchContext) -> dict[int, Prover]:
        run = Run(context.options, context.halt, context.seconds_left, context.at_end)
        return _provers(team, translation, run, 1)

    def heuristic(name: str, factory: WorkerFactory) -> Search:
        return Search(
            name, lambda *_: True, factories=lambda _: [_translated(factory, translation)], sample=None
        )

    patterns = Search(COLUMN_GENERATION, lambda *_: team.has_patterns, provers=provers, sample=None)
    return [*itertools.starmap(heuristic, team.factories), patterns]
