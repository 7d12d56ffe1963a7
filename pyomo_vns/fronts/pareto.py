"""The trade-off between several objectives."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, TextIO

from ..engine.clock import Clock
from ..engine.log import Log
from ..extraction.extract import active_objectives, extract
from ..front import Front
from ..goals import goals_of
from ..options import POSITIVE_COUNT, Options
from ..presolve.goals import linear_goals
from ..problem import Problem
from ..result import Status
from .enumerated import enumerated_front

_OPTIONS = ("algorithm", "time_limit", "max_iterations", "seed", "threads", "feasibility_tol", "highs_assist")


def pareto(
    model: Any,
    objectives: Any = None,
    *,
    senses: Sequence[str] | None = None,
    max_points: int | None = None,
    tee: bool | TextIO = False,
    executor: Executor | None = None,
    **options: Any,
) -> Front:
    """Find the plans that no other beats in every objective.

    At a limit or on Ctrl-C, the plans found so far are spread over the whole front. With no limit, the search
    ends on a proof or after a fixed budget of work, and it can be repeated exactly.

    Parameters
    ----------
    model
        A Pyomo model or a `Problem`. It stays as it is.
    objectives
        Two or more. For a Pyomo model they are Objectives or expressions, and by default the active
        Objectives. For a `Problem` they are vectors, or the headings of its table. A dict gives them names.
    senses
        "max" or "min" for each. By default an Objective has its own, and any other that of the model.
    max_points
        The most plans to return, which are then evenly spread. That is quicker than the whole front.
    tee
        True prints the log. A stream gets the log instead.
    executor
        An executor, such as that of a Dask client, on which regions of the front are searched.
    **options
        `time_limit`, `max_iterations`, `seed`, `threads`, `feasibility_tol` and `highs_assist` as in `solve`.
        With `algorithm="exact"` the search has no budget, and goes on until the front is proven.

    Returns
    -------
    Front
        The plans, and whether they are proven to be all. It is empty if there is no solution.

    Raises
    ------
    ValueError
        If there are fewer than two objectives, one is unbounded or of a wrong length, or an option is wrong.
    IncompatibleModelError
        If the model has a part that cannot be solved.

    Examples
    --------
    >>> import pyomo_vns
    >>> problem = pyomo_vns.Problem([10, 13, 7], [[3, 4, 2]], [6])
    >>> front = pyomo_vns.pareto(problem, objectives=[[10, 13, 7], [1, 5, 1]], senses=["max", "min"])
    >>> front.complete, [point.values for point in front]
    (True, [(20.0, 6.0), (17.0, 2.0), (10.0, 1.0), (0.0, 0.0)])
    """
    parsed = Options.parse(options)
    clock = Clock(parsed.time_limit)
    variables = None
    usual = Options(**{name: getattr(parsed, name) for name in _OPTIONS})
    if parsed.as_published or parsed != usual:
        raise ValueError(f"pareto takes only the options {', '.join(_OPTIONS)}, and no classic algorithm")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures executor, not {type(executor).__name__}")
    most = None if max_points is None else POSITIVE_COUNT.check("max_points", max_points)
    if isinstance(model, Problem):
        goals = [] if objectives is None else goals_of(model, objectives, senses)
    elif objectives is not None or (objectives := active_objectives(model)):
        extraction = extract(model, objectives, senses)
        goals = list(extraction.goals)
        variables = extraction.variables
        for goal in goals:
            goal.problem.item_names = extraction.item_names
    else:
        goals = []
    if len(goals) < 2:
        raise ValueError(
            f"a front needs two or more objectives, and there {'is one' if goals else 'are none'}. "
            "Name them with objectives=[first, second], or use solve for one"
        )
    log = Log.to(tee)
    linear = linear_goals(goals)
    status = Status.OPTIMAL
    solutions = enumerated_front(linear, parsed.feasibility_tol)
    if solutions is None or len(solutions) > (most or len(solutions)):
        with clock.compiling():
            # These import numba, which every `pyomo` command would otherwise wait for.
            from .search import find_front
            from .session import Session
        solutions, status = find_front(goals, linear, Session(parsed, most, clock, log, executor))
    if status is Status.OPTIMAL and not len(solutions):
        status = Status.INFEASIBLE
    front = Front(goals, solutions[:, : goals[0].problem.n], status, clock.elapsed, variables)
    log.write(f"Status {status}: {len(front)} points in {front.runtime:.3f} s")
    return front
