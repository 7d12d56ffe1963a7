"""Seeded small Pyomo models with products, ratios, ordered sets and fixed variables.

Their reasons and alternatives are held against brute force in exact fractions, on the rules as written.
"""

import itertools
import math
import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import pyomo.environ as pyo

from pyomo_vns import Explanation, explain

Body = Callable[[Sequence[Any], Callable[[Fraction], Any]], Any]  # of the variables, in a type of number
RANGES = (0, 1), (0, 1), (0, 1), (-2, 2), (0, 3), (0, 2)
FAR = 14  # how far brute force looks for the last variable, if only a rule bounds it


class Rule(NamedTuple):
    body: Body
    least: Any  # a Fraction, or an infinity
    most: Any

    def excess(self, point: Sequence[int]) -> Any:
        """By how much a point misses the limits. No easing helps a ratio that has no value."""
        try:
            load = self.body(point, Fraction)
        except ZeroDivisionError:
            return math.inf
        return max(self.least - load, load - self.most, 0)

    def share(self, point: Sequence[int]) -> Any:
        if (excess := self.excess(point)) in (0, math.inf):
            return excess
        return excess / abs(self.least if self.body(point, Fraction) < self.least else self.most)

    def eased(self, share: Fraction) -> "Rule":
        least = self.least if self.least == self.most else self.least - share * abs(self.least)
        return self._replace(least=least, most=self.most + share * abs(self.most))


class Case(NamedTuple):
    model: Any
    goal: Body
    rules: dict[str, Rule]
    points: list[tuple[int, ...]]


def _linear(rng: random.Random, least: int = -5) -> Body:
    weights = [Fraction(rng.randint(least, 9), rng.choice([1, 1, 10])) for _ in RANGES]
    weights[3] *= least < 0  # its variable can be negative
    weights[rng.randrange(3)] = Fraction(rng.randint(1, 9))
    return lambda x, number: sum(number(weight) * one for weight, one in zip(weights, x, strict=True))


def _with_product(rng: random.Random) -> Body:
    rest, weight = _linear(rng), rng.choice([-4, -1, 2, 5])
    switch, other = rng.randrange(3), rng.randrange(1, 6)
    return lambda x, number: rest(x, number) + weight * x[switch] * x[other]


def _ratio(rng: random.Random) -> Body:
    top, bottom, constant = _linear(rng), _linear(rng, 0), rng.choice([0, 0, 1, 10])
    return lambda x, number: top(x, number) / (bottom(x, number) + constant)


def _ordered_set(level: int) -> Rule:
    def span(x: Sequence[int], _: Any) -> Any:
        used = [place for place in (3, 4, 5) if x[place]]
        return math.inf if used and used[-1] - used[0] >= level else 0

    return Rule(span, -math.inf, 1)


def random_case(seed: int) -> Case:
    rng, model = random.Random(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(6), domain=pyo.Integers, bounds=lambda _, item: RANGES[item])
    domains, rules = [range(low, high + 1) for low, high in RANGES], {}
    if rng.random() < 0.4:
        model.x[item := rng.choice([3, 4])].fix(value := rng.choice(domains[item]))
        domains[item] = [value]
    if seed % 3 == 0:
        model.x[5].setub(None)
        domains[5] = range(FAR)
        rules["bound"] = Rule(lambda x, _: 4 * x[5], -math.inf, Fraction(11))
    for place in range(rng.randint(2, 3)):
        make = rng.choice([_linear, _with_product, _ratio])
        level = Fraction(rng.choice([-4, 1, 2, 5, 8, 13, 19]), 5 if make is _ratio else 1)
        sides = [(-math.inf, level), (level, math.inf), (level, level + 3), (level, level)]
        rules[f"rule{place}"] = Rule(make(rng), *rng.choices(sides, [4, 3, 2, 1])[0])
    x = list(model.x.values())
    for name, (body, least, most) in rules.items():
        limits = [None if math.isinf(limit) else float(limit) for limit in (least, most)]
        model.add_component(name, pyo.Constraint(expr=(limits[0], body(x, float), limits[1])))
    if level := rng.randrange(3):
        model.few = pyo.SOSConstraint(rule=lambda _: x[3:], sos=level)
        rules["few"] = _ordered_set(level)
    products = _with_product(rng)

    def goal(x: Sequence[Any], number: Any) -> Any:
        return products(x, number) + number(Fraction(1, 100)) * sum(x)  # so that each variable is used

    model.goal = pyo.Objective(expr=goal(x, float), sense=pyo.maximize)
    return Case(model, goal, rules, list(itertools.product(*domains)))


