"""Seeded small Pyomo models, written as people type them, each with its meaning in exact fractions."""

import itertools
import math
import random
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from pyomo_vns import warm_start


class Typed(NamedTuple):
    """An expression, and what it means: a coefficient for each variable, then the constant."""

    expression: Any
    meaning: np.ndarray

    def __add__(self, other: Any) -> "Typed":
        return Typed(self.expression + other.expression, self.meaning + other.meaning)

    def __sub__(self, other: Any) -> "Typed":
        return Typed(self.expression - other.expression, self.meaning - other.meaning)


class TypedCase(NamedTuple):
    model: pyo.ConcreteModel  # with the variables `x` and the objective `goal`
    values: dict[tuple[int, ...], Fraction]  # of all the feasible points
    rounding: float  # of a value that is reported as a float


class Typist:
    def __init__(self, seed: int) -> None:
        self.random = draw = random.Random(seed)
        self.model, self.n = pyo.ConcreteModel(), draw.randint(1, 6)
        wide = self.n <= 4 and draw.random() < 0.3
        lower = [draw.randint(-2, 1) if wide else 0 for _ in range(self.n)]
        self.ranges = [(low, low + (draw.randint(1, 3) if wide else 1)) for low in lower]
        self.model.x = pyo.Var(range(self.n), domain=pyo.Integers, bounds=lambda _, item: self.ranges[item])
        self.model.data = pyo.Param(pyo.Any, mutable=True, within=pyo.Reals)
        self.model.rows = pyo.ConstraintList()
        self.points = np.array(
            [[*x, 1] for x in itertools.product(*(range(a, b + 1) for a, b in self.ranges))]
        )
        self.feasible = np.ones(len(self.points), bool)

    def number(self, value: Fraction, kind: Any = float) -> Any:
        plain = int(value) if value.denominator == 1 and kind is float else kind(value)
        if kind is float and self.random.random() < 0.15:
            self.model.data[key := len(self.model.data)] = plain
            return self.model.data[key]
        return plain

    def term(self, value: Fraction, item: int | None = None, kind: Any = float) -> Typed:
        meaning = np.full(self.n + 1, Fraction(0))
        meaning[-1 if item is None else item] = value
        number = self.number(value, kind)
        return Typed(number if item is None else number * self.model.x[item], meaning)

    def times(self, factor: Fraction, typed: Typed) -> Typed:
        return Typed(self.number(factor) * typed.expression, factor * typed.meaning)

    def decimal(self, top: int, places: int, signed: bool = False) -> Fraction:
        return Fraction(self.random.randint(-top // 2 if signed else 1, top), 10**places)

    def some(self) -> list[int]:
        return self.random.sample(range(self.n), self.random.randint(1, self.n))

    def total(self, terms: list[Typed]) -> Typed:
        return sum(terms[1:], terms[0])

    def at_a_point(self, body: Typed, places: int) -> Fraction:
        """At, or just off, the load of a point: the bounds that a tolerance gets wrong."""
        point = self.points[self.random.choice(np.flatnonzero(self.feasible).tolist() or [0])]
        return body.meaning @ point.astype(object) + Fraction(
            self.random.choice([0, 0, 0, 1, -1]), 10**places
        )

    def values(self, meaning: np.ndarray) -> tuple[np.ndarray, int]:
        """At every point, as numerators over one denominator."""
        denominator = math.lcm(*(part.denominator for part in meaning))
        numerators = np.array([int(part * denominator) for part in meaning], object)
        return self.points.astype(object) @ numerators, denominator

    def require(self, left: Typed, right: Typed, relations: str = "<<<>>=") -> None:
        excess, relation = self.values((left - right).meaning)[0], self.random.choice(relations)
        a, b = left.expression, right.expression
        self.model.rows.add(a <= b if relation == "<" else a >= b if relation == ">" else a == b)
        self.feasible &= excess <= 0 if relation == "<" else excess >= 0 if relation == ">" else excess == 0

    def budget(self) -> None:
        top, places = self.random.choice([30, 1000, 10**6, 10**11]), self.random.choice([0, 1, 2, 3])
        signed = self.random.random() < 0.3
        body = self.total([self.term(self.decimal(top, places, signed), item) for item in self.some()])
        spent = self.decimal(top, places) * (self.random.random() < 0.3)
        self.require(body, self.term(self.at_a_point(body, places) + spent) - self.term(spent))

    def single_precision(self) -> None:
        body = self.total([self.term(self.decimal(30, 1), item, np.float32) for item in self.some()])
        self.require(body, self.term(self.at_a_point(body, 1), kind=self.random.choice([float, np.float32])))

    def big_m(self) -> None:
        places, switch = self.random.choice([1, 3]), self.random.randrange(self.n)
        body = self.total([self.term(self.decimal(30, places), item) for item in self.some()])
        big, limit = (
            Fraction(10 ** self.random.choice([3, 6, 9, 12])),
            self.term(self.at_a_point(body, places)),
        )
        on = self.term(Fraction(1), switch)
        forms = [self.term(big, switch), limit + self.times(big, self.term(Fraction(1)) - on)]
        self.require(body, self.random.choice(forms), "<")

    def average(self) -> None:
        mean, items = self.decimal(self.random.choice([100, 10**5, 10**8]), 2), self.some()
        grades = [mean + Fraction(self.random.randint(-2, 2), 100) for _ in items]
        if self.random.random() < 0.3:
            x, meaning = self.model.x, np.full(self.n + 1, Fraction(0))
            meaning[items] = [grade - mean for grade in grades]
            self.model.data[key := len(self.model.data)] = float(mean)
            parts = (
                (float(grade) - self.model.data[key]) * x[i] for grade, i in zip(grades, items, strict=True)
            )
            self.require(Typed(sum(parts), meaning), self.term(Fraction(0)))
        else:
            count = self.total([self.term(Fraction(1), item) for item in items])
            self.require(self.total(list(map(self.term, grades, items))), self.times(mean, count))

    def both_sides(self) -> None:
        def side() -> Typed:
            items = self.random.choices(range(self.n), k=self.random.randint(1, 4))
            return self.total([self.term(self.decimal(5, 1), item) for item in items])

        self.require(side(), side())

    def objective(self) -> Typed:
        base, top, places = self.random.choice(
            [(0, 30, 0), (0, 3000, 2), (0, 30, 9), (10**11, 4, 2), (10**14, 4, 0), (10**7, 4, 4)]
        )
        goal = self.total([self.term(base + self.decimal(top, places, True), item) for item in range(self.n)])
        if self.random.random() < 0.3:  # revenue less cost
            goal -= self.total([self.term(base + self.decimal(top, places), item) for item in self.some()])
        return goal


def typed_case(seed: int) -> TypedCase:
    typist = Typist(seed)
    kinds = [typist.budget, typist.single_precision, typist.big_m, typist.average, typist.both_sides]
    for write_row in typist.random.choices(kinds, k=typist.random.randint(1, 4)):
        write_row()
    goal = typist.objective()
    # Pyomo drops a term of 0 * x, and so would leave x without a value.
    everything = pyo.Constraint(expr=pyo.quicksum(typist.model.x.values()) <= 99)
    typist.model.everything = everything
    typist.model.goal = pyo.Objective(
        expr=goal.expression, sense=typist.random.choice([pyo.maximize, pyo.minimize])
    )
    numerators, denominator = typist.values(goal.meaning)
    kept = zip(typist.points[typist.feasible, :-1].tolist(), numerators[typist.feasible], strict=True)
    rounding = 1e-15 * float(sum(map(abs, goal.meaning)))
    return TypedCase(typist.model, {tuple(x): Fraction(value, denominator) for x, value in kept}, rounding)


def check_typed(seed: int) -> tuple[str, list[str]]:
    """One run through Pyomo: most in full, some cut short, and some finished by HiGHS."""
    model, values, slack = typed_case(seed)
    solver, cut_short = pyo.SolverFactory("vns_mkp"), seed % 10 < 2
    if seed % 10 == 0:
        results = warm_start(model, "highs", heuristic_time=0, fix_by_reduced_cost=seed % 20 == 0)
    else:
        results = solver.solve(model, threads=1, seed=seed, max_iterations=seed % 3 if cut_short else None)
    status, x = str(results.solver.termination_condition), tuple(v.value for v in model.x.values())
    faults = ["infeasible answer"] * (None not in x and x not in values)
    if values:
        best = (max if model.goal.sense == pyo.maximize else min)(values.values())
        faults += ["false infeasible"] * (status == "infeasible")
        faults += ["false optimal"] * (status == "optimal" and values.get(x) != best)
        enclosed = results.problem.lower_bound - slack <= best <= results.problem.upper_bound + slack
        faults += ["invalid bound"] * (not enclosed)
    return "cut short" if cut_short else status, faults
