"""Diving: keep a part of the incumbent, then round up and solve the LP again until all integers are whole."""

from collections.abc import Iterator

import numpy as np

from ...lp.completion import Completion
from ...workers.protocol import Outcome, Slice
from ...workers.search import SearchContext
from .params import LnsParams

WHOLE = 1e-6  # an LP value this near to an integer counts as one
MIN_GAIN = 1e-7  # as a share of the objective's terms; less is the error of the LP


class Dives:
    """One thread's dives. Each counts as an iteration."""

    def __init__(self, context: SearchContext, draws: np.random.Generator, params: LnsParams) -> None:
        self._params = params
        self._draws = draws
        self._problem = context.formulation.problem
        self._completion = Completion(context.scaled, context.seconds_left)
        self._integers = np.flatnonzero(self._problem.integer)
        self._gains = self._problem.profits * (1 if self._problem.sense == "max" else -1)
        self._steps: Iterator[np.ndarray | None] = iter(())
        self._incumbent: np.ndarray | None = None
        self._noise = 0.0  # the first dive has none

    def run(self, given: Slice) -> Outcome:
        """Solve LPs until the work is done or a dive has reached a solution."""
        before = self._completion.work
        solution = None
        dives = 0
        self._incumbent = given.solution
        while given.iterations and solution is None and self._completion.work - before < given.work:
            try:
                solution = next(self._steps)
            except StopIteration:
                self._steps = self._dive()
                dives = 1
        return Outcome(work=self._completion.work - before, iterations=dives, solution=solution)

    def _dive(self) -> Iterator[np.ndarray | None]:
        """Round and solve again, with one LP in each step, for as long as the dive can beat the incumbent."""
        problem = self._problem
        integers = self._integers
        draws = self._draws
        solve = self._completion.between
        lower = problem.lower[integers]
        upper = problem.upper[integers]
        noise = self._noise
        self._noise = draws.uniform(0, self._params.max_dive_noise)
        if noise and self._incumbent is not None:
            kept = draws.random(len(integers)) < draws.uniform(*self._params.kept_share)
            lower[kept] = self._incumbent[integers[kept]]
        x = solve(lower, upper)
        for _ in range(self._params.max_dive_depth):
            yield None
            if x is None or not self._is_promising(x):
                return
            whole = np.floor(x[integers] + WHOLE)
            parts = x[integers] - whole
            if not len(open_ := np.flatnonzero(parts > WHOLE)):
                yield self._completion.checked(x)
                return
            order = np.argsort(-parts[open_] * (1 + noise * draws.standard_normal(len(open_))))
            chosen = open_[order[: 1 + len(open_) // self._params.fractional_per_rounding]]
            raised = lower.copy()
            raised[chosen] = whole[chosen] + 1
            if (x := solve(raised, upper)) is not None:
                lower = raised
            else:
                upper[chosen[0]] = whole[chosen[0]]
                x = solve(lower, upper)

    def _is_promising(self, x: np.ndarray) -> bool:
        gains = self._gains
        incumbent = self._incumbent
        return incumbent is None or bool(
            gains @ (x - incumbent) > MIN_GAIN * np.abs(gains) @ np.abs(incumbent)
        )
