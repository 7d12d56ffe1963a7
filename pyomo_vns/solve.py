"""Solving a Problem."""

import dataclasses
import os
import sys
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import ArrayLike

from .engine.alternatives import solve_several
from .engine.checkpoint import Checkpoint
from .engine.clock import Clock
from .engine.job import Job, Memory
from .engine.log import Log, advice_on
from .engine.ranked import solve_ranked
from .goals import goals_of
from .io.files import require_apart, require_writable, sole_use
from .io.printing import warn
from .options import SHARE, Options
from .presolve.goals import Goal
from .problem import Problem
from .reasons.conflict import quick_conflict
from .result import Callback, Result, Status

SMALL_ROWS = 500  # of a model whose conflict is named unasked
SMALL_NONZEROS = 20_000


def solve(
    problem: Problem,
    *,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    tee: bool | TextIO = False,
    logfile: str | os.PathLike[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    objectives: Any = None,
    senses: Sequence[str] | None = None,
    objective_tol: float | str | None = None,
    **options: Any,
) -> Result:
    """Solve a problem, and return a checked solution with a valid bound.

    With no limit, the run ends on a proof or after a fixed budget of work, and it can be repeated exactly.

    Parameters
    ----------
    problem
        The problem to solve.
    start
        A value for each item. The result is never worse than a feasible start, and any other is repaired.
    callback
        A function that gets each new `Incumbent`. It stops the run by returning True.
    tee
        True prints the log. A stream gets the log instead.
    logfile
        A file to write the log to.
    checkpoint
        A file that keeps the proof, and from which a later call resumes. It implies `algorithm="exact"`.
    executor
        An executor on which the subtrees of the proof run. It implies `algorithm="exact"`.
    objectives
        Ranked goals, in place of the problem's objective: vectors, or the headings of its table. They are
        optimised in turn, and the result's `objective` and `bound` are those of the first.
    senses
        "max" or "min" for each of them. By default all have the problem's sense.
    objective_tol
        The share of its best value that a goal may lose to those after it, such as 0.01. The default is 0.
    **options
        The solver's options, which are listed below.

    Other Parameters
    ----------------
    time_limit : float, optional
        The seconds for the whole call, apart from compilation.
    max_iterations : int, optional
        The number of iterations after which the search stops, over all threads.
    target : float, optional
        The run stops at a solution that is at least this good.
    rel_gap : float or str, optional
        The run stops at this gap to the bound, such as 0.01 or "1%".
    abs_gap : float, optional
        The run stops at this distance from the bound.
    seed : int, default 0
        The seed of the random numbers.
    threads : int, optional
        The number of threads that search. By default all usable cores do.
    algorithm : str, default "core"
        "exact" runs until it has a proof. "classic" and "vnd" are the published algorithms, and take the
        options `k_max`, `construction`, `beta`, `initial_temperature`, `final_temperature`, `cooling` and
        `chain_factor`.
    feasibility_tol : float, optional
        The relative error that each number in a row may have. By default whole numbers have none.
    highs_assist : bool, default True
        Whether HiGHS works beside the search, on the models where that helps.
    solutions : int, default 1
        The number of distinct solutions to look for. They are in `Result.alternatives`.
    min_distance : int, default 1
        The least number of items in which any two of those solutions differ.

    Returns
    -------
    Result
        The best solution found, a bound, and the reason for which the run stopped.

    Raises
    ------
    ValueError
        If an option is unknown or out of range, or the start has the wrong length.
    IncompatibleModelError
        If the chosen algorithm, a checkpoint or an executor cannot take this problem.
    FileFormatError
        If the checkpoint is damaged, or belongs to another problem.

    Examples
    --------
    >>> import pyomo_vns
    >>> problem = pyomo_vns.Problem([10, 13, 7, 8], [[3, 4, 2, 3], [2, 1, 3, 2]], [7, 5])
    >>> result = pyomo_vns.solve(problem, time_limit=1)
    >>> print(result.status, result.objective, result.x)
    optimal 23.0 [1 1 0 0]
    """
    return solve_with_options(
        require_problem(problem),
        Options.parse(options),
        start=start,
        callback=callback,
        tee=tee,
        logfile=logfile,
        checkpoint=checkpoint,
        executor=executor,
        objectives=objectives,
        senses=senses,
        objective_tol=objective_tol,
    )


def solve_with_options(
    problem: Problem,
    parsed: Options,
    *,
    start: ArrayLike | None = None,
    tee: bool | TextIO = False,
    objectives: Any = None,
    senses: Sequence[str] | None = None,
    **keywords: Any,
) -> Result:
    """`solve` with checked options. The further `keywords` are those of `solve_on_clock`."""
    clock = Clock(parsed.time_limit)
    x = checked_start(problem, start)
    streams = [tee if hasattr(tee, "write") else sys.stdout] if tee else []
    if objectives is None and senses is not None:
        raise ValueError("senses needs objectives")
    goals = () if objectives is None else goals_of(problem, objectives, senses)
    result = solve_on_clock(problem, parsed, clock, start=x, streams=streams, goals=goals, **keywords)
    if not streams:
        advise(result, parsed)
    return result


def checked_start(problem: Problem, start: ArrayLike | None) -> np.ndarray | None:
    """A start as an array of floats, checked for its length."""
    x = None if start is None else np.asarray(start, float)
    if x is not None and x.shape != (problem.n,):
        raise ValueError(f"start has shape {x.shape}, but the problem has {problem.n} items")
    return x


def advise(result: Result, options: Options) -> None:
    """Log the advice on a result as a warning, for a caller who sees no log."""
    if advice := advice_on(result, options):
        warn(advice)


def require_problem(problem: Any) -> Problem:
    """The argument itself, if it is a `Problem`. Otherwise the error says what to call instead."""
    if not isinstance(problem, Problem):
        raise TypeError(
            f"expected a Problem, not {type(problem).__name__}. Use read(path) for a file, "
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
    goals: Sequence[Goal] = (),
    objective_tol: float | str | None = None,
    memory: Memory | None = None,
) -> Result:
    """Solve with checked options, for a caller whose clock is already running."""
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, not {type(callback).__name__}")
    if objective_tol is not None and not goals:
        raise ValueError("objective_tol needs objectives")
    tolerance = SHARE.check("objective_tol", objective_tol or 0)
    if checkpoint is not None or executor is not None:
        if options.as_published:
            raise ValueError("a checkpoint or an executor needs algorithm='exact'")
        if executor is not None and not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a concurrent.futures executor, not {type(executor).__name__}")
        options = dataclasses.replace(options, algorithm="exact")
    result = None
    with ExitStack() as files:
        if options.solutions > 1:
            files.enter_context(clock.catching_ctrl_c())
        kept = None
        if checkpoint is not None:
            require_apart([Path(checkpoint), None if logfile is None else Path(logfile)])
            require_writable(Path(checkpoint))
            files.enter_context(sole_use(Path(checkpoint)))
            kept = Checkpoint(Path(checkpoint), problem, options.feasibility_tol)
        if logfile is not None:
            streams = [*streams, files.enter_context(open(logfile, "w", encoding="utf-8"))]
        job = Job(
            problem,
            options,
            clock,
            Log(streams),
            start=start,
            callback=callback,
            checkpoint=kept,
            executor=executor,
            memory=memory,
        )
        result = solve_ranked(job, goals, tolerance) if goals else solve_several(job)
        if streams:
            job.log.end(result, options)
    result = result or Job(problem, options, clock).without_solution(Status.INTERRUPTED)
    is_small = problem.m <= SMALL_ROWS and problem.weights.nnz <= SMALL_NONZEROS
    if result.status is Status.INFEASIBLE and is_small:
        result = dataclasses.replace(result, _conflict=tuple(_conflict_of(problem, options, clock)))
    return result


def _conflict_of(problem: Problem, options: Options, clock: Clock | None = None) -> list[str]:
    """The rules that clash in a small infeasible problem. A result that 0.3.0 has pickled names this too."""
    return quick_conflict(problem, options, clock or Clock())
