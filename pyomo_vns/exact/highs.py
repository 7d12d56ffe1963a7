"""HiGHS as a prover: it proposes solutions and bounds, and gets our incumbents."""

import functools
import math
from enum import Enum
from typing import Any

import numpy as np

from ..lp.completion import Completion
from ..lp.mip import TIGHT_TOLERANCES, Mip
from ..lp.scaling import LARGE_LP, ScaledMip, scale_for_mip, waived_penalties
from ..lp.verdict import Verdict, has_improving_ray
from ..options import Options
from ..presolve.big_m import big_ms
from ..presolve.formulation import Formulation
from ..presolve.objective import is_better
from ..workers.protocol import NEXT_SLICE, SECOND, Claim, Outcome, Prover, Request, Slice
from ..workers.search import Search, SearchContext
from .highs_on_products import HighsOnProducts
from .highs_time import HighsTime, State
from .tree import suits_the_tree

SHARE = 0.97  # of its thread, where it has to pause for our searches
SHARE_OF_ONLY_THREAD = 0.7
CHECKED_SOLUTIONS = 3  # of those that it has found in one slice
RESCALE = 100  # by which the largest profit must shrink to be worth a new start
FEW_NONZEROS = 2000  # with no more, it can be paused within milliseconds


class Attempt(Enum):
    """One run of HiGHS. Another follows if it ends and has settled nothing."""

    TRIAL = "until its trial is over"
    USUAL = "with its usual settings"
    TIGHT = "with tight tolerances, since its answer has not passed our check"
    NO_PRESOLVE = "likewise and without presolve, which took the problem for unbounded"
    ANY_SOLUTION = "with no objective, since any solution makes the problem unbounded"


_SETTINGS: dict[Attempt | None, dict[str, Any]] = {
    Attempt.TIGHT: TIGHT_TOLERANCES,
    Attempt.NO_PRESOLVE: {**TIGHT_TOLERANCES, "presolve": "off"},
}


def _applies(formulation: Formulation, options: Options) -> bool:
    if options.as_published:
        return False
    if not formulation.problem.integer.any() and formulation.presolved is None:
        return True
    if options.algorithm == "exact" and not (formulation.presolved and suits_the_tree(formulation.presolved)):
        return True
    if formulation.presolved and options.deterministic and options.algorithm != "exact":
        # Only a time limit would end its first LP. Rows of two entries come cheap.
        forms = formulation.problem, formulation.presolved
        if all(np.count_nonzero(np.diff(form.weights.indptr) > 2) > LARGE_LP for form in forms):
            return False
    return options.highs_assist and not formulation.is_dense_knapsack


