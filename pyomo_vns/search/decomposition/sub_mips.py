"""VNS decomposition (Lazić, Hanafi, Mladenović and Urošević 2010): fix most integers, and solve for the rest.

The number that stay free grows while HiGHS finishes a subproblem with no gain, and shrinks when it cannot
finish. Each kind of neighbourhood has its own number, and gets the more time the more it has gained.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...highs import STATUS
from ...reduce.mip import Completion, Mip
from ...reduce.objective import is_better
from ..worker import MILLISECOND, Claim, Outcome, Setting, Slice

FIRST_PATIENCE, PATIENCE_GROWTH = 60 * MILLISECOND, 1.05  # the work of a subproblem, and after each failure
GROWTH = 1.25
LEAST_GAIN = 1e-4  # as a share of the objective
# HiGHS's own sub-MIPs would repeat this search, and cannot be paused.
SETTINGS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,  # strong branching would take most of the time
}


@dataclass
class Neighbourhood:
    size: float
    by_rows: bool = False  # it frees the integers near some in the rows; else those that the LP has in doubt
    # It asks for any better solution (Fischetti and Monaci 2014). Presolve can then do away with a big-M.
    proximity: bool = False
    work: float = 0.0  # halved with each gain


class SubMips:
    def __init__(self, setting: Setting, draws: np.random.Generator) -> None:
        self._setting, self._draws, self._scaled = setting, draws, setting.model.for_mip
        self._completion = Completion(self._scaled, setting.seconds_left)
        self._integers = np.flatnonzero(self._scaled.problem.integer)
        size = 10 + len(self._integers) / 10
        self._kinds = [Neighbourhood(size), Neighbourhood(size, by_rows=True)]
        if not self._scaled.problem.profits[self._integers].any():
            self._kinds.insert(0, Neighbourhood(len(self._integers), proximity=True))
        self._kind = self._kinds[0]
        self._mip: Mip | None = None
        self._relaxed = self._costs = np.zeros(self._scaled.problem.n)
        self._opening = self._first_solutions()
        self._gained = self._whole = False
        self._failures = 0
        self._patience, self._left = float(FIRST_PATIENCE), 0.0
        self._sought = 0.0
        setting.at_end(lambda: self._mip.close() if self._mip else None)

    def run(self, given: Slice) -> Outcome:
        setting, before = self._setting, self._completion.work
        if not given.iterations:
            return Outcome()
        if (opening := next(self._opening, None)) is not None:
            return opening._replace(work=self._completion.work - before)
        mip = self._mip = self._mip or self._subproblem(given.solution)
        work = mip.advance(given.work, not setting.options.repeatable, setting.halt)
        status, solution, kind = mip.status, None, self._kind
        kind.work, self._left = kind.work + work, self._left - work
        for x in map(self._completion.checked, mip.take_found()[:1]):
            if x is not None and is_better(self._scaled.original, x, given.solution):
                solution, self._gained = x, True
        if status is None and self._left > 0:
            return Outcome(work=work, solution=solution)
        mip.close()
        self._mip, finished = None, status in (STATUS.kOptimal, STATUS.kInfeasible)
        if self._gained:
            kind.work /= 2
        else:
            self._patience *= PATIENCE_GROWTH
            kind.size = np.clip(kind.size * (GROWTH if finished else 1 / GROWTH), 5, len(self._integers))
        claim = None
        if self._whole and finished:  # a subproblem that fixes nothing is the problem
            if not kind.proximity:
                claim = self._claim(mip.bound)
            elif status == STATUS.kInfeasible:
                claim, kind.work = self._claim(self._sought), np.inf
        return Outcome(work=work, iterations=1, solution=solution, claim=claim)

    def _claim(self, bound: float) -> Claim:
        return functools.partial(self._scaled.believed, bound)

    def _first_solutions(self) -> Iterator[Outcome]:
        problem, completion = self._scaled.original, self._completion
        if (x := completion.relaxed()) is None:
            self._relaxed = np.clip(0.0, problem.lower, problem.upper)
            return
        self._relaxed, self._costs = x, np.abs(completion.reduced_costs)
        yield Outcome(claim=self._claim(self._scaled.objective(x)))
        if (misfit := self._setting.misfit) is not None:
            yield Outcome(solution=completion.of(misfit))

    def _subproblem(self, incumbent: np.ndarray | None) -> Mip:
        integers, relaxed, self._gained = self._integers, self._relaxed, False
        kinds = [kind for kind in self._kinds if incumbent is not None or not kind.proximity]
        kind = self._kind = min(kinds, key=lambda kind: kind.work)
        if incumbent is None:
            # First keep where the start, or any whole number, is as in the LP; then keep nothing.
            misfit = self._setting.misfit
            centre, self._failures = np.rint(relaxed) if misfit is None else misfit, self._failures + 1
            fixed = integers[(np.abs(relaxed - centre)[integers] < 1e-6) & (self._failures == 1)]
        else:
            centre = incumbent
            order = self._by_rows() if kind.by_rows else self._by_doubt(incumbent)
            fixed = integers[order[int(kind.size) :]]
        self._whole = not len(fixed)
        self._left = self._patience * (4 ** min(self._failures, 10) if incumbent is None else 1)
        mip = Mip(
            self._scaled, int(self._draws.integers(2**31)), self._setting.seconds_left(),
            mip_heuristic_run_feasibility_jump=incumbent is None, **SETTINGS,
        )  # fmt: skip
        values = centre[fixed].astype(float)
        mip.highs.changeColsBounds(len(fixed), fixed.astype(np.int32), values, values)
        if incumbent is not None and kind.proximity:
            self._sought = mip.seek_any_better(incumbent, LEAST_GAIN)
        elif incumbent is not None:
            mip.offer(incumbent, at_once=True)
        return mip

    def _by_doubt(self, incumbent: np.ndarray) -> np.ndarray:
        """Those that the LP has elsewhere, and those that are cheap to move."""
        draws, integers = self._draws, self._integers
        apart, costs = np.abs(incumbent - self._relaxed)[integers], self._costs[integers]
        cheapness = 1 - np.argsort(np.argsort(costs + 1e-9 * draws.random(len(costs)))) / self._kind.size
        noise = draws.random(len(integers)) * draws.uniform(0.2, 1.5)
        return np.argsort(-np.maximum(apart + 0.5 * (apart > 0.5), 0.5 * cheapness) - noise * 0.5)

    def _by_rows(self) -> np.ndarray:
        """As a random walk along the rows gets to them from a few."""
        links = (self._scaled.problem.weights != 0).astype(float)
        lengths, nearness = np.maximum(links.sum(axis=1), 1), np.zeros(links.shape[1])
        nearness[self._draws.choice(self._integers, 2)] = 1
        for _ in range(6):
            nearness += links.T @ (links @ nearness / lengths) / np.maximum(links.sum(axis=0), 1)
        return np.argsort(-nearness[self._integers] - 1e-9 * self._draws.random(len(self._integers)))
