"""Seeded small problems of every awkward kind, as arrays and as typed Pyomo models, against brute force.

usage: python validation/small_problems.py [--count 3000] [--models 3000] [--mixed 1000] [--logic 1000]
                                           [--planted 3000]
"""

import argparse
import itertools
import logging
import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from logic_problems import check_logic
from mixed_problems import check_mixed
from planted_models import check_planted
from typed_models import typed_case

from pyomo_vns import Problem, Result, solve, warm_start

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


def check(seed: int) -> tuple[str, list[str]]:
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


def check_model(seed: int) -> tuple[str, list[str]]:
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=3000, help="of array problems")
    parser.add_argument("--models", type=int, default=3000, help="of Pyomo models")
    parser.add_argument("--mixed", type=int, default=1000, help="of problems with continuous variables")
    parser.add_argument("--logic", type=int, default=1000, help="of problems with structure and products")
    parser.add_argument("--planted", type=int, default=3000, help="of mixed models around a tight point")
    parser.add_argument("--jobs", type=int, default=2)
    arguments, faulty = parser.parse_args(), 0
    with ProcessPoolExecutor(arguments.jobs, initializer=logging.disable) as pool:
        for checker, count in (
            (check, arguments.count),
            (check_model, arguments.models),
            (check_mixed, arguments.mixed),
            (check_logic, arguments.logic),
            (check_planted, arguments.planted),
        ):
            statuses, before = Counter(), faulty
            for seed, (status, faults) in enumerate(pool.map(checker, range(count), chunksize=100)):
                statuses[str(status)] += 1
                faulty += bool(faults)
                if faults or status not in ("optimal", "infeasible", "unbounded", "cut short"):
                    print(f"{checker.__name__}({seed}): {status} {faults}", flush=True)
            print(f"{checker.__name__}: {count} problems, {dict(statuses)}; {faulty - before} with a fault")
    return int(faulty > 0)


if __name__ == "__main__":
    raise SystemExit(main())
