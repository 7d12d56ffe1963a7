"""What-ifs on one solution. Each solve starts from the best solution that any other has found for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from ..model.numeric import is_whole
from ..presolve.variants import stated_limits, with_limits
from ..problem import Problem, averages_of, with_domains
from ..result import Result, Status
from .solves import Solves

FIRST_SHARE = 0.7  # of the time, for a first look at every question. The rest goes to their proofs
MIN_SECONDS = 0.02  # of a solve
DELAY = 1.0  # seconds before a progress bar appears


@dataclass
class Answer:
    """What is known of one variant of the problem."""

    x: np.ndarray | None = None
    value: float = -math.inf  # the objective, negated if that is minimised
    proven: bool = False


class WhatIfs:
    """The best solutions with an item's decision reversed, or with a limit eased by a share."""

    def __init__(self, result: Result, items: Sequence[int], limits: Sequence[tuple[int, float]]) -> None:
        assert result.x is not None
        self._problem, self._x, self._sign = (
            result.problem,
            result.x,
            1 if result.problem.sense == "max" else -1,
        )
        self.own = self._answer(result.x)
        self.best = Answer(self.own.x, self.own.value, result.status is Status.OPTIMAL and result.gap == 0)
        self.by_item, self.by_limit = (
            {item: Answer() for item in items},
            {limit: Answer() for limit in limits},
        )

    def settle(self, solves: Solves) -> None:
        """Go round the open questions, with more time for each in every round."""
        questions: list[int | tuple[int, float]] = [*self.by_limit, *self.by_item]
        seconds, share = MIN_SECONDS / 2, FIRST_SHARE
        with tqdm(
            total=len(questions), desc="reasons", unit="proof", delay=DELAY, leave=False, disable=None
        ) as bar:
            while questions and solves.seconds_left > 0:
                seconds = max(2 * seconds, share * solves.seconds_left / len(questions))
                for question in questions:
                    if solves.seconds_left > 0:
                        bar.update(self._ask(question, solves, seconds))
                # The nearer a reversed decision comes to the best, the more it matters.
                questions = sorted(
                    (one for one in questions if not self._of(one).proven),
                    key=lambda one: -self._of(one).value,
                )
                share = 1.0
                if solves.seconds_left == math.inf or solves.options.rel_gap is not None:
                    break

    def _of(self, question: int | tuple[int, float]) -> Answer:
        return self.by_limit[question] if isinstance(question, tuple) else self.by_item[question]

    def _ask(self, question: int | tuple[int, float], solves: Solves, seconds: float) -> bool:
        answer = self._of(question)
        if isinstance(question, tuple):
            variant = self._eased(*question)
            if self.best.value > answer.value and not _is_fixed_average(self._problem, question[0]):
                answer.x, answer.value = self.best.x, self.best.value
            answer.proven = variant is None and self.best.proven
        else:
            variant = self._reversed(question)
            answer.proven = variant is None or (self.best.proven and answer.value >= self.best.value)
        if answer.proven:
            return True
        result = solves.solve(
            variant or self._problem, seconds, np.asarray(self._x if answer.x is None else answer.x, float)
        )
        answer.proven = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
        if result.x is not None:
            found = self._answer(result.x)
            if found.value > answer.value:
                answer.x, answer.value = found.x, found.value
            if not isinstance(question, tuple) or self._problem.is_feasible(
                result.x, solves.options.feasibility_tol
            ):
                self._share(found)
        return answer.proven

    def _share(self, found: Answer) -> None:
        """A solution answers for every item whose decision it reverses."""
        assert found.x is not None
        reversed_items = np.flatnonzero((found.x == 0) != (self._x == 0)).tolist()
        for answer in (self.best, *(self.by_item[item] for item in reversed_items if item in self.by_item)):
            if found.value > answer.value:
                answer.x, answer.value = found.x, found.value

    def _answer(self, x: np.ndarray) -> Answer:
        return Answer(x, self._sign * self._problem.objective(x))

    def _reversed(self, item: int) -> Problem | None:
        """The problem with a chosen item left out, or another taken. None if its domain forbids that."""
        problem = self._problem
        lower, upper = problem.lower.copy(), problem.upper.copy()
        least, most = (0, 0) if self._x[item] else (1, np.inf) if upper[item] > 0 else (-np.inf, -1)
        lower[item], upper[item] = max(lower[item], least), min(upper[item], most)
        return with_domains(problem, lower, upper, problem.integer) if lower[item] <= upper[item] else None

    def _eased(self, row: int, share: float) -> Problem | None:
        """The problem with a higher capacity and a lower demand. None if no whole number tells them apart."""
        problem = self._problem
        demand, capacity = old = stated_limits(problem, row)
        new = [
            demand - share * abs(demand) * (demand < capacity) if demand > -np.inf else demand,
            capacity + share * abs(capacity),
        ]
        new = [
            float(f"{limit:.14g}") for limit in new
        ]  # 10% more than 700 is 770, and not a rounding below it
        span = slice(*problem.weights.indptr[row : row + 2])
        is_count = (
            is_whole(problem.weights.data[span]).all()
            and problem.integer[problem.weights.indices[span]].all()
        )
        same = np.ceil(new[0]) == np.ceil(old[0]) and np.floor(new[1]) == np.floor(old[1])
        return (
            None if same and is_count and row not in averages_of(problem) else with_limits(problem, row, *new)
        )


def _is_fixed_average(problem: Problem, row: int) -> bool:
    """Such a row is moved and not eased, so the solutions so far do not meet it."""
    return row in averages_of(problem) and problem.demands[row] == problem.capacities[row]
