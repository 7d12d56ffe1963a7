"""Several objectives on one problem, in the form in which they can become rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.numeric import EXACT_RANGE, distinct, summed_as_typed
from ..problem import Problem, pair_terms
from .objective import in_units
from .products import Linearised, product_rows
from .variants import extended, with_objective


class Goal(NamedTuple):
    """One of several objectives."""

    name: str
    problem: Problem  # with this objective. The goals of one call differ in nothing else


class LinearGoals(NamedTuple):
    """Goals as vectors that are all maximised. Each product in any of them has become a binary."""

    linear: Linearised
    gains: np.ndarray  # by goal and variable
    units: np.ndarray  # by goal: what a gain of 1 is worth in its own terms, whatever its sense
    whole: np.ndarray  # by goal: whether every solution has a whole value, which floats hold exactly

    @property
    def problem(self) -> Problem:
        """The linear problem, whose own objective means nothing."""
        return self.linear.problem

    def scalarised(self, weights: np.ndarray, levels: np.ndarray) -> Problem:
        """Maximise a weighted sum of the gains, while each is at least its level. That may be -inf."""
        held = np.isfinite(levels)
        rows = sparse.csr_array(-self.gains[held])
        problem = extended(self.problem, np.zeros(self.problem.n), rows, -levels[held], pairs=False)
        return with_objective(problem, weights @ self.gains, "max")


def linear_goals(goals: Sequence[Goal]) -> LinearGoals:
    """Bring goals to a common linear form."""
    problem = goals[0].problem
    n = goals[0].problem.n
    terms = [pair_terms(goal.problem) for goal in goals]
    cells = [
        np.minimum(left, right).astype(np.int64) * n + np.maximum(left, right) for left, right, _ in terms
    ]
    codes = distinct(np.concatenate(cells))
    left, right = np.divmod(codes, max(n, 1))
    # A goal may be held as well as pushed, so each product is tied to its factors from both sides.
    both = np.ones(len(codes), bool)
    ties = product_rows(n + len(codes), left, right, n + np.arange(len(codes)), both, both)
    base = extended(problem, np.zeros(n + len(codes)), *ties, pairs=False)
    reach = np.maximum(np.abs(base.lower), np.abs(base.upper))
    found = []
    for goal, own, (_, _, bonuses) in zip(goals, cells, terms, strict=True):
        places = np.append(np.arange(n), n + np.searchsorted(codes, own))
        profits, exact = summed_as_typed(places, np.append(goal.problem.profits, bonuses), base.n)
        variant = with_objective(base, profits, "max", exact_profits=exact + goal.problem._exact_profits)
        unit, multiples, whole = in_units(variant, np.arange(base.n), 1.0)
        whole = whole and not profits[~base.integer].any()
        if not (whole and np.abs(multiples) @ np.where(np.isfinite(reach), reach, 1) < EXACT_RANGE / 4):
            unit = 1.0
            multiples = profits
            whole = False
        found.append((multiples * (1 if goal.problem.sense == "max" else -1), unit, whole))
    return LinearGoals(Linearised(base, left, right), *map(np.array, zip(*found, strict=True)))