def _solutions(case: Case, rules: Any) -> list[tuple[int, ...]]:
    return [point for point in case.points if not any(rule.excess(point) for rule in rules)]


def _best(case: Case, points: list[tuple[int, ...]]) -> Any:
    return max((case.goal(point, Fraction) for point in points), default=-math.inf)


def _differ(got: Any, right: Any) -> bool:
    return got is None or not math.isclose(got, right, rel_tol=2e-6, abs_tol=1e-9)


def _faults_of_what_ifs(case: Case, told: Explanation, solutions: list[tuple[int, ...]]) -> list[str]:
    best = _best(case, solutions)
    faults = ["optimum"] * _differ(told.result.objective, best)
    free = {f"x[{item}]": item for item, variable in case.model.x.items() if not variable.fixed}
    faults += ["items"] * (told.items.keys() != free.keys())
    for name, reason in told.items.items():
        others = [point for point in solutions if bool(point[free[name]]) != reason.chosen]
        faults += [f"loss of {name}"] * _differ(reason.loss, best - _best(case, others))
        faults += [f"changes of {name}"] * (not reason.changes.keys() <= free.keys())
    faults += ["limits"] * (told.resources.keys() != case.rules.keys() - {"few"})
    for name, (gains, _) in told.resources.items():
        for share, gain in gains.items():
            eased = case.rules | {name: case.rules[name].eased(Fraction(str(share)))}
            right = _best(case, _solutions(case, eased.values())) - best
            faults += [f"gain of {name}"] * _differ(gain, right)
    return faults


def _faults_of_alternatives(case: Case, solutions: list[tuple[int, ...]]) -> list[str]:
    results = pyo.SolverFactory("vns_mkp").solve(case.model, solutions=4, load_solutions=False, threads=1)
    found = []
    for rank in range(len(results.solution)):
        case.model.solutions.load_from(results, select=rank)
        found.append(tuple(variable.value for variable in case.model.x.values()))
    right = sorted((case.goal(point, Fraction) for point in solutions), reverse=True)[:4]
    is_right = (
        len(set(found) & set(solutions)) == len(found) and [case.goal(x, Fraction) for x in found] == right
    )
    return ["alternatives"] * (not is_right)


def _faults_of_conflict(case: Case, told: Explanation) -> list[str]:
    clash = [case.rules[name] for name in told.conflict]
    faults = ["no conflict"] * bool(_solutions(case, clash))
    shares = {point: sum(rule.share(point) for rule in case.rules.values()) for point in case.points}
    least = min(shares.values())
    eased = [
        share
        for point, share in shares.items()
        if all(
            rule.excess(point) <= told.easing.get(name, 0) * (1 + 1e-9) for name, rule in case.rules.items()
        )
    ]
    # Without its bound, a variable may go farther than brute force looks.
    if case.model.x[5].ub is None and (
        told.easing.get("bound", 0) > 4 * FAR - 15 or "bound" not in told.conflict
    ):
        return faults
    faults += ["easing"] * (bool(told.easing) and not eased)
    if told.proven:
        fewer = itertools.combinations(clash, len(clash) - 1) if case.model.x[5].ub is not None else ()
        faults += ["needless rule"] * (not all(_solutions(case, rules) for rules in fewer))
        faults += ["not the least easing"] * _differ(min(eased, default=None), least)
    return faults


def check_rewritten(seed: int) -> tuple[str, list[str]]:
    case = random_case(seed)
    told, solutions = explain(case.model, threads=1), _solutions(case, case.rules.values())
    if solutions and told.result.x is not None:
        faults = _faults_of_what_ifs(case, told, solutions) + _faults_of_alternatives(case, solutions)
    else:
        faults = ["false infeasible"] if solutions else _faults_of_conflict(case, told)
    return told.result.status if told.proven else "cut short", faults
