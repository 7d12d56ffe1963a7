"""Seeded mixed models with decimal data, built around a planted point at which rows and bounds are tight.

The data is drawn in exact fractions and only then rounded to floats, so the point is a true solution of what
a modeller meant. No claim may exclude it.
"""

import math
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pyomo_vns import Problem, Result, solve
from pyomo_vns.lp.reference import holds_exactly

TOLERANCES = (None, None, None, None, 1e-9, 1e-6, 1e-4, 0.01)


class Planted(NamedTuple):
    kind: str
    problem: Problem
    point: np.ndarray
    tolerance: float | None


class Draft:
    """A model in fractions. Each variable comes with its planted value, and each row meets that point."""

    def __init__(self, seed: int) -> None:
        self.draws = draws = random.Random(seed)
        self.size, self.places = 10 ** draws.choice([1, 1, 2, 4, 6, 8, 9, 11]), draws.choice([0, 1, 2, 2, 4])
        self.tolerance = draws.choice(TOLERANCES)
        self.variables: list[tuple] = []  # value, lower, upper, profit, whether it is an integer
        self.rows: list[tuple] = []  # terms, demand, capacity

    def amount(self, size: float | None = None) -> Fraction:
        unit = 10**self.places
        return Fraction(self.draws.randint(1, max(1, int((size or self.size) * unit))), unit)

    def rate(self) -> Fraction:
        return Fraction(self.draws.choice(["1", "1", "1.1", "1.0375", "0.97", "0.07", "2.5", "100", "0.3"]))

    def integers(self, count: int) -> list[int]:
        """Those that the point takes mostly have a profit, so that the point is hard to beat."""
        for _ in range(count):
            upper = self.draws.choice([1, 1, 1, 3, math.inf])
            value = self.draws.randint(0, min(upper, 3))
            profit = self.draws.randint(1, 30) * (1 if value or self.draws.random() < 0.3 else -1)
            self.variables.append((value, 0, upper, profit, True))
        return list(range(len(self.variables) - count, len(self.variables)))

    def continuous(self, value: Fraction, profit: Fraction | int = 0, loose: bool = False) -> int:
        lower, upper = 0, math.inf
        if not loose:
            lower = self.draws.choice([0, 0, value, -self.amount(), -math.inf])
            upper = self.draws.choice([value, value + self.amount(), math.inf])
        self.variables.append((value, lower, upper, profit, False))
        return len(self.variables) - 1

    def price(self) -> Fraction:
        """Of a unit of a continuous variable: such that it matters as much as an integer, or far more."""
        return self.amount(30) / self.draws.choice([1, self.size, self.size])

    def row(self, terms: dict[int, Fraction], sense: str) -> None:
        """With a tolerance, half of the rows hold at the point only by leaning on it."""
        products = [weight * self.variables[item][0] for item, weight in terms.items()]
        limit = sum(products)
        if self.tolerance and self.draws.random() < 0.5:
            lean = Fraction(repr(self.tolerance)) * sum(map(abs, products)) * Fraction(9, 10)
            limit += lean if sense == ">=" else -lean
        self.rows.append((terms, -math.inf if sense == "<=" else limit, math.inf if sense == ">=" else limit))

    def finished(self, kind: str) -> Planted:
        point, lower, upper, profits, integer = (
            np.array(part, float) for part in zip(*self.variables, strict=True)
        )
        weights = sparse.lil_array((len(self.rows), len(point)))
        for row, (terms, _, _) in enumerate(self.rows):
            for item, weight in terms.items():
                weights[row, item] = float(weight)
        sign = self.draws.choice([1, -1])
        problem = Problem(
            sign * profits, weights, [float(row[2]) for row in self.rows],
            demands=[float(row[1]) for row in self.rows], sense="max" if sign > 0 else "min",
            lower=lower, upper=upper, integer=integer > 0,
        )  # fmt: skip
        return Planted(kind, problem, point, self.tolerance)


def carried_cash(draft: Draft) -> None:
    draws, rate = draft.draws, Fraction(draft.draws.choice(["1", "1.1", "1.0375", "0.97"]))
    projects, years, before = draft.integers(draws.randint(1, 5)), draws.randint(1, 6), None
    sense = draws.choice(["=", "=", "<="])
    for year in range(years):
        profit = draft.price() * (year == years - 1 and draws.random() < 0.4)
        cash = draft.continuous(draft.amount() * (draws.random() < 0.4), profit, loose=draws.random() < 0.8)
        size = draft.size if draws.random() < 0.85 else 10
        carried = {} if before is None else {before: -rate}
        draft.row({item: draft.amount(size) for item in projects} | {cash: 1} | carried, sense)
        before = cash


