"""Seeded generators of the linear models that stand next to knapsacks in textbooks."""

import itertools

import numpy as np
from scipy import sparse

from pyomo_vns import Problem, generate

INF = np.inf


def _joined(*parts: tuple[float, int]) -> np.ndarray:
    return np.concatenate([np.full(count, value, float) for value, count in parts])


def carried_cash(n: int, periods: int, seed: int) -> Problem:
    """Capital budgeting in which unspent cash earns 4% and is carried on. What is left at the end counts."""
    base = generate(n, periods, tightness=0.3, seed=seed)
    cash = np.eye(periods) - 1.04 * np.eye(periods, k=-1)
    budgets = np.floor(base.capacities * np.linspace(0.97, 1.03, periods))
    return Problem(
        np.concatenate([base.profits, _joined((0, periods - 1), (0.05, 1))]),
        sparse.hstack([base.weights, cash]), budgets, demands=budgets, upper=_joined((1, n), (INF, periods)),
        integer=_joined((1, n), (0, periods)), name=f"carried-cash-{periods}x{n}",
    )  # fmt: skip


def overtime(n: int, m: int, seed: int) -> Problem:
    """Each resource can be topped up by 5%, at a price near its worth."""
    base, random = generate(n, m, tightness=0.4, seed=seed), np.random.RandomState(seed)
    return Problem(
        np.concatenate([base.profits, -(random.uniform(1.2, 3, m) / m).round(3)]),
        sparse.hstack([base.weights, -np.eye(m)]), base.capacities,
        upper=np.concatenate([np.ones(n), np.floor(0.05 * base.capacities)]),
        integer=_joined((1, n), (0, m)), name=f"overtime-{m}x{n}",
    )  # fmt: skip


def unbounded_knapsack(n: int, m: int, seed: int) -> Problem:
    base = generate(n, m, tightness=0.25, seed=seed)
    return Problem(base.profits, base.weights, base.capacities, upper=INF, name=f"unbounded-{m}x{n}")


def lot_sizing(products: int, periods: int, seed: int) -> Problem:
    """Set-ups, production and stock, under a capacity that set-ups use too."""
    random, cells = np.random.RandomState(seed), products * periods
    demand, setup_time = random.randint(0, 181, (products, periods)), random.randint(10, 51, products)
    demand[:, 0] //= 4
    eye, each_period = sparse.eye_array(cells), sparse.hstack([sparse.eye_array(periods)] * products)
    stock = sparse.block_diag([np.eye(periods, k=-1) - np.eye(periods)] * products)
    still_needed = demand[:, ::-1].cumsum(axis=1)[:, ::-1].ravel().astype(float)
    setups = each_period @ sparse.diags_array(np.repeat(setup_time, periods).astype(float))
    rows = [[None, eye, stock], [-sparse.diags_array(still_needed), eye, None], [setups, each_period, None]]
    costs = random.randint(200, 1001, products), np.zeros(products), random.randint(1, 6, products)
    return Problem(
        np.repeat(np.concatenate(costs), periods), sparse.block_array(rows),
        np.concatenate([demand.ravel(), _joined((0, cells), (110 * products, periods))]),
        demands=np.concatenate([demand.ravel(), np.full(cells + periods, -INF)]), sense="min",
        upper=_joined((1, cells), (INF, 2 * cells)), integer=_joined((1, cells), (0, 2 * cells)),
        name=f"lot-sizing-{products}x{periods}",
    )  # fmt: skip


