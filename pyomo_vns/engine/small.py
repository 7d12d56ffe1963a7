"""The run of a small problem, which imports no numba. It either ends in a proof, or leaves no trace."""

import numpy as np

from ..exact.enumeration import PARAMS, relaxation_of, solutions_worth
from ..lp.threads import on_own_thread
from ..presolve.formulation import Formulation, formulate
from ..presolve.presolved import PresolvedProblem
from ..result import Result, Status
from ..workers.protocol import MILLISECOND, Outcome
from .clock import Clock
from .incumbent_store import IncumbentStore
from .job import Job
from .log import Log

NAME = "enumeration"
MIN_SECONDS = 0.05  # of a time limit, since it cannot be stopped
MAX_VARIANT_ITEMS = 20  # with more, the tree makes better use of a good start
MAX_NEAR_TIES = 20  # that the final check is asked to tell apart
HIGHS_WORK = 200 * MILLISECOND  # about what the import of numba would take
HIGHS_SHARE = 0.25  # of a time limit, at most


def solve_small(job: Job) -> Result | None:
    """The proven result, or None if the problem needs another route."""
    problem = job.problem
    options = job.options
    # A few items take less time than any other route needs to start, so a step of a call always has enough.
    seconds = job.clock.seconds_of_call if problem.n <= PARAMS.few_items else job.clock.seconds
    is_brief = seconds is not None and seconds < MIN_SECONDS
    if (
        is_brief
        or options.max_iterations is not None
        or options.as_published
        or problem.n > (MAX_VARIANT_ITEMS if job.is_variant else PARAMS.max_variables)
    ):
        return None
    if problem.m > PARAMS.max_rows or (formulation := formulate(problem, options)) is None:
        return None
    if formulation.is_quadratic:
        return None
    limit = np.inf if options.time_limit is None else options.time_limit
    if formulation.presolved is not None:
        outcomes = _enumerated(formulation, formulation.presolved)
    elif options.highs_assist or not problem.integer.any():
        outcomes = on_own_thread(lambda: _by_highs(formulation, options.seed, HIGHS_SHARE * limit))
    else:
        return None

    def entered(store: IncumbentStore) -> IncumbentStore:
        store.start_from(job.start, None)
        for outcome in outcomes:
            store.enter(outcome)
        return store

    trial = entered(IncumbentStore(formulation, options, Clock(), Log([]), None))
    if not outcomes or trial.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        return None
    job.log.begin(problem, options, 1)
    job.log.searching(formulation, [outcomes[-1].source])
    return entered(IncumbentStore(formulation, options, job.clock, job.log, job.callback)).result()


def _enumerated(formulation: Formulation, presolved: PresolvedProblem) -> list[Outcome]:
    """Some solutions that pass the check, and the proof that none is better. Without a proof, nothing."""
    if len(presolved.profits) > PARAMS.max_items or len(presolved.capacities) > PARAMS.max_rows:
        return []
    lp = relaxation_of(presolved)
    slack = 1.0 if presolved.whole else -presolved.step
    needed = presolved.min_value - 1
    found = []
    for beam in (PARAMS.beam, None):
        if (solutions := solutions_worth(presolved, lp, needed, beam)) is None:
            return []
        values = solutions @ presolved.profits
        if presolved.has_soft_rows:
            values -= presolved.charge(solutions @ presolved.weights.T)
        best = solutions[(values >= needed) & (values >= values.max(initial=-np.inf) + 2 * min(slack, 0))]
        found += list(best[:1] if presolved.whole or beam else best[: MAX_NEAR_TIES + 1])
        needed = presolved.value(found[-1]) + slack if found else needed
    if len(found) > MAX_NEAR_TIES or not all(formulation.accepts(formulation.restore(x)) for x in found):
        return []
    return [*(Outcome(x, source=NAME) for x in found[::-1]), Outcome(bound=-np.inf, source=NAME)]


def _by_highs(formulation: Formulation, seed: int, seconds: float) -> list[Outcome]:
    """The verdict of HiGHS, if it comes soon, on a model that does not come down to bounded integers."""
    # A model of a few binaries has no need of highspy.
    from ..lp.completion import Completion
    from ..lp.mip import Mip
    from ..lp.scaling import scale_for_mip

    scaled = scale_for_mip(formulation.problem, formulation.rows)
    if not scaled.trusted:
        return []
    mip = Mip(scaled, seed, seconds)
    try:
        mip.advance(HIGHS_WORK, False, np.zeros(1))
    finally:
        mip.close()
    if mip.verdict not in ("optimal", "infeasible"):
        return []
    found = mip.take_found()
    has_duals = mip.verdict == "optimal" and not scaled.problem.integer.any()
    return [
        Outcome(
            solution=Completion(scaled, lambda: seconds).checked(found[0]) if found else None,
            claim=lambda x: scaled.believed(mip.bound, x),
            duals=mip.duals() if has_duals else None,
            source="HiGHS",
        )
    ]