def soft_limits(draft: Draft) -> None:
    draws, projects = draft.draws, draft.integers(draft.draws.randint(1, 5))
    for _ in range(draws.randint(1, 3)):
        terms = {item: draft.amount() for item in projects}
        for _ in range(draws.choice([0, 1, 1, 2])):
            over = draft.amount() * (draws.random() < 0.5)
            terms[draft.continuous(over, -draft.price(), loose=draws.random() < 0.5)] = -draft.rate()
        draft.row(terms, draws.choice(["<=", "<=", "="]))


def big_m_links(draft: Draft) -> None:
    draws, flows = draft.draws, []
    for _ in range(draws.randint(1, 4)):
        is_open, most = draws.randint(0, 1), draft.amount() * draws.choice([1, 1, 1000])
        draft.variables.append((is_open, 0, 1, -draws.randint(1, 30), True))
        switch = len(draft.variables) - 1
        flow = is_open * draws.choice([most, min(most, draft.amount())])
        flows.append(draft.continuous(flow, draft.price() * draws.choice([-1, 0, 1]), loose=True))
        draft.rows.append(({flows[-1]: 1, switch: -most}, -math.inf, 0))
    for _ in range(draws.randint(1, 3)):
        draft.row({flow: draft.rate() for flow in flows}, draws.choice(["<=", ">=", "="]))


def pinched(draft: Draft) -> None:
    """More tight rows than variables, which leave a single point, and often a costly way round them."""
    draws = draft.draws
    draws.choice([big_m_links, big_m_links, equalities, soft_limits])(draft)
    real = [item for item, (*_, is_integer) in enumerate(draft.variables) if not is_integer]
    for _ in range(draws.randint(0, 3)):
        draft.row({item: draft.rate() for item in real}, draws.choice(["<=", ">="]))
    if draws.random() < 0.5:
        draft.variables.append((0, 0, 1, -1000, True))
        for terms, demand, _ in draft.rows:
            if 0 < demand < 10**14:  # larger whole numbers would be refused
                terms[len(draft.variables) - 1] = demand


def equalities(draft: Draft, integers: bool = True) -> None:
    draws = draft.draws
    whole = draft.integers(draws.randint(1, 3)) if integers else []
    real = [
        draft.continuous(draft.amount(), draft.price() * draws.choice([-1, 0, 0, 1]))
        for _ in range(draws.randint(1, 4))
    ]
    for _ in range(draws.randint(1, 4)):
        terms = {item: draft.amount() for item in whole} | {item: draft.rate() for item in real}
        terms = {
            item: weight * draws.choice([1, 1, -1]) for item, weight in terms.items() if draws.random() < 0.7
        }
        draft.row(terms, draws.choice(["<=", ">=", "="]))


def linear_programme(draft: Draft) -> None:
    equalities(draft, integers=False)


KINDS = (carried_cash, soft_limits, big_m_links, equalities, linear_programme)


def planted_model(seed: int, kinds: tuple = KINDS) -> Planted:
    draft, kind = Draft(seed), kinds[seed % len(kinds)]
    kind(draft)
    return draft.finished(kind.__name__)


def faults_of(case: Planted, result: Result) -> list[str]:
    problem, point = case.problem, case.point
    if result.status in ("infeasible", "unbounded"):
        return ["false infeasible"] * (result.status == "infeasible")
    # The precision that the manual states for a proof.
    amounts = np.abs(point) if result.x is None else np.maximum(np.abs(point), np.abs(result.x))
    sizes = np.abs(problem.profits)
    precision = (
        2e-6
        + 1e-10 * sizes.max()
        + sizes @ np.where(problem.integer, 1e-10 * amounts, 1e-12 * amounts + 1e-7)
    )
    excluded = (1 if problem.sense == "max" else -1) * (problem.objective(point) - result.bound) > precision
    faults = ["false optimal" if result.status == "optimal" else "invalid bound"] * bool(excluded)
    if result.x is not None and not holds_exactly(problem, result.x, case.tolerance):
        faults.append("infeasible answer")
    return faults


def check_planted(seed: int, kinds: tuple = KINDS) -> tuple[str, list[str]]:
    """Every third model goes without HiGHS's help, where our own proofs have to stand alone."""
    case = planted_model(seed, kinds)
    if not case.problem.is_feasible(case.point, case.tolerance):
        return "not solved", ["the check rejects the planted point"]
    options = {"max_iterations": 10, "highs_assist": seed % 3 > 0, "feasibility_tol": case.tolerance}
    result = solve(case.problem, threads=1, seed=seed, **options)
    return "cut short" if result.status == "iteration_limit" else result.status, faults_of(case, result)


def check_pinched(seed: int) -> tuple[str, list[str]]:
    """These are the models on which a MIP solver's presolve errs most."""
    return check_planted(seed, (pinched,))
