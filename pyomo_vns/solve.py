"""Solving a Problem."""

import logging
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, TextIO

import numpy as np
from numpy.typing import ArrayLike

from .engine.clock import Clock
from .engine.log import Log, advice_on
from .options import Options
from .problem import Problem
from .result import Callback, Result


def solve(
    problem: Problem,
    *,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    tee: bool | TextIO = False,
    logfile: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """Solve a problem. The options are those of docs/options.md, such as `time_limit` and `seed`.

    The result is never worse than a feasible `start`. `callback` gets each new `Incumbent`, and stops the run
    by returning True. The log goes to standard output if `tee` is True, or to the stream that it is.
    """
    clock = Clock()
    require_problem(problem)
    x = None if start is None else np.asarray(start, float)
    if x is not None and x.shape != (problem.n,):
        raise ValueError(f"start has shape {x.shape}, but the problem has {problem.n} items")
    streams = [tee if hasattr(tee, "write") else sys.stdout] if tee else []
    parsed = Options.parse(options)
    result = solve_on_clock(problem, parsed, clock, x, callback, streams, logfile)
    if not streams:
        advise(result, parsed)
    return result


def advise(result: Result, options: Options) -> None:
    """For a caller who sees no log."""
    if advice := advice_on(result, options):
        logging.getLogger("pyomo_vns").warning("pyomo-vns: %s", advice)


def require_problem(problem: Any) -> Problem:
    if not isinstance(problem, Problem):
        raise TypeError(
            f"solve takes a Problem, not {type(problem).__name__}. Use read(path) for a file, "
            "and SolverFactory('vns_mkp').solve(model) for a Pyomo model."
        )
    return problem


def solve_on_clock(
    problem: Problem,
    options: Options,
    clock: Clock,
    start: np.ndarray | None,
    callback: Callback | None,
    streams: Sequence[Any],
    logfile: str | os.PathLike[str] | None,
) -> Result:
    """As `solve`, for a caller whose clock is already running."""
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, not {type(callback).__name__}")
    with clock.compiling():
        from .engine.run import Run  # imports numba, which every `pyomo` command would otherwise wait for
    with ExitStack() as files:
        if logfile is not None:
            streams = [*streams, files.enter_context(open(logfile, "w", encoding="utf-8"))]
        log = Log(streams)
        result = Run(problem, options, clock, log, start, callback).solve()
        log.end(result, options)
    return result
