"""VNS decomposition (Lazić, Hanafi, Mladenović and Urošević 2010): fix most integers, and solve for the rest.

The integers that stay free are those furthest from the LP solution, or those near some variable in the rows.
Their number grows while HiGHS finishes a subproblem with no gain, and shrinks when it cannot finish.
"""

import functools

import numpy as np

from ...highs import STATUS
from ...reduce.mip import Completion, Mip
from ...reduce.objective import is_better
from ..worker import Claim, Outcome, Setting, Slice

NODES = 100  # of a subproblem
GROWTH = 1.25
# HiGHS's own sub-MIPs would repeat this search, and cannot be paused.
SETTINGS = {"mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False, "mip_allow_restart": False}


class SubMips:
    def __init__(self, setting: Setting, draws: np.random.Generator) -> None:
        self._setting, self._draws, self._scaled = setting, draws, setting.model.for_mip
        self._completion = Completion(self._scaled, setting.seconds_left)
        self._integers = np.flatnonzero(self._scaled.problem.integer)
        self._size = 10 + len(self._integers) / 10
        self._mip: Mip | None = None
        self._relaxed: np.ndarray | None = None
        self._gained = self._whole = False
        self._failures = 0
        setting.at_end(lambda: self._mip.close() if self._mip else None)

    def run(self, given: Slice) -> Outcome:
        setting = self._setting
        if not given.iterations:
            return Outcome()
        if self._relaxed is None:
            return self._relax()
        mip = self._mip = self._mip or self._subproblem(given.solution, self._relaxed)
        work = mip.advance(given.work, not setting.options.repeatable, setting.halt)
        status, solution = mip.status, None
        for x in map(self._completion.of, mip.take_found()[:1]):
            if x is not None and is_better(self._scaled.original, x, given.solution):
                solution, self._gained = x, True
        if status is None:
            return Outcome(work=work, solution=solution)
        mip.close()
        self._mip, finished = None, status in (STATUS.kOptimal, STATUS.kInfeasible)
        if not self._gained:
            self._size = max(5.0, self._size * GROWTH if finished else self._size / GROWTH)
        # A subproblem that fixes nothing is the problem.
        claim = self._claim(mip.bound) if self._whole and finished else None
        return Outcome(work=work, iterations=1, solution=solution, claim=claim)

    def _claim(self, bound: float) -> Claim:
        return functools.partial(self._scaled.believed, bound)

    def _relax(self) -> Outcome:
        problem, x = self._scaled.problem, self._completion.relaxed()
        self._relaxed = np.clip(0.0, problem.lower, problem.upper) if x is None else x
        if x is None:
            return Outcome(work=self._completion.work)
        # A switch that is only partly on is better rounded up.
        misfit = self._setting.misfit
        rounded = None if misfit is None else self._completion.of(misfit)
        rounded = self._completion.of(np.ceil(x - 1e-6)) if rounded is None else rounded
        return Outcome(work=self._completion.work, solution=rounded, claim=self._claim(problem.objective(x)))

    def _subproblem(self, incumbent: np.ndarray | None, relaxed: np.ndarray) -> Mip:
        integers, self._gained = self._integers, False
        if (
            incumbent is None
        ):  # first keep where the start, or any whole number, is as in the LP; then keep nothing
            misfit = self._setting.misfit
            centre, self._failures = np.rint(relaxed) if misfit is None else misfit, self._failures + 1
            fixed = integers[(np.abs(relaxed - centre)[integers] < 1e-6) & (self._failures == 1)]
        else:
            centre, by_rows = incumbent, self._draws.random() < 0.5
            nearness = self._nearness() if by_rows else np.abs(incumbent - relaxed)
            noise = self._draws.random(len(integers)) * (1e-9 if by_rows else self._draws.uniform(0.2, 1.5))
            fixed = integers[np.argsort(-nearness[integers] - noise)[int(self._size) :]]
        self._whole = not len(fixed)
        nodes = NODES * (4 ** min(self._failures, 10) if incumbent is None else 1)
        seed = int(self._draws.integers(2**31))
        mip = Mip(self._scaled, seed, self._setting.seconds_left(), mip_max_nodes=nodes, **SETTINGS)
        values = centre[fixed].astype(float)
        mip.highs.changeColsBounds(len(fixed), fixed.astype(np.int32), values, values)
        if incumbent is not None:
            mip.offer(incumbent, at_once=True)
        return mip

    def _nearness(self) -> np.ndarray:
        """Where a random walk along the rows gets to from a few integers."""
        links = (self._scaled.problem.weights != 0).astype(float)
        lengths, nearness = np.maximum(links.sum(axis=1), 1), np.zeros(links.shape[1])
        nearness[self._draws.choice(self._integers, 2)] = 1
        for _ in range(6):
            nearness += links.T @ (links @ nearness / lengths) / np.maximum(links.sum(axis=0), 1)
        return nearness
