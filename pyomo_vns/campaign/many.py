"""Solving many problems with many seeds."""

import dataclasses
import functools
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ..engine.clock import Clock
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
    """Solve each of several problems with each of several seeds, in parallel.

    Parameters
    ----------
    problems
        The problems to solve.
    seeds
        The seeds, or their number, counted from the option `seed`.
    executor
        An executor for the runs, such as a Dask client's, which is left open. By default they share the
        cores of this machine.
    **options
        The options of `solve`. Here a run gets one thread unless `threads` says otherwise.

    Returns
    -------
    list of Result
        The results, by problem and then by seed.

    Raises
    ------
    ValueError
        If an option is unknown or out of range, or there is no seed.

    Examples
    --------
    >>> import pyomo_vns
    >>> results = pyomo_vns.solve_many([pyomo_vns.generate(n=30, m=3)], seeds=3)
    >>> [result.seed for result in results]
    [0, 1, 2]
    """
    parsed = campaign_options(options)
    seeds = seed_list(seeds, parsed.seed)
    runs = [(require_problem(problem), seed) for problem in problems for seed in seeds]
    # The kernels release the GIL, so threads do, and unlike processes they need no `__main__` guard.
    pool = executor or Threads(local_jobs(parsed))
    clock = Clock()
    futures = []
    try:
        for run in runs:
            futures.append(pool.submit(functools.partial(_solve_one, parsed, clock), *run))
        # A result that has crossed a process holds a copy of its problem.
        return [
            dataclasses.replace(result_of(future), problem=run[0])
            for future, run in zip(futures, runs, strict=True)
        ]
    finally:
        for future in futures:
            future.cancel()
        clock.interrupt()
        if executor is None:
            pool.shutdown()


def _solve_one(options: Options, clock: Clock, problem: Problem, seed: int) -> Result:
    return solve_on_clock(problem, dataclasses.replace(options, seed=seed), clock.another(options.time_limit))
