"""HiGHS as a prover: it proposes solutions and bounds, and gets our incumbents."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..lp.completion import Completion
from ..lp.first_order import Unfinished
from ..lp.mip import LARGE_LP, TIGHT_TOLERANCES, Mip, has_improving_ray
from ..lp.scaling import ScaledMip, scale_for_mip
from ..options import Options
from ..presolve.big_m import big_ms
from ..presolve.formulation import Formulation
from ..workers.protocol import MILLISECOND, NEXT_SLICE, Claim, Outcome, Request, Slice
from ..workers.search import Search, SearchContext
from .tree import suits_the_tree


@dataclass(frozen=True)
class HighsParams:
    """How much time HiGHS gets beside our own searches."""

    head_start: int = 3 * MILLISECOND  # for ours, which end a tiny problem before HiGHS has loaded it
    wait: float = (
        0.25  # they also get this multiple of its first LP, so a run too short for that is all theirs
    )
    deterministic_wait: float = 10  # in that mode they stand still for its root, which can take a hundred LPs
    # Its root takes at least so many first LPs. On a large model it is left out if those outlast the run,
    root_lps: float = 25.0
    last_resort: float = 0.25  # unless there is no solution after this multiple of the work that is left
    early_nonzeros: int = 2000  # with more, HiGHS starts while our own searches are still being set up
    early_wait: int = 100 * MILLISECOND  # unless it would have to wait longer than this
    default_work: int = 5000 * MILLISECOND  # in a run with no limit
    first_solution_patience: int = 10  # times that, while there is no solution and no search of ours
    trial_work: int = 2000 * MILLISECOND  # after which, on a knapsack, it must deliver to keep its full share
    delivery: float = 0.1  # the share of the gap that it has to close for that, unless it finds a solution
    shares: tuple[float, float] = (0.97, 0.6)  # of its thread: while it delivers, and while it does not
    shares_of_only_thread: tuple[float, float] = (0.7, 0.5)
    checked_solutions: int = 3  # of those that it has found in one slice


PARAMS = HighsParams()


def _applies(formulation: Formulation, options: Options) -> bool:
    if options.as_published:
        return False
    if not formulation.problem.integer.any() and formulation.presolved is None:
        return True
    if options.algorithm == "exact" and not (formulation.presolved and suits_the_tree(formulation.presolved)):
        return True
    if formulation.presolved and formulation.presolved.is_huge:
        return False
    if formulation.presolved and options.deterministic and options.algorithm != "exact":
        # Only a time limit would end its first LP. Rows of two entries come cheap.
        if np.count_nonzero(np.diff(formulation.problem.weights.indptr) > 2) > LARGE_LP and _has_long_rows(
            formulation
        ):
            return False
    return options.highs_assist and not formulation.is_dense_knapsack


def _has_long_rows(formulation: Formulation) -> bool:
    assert formulation.presolved is not None
    return int(np.count_nonzero(np.diff(formulation.presolved.weights.indptr) > 2)) > LARGE_LP


class HighsProver:
    """A run of HiGHS on the whole problem, which exchanges incumbents with our own searches."""

    def __init__(self, context: SearchContext) -> None:
        self._context, self._formulation = context, context.formulation
        self._mip: Mip | None = None
        self._with_cutoff: ScaledMip | None = None  # once an incumbent has made its big-Ms smaller
        self._claims: dict[int, Claim] = {}  # the latest on each scaled problem
        self._attempts: list[dict[str, Any]] = [{}]
        self._known: np.ndarray | None = None  # the last solution that HiGHS got or gave
        self._work = self._delivered_at = 0
        self._mark = math.nan  # HiGHS's bound when it last delivered
        self._seeks_feasibility = self._tightened = False
        context.at_end(lambda: self._mip.close() if self._mip else None)
        # Pauses slow it down, so it has a thread to itself where it can.
        self._unpaused = context.threads > 1 and not context.options.deterministic
        multiple = PARAMS.deterministic_wait if context.options.deterministic else PARAMS.wait
        # The estimate is for our LP in bits, while HiGHS gets the integers whole.
        presolved, items = self._formulation.presolved, self._formulation.problem.n
        lp_work = context.first_lp_work * (
            min(items / max(len(presolved.profits), 1), 1) ** 3 if presolved else 1
        )
        self._wait = 0.0 if context.options.algorithm == "exact" else multiple * lp_work
        self._too_slow = (
            isinstance(context.lp, Unfinished)
            and context.options.algorithm != "exact"
            and PARAMS.root_lps * lp_work > 1e9 * context.seconds_left()
            and not context.options.deterministic
        )
        soon = self._wait < PARAMS.early_wait and not self._too_slow
        if self._unpaused and soon and self._formulation.problem.weights.nnz > PARAMS.early_nonzeros:
            self._mip = self._begin()
            self._mip.let_go()

    @property
    def _scaled(self) -> ScaledMip:
        return self._with_cutoff or self._context.scaled

    def _cut_big_ms(self, incumbent: np.ndarray) -> None:
        """Begin again if the incumbent bounds the variables so well that some big-M shrinks."""
        problem, before = self._formulation.problem, self._scaled
        self._with_cutoff = before
        if big_ms(problem, problem.weights).any():
            after = scale_for_mip(problem, self._formulation.rows, problem.objective(incumbent))
            if (after.problem.weights != before.problem.weights).nnz:
                self._with_cutoff, self._attempts, self._tightened = after, [{}], False
                if self._mip:
                    self._mip.close()
                self._mip = None

    @functools.cached_property
    def _completion(self) -> Completion:
        return Completion(self._context.scaled, self._context.seconds_left)

    def request(self, value: float, done: int, left: float) -> Request:
        """Ask for most of the thread while HiGHS delivers, and for less when it does not."""
        patience = (
            PARAMS.first_solution_patience
            if self._known is None and self._formulation.presolved is None
            else 1
        )
        spent = self._work > patience * PARAMS.default_work and self._context.options.on_budget
        head_start = PARAMS.head_start + (self._wait if value > -math.inf else 0)
        waits = done < head_start and self._formulation.presolved and not self._mip
        left_out = (
            self._too_slow and not self._mip and (value > -math.inf or done < PARAMS.last_resort * left)
        )
        if spent or waits or left_out or not (self._mip or self._attempts):
            return Request()
        knapsack_like = self._formulation.presolved is not None and self._formulation.presolved.has_dense_row
        delivers = not knapsack_like or self._work < max(PARAMS.trial_work, 2 * self._delivered_at)
        if self._unpaused and not delivers:
            self._unpaused = False
            if self._mip:
                self._mip.hold()
        if self._unpaused:
            return NEXT_SLICE
        full, reduced = PARAMS.shares if self._context.threads > 1 else PARAMS.shares_of_only_thread
        return Request(full if delivers else reduced, proof_in_reach=True)

    def run(self, given: Slice) -> Outcome:
        """Give HiGHS the incumbent, let it go on, and bring back its solution and its bound."""
        if given.solution is not None and self._with_cutoff is None:
            self._cut_big_ms(given.solution)
        context, scaled = self._context, self._scaled
        mip = self._mip = self._mip or self._begin()
        if given.solution is not None and given.solution is not self._known:
            mip.offer(self._completion.as_start(given.solution))
            self._known = given.solution
        if self._unpaused:
            work = mip.let_go(min(2 * given.work / 1e9, max(context.seconds_left(), 0.001)))
        else:
            work = mip.advance(given.work, not context.options.deterministic, context.halt)
        self._work += work
        ended, bound = mip.verdict is not None, mip.bound
        checked = (self._completion.checked(x) for x in mip.take_found()[: PARAMS.checked_solutions])
        solution = next((x for x in checked if x is not None), None)
        self._note_progress(solution, given.solution, bound)
        outcome = Outcome(work=work, solution=solution)
        if self._seeks_feasibility:  # so only a proof that there is no solution counts
            outcome = outcome._replace(unbounded=solution is not None or given.solution is not None)
            bound = bound if math.isinf(bound) else math.nan
        if ended:
            outcome = self._conclude(mip, outcome)
        self._claims[id(scaled)] = functools.partial(scaled.believed, bound)
        return outcome._replace(
            claim=functools.partial(_tightest, scaled.original.sense, [*self._claims.values()])
        )

    def _begin(self) -> Mip:
        context = self._context
        mip = Mip(self._scaled, context.options.seed, context.seconds_left(), **self._attempts.pop())
        if self._seeks_feasibility:
            mip.drop_objective()
        self._known = None
        return mip

    def _note_progress(self, solution: np.ndarray | None, incumbent: np.ndarray | None, bound: float) -> None:
        """It delivers by a solution, or by closing a part of the gap."""
        gap = math.inf if incumbent is None else abs(self._scaled.objective(incumbent) - bound)
        if solution is not None or not abs(bound - self._mark) < PARAMS.delivery * gap:
            self._delivered_at, self._mark = self._work, bound

    def _conclude(self, mip: Mip, outcome: Outcome) -> Outcome:
        """Line up another attempt, for the case that this one does not end the run."""
        scaled, self._mip = self._scaled, None
        mip.close()
        unbounded = mip.verdict == "maybe unbounded"
        if (
            unbounded
            and not self._seeks_feasibility
            and has_improving_ray(scaled.problem, self._context.seconds_left())
        ):
            self._seeks_feasibility = True
            self._attempts.append({})
        elif not self._tightened and mip.verdict != "time limit":
            self._tightened = True
            self._attempts.append({**TIGHT_TOLERANCES, "presolve": "off" if unbounded else "choose"})
        if scaled.problem.integer.any() or mip.verdict != "optimal":
            return outcome
        return outcome._replace(duals=mip.duals())


def _tightest(sense: str, claims: list[Claim], x: np.ndarray | None) -> float | None:
    bounds = [bound for claim in claims if (bound := claim(x)) is not None]
    return min(bounds, key=lambda bound: bound if sense == "max" else -bound, default=None)


def _provers(context: SearchContext) -> dict[int, HighsProver]:
    if context.formulation.presolved is None and not context.scaled.trusted:
        context.log("A row holds numbers too far apart for HiGHS, such as a big-M: its bounds will not count")
    return {0: HighsProver(context)}


HIGHS = Search("HiGHS", _applies, provers=_provers, sample=None)
