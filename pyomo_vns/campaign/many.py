"""Solving many problems with many seeds."""

import dataclasses
import functools
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ..engine.clock import Clock
from ..engine.stop import StopFlag
from ..engine.threads import Threads
from ..lp.threads import result_of
from ..options import Options, seed_list, usable_cores
from ..problem import Problem
from ..result import Result
from ..solve import require_problem, solve_on_clock


def campaign_options(options: dict[str, Any]) -> Options:
    """A run gets one thread unless told otherwise, so its result does not depend on the machine's cores."""
    parsed = Options.parse(options)
    return dataclasses.replace(parsed, threads=parsed.threads or 1)


def local_jobs(options: Options) -> int:
    """The runs that fit on this machine at once."""
    return max(1, usable_cores() // (options.threads or 1))


def solve_many(
    problems: Iterable[Problem],
    seeds: int | Iterable[int] = 1,
    executor: Executor | None = None,
    **options: Any,
) -> list[Result]:
    """Solve each problem with each seed. The results come in that order: by problem, then by seed.

    `seeds` is the seeds, or their number, counted from the option `seed`. With no `executor`, the runs share
    this machine's cores. One that is given is left open.
    """
    parsed = campaign_options(options)
    seeds = seed_list(seeds, parsed.seed)
    runs = [(require_problem(problem), seed) for problem in problems for seed in seeds]
    # The kernels release the GIL, so threads do, and unlike processes they need no `__main__` guard.
    pool = executor or Threads(local_jobs(parsed))
    stop, futures = StopFlag(), []
    try:
        for run in runs:
            futures.append(pool.submit(functools.partial(_solve_one, parsed, stop), *run))
        # A result that has crossed a process holds a copy of its problem.
        return [
            dataclasses.replace(result_of(future), problem=run[0])
            for future, run in zip(futures, runs, strict=True)
        ]
    finally:
        for future in futures:
            future.cancel()
        stop.requested = True
        if executor is None:
            pool.shutdown()


def _solve_one(options: Options, stop: StopFlag, problem: Problem, seed: int) -> Result:
    return solve_on_clock(problem, dataclasses.replace(options, seed=seed), Clock(stop))
