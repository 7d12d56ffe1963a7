"""The way from a problem with products to HiGHS, which needs them as rows."""

import dataclasses
import functools
import math
from collections.abc import Callable

import numpy as np

from ..presolve.products import Linearised, linearised
from ..presolve.variants import with_objective
from ..problem import rows_of
from ..workers.protocol import NEXT_SLICE, Claim, Outcome, Prover, Request, Slice
from ..workers.search import SearchContext
from .highs_time import HighsTime, State


class HighsOnProducts:
    """HiGHS on a problem whose products our searches keep. Their rows are built when it first runs.

    With too many, it gets no objective, and can only find a solution or show that there is none.
    """

    def __init__(self, context: SearchContext, prover_of: Callable[[SearchContext], Prover]) -> None:
        self._prover_of = prover_of
        self._context = context
        self._time = HighsTime(context)
        self._inner: Prover | None = None
        self._known: tuple[np.ndarray | None, np.ndarray | None] = None, None  # a solution, and it extended

    @functools.cached_property
    def _linear(self) -> Linearised:
        problem = self._context.formulation.problem
        if self._time.has_too_many_products:
            problem = with_objective(problem, np.zeros(problem.n), problem.sense)
        return linearised(problem)

    def _extended(self, x: np.ndarray | None) -> np.ndarray | None:
        if x is not self._known[0]:
            self._known = x, None if x is None else self._linear.extended(x)
        return self._known[1]

    def request(self, value: float, done: int, left: float) -> Request:
        """Ask for a slice once HiGHS would, and from then on as it does."""
        if self._inner is not None:
            return self._inner.request(value, done, left)
        return NEXT_SLICE if self._time.state(value, done, 0, False) is State.RUNNING else Request()

    def run(self, given: Slice) -> Outcome:
        """Build the rows, or let HiGHS go on."""
        context = self._context
        if self._inner is None:
            rows = rows_of(self._linear.problem, context.options.feasibility_tol)
            formulation = dataclasses.replace(context.formulation, linear=self._linear, rows=rows)
            self._inner = self._prover_of(dataclasses.replace(context, formulation=formulation))
            return Outcome()
        outcome = self._inner.run(given._replace(solution=self._extended(given.solution)))
        return outcome._replace(
            solution=None if outcome.solution is None else outcome.solution[: context.formulation.problem.n],
            claim=functools.partial(self._believed, outcome.claim),
            is_last_word=outcome.is_last_word and not self._time.has_too_many_products,
        )

    def _believed(self, claim: Claim | None, x: np.ndarray | None) -> float | None:
        bound = claim and claim(None if x is None else self._linear.extended(x))
        return None if self._time.has_too_many_products and not math.isinf(bound or 0) else bound
