"""Seeded small problems with continuous and unbounded variables, checked by an LP for each point."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

from pyomo_vns import Problem, Result, solve
from pyomo_vns.lp.reference import holds_exactly

BOX = 3  # a row holds every integer within this, so that none needs bounds of its own


def random_mixed(seed: int) -> Problem:
    random = np.random.RandomState(seed)
    whole, real, m = random.randint(0, 4), random.randint(0, 5), random.randint(1, 5)
    n = whole + real
    top = random.choice([2, 9])
    weights = random.randint(-top // 2, top, (m, n)) / random.choice([1, 1, 10])
    for column in range(whole, n):  # most continuous variables stand in one row or two
        weights[:, column] = 0
        rows = random.choice(m, min(m, random.choice([0, 1, 1, 1, 2, 2, 3])), replace=False)
        weights[rows, column] = random.choice([1, -1, 1, -1, 1.05, -2.5], len(rows))
    lower = np.concatenate([np.zeros(whole), random.choice([0, 0, 0, -1.5, -np.inf], real)])
    upper = np.concatenate([random.choice([1, 1, np.inf], whole), random.choice([1, 4.5, np.inf], real)])
    loads = (weights @ random.randint(0, 2, n) + random.choice([0, 0, 1, 0.5, -1], m)).round(6)
    kinds = random.choice(4, m, p=[0.5, 0.2, 0.2, 0.1])
    demands = np.select([kinds == 0, kinds == 3], [-np.inf, loads - 2], loads)
    return Problem(
        random.randint(-9, 10, n) * (random.rand(n) < 0.8),
        np.vstack([weights, np.arange(n) < whole]),
        [*np.where(kinds == 1, np.inf, loads), BOX],
        demands=[*demands, -np.inf],
        sense=random.choice(["max", "min"]),
        constant=3,
        lower=lower,
        upper=upper,
        integer=np.arange(n) < whole,
    )


def best_gain(problem: Problem) -> float:
    """The optimum as a maximum: -inf if there is no solution, and inf if it is unbounded."""
    sign, whole, weights = 1 if problem.sense == "max" else -1, problem.integer, problem.weights.toarray()
    rows, limits = np.vstack([weights, -weights]), np.concatenate([problem.capacities, -problem.demands])
    rows, limits, best = rows[np.isfinite(limits)], limits[np.isfinite(limits)], -math.inf
    for point in itertools.product(*(range(int(min(top, BOX)) + 1) for top in problem.upper[whole])):
        bounds = np.column_stack([[*problem.lower, 0], [*problem.upper, 0]])
        bounds[: len(point)] = np.array(point)[:, None]
        padded = np.column_stack([rows, 0 * limits])  # linprog needs a variable
        if sum(point) <= BOX and linprog(np.zeros(problem.n + 1), padded, limits, bounds=bounds).status == 0:
            found = linprog([*(-sign * problem.profits), 0], padded, limits, bounds=bounds)
            best = max(best, sign * problem.constant - found.fun if found.status == 0 else math.inf)
    return best


def faults_of(result: Result, best: float) -> list[str]:
    sign = 1 if result.problem.sense == "max" else -1
    if result.status in ("infeasible", "unbounded"):
        return [f"false {result.status}"] * (
            best != (math.inf if result.status == "unbounded" else -math.inf)
        )
    faults = ["invalid bound"] * (sign * result.bound < best - 1e-6)
    if result.x is not None:
        faults += ["infeasible answer"] * (not holds_exactly(result.problem, result.x))
        faults += ["false optimal"] * (
            result.status == "optimal" and abs(sign * result.objective - best) > 1e-6
        )
    return faults


def check_mixed(seed: int) -> tuple[str, list[str]]:
    """With HiGHS as a teammate and without, when our own search must still reach the optimum."""
    problem = random_mixed(seed)
    best, assisted = best_gain(problem), solve(problem, threads=1 + seed % 2, seed=seed)
    alone = solve(problem, threads=1, seed=seed, highs_assist=False, max_iterations=30)
    missed = math.isfinite(best) and (alone.x is None or abs(alone.objective - assisted.objective) > 1e-6)
    return assisted.status, faults_of(assisted, best) + faults_of(alone, best) + ["missed"] * missed
