"""Seeded small problems with every structure that is recognised, against brute force."""

import itertools

import numpy as np

from pyomo_vns import Problem, solve
from pyomo_vns.engine.clock import Clock
from pyomo_vns.engine.driver import solve_job
from pyomo_vns.engine.job import Job
from pyomo_vns.heuristics.annealing import ANNEALING
from pyomo_vns.options import Options

INF = np.inf
# Rows over a, b, c and a new variable y, each with its demand and capacity.
RULES = {
    "exactly one": [([1, 1, 1, 0], 1, 1)],
    "at most one": [([1, 1, 1, 0], -INF, 1)],
    "conflict": [([1, 1, 0, 0], -INF, 1)],
    "cover": [([1, 1, 1, 0], 1, INF)],
    "requires": [([1, -1, 0, 0], -INF, 0)],
    "set-up": [([1, 0, 0, -1], -INF, 0), ([0, 1, 0, -1], -INF, 0), ([0, 0, 1, -1], -INF, 0)],
    "big-M set-up": [([1, 1, 1, -1000], -INF, 0), ([1, 1, 1, -1], 0, INF)],
    "coverage": [([1, 1, 1, -1], 0, INF)],
    "product": [([1, 0, 0, -1], 0, INF), ([0, 1, 0, -1], 0, INF), ([1, 1, 0, -1], -INF, 1)],
    "summed product": [([1, 1, 0, -2], 0, 1)],
}


def random_logic(seed: int) -> Problem:
    random = np.random.RandomState(seed)
    n, rows = (items := random.randint(3, 8)), []
    for kind in random.choice(list(RULES), random.randint(1, 6)):
        places = [*random.choice(n if random.rand() < 0.3 else items, 3, replace=False), n]
        n += any(weights[3] for weights, *_ in RULES[kind])
        rows += [(np.bincount(places, weights, 13), *bounds) for weights, *bounds in RULES[kind]]
    for _ in range(random.randint(0, 3)):
        weights = random.randint(0, 20, 13) * (np.arange(13) < random.choice([items, n]))
        rows.append((weights, -INF, weights.sum() // 2))
    scales, order = random.choice([1, 1, 3, 0.1], len(rows)), random.permutation(n)
    weights, demands, capacities = map(np.array, zip(*rows, strict=True))
    shuffled = random.permutation(len(rows))
    pairs = random.randint(-20, 30, (n, n)) * (random.rand(n, n) < random.choice([0, 0.1, 0.3]))
    return Problem(
        random.randint(-20, 30, n), (weights[:, order] * scales[:, None])[shuffled],
        (capacities * scales)[shuffled],
        demands=(demands * scales)[shuffled], sense=random.choice(["max", "min"]), pair_profits=pairs,
    )  # fmt: skip


def optimum_of(problem: Problem) -> float | None:
    points = np.array(list(itertools.product((0, 1), repeat=problem.n)))
    loads = points @ problem.weights.toarray().T
    points = points[((loads <= problem.capacities + 1e-6) & (loads >= problem.demands - 1e-6)).all(axis=1)]
    values = points @ problem.profits
    if problem.pair_profits is not None:
        values += ((points @ problem.pair_profits.toarray()) * points).sum(axis=1)
    return (max if problem.sense == "max" else min)(values.tolist(), default=None)


def check_logic(seed: int) -> tuple[str, list[str]]:
    """The whole solver must prove the optimum, and the search over choices must reach it by itself."""
    problem = random_logic(seed)
    optimum, result = optimum_of(problem), solve(problem, threads=1, seed=seed)
    faults = ["false claim"] * (result.objective != optimum or result.bound != optimum)
    if optimum is not None:
        options = Options(threads=1, seed=seed, max_iterations=1500, target=optimum)
        everywhere = ANNEALING._replace(applies=lambda *_: True)
        faults += ["missed"] * (
            solve_job(Job(problem, options, Clock(options.time_limit), searches=[everywhere])).objective
            != optimum
        )
    return result.status, faults
