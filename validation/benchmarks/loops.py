"""Many solves of one small problem, on one thread: from arrays, through Pyomo, and for many line-ups."""

import statistics
import time
from collections.abc import Callable, Iterable

import numba
import numpy as np
import pyomo.environ as pyo

import pyomo_vns
from pyomo_vns import PersistentSolver, Problem

from ..plumbing.bench import SEEDS, Bench, show

SOLVES = 200


@numba.njit
def plain_table(profits, weights, most, capacity):
    """What a user would write: a table over the bits of each item, and the way back through it."""
    bits = []
    for item in range(len(profits)):
        size, left = 1, min(most[item], capacity // weights[item])
        while left > 0:
            bits.append((item, min(size, left)))
            left -= size
            size *= 2
    best, taken = np.zeros(capacity + 1), np.zeros((len(bits), capacity + 1), np.bool_)
    for row, (item, size) in enumerate(bits):
        weight, profit = size * weights[item], size * profits[item]
        for load in range(capacity, weight - 1, -1):
            if best[load - weight] + profit > best[load]:
                best[load], taken[row, load] = best[load - weight] + profit, True
    x, load = np.zeros(len(profits)), capacity
    for row in range(len(bits) - 1, -1, -1):
        if taken[row, load]:
            x[bits[row][0]] += bits[row][1]
            load -= bits[row][1] * weights[bits[row][0]]
    return x


def _timed(solve: Callable, changes: Iterable) -> tuple[str, list]:
    """The median in milliseconds, and what each call has returned."""
    seconds, found = [], []
    for change in changes:
        began = time.perf_counter()
        found.append(solve(change))
        seconds.append(time.perf_counter() - began)
    return f"{1000 * statistics.median(seconds):.2f}", found


def _proven(results: list) -> str:
    return f"{sum(result.status == 'optimal' for result in results)} of {len(results)}"


def _one_row(items: int, capacity: int, spread: float) -> list[str]:
    random = np.random.default_rng(items)
    weights, most = random.integers(capacity // 15, capacity // 2, items), random.integers(1, 30, items)
    changes = weights / capacity * random.normal(1, spread, (SOLVES, items))
    solver = PersistentSolver(Problem(changes[0], weights, capacity, upper=most), threads=1)
    table, expected = _timed(lambda profits: profits @ plain_table(profits, weights, most, capacity), changes)
    kept, results = _timed(lambda profits: solver.solve(profits=profits), changes)
    problems = [Problem(profits, weights, capacity, upper=most) for profits in changes]
    plain, fresh = _timed(lambda problem: pyomo_vns.solve(problem, threads=1), problems)
    assert np.allclose([[one.objective for one in runs] for runs in (results, fresh)], expected, 1e-12, 0)
    return [table, kept, plain, _proven(results + fresh)]


def one_row(bench: Bench) -> None:
    """Bounded items with new profits each time. The last pricing problem has them nearly as the weights."""
    rows = [
        [
            f"{items} items, capacity {capacity:,}{', last pricing' * (spread < 0.01)}",
            *_one_row(items, capacity, spread),
        ]
        for spread in (0.2, 1e-12)
        for items, capacity in ((20, 150), (60, 1000), (120, 10_000))
    ]
    show(["median ms", "plain numba table", "PersistentSolver", "solve", "proven"], rows)


def _few_rows(items: int, rows: int, is_correlated: bool) -> list[str]:
    random = np.random.default_rng(items)
    weights = random.integers(1, 1000, (rows, items))
    changes = 500 * random.random((SOLVES // 2, items)) + is_correlated * weights.mean(axis=0)
    capacities = weights.sum(axis=1) // 2
    solver = PersistentSolver(Problem(changes[0], weights, capacities), threads=1)
    kept, results = _timed(lambda profits: solver.solve(profits=profits), changes)
    problems = [Problem(profits, weights, capacities) for profits in changes[:20]]
    plain, fresh = _timed(lambda problem: pyomo_vns.solve(problem, threads=1), problems)
    assert np.allclose([one.objective for one in results[:20]], [one.objective for one in fresh], 1e-9, 0)
    return [kept, plain, _proven(results)]


def few_rows(bench: Bench) -> None:
    """Binaries with new profits each time, which are random or follow the weights as in Chu and Beasley."""
    rows = [
        [
            f"{items} items in {count} rows{', correlated' * is_correlated}",
            *_few_rows(items, count, is_correlated),
        ]
        for items, count, is_correlated in (
            (30, 2, False),
            (30, 2, True),
            (200, 3, False),
            (200, 3, True),
            (1000, 3, False),
        )
    ]
    show(["median ms", "PersistentSolver", "solve", "proven"], rows)


def _through_pyomo(items: int, is_persistent: bool) -> str:
    random = np.random.default_rng(0)
    weights = random.integers(1, 100, items).tolist()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(items), domain=pyo.Binary)
    model.price = pyo.Param(range(items), initialize=1, mutable=True)
    model.gain = pyo.Objective(expr=sum(model.price[i] * model.x[i] for i in model.x), sense=pyo.maximize)
    model.room = pyo.Constraint(expr=sum(weights[i] * model.x[i] for i in model.x) <= sum(weights) // 3)
    solver = pyo.SolverFactory("vns_mkp")
    if is_persistent:
        solver.set_instance(model)

    def changes():
        for prices in random.random((SOLVES, items)).tolist():
            yield model.price.store_values(dict(enumerate(prices)))

    return _timed(lambda _: solver.solve(model), changes())[0]


def through_pyomo(bench: Bench) -> None:
    """One row, with new Params in the objective each time. The time includes loading the solution."""
    rows = [[items, _through_pyomo(items, True), _through_pyomo(items, False)] for items in (50, 500)]
    show(["median ms, items", "after set_instance", "without"], rows)


def line_up(seed: int) -> Problem:
    """Nine of 312 players, by role and salary, with at most four of a team and a receiver for the passer."""
    random, role = np.random.default_rng(seed), np.repeat(np.arange(5), [26, 80, 130, 50, 26])
    team, salary = np.arange(len(role)) % 26, 100 * random.integers(30, 95, len(role))
    rows = [(-np.inf, salary, 50_000), (9, np.ones(len(role)), 9)]
    rows += [
        (least, role == kind, most)
        for kind, (least, most) in enumerate([(1, 1), (2, 3), (3, 4), (1, 2), (1, 1)])
    ]
    for one in range(26):
        rows += [(-np.inf, team == one, 4), (0, (team == one) * np.array([-1, 0, 1, 1, 0])[role], np.inf)]
    demands, weights, capacities = zip(*rows, strict=True)
    points = (salary / 400 * random.normal(1, 0.15, len(role))).round(2)
    return Problem(points, np.array(weights, float), capacities, demands=demands)


def line_ups(bench: Bench) -> None:
    """Many solutions that differ in six items, within 10 s. The worst of three seeds."""
    rows = []
    for count in (100, 1000):
        runs = [
            pyomo_vns.solve(line_up(seed), solutions=count, min_distance=6, time_limit=10) for seed in SEEDS
        ]
        fall = max(100 * (1 - run.alternatives[-1].objective / run.objective) for run in runs)
        seconds = max(run.runtime for run in runs)
        rows.append([count, min(len(run.alternatives) for run in runs), f"{fall:.1f}", f"{seconds:.1f}"])
    show(["asked for", "found", "the last is worse by %", "took s"], rows)


PARTS = [one_row, few_rows, through_pyomo, line_ups]
