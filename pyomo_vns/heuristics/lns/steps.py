"""Simulated annealing on the integers, with an LP for the continuous variables after each step."""

import numpy as np

from ...lp.completion import Completion
from ...presolve.objective import is_better
from ...workers.protocol import Outcome, Slice
from ...workers.search import SearchContext

STEPS_PER_VARIABLE = 5  # of a cooling


class Steps:
    def __init__(self, context: SearchContext, draws: np.random.Generator, _: object) -> None:
        self._context, self._draws, self._problem = context, draws, context.formulation.problem
        self._completion = Completion(context.scaled, context.seconds_left)
        self._integers = np.flatnonzero(self._problem.integer)
        self._gains = self._problem.profits * (1 if self._problem.sense == "max" else -1)
        self._length = STEPS_PER_VARIABLE * len(self._integers) + 50
        self._x: np.ndarray | None = None
        self._step, self._typical_loss = 0, 0.0

    def run(self, given: Slice) -> Outcome:
        if given.solution is None or not given.iterations:
            return Outcome(work=given.work)
        best, before = given.solution, self._completion.work
        while self._completion.work - before < given.work and not self._context.halt[0]:
            if self._x is None or self._step % self._length == 0:
                self._x = best
            self._step += 1
            if (x := self._completion.of(self._neighbour(self._x))) is None:
                continue
            loss = self._gains @ (self._x - x)
            self._typical_loss += (abs(loss) - self._typical_loss) / min(self._step, 50)
            temperature = 0.1 * self._typical_loss * (1 - self._step % self._length / self._length)
            if loss <= temperature * self._draws.exponential():
                self._x = x
                if is_better(self._problem, x, best) and self._context.formulation.accepts(x):
                    best = x
        return Outcome(
            work=self._completion.work - before,
            iterations=1,
            solution=None if best is given.solution else best,
        )

    def _neighbour(self, x: np.ndarray) -> np.ndarray:
        """One integer up, one down, or both. Related variables stand together, so the two are often near."""
        x, integers, kind = x.copy(), self._integers, self._draws.integers(4)
        can_rise, can_fall = (
            integers[x[integers] < self._problem.upper[integers]],
            integers[x[integers] > self._problem.lower[integers]],
        )
        if kind != 0 and len(can_fall):
            x[fallen := self._draws.choice(can_fall)] -= 1
            if kind == 3:
                can_rise = can_rise[np.argsort(np.abs(can_rise - fallen))[:2]]
        if kind != 1 and len(can_rise):
            x[self._draws.choice(can_rise)] += 1
        return x
