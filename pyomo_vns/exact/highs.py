"""HiGHS as a teammate: it proposes solutions and bounds, and gets our incumbents."""

import functools
import math
from typing import Any

import numpy as np

from ..highs import STATUS
from ..options import Options
from ..reduce.mip import LARGE_LP, Completion, Mip, has_improving_ray
from ..reduce.model import Model
from ..search.worker import MILLISECOND, Outcome, Request, Search, Setting, Slice
from .tree import suits_the_tree

HEAD_START = 3 * MILLISECOND  # for our own searches, which end a tiny problem before HiGHS has loaded it
# They first get some multiple of the work of its first LP, so a run that is too short for it is all theirs.
# In step they would also stand still for its root, which can take as long as a hundred LPs.
WAIT, WAIT_IN_STEP = 0.25, 10
SLOW_TO_SET_UP = 2000  # nonzeros; with more, HiGHS starts before our own searches are ready
DEFAULT_WORK = 5000 * MILLISECOND
TRIAL_WORK = 2000 * MILLISECOND  # after which, on a knapsack, it must deliver to keep its full share
SHARES, SHARES_OF_ONE_THREAD = (0.97, 0.6), (0.7, 0.5)  # while it delivers, and while it does not


def _applies(model: Model, options: Options) -> bool:
    if options.as_published:
        return False
    if not model.problem.integer.any() and model.program is None:
        return True
    if options.algorithm == "exact" and not (model.program and suits_the_tree(model.program)):
        return True
    if model.program and options.repeatable and options.algorithm != "exact":
        # Only a time limit would end its first LP. Rows of two entries come cheap.
        if np.count_nonzero(np.diff(model.program.weights.indptr) > 2) > LARGE_LP:
            return False
    return options.highs_assist and not model.is_dense_knapsack


class Teammate:
    def __init__(self, setting: Setting) -> None:
        self._setting, self._model = setting, setting.model
        self._mip: Mip | None = None
        self._attempts: list[dict[str, Any]] = [{}]
        self._known: np.ndarray | None = None  # the last solution that HiGHS got or gave
        self._work = self._delivered_at = 0
        self._mark = math.nan  # HiGHS's bound when it last delivered
        self._seeks_feasibility = self._tightened = False
        setting.at_end(lambda: self._mip.close() if self._mip else None)
        # Pauses slow it down, so it has a thread to itself where it can.
        self._unpaused = setting.threads > 1 and not setting.options.repeatable
        multiple = WAIT_IN_STEP if setting.options.repeatable else WAIT
        self._wait = 0.0 if setting.options.algorithm == "exact" else multiple * setting.first_lp_work
        soon = self._wait < 100 * MILLISECOND
        if self._unpaused and soon and self._model.problem.weights.nnz > SLOW_TO_SET_UP:
            self._mip = self._begin()
            self._mip.let_go()

    @functools.cached_property
    def _completion(self) -> Completion:
        return Completion(self._model.for_mip, self._setting.seconds_left)

    def request(self, value: float, done: int, left: float) -> Request:
        patience = 10 if self._known is None and self._model.program is None else 1  # for a first solution
        spent = self._work > patience * DEFAULT_WORK and self._setting.options.on_budget
        head_start = HEAD_START + (self._wait if value > -math.inf else 0)
        waits = done < head_start and self._model.program and not self._mip
        if spent or waits or not (self._mip or self._attempts):
            return Request(0.0)
        knapsack_like = self._model.program is not None and self._model.program.has_dense_row
        delivers = not knapsack_like or self._work < max(TRIAL_WORK, 2 * self._delivered_at)
        if self._unpaused and not delivers:
            self._unpaused = False
            if self._mip:
                self._mip.hold()
        if self._unpaused:
            return Request(1.0)
        return Request((SHARES if self._setting.threads > 1 else SHARES_OF_ONE_THREAD)[0 if delivers else 1])

    def run(self, given: Slice) -> Outcome:
        setting, scaled = self._setting, self._model.for_mip
        mip = self._mip = self._mip or self._begin()
        if given.solution is not None and given.solution is not self._known:
            mip.offer(given.solution)
            self._known = given.solution
        if self._unpaused:
            work = mip.let_go(min(2 * given.work / 1e9, max(setting.seconds_left(), 0.001)))
        else:
            work = mip.advance(given.work, not setting.options.repeatable, setting.halt)
        self._work += work
        ended, bound = mip.status is not None, mip.bound
        checked = (self._completion.checked(x) for x in mip.take_found()[:3])
        solution = next((x for x in checked if x is not None), None)
        self._note_progress(solution, given.solution, bound)
        outcome = Outcome(work=work, solution=solution)
        if self._seeks_feasibility:  # so only a proof that there is no solution counts
            outcome = outcome._replace(unbounded=solution is not None or given.solution is not None)
            bound = bound if math.isinf(bound) else math.nan
        if ended:
            outcome = self._conclude(mip, outcome)
        return outcome._replace(claim=functools.partial(scaled.believed, bound))

    def _begin(self) -> Mip:
        setting = self._setting
        mip = Mip(self._model.for_mip, setting.options.seed, setting.seconds_left(), **self._attempts.pop())
        if self._seeks_feasibility:
            mip.drop_objective()
        self._known = None
        return mip

    def _note_progress(self, solution: np.ndarray | None, incumbent: np.ndarray | None, bound: float) -> None:
        """It delivers by a solution, or by closing a tenth of the gap."""
        gap = math.inf if incumbent is None else abs(self._model.for_mip.objective(incumbent) - bound)
        if solution is not None or not abs(bound - self._mark) < 0.1 * gap:
            self._delivered_at, self._mark = self._work, bound

    def _conclude(self, mip: Mip, outcome: Outcome) -> Outcome:
        """Line up another attempt, for the case that this one does not end the run."""
        scaled, self._mip = self._model.for_mip, None
        mip.close()
        unbounded = mip.status in (STATUS.kUnbounded, STATUS.kUnboundedOrInfeasible)
        if (
            unbounded
            and not self._seeks_feasibility
            and has_improving_ray(scaled.problem, self._setting.seconds_left())
        ):
            self._seeks_feasibility = True
            self._attempts.append({})
        elif not self._tightened and mip.status != STATUS.kTimeLimit:
            self._tightened = True
            self._attempts.append(
                {
                    "mip_feasibility_tolerance": 1e-9,
                    "primal_feasibility_tolerance": 1e-9,
                    "presolve": "off" if unbounded else "choose",
                }
            )
        if scaled.problem.integer.any() or mip.status != STATUS.kOptimal:
            return outcome
        found = mip.highs.getSolution()
        return outcome._replace(
            duals=scaled.original_duals(np.array(found.row_dual), np.array(found.col_dual))
        )


def _provers(setting: Setting) -> dict[int, Teammate]:
    if setting.model.program is None and not setting.model.for_mip.trusted:
        setting.log("A row holds numbers too far apart for HiGHS, such as a big-M: its bounds will not count")
    return {0: Teammate(setting)}


HIGHS = Search("HiGHS", _applies, provers=_provers, sample=None)