class HighsProver:
    """A run of HiGHS on the whole problem, which exchanges incumbents with our own searches."""

    def __init__(self, context: SearchContext) -> None:
        self._context = context
        self._formulation = context.formulation
        self._time = HighsTime(context)
        self._state = State.WAITING
        self._mip: Mip | None = None
        self._with_cutoff: ScaledMip | None = None  # once an incumbent has made its numbers smaller
        self._claims: dict[tuple[int, Attempt], Claim] = {}  # the latest, by scaled problem and attempt
        self._known: np.ndarray | None = None  # the last solution that HiGHS got or gave
        # Seconds can pass with no chance of a pause, so under a short limit the trial is a run apart.
        is_brief = self._time.trial < math.inf and not self._time.is_generous
        self._attempt: Attempt | None = (
            Attempt.TRIAL
            if is_brief and self._formulation.problem.weights.nnz > FEW_NONZEROS
            else Attempt.USUAL
        )
        # Pauses slow it down, so it has a thread to itself where it can.
        self._has_own_thread = context.threads > 1 and not context.options.deterministic
        context.at_end(self._close)

    def _close(self) -> None:
        if self._mip:
            self._mip.close()
        self._mip = None

    @property
    def _scaled(self) -> ScaledMip:
        return self._with_cutoff or self._context.scaled

    def _rescale(self, incumbent: np.ndarray) -> None:
        """Begin again if the first incumbent makes a big-M shrink, or if any shows that a penalty is huge."""
        problem = self._formulation.problem
        before = self._scaled
        may_shrink = self._with_cutoff is None and big_ms(problem, problem.weights).any()
        self._with_cutoff = before
        shown = np.abs(problem.profits - before.waived).max()
        shows_penalty = RESCALE * np.abs(problem.profits - waived_penalties(problem, incumbent)).max() < shown
        if may_shrink or shows_penalty:
            after = scale_for_mip(problem, self._formulation.rows, incumbent)
            if shows_penalty or (after.problem.weights != before.problem.weights).nnz:
                self._with_cutoff = after
                self._attempt = Attempt.TRIAL if self._attempt is Attempt.TRIAL else Attempt.USUAL
                self._close()

    @functools.cached_property
    def _completion(self) -> Completion:
        return Completion(self._context.scaled, self._context.seconds_left)

    def request(self, value: float, done: int, left: float) -> Request:
        """Ask for most of the thread, or for none of it."""
        if self._attempt is None:
            return Request()
        self._state = self._time.state(
            value, done, self._mip.counted_work if self._mip else 0, self._known is not None
        )
        if self._state is not State.RUNNING:
            if not (self._mip and self._mip.is_running):
                return Request()
            self._mip.hold()
            return NEXT_SLICE  # until it has paused, it is using the thread
        if self._has_own_thread:
            return NEXT_SLICE
        return Request(SHARE if self._context.threads > 1 else SHARE_OF_ONLY_THREAD, proof_in_reach=True)

    def run(self, given: Slice) -> Outcome:
        """Give HiGHS the incumbent, let it go on, and bring back its solution and its bound."""
        if given.solution is not None and (given.solution is not self._known or self._mip is None):
            self._rescale(given.solution)
        assert self._attempt is not None
        scaled = self._scaled
        mip = self._mip = self._mip or self._begin()
        if given.solution is not None and given.solution is not self._known:
            mip.offer(self._completion.as_start(given.solution))
            self._known = given.solution
        work = self._advance(mip, given.work)
        has_ended = mip.verdict is not None
        bound = mip.bound
        checked = (self._completion.checked(x) for x in mip.take_found()[:CHECKED_SOLUTIONS])
        solution = next((x for x in checked if x is not None), None)
        has_gained = solution is not None and is_better(self._formulation.problem, solution, given.solution)
        self._time.charge(work, has_gained)
        outcome = Outcome(work=work, solution=solution)
        if self._attempt is Attempt.ANY_SOLUTION:  # so only a proof that there is no solution counts
            outcome = outcome._replace(unbounded=solution is not None or given.solution is not None)
            bound = bound if math.isinf(bound) else math.nan
        self._claims[id(scaled), self._attempt] = functools.partial(scaled.believed, bound)
        if has_ended:
            outcome = self._conclude(mip, outcome)
        return outcome._replace(
            claim=functools.partial(_tightest, scaled.original.sense, [*self._claims.values()])
        )

    def _advance(self, mip: Mip, work: int) -> int:
        """Let HiGHS go on for about this much work, and return how much."""
        context = self._context
        if not self._has_own_thread:
            return mip.advance(work, not context.options.deterministic, context.halt)
        seconds = min(2 * work / SECOND, max(context.seconds_left(), 0.001))
        return mip.let_go(seconds) if self._state is State.RUNNING else mip.wait(seconds)

    def _begin(self) -> Mip:
        context = self._context
        seconds = min(
            context.seconds_left(), self._time.trial if self._attempt is Attempt.TRIAL else math.inf
        )
        mip = Mip(self._scaled, context.options.seed, seconds, **_SETTINGS.get(self._attempt, {}))
        if self._attempt is Attempt.ANY_SOLUTION:
            mip.drop_objective()
        self._known = None
        return mip

    def _conclude(self, mip: Mip, outcome: Outcome) -> Outcome:
        """Line up another attempt, for the case that this one does not end the run."""
        problem = self._scaled.problem
        self._close()
        self._attempt = self._next_attempt(mip.verdict)
        if mip.verdict != "optimal":
            return outcome
        presolved = self._formulation.presolved
        # Our own tree counts exactly, and so may still close a gap that is within HiGHS's error.
        is_last_word = self._attempt is None and not (presolved and suits_the_tree(presolved))
        return outcome._replace(
            duals=None if problem.integer.any() else mip.duals(), is_last_word=is_last_word
        )

    def _next_attempt(self, verdict: Verdict | None) -> Attempt | None:
        if verdict == "time limit":
            return Attempt.USUAL if self._attempt is Attempt.TRIAL else None
        if self._attempt not in (Attempt.TRIAL, Attempt.USUAL):
            return None
        if verdict != "maybe unbounded":
            return Attempt.TIGHT
        has_ray = has_improving_ray(self._scaled.problem, self._context.seconds_left())
        return Attempt.ANY_SOLUTION if has_ray else Attempt.NO_PRESOLVE


def _tightest(sense: str, claims: list[Claim], x: np.ndarray | None) -> float | None:
    bounds = [bound for claim in claims if (bound := claim(x)) is not None]
    return min(bounds, key=lambda bound: bound if sense == "max" else -bound, default=None)


def _provers(context: SearchContext) -> dict[int, Prover]:
    if context.formulation.problem.pair_profits is not None:
        return {0: HighsOnProducts(context, HighsProver)}
    if context.formulation.presolved is None and not context.scaled.trusted:
        context.log("Some numbers lie too far apart for HiGHS, such as a big-M: its bounds will not count")
    return {0: HighsProver(context)}


HIGHS = Search("HiGHS", _applies, provers=_provers, sample=None, takes_pairs=True)
