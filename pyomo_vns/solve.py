"""Solving a Problem."""

import dataclasses
import logging
import os
import sys
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import ArrayLike

from .engine.checkpoint import Checkpoint
from .engine.clock import Clock, without_solution
from .engine.log import Log, advice_on
from .io.files import require_writable, sole_use
from .options import Options
from .problem import Problem
from .result import Callback, Result, Status


def solve(
    problem: Problem,
    *,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    tee: bool | TextIO = False,
    logfile: str | os.PathLike[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> Result:
    """Solve a problem. The options are those of docs/options.md, such as `time_limit` and `seed`.

    The result is never worse than a feasible `start`; another is repaired.
    `callback` gets each new `Incumbent`, and stops the run
    by returning True. The log goes to standard output if `tee` is True, or to the stream that it is.
    A proof is kept in the file `checkpoint` and resumes from it, and its subtrees run on `executor`.
    """
    clock = Clock()
    x = checked_start(require_problem(problem), start)
    streams = [tee if hasattr(tee, "write") else sys.stdout] if tee else []
    parsed = Options.parse(options)
    result = solve_on_clock(
        problem,
        parsed,
        clock,
        start=x,
        callback=callback,
        streams=streams,
        logfile=logfile,
        checkpoint=checkpoint,
        executor=executor,
    )
    if not streams:
        advise(result, parsed)
    return result


def checked_start(problem: Problem, start: ArrayLike | None) -> np.ndarray | None:
    x = None if start is None else np.asarray(start, float)
    if x is not None and x.shape != (problem.n,):
        raise ValueError(f"start has shape {x.shape}, but the problem has {problem.n} items")
    return x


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
    *,
    start: np.ndarray | None = None,
    callback: Callback | None = None,
    streams: Sequence[Any] = (),
    logfile: str | os.PathLike[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
) -> Result:
    """As `solve`, for a caller whose clock is already running."""
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, not {type(callback).__name__}")
    if checkpoint is not None or executor is not None:
        if options.as_published:
            raise ValueError("a checkpoint or an executor needs algorithm='exact'")
        if executor is not None and not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a concurrent.futures executor, not {type(executor).__name__}")
        options = dataclasses.replace(options, algorithm="exact")
    result = without_solution(problem, options.seed, Status.INTERRUPTED, clock)
    with ExitStack() as files:
        if options.solutions > 1:
            files.enter_context(clock.stop.on_ctrl_c())
        with clock.compiling():
            # These import numba, which every `pyomo` command would otherwise wait for.
            from .engine.alternatives import solve_several
            from .engine.run import Run
        kept = None
        if checkpoint is not None:
            require_writable(Path(checkpoint))
            files.enter_context(sole_use(Path(checkpoint)))
            kept = Checkpoint(Path(checkpoint), problem, options.feasibility_tol)
        if logfile is not None:
            streams = [*streams, files.enter_context(open(logfile, "w", encoding="utf-8"))]
        log = Log(streams)
        run = Run(
            problem, options, clock, log, start=start, callback=callback, checkpoint=kept, executor=executor
        )
        result = run.solve() if options.solutions == 1 else solve_several(run)
        log.end(result, options)
    return result
