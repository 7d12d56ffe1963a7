"""Small models with products, stated or linearised in many ways, against every point.

They are solved as large ones would be, with the products kept and folded.
"""

import itertools
from unittest import mock

import numpy as np

from pyomo_vns import Problem, solve
from pyomo_vns.engine import searches, warm_up
from pyomo_vns.presolve import pairs

from .industry import shuffled

INF = np.inf
# Each row has its weights on the two factors and on the variable that depends on them, and its capacity.
ABOVE = [(-1, 0, 1, 0), (0, -1, 1, 0)]
BELOW = [(1, 1, -1, 1)]
FORMS = [
    ABOVE,
    BELOW,
    ABOVE + BELOW,
    [(-1, -1, 2, 0), *BELOW],
    [(-1, -1, 1, 0), (1, 1, 1, 2)],  # the two differ
    [(-1, -1, 1, 0), (1, 0, -1, 0), (0, 1, -1, 0)],  # either
    [(-1000, 0, 1, 0), (0, -1000, 1, 0)],
    [(-1, 0, 1, 0), (0, 1, -1, 0)],  # which also ties the factors to each other
    [(1, 1, 1, 1)],
]


def with_products(seed: int) -> Problem:
    random = np.random.default_rng(seed)
    items, helpers, rows = random.integers(3, 7), random.integers(0, 6), random.integers(0, 4)
    n = items + helpers + 1  # the last is a small integer
    unit = random.choice([1, 1, 0.1, np.pi])
    weights = random.integers(random.choice([-4, 0]), 9, (rows, n)) * (random.random((rows, n)) < 0.8)
    weights[:, items:-1] *= random.random((rows, 1)) < 0.5
    capacities = list(np.maximum(weights, 0).sum(axis=1) * random.integers(0, 8, rows) // 10)
    demands = [limit - random.choice([INF, INF, 0, 4]) for limit in capacities]
    weights = list(weights)
    for helper in range(items, n - 1):
        factors = random.choice(helper if random.random() < 0.1 else items, 2, replace=False)
        for *terms, capacity in FORMS[random.integers(len(FORMS))]:
            scale = random.choice([1, 1, -1, 0.1, -3])
            weights.append(scale * np.bincount([*factors, helper], terms, n))
            capacities.append(scale * capacity if scale > 0 else INF)
            demands.append(-INF if scale > 0 else scale * capacity)
    stated = np.zeros((n, n))
    stated[:items, :items] = random.integers(-9, 15, (items, items)) * (random.random((items, items)) < 0.4)
    lower = np.append(random.random(items) < 0.1, np.zeros(helpers + 1))
    problem = Problem(
        unit * random.integers(-9, 15, n),
        np.reshape(weights, (-1, n)),
        capacities,
        demands=demands,
        sense=random.choice(["max", "min"]),
        constant=3,
        lower=lower,
        upper=np.append(np.maximum(lower[:-1], random.random(n - 1) < 0.95), 2),
        pair_profits=unit * stated * (random.random() < 0.7),
    )
    return shuffled(problem, random, f"products-{seed}")


def optimum_of(problem: Problem) -> float | None:
    ranges = (range(int(low), int(high) + 1) for low, high in zip(problem.lower, problem.upper, strict=True))
    points = np.array(list(itertools.product(*ranges)))
    loads = points @ problem.weights.T
    points = points[((loads <= problem.capacities + 1e-9) & (loads >= problem.demands - 1e-9)).all(axis=1)]
    values = points @ problem.profits + problem.constant
    if problem.pair_profits is not None:
        values += (points @ problem.pair_profits.toarray() * points).sum(axis=1)
    return (max if problem.sense == "max" else min)(values, default=None)


def as_if_many():
    """A block in which even one product is kept."""
    warm_up.load_kernels(searches.SEARCHES, lambda kept: None)  # on samples that must stay as they are
    return mock.patch.multiple(pairs, FEW_PAIRS=0, FEW_PAIRS_PER_ITEM=0)


def check_pairs(seed: int) -> tuple[str, list[str]]:
    """A run with HiGHS, and one in which our own search and bound stand alone."""
    problem = with_products(seed)
    optimum = optimum_of(problem)
    sign = 1 if problem.sense == "max" else -1
    with as_if_many():
        results = [
            solve(problem, seed=seed, threads=1),
            solve(problem, seed=seed, threads=1, highs_assist=False, max_iterations=60),
        ]
    faults = []
    for result in results:
        if result.x is not None and not problem.is_feasible(result.x):
            faults.append("an infeasible answer")
        if optimum is not None and (result.bound is None or sign * (optimum - result.bound) > 1e-9):
            faults.append(f"the bound {result.bound} cuts off {optimum}")
        if result.status == "optimal" and abs(result.objective - optimum) > 1e-9:
            faults.append(f"{result.objective} is not optimal")
    # HiGHS cannot tell a multiple of pi from its neighbours, and ends with a gap of a rounding.
    is_closed = results[0].status == "gap_limit" and results[0].gap < 1e-9
    return "optimal" if is_closed else results[0].status, faults
