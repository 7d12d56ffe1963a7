"""The one runner behind `pyomo-vns bench` and the scripts that make the documented figures."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from typing import NamedTuple

from tqdm import tqdm

from ..options import Options
from ..problem import Problem, digest_of
from ..result import Result
from ..solve import solve
from .records import Record, ResultsFile, sparse_solution

# Makes one run in a worker, so it must be a function that can be pickled.
Solver = Callable[[Problem, Options], Result]


class Workers(NamedTuple):
    """Where the runs of a campaign are made."""

    start: Callable[[], Executor]  # called again whenever the executor breaks
    places: Callable[[], int]  # the runs to keep under way


class Task(NamedTuple):
    """One run that has yet to be made."""

    problem: Problem
    digest: str
    options: Options
    alone: bool = False  # it was under way when a worker died, and may be the cause


def solve_directly(problem: Problem, options: Options) -> Result:
    """The default solver of a campaign, which goes without Pyomo."""
    return solve(problem, **vars(options))


def local_workers(jobs: int) -> Workers:
    """Workers that are a given number of processes on this machine."""
    context = multiprocessing.get_context("spawn")
    return Workers(lambda: ProcessPoolExecutor(jobs, context, _serve_the_parent), lambda: jobs)


def run_campaign(
    problems: Sequence[Problem],
    seeds: Sequence[int],
    options: Options,
    results: ResultsFile,
    workers: Workers,
    solver: Solver = solve_directly,
) -> list[str]:
    """Make the runs that the results file lacks, and append each as it ends. Return what went wrong."""
    wanted = {}
    for problem in problems:
        digest = digest_of(problem)
        for seed in seeds:
            wanted[problem.name, digest, seed] = Task(
                problem, digest, Options(**{**vars(options), "seed": seed})
            )
    finished = {record.key for record in results.records}
    queue = deque(task for key, task in wanted.items() if key not in finished)
    failures: list[str] = []
    with tqdm(total=len(wanted), initial=len(wanted) - len(queue), unit="run", mininterval=0.5) as bar:

        def settle(task: Task, outcome: Record | BaseException) -> None:
            if isinstance(outcome, Record):
                results.append(outcome)
            else:
                failures.append(
                    f"{task.problem.name}, seed {task.options.seed}: {type(outcome).__name__}: {outcome}"
                )
            bar.update()

        while queue:
            _drain(queue, workers, solver, settle)
    return failures


def _drain(
    queue: deque[Task],
    workers: Workers,
    solver: Solver,
    settle: Callable[[Task, Record | BaseException], None],
) -> None:
    """Work through the queue on one executor, until it is empty or the executor breaks."""
    executor = workers.start()
    broken = False
    running: dict[Future[Record], Task] = {}
    try:
        while running or (queue and not broken):
            while queue and not broken and len(running) < workers.places():
                if running and (queue[0].alone or any(task.alone for task in running.values())):
                    break
                try:
                    future = executor.submit(_run, solver, queue[0])
                    running[future] = queue.popleft()
                except BrokenExecutor:
                    broken = True
            for future in wait(running, 1, FIRST_COMPLETED).done:
                task = running.pop(future)
                error = future.exception()
                broken |= isinstance(error, BrokenExecutor)
                if isinstance(error, BrokenExecutor) and not task.alone:
                    queue.appendleft(task._replace(alone=True))
                else:
                    settle(task, error or future.result())
    finally:
        for future in running:
            future.cancel()
        executor.shutdown(wait=not running)


def _run(solver: Solver, task: Task) -> Record:
    result = solver(task.problem, task.options)
    return Record(
        task.problem.name, task.digest, task.options.seed, result.status.value, result.objective,
        result.bound,        result.runtime, sparse_solution(result.x),
    )  # fmt: skip


def _serve_the_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
