"""Seeded small problems as arrays, with ties, zeros and huge numbers, against brute force."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from pyomo_vns import Problem, Result, solve

# A case is drawn in integers and divided by a unit for the solver, so brute force needs no tolerance.
UNITS = (1, 1, 1, 10, 1000, 7, 10**6)
RANGES = (2, 4, 30, 1000, 10**7, 10**10)


class Case(NamedTuple):
    problem: Problem
    points: np.ndarray  # all the feasible ones
    optimum: float | None


def random_case(seed: int) -> Case:
    random = np.random.RandomState(seed)
    integers, signed = random.rand() < 0.2, random.rand() < 0.5
    n, m = random.randint(0, 6 if integers else 14), random.randint(0, 6)
    lower = random.randint(-2, 2, n) if integers else np.zeros(n, int)
    upper = lower + (random.randint(0, 6, n) if integers else 1)
    points = np.array(list(itertools.product(*map(range, lower, upper + 1))), np.int64)

    def numbers(*shape: int) -> np.ndarray:
        top = int(random.choice(RANGES))
        drawn = random.randint(-top // 2 if signed else 0, top, shape, dtype=np.int64)
        if random.rand() < 0.15:  # near ties between large numbers
            drawn = top + random.randint(0, 3, shape, dtype=np.int64)
        return drawn * (random.rand(*shape) < random.choice([0.4, 0.9, 1, 1]))

    profits, weights = numbers(n), numbers(m, n)
    # Bounds at, or one off, the load of some point: the cases that a tolerance gets wrong.
    loads = weights @ points[random.randint(len(points))]
    capacities = (loads + random.choice([0, 0, 1, -1], m)).astype(float)
    kinds = random.choice(4, m, p=[0.55, 0.2, 0.1, 0.15]) if signed else np.zeros(m)
    demands = np.select([kinds == 0, kinds == 3], [-np.inf, capacities - np.abs(loads) // 3], capacities)
    capacities[kinds == 1] = np.inf
    points = points[((points @ weights.T <= capacities) & (points @ weights.T >= demands)).all(axis=1)]
    sense = "min" if signed and random.rand() < 0.5 else "max"
    unit = random.choice(UNITS)
    row_unit, constant = random.choice(UNITS), int(random.choice([0, 0, 5, -1000]))
    problem = Problem(
        profits / unit, weights / row_unit, capacities / row_unit, demands=demands / row_unit, sense=sense,
        constant=constant, lower=lower, upper=upper,
    )  # fmt: skip
    totals = points @ profits
    optimum = (totals.max() if sense == "max" else totals.min()) / unit + constant if len(points) else None
    return Case(problem, points, optimum)


def faults_of(case: Case, result: Result) -> list[str]:
    sign, faults = 1 if case.problem.sense == "max" else -1, []
    if result.x is not None and not (case.points == result.x).all(axis=1).any():
        faults.append("infeasible answer")
    if result.x is not None and not _equal(
        result.objective, case.problem.profits @ result.x + case.problem.constant
    ):
        faults.append("wrong objective")
    if case.optimum is None:
        return faults
    if result.status == "infeasible":
        faults.append("false infeasible")
    elif sign * (result.bound - case.optimum) < 0 and not _equal(result.bound, case.optimum):
        faults.append("invalid bound")
    if result.status == "optimal" and not _equal(result.objective, case.optimum):
        faults.append("false optimal")
    return faults


def check_arrays(seed: int) -> tuple[str, list[str]]:
    """The status with the default options, and the faults of that run and of runs that are cut short."""
    case = random_case(seed)
    runs = [{"threads": 1 + seed % 2}, {"max_iterations": seed % 4}]
    if len(case.points):
        runs.append({"start": case.points[seed % len(case.points)], "max_iterations": 20})
    if case.problem.is_knapsack:
        runs.append({"algorithm": ("classic", "vnd")[seed % 2], "cooling": 0.2, "rel_gap": 0})
    results = [solve(case.problem, seed=seed, **options) for options in runs]
    return results[0].status, [fault for result in results for fault in faults_of(case, result)]


def _equal(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-13, abs_tol=1e-9)