def facility_location(sites: int, customers: int, seed: int) -> Problem:
    """Capacitated, with demands that may be split (Cornuéjols, Sridharan and Thizy 1991)."""
    random = np.random.RandomState(seed)
    distance = np.linalg.norm(random.rand(sites, 1, 2) - random.rand(customers, 2), axis=2)
    demand, size = random.randint(5, 36, customers), random.randint(10, 161, sites)
    fixed = np.floor(random.randint(100, 111, sites) * size**0.5 + random.randint(0, 91, sites))
    size = np.floor(size * 4 * demand.sum() / size.sum())
    served = sparse.hstack([sparse.eye_array(customers)] * sites)
    rows = [[None, served], [-sparse.diags_array(size), sparse.block_diag([demand[None]] * sites)]]
    return Problem(
        np.concatenate([fixed, (10 * distance * demand).ravel()]), sparse.block_array(rows),
        _joined((1, customers), (0, sites)), demands=_joined((1, customers), (-INF, sites)), sense="min",
        integer=_joined((1, sites), (0, sites * customers)), name=f"facilities-{sites}x{customers}",
    )  # fmt: skip


def bin_packing(items: int, seed: int) -> Problem:
    sizes = np.random.RandomState(seed).randint(20, 101, items)
    bins = int(1.25 * sizes.sum() / 150) + 1
    placed = sparse.hstack([sparse.eye_array(items)] * bins)
    rows = [[None, placed], [-150 * sparse.eye_array(bins), sparse.block_diag([sizes[None]] * bins)]]
    return Problem(
        _joined((1, bins), (0, bins * items)), sparse.block_array(rows), _joined((1, items), (0, bins)),
        demands=_joined((1, items), (-INF, bins)), sense="min", name=f"bin-packing-{items}",
    )  # fmt: skip


def covering(m: int, n: int, density: float, seed: int) -> Problem:
    random = np.random.RandomState(seed)
    members = (random.rand(m, n) < density) | (np.arange(n) % m == np.arange(m)[:, None])
    return Problem(random.randint(1, 101, n), members, INF, demands=1, sense="min", name=f"covering-{m}x{n}")


def partitioning(m: int, n: int, seed: int) -> Problem:
    """Random sets of two to six, among which some partitions are hidden."""
    random, sets = np.random.RandomState(seed), []
    while len(sets) < n:
        cuts = np.cumsum(random.randint(2, 7, m))
        sets += np.split(random.permutation(m), cuts[cuts < m])
    members = np.array([np.isin(np.arange(m), chosen) for chosen in sets]).T
    costs = np.floor(members.sum(axis=0) ** 0.8 * random.uniform(70, 130, len(sets)))
    return Problem(costs, members, 1, demands=1, sense="min", name=f"partitioning-{m}x{len(sets)}")


def dispersion(n: int, chosen: int, seed: int) -> Problem:
    """Choose points so that the nearest two are far apart."""
    points = np.random.RandomState(seed).rand(n, 2) * 100
    pairs = np.array(list(itertools.combinations(range(n), 2)))
    distances = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    weights = np.zeros((len(pairs) + 1, n + 1))
    weights[np.arange(len(pairs))[:, None], pairs], weights[:-1, n], weights[-1, :n] = 150, 1, 1
    return Problem(
        _joined((0, n), (1, 1)), weights, [*(distances + 300), chosen],
        demands=_joined((-INF, len(pairs)), (chosen, 1)), upper=_joined((1, n), (INF, 1)),
        integer=_joined((1, n), (0, 1)), name=f"dispersion-{chosen}-of-{n}",
    )  # fmt: skip


def knapsack_like(seed: int) -> list[Problem]:
    """Of each kind, one that HiGHS is likely to prove and one that it is not."""
    return [
        *(carried_cash(40, 4, seed), carried_cash(250, 10, seed)),
        *(overtime(60, 4, seed), overtime(250, 15, seed)),
        *(unbounded_knapsack(50, 4, seed), unbounded_knapsack(300, 30, seed)),
    ]


def others(seed: int) -> list[Problem]:
    return [
        *(lot_sizing(4, 10, seed), lot_sizing(20, 20, seed)),
        *(facility_location(15, 40, seed), facility_location(80, 150, seed)),
        *(bin_packing(24, seed), bin_packing(120, seed)),
        *(covering(200, 1000, 0.02, seed), covering(1000, 3000, 0.05, seed)),
        *(partitioning(30, 300, seed), partitioning(80, 2000, seed)),
        *(dispersion(25, 5, seed), dispersion(100, 12, seed)),
    ]
