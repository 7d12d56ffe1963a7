"""The run of a small problem, which imports no numba. It either ends in a proof, or leaves no trace."""

import numpy as np

from ..exact.enumeration import PARAMS, relaxation_of, solutions_worth
from ..options import Options
from ..presolve.formulation import Formulation, formulate
from ..problem import Problem
from ..result import Callback, Result
from .clock import Clock
from .incumbent_store import IncumbentStore
from .log import Log

NAME = "enumeration"
MIN_SECONDS = 0.05  # of a time limit, since it cannot be stopped
MAX_NEAR_TIES = 20  # that the final check is asked to tell apart


def solve_small(
    problem: Problem,
    options: Options,
    clock: Clock,
    log: Log,
    start: np.ndarray | None,
    callback: Callback | None,
) -> Result | None:
    """The proven result, or None if the problem needs the ordinary run."""
    is_brief = options.time_limit is not None and options.time_limit < MIN_SECONDS
    if (
        is_brief
        or options.max_iterations is not None
        or options.as_published
        or problem.n > PARAMS.max_variables
    ):
        return None
    if problem.m > PARAMS.max_rows or (formulation := formulate(problem, options)) is None:
        return None
    if (candidates := _candidates(formulation)) is None:
        return None
    clock.limit = np.inf if options.time_limit is None else options.time_limit
    log.begin(problem, options, 1)
    log.searching(formulation, [NAME])
    store = IncumbentStore(formulation, options, clock, log, callback)
    store.start_from(start, None)
    for x in candidates:
        store.offer(x, NAME)
    store.tighten(-np.inf, NAME)
    return store.result()


def _candidates(formulation: Formulation) -> list[np.ndarray] | None:
    """Some solutions that pass the check, among which is an optimal one. None if that is not proven."""
    presolved = formulation.presolved
    if presolved is None or not formulation.problem.integer.all():
        return None
    if len(presolved.profits) > PARAMS.max_items or len(presolved.capacities) > PARAMS.max_rows:
        return None
    lp, slack = relaxation_of(presolved), 1.0 if presolved.whole else -presolved.step
    needed, found = presolved.min_value - 1, []
    for beam in (PARAMS.beam, None):
        if (solutions := solutions_worth(presolved, lp, needed, beam)) is None:
            return None
        values = solutions @ presolved.profits
        best = solutions[(values >= needed) & (values >= values.max(initial=-np.inf) + 2 * min(slack, 0))]
        found += list(best[:1] if presolved.whole or beam else best[: MAX_NEAR_TIES + 1])
        needed = presolved.value(found[-1]) + slack if found else needed
    if len(found) > MAX_NEAR_TIES or not all(
        formulation.accepts(formulation.restore(x)) for x in found[::-1]
    ):
        return None
    return found[::-1]
