"""Large selection models in the shapes that businesses bring. All are maximised."""

import gzip
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from pyomo_vns import Problem


def _assemble(profits, blocks, free=0) -> Problem:
    """Each block is weights, demands and capacities. The last `free` variables are continuous."""
    weights = sparse.vstack([sparse.csr_array(block[0], dtype=float) for block in blocks], format="csr")
    demands, capacities = (
        np.concatenate([np.broadcast_to(block[side], block[0].shape[0]) for block in blocks])
        for side in (1, 2)
    )
    integer = np.arange(len(profits)) < len(profits) - free
    upper = np.where(integer, 1, np.inf)
    return Problem(profits, weights, capacities, demands=demands, upper=upper, integer=integer)


def _entries(rows, columns, values, shape):
    return sparse.csr_array((np.broadcast_to(values, len(rows)).astype(float), (rows, columns)), shape=shape)


def _needs(item, needed, n):
    k = np.arange(len(item))
    return _entries(k, item, 1, (len(k), n)) - _entries(k, needed, 1, (len(k), n)), -np.inf, 0


def pit(rng, side, depth):
    """Open-pit mining: a block needs the five above it, under limits on digging and on milling."""
    shape = (depth, side, side)
    z, y, x = np.indices(shape).reshape(3, -1)
    n = z.size
    grade = sum(
        np.exp(-(((z - c[0]) * 1.5) ** 2 + (y - c[1]) ** 2 + (x - c[2]) ** 2) / (side / 7) ** 2)
        for c in rng.uniform(0.2, 0.8, (6, 3)) * shape
    ) * rng.lognormal(0, 0.6, n)
    tonnes, ore = rng.integers(900, 1100, n), grade > 0.25
    value = np.round(tonnes * (np.where(ore, 12 * grade - 3, 0) - 1))
    item, needed = [], []
    for dy, dx in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)):
        has = (z > 0) & (0 <= y + dy) & (y + dy < side) & (0 <= x + dx) & (x + dx < side)
        item.append(np.flatnonzero(has))
        needed.append(np.ravel_multi_index((z[has] - 1, y[has] + dy, x[has] + dx), shape))
    return _assemble(
        value,
        [
            _needs(np.concatenate(item), np.concatenate(needed), n),
            (tonnes[None], -np.inf, round(0.15 * tonnes.sum())),
            ((tonnes * ore)[None], -np.inf, round(0.35 * (tonnes * ore).sum())),
        ],
    )


def roadmap(rng, projects, periods=8, resources=3):
    """Portfolio over time: each project starts in at most one period, some only after another has ended."""
    n = projects * periods
    length = rng.integers(1, 4, projects)
    use = rng.integers(10, 100, (resources, projects))
    worth = use.sum(0) * length * rng.uniform(0.8, 1.6, projects)
    project, start = np.divmod(np.arange(n), periods)
    load = np.vstack(
        [
            use[r, project] * ((start <= t) & (t < start + length[project]))
            for r in range(resources)
            for t in range(periods)
        ]
    )
    order = sparse.lil_array((projects // 2 * periods, n))
    for k, later in enumerate(rng.choice(np.arange(1, projects), projects // 2, replace=False)):
        first = rng.integers(later)
        for t in range(periods):
            order[k * periods + t, later * periods : later * periods + t + 1] = 1
            order[k * periods + t, first * periods : first * periods + max(0, t + 1 - length[first])] = -1
    return _assemble(
        np.round(worth[project] * 0.92**start),
        [
            (_entries(project, np.arange(n), 1, (projects, n)), -np.inf, 1),
            (load, -np.inf, round(0.5 * 55 * 2 * projects / periods)),
            (order, -np.inf, 0),
        ],
    )


def bookings(rng, n):
    """Temporal knapsack: each request holds two resources over an interval."""
    slots = n // 5
    start, length = rng.integers(0, slots, n), rng.integers(2, 25, n)
    column = np.repeat(np.arange(n), length)
    slot = np.concatenate([np.arange(s, s + k) for s, k in zip(start, length, strict=True)])
    size = rng.integers(5, 60, (2, n))
    return _assemble(
        np.round(size.sum(0) * length * rng.uniform(0.7, 1.3, n)),
        [(_entries(slot, column, s[column], (slots + 25, n)), -np.inf, 600) for s in size],
    )


def auction(rng, n):
    """Multi-unit combinatorial auction: bundles of nearby goods, and at most one bid a bidder."""
    goods = n // 10
    price, count = rng.uniform(10, 100, goods), rng.integers(2, 9, n)
    column = np.repeat(np.arange(n), count)
    good = (np.repeat(rng.integers(0, goods, n), count) + rng.integers(0, 60, column.size)) % goods
    units = _entries(good, column, rng.integers(1, 5, column.size), (goods, n))
    return _assemble(
        np.round(price @ units * rng.uniform(0.9, 1.3, n) * count**0.1),
        [
            (units, -np.inf, rng.integers(8, 25, goods)),
            (_entries(np.arange(n) // 4, np.arange(n), 1, (n // 4, n)), -np.inf, 1),
        ],
    )


def reserve(rng, side, species=60):
    """Conservation planning: the cheapest sites that hold 30% of each species, with a boundary charge."""
    n = side * side
    y, x = np.divmod(np.arange(n), side)
    habitat = np.vstack(
        [
            np.round(100 * np.exp(-((y - cy) ** 2 + (x - cx) ** 2) / r**2) * rng.random(n) - 10).clip(0)
            for cy, cx, r in rng.uniform([0, 0, 0.05], [1, 1, 0.25], (species, 3)) * side
        ]
    )
    a = np.concatenate([np.flatnonzero(x < side - 1), np.flatnonzero(y < side - 1)])
    b = a + np.repeat([1, side], a.size // 2)
    shared, total = n + np.arange(a.size), n + a.size
    cost = np.round(rng.lognormal(4.6, 0.5, n))
    return _assemble(
        np.concatenate([-cost - 4 * 25, np.full(a.size, 2 * 25)]),
        [
            (
                sparse.hstack([sparse.csr_array(habitat), sparse.csr_array((species, a.size))]),
                np.round(0.3 * habitat.sum(1)),
                np.inf,
            ),
            _needs(shared, a, total),
            _needs(shared, b, total),
        ],
    )


def reach(rng, sites):
    """Budgeted maximum coverage: a person counts if a chosen site reaches them."""
    people = 8 * sites
    site_at, person_at = rng.random((sites, 2)), rng.random((people, 2))
    near = KDTree(person_at).sparse_distance_matrix(
        KDTree(site_at), (4 / sites) ** 0.5, output_type="ndarray"
    )
    covers = _entries(near["i"], near["j"], 1, (people, sites))
    cost = rng.integers(50, 150, sites)
    return _assemble(
        np.concatenate([np.zeros(sites), rng.integers(1, 100, people)]),
        [
            (sparse.hstack([-covers, sparse.eye_array(people)]), -np.inf, 0),
            (np.concatenate([cost, np.zeros(people)])[None], -np.inf, round(0.06 * cost.sum())),
        ],
    )


def shortfall(rng, n, scenarios=300):
    """Risk: the best mean return less the mean shortfall below a target, over scenarios."""
    use = rng.integers(10, 100, (3, n))
    swing = rng.normal(0, 1, (scenarios, 5)) @ rng.normal(0.1, 0.25, (5, n)) + rng.normal(
        0, 0.5, (scenarios, n)
    )
    returns = np.round(use.sum(0) * (rng.uniform(0.9, 1.2, n) + swing))
    return _assemble(
        np.concatenate([returns.mean(0).round(2), np.full(scenarios, -6 / scenarios)]),
        [
            (np.hstack([use, np.zeros((3, scenarios))]), -np.inf, np.round(0.25 * use.sum(1))),
            (np.hstack([returns, np.eye(scenarios)]), round(0.25 * use.sum()), np.inf),
        ],
        free=scenarios,
    )


def fair(rng, n, districts=12):
    """Max-min: make the benefit of the worst-served district as large as the budgets allow."""
    use = rng.integers(10, 1000, (3, n))
    benefit = np.round(use.mean(0) * rng.dirichlet(np.full(districts, 0.4), n).T * rng.uniform(0.7, 1.5, n))
    return _assemble(
        np.append(np.zeros(n), 1),
        [
            (np.hstack([use, np.zeros((3, 1))]), -np.inf, np.round(0.3 * use.sum(1))),
            (np.hstack([benefit, -np.ones((districts, 1))]), 0, np.inf),
        ],
        free=1,
    )


def placement(rng, jobs):
    """Multiple multidimensional knapsacks: jobs go on machines of three types, under CPU and memory."""
    machines = jobs // 12
    size = np.vstack([rng.integers(2, 33, jobs), rng.integers(4, 129, jobs)])
    room = np.array([[96, 128, 192], [512, 384, 768]])[:, rng.integers(0, 3, machines)]
    n = jobs * machines
    job, machine = np.divmod(np.arange(n), machines)
    worth = np.round((4 * size[0] + size[1]) * rng.uniform(0.8, 1.3, jobs))
    return _assemble(
        worth[job],
        [(_entries(job, np.arange(n), 1, (jobs, n)), -np.inf, 1)]
        + [
            (_entries(machine, np.arange(n), size[r, job], (machines, n)), -np.inf, room[r]) for r in range(2)
        ],
    )


SHAPES = {
    "pit-5k": partial(pit, side=22, depth=10),
    "pit-50k": partial(pit, side=50, depth=20),
    "roadmap-150": partial(roadmap, projects=150),
    "roadmap-600": partial(roadmap, projects=600),
    "bookings-2k": partial(bookings, n=2_000),
    "bookings-20k": partial(bookings, n=20_000),
    "auction-3k": partial(auction, n=3_000),
    "auction-30k": partial(auction, n=30_000),
    "reserve-2500": partial(reserve, side=50),
    "reserve-40k": partial(reserve, side=200),
    "reach-1k": partial(reach, sites=1_000),
    "reach-5k": partial(reach, sites=5_000),
    "shortfall-200": partial(shortfall, n=200),
    "shortfall-1k": partial(shortfall, n=1_000),
    "fair-150": partial(fair, n=150),
    "fair-600": partial(fair, n=600),
    "placement-300": partial(placement, jobs=300),
    "placement-1500": partial(placement, jobs=1_500),
}


def shuffled(problem: Problem, rng: np.random.Generator, name: str) -> Problem:
    """The same problem with its rows and items in a random order."""
    return reordered(problem, rng.permutation(problem.m), rng.permutation(problem.n), name)


def reordered(problem: Problem, rows: np.ndarray, items: np.ndarray, name: str) -> Problem:
    """The same problem with its rows and items in these orders."""
    pairs = problem.pair_profits
    return Problem(
        problem.profits[items],
        problem.weights[rows][:, items],
        problem.capacities[rows],
        demands=problem.demands[rows],
        sense=problem.sense,
        constant=problem.constant,
        lower=problem.lower[items],
        upper=problem.upper[items],
        integer=problem.integer[items],
        pair_profits=None if pairs is None else pairs.tocsr()[items][:, items],
        name=name,
    )


def make(name: str, seed: int = 1) -> Problem:
    """One of the `SHAPES`, shuffled."""
    rng = np.random.default_rng(seed)
    return shuffled(SHAPES[name](rng), rng, name)


def mine_schedule(folder: Path, name: str):
    """A mine in the format of MineLib (Espinoza, Goycoolea, Moreno and Newman 2013).

    A variable says that a block is dug by the end of a period.
    """

    def lines(end):
        text = gzip.decompress((folder / f"{name}.{end}.gz").read_bytes()).decode()
        return [
            line for line in text.splitlines() if line.strip() and line.strip() != "EOF" and line[0] != "%"
        ]

    parts = {}
    for line in lines("cpit"):
        if ":" in line:
            key, value = line.split(":")
            parts[key] = value.strip() or []
        else:
            parts[key].append(line.split())
    n, periods = int(parts["NBLOCKS"]), int(parts["NPERIODS"])
    worth, use = np.zeros(n), np.zeros((int(parts["NRESOURCE_SIDE_CONSTRAINTS"]), n))
    for block, amount in parts["OBJECTIVE_FUNCTION"]:
        worth[int(block)] = float(amount)
    for block, resource, amount in parts["RESOURCE_CONSTRAINT_COEFFICIENTS"]:
        use[int(resource), int(block)] = float(amount)
    arcs = np.array([(int(row[0]), int(above)) for row in map(str.split, lines("prec")) for above in row[2:]])
    discount = np.append((1 + float(parts["DISCOUNT_RATE"])) ** -np.arange(periods), 0)
    dug_in = np.eye(periods) - np.eye(periods, k=-1)
    assert all(kind == "L" for _, _, kind, _ in parts["RESOURCE_CONSTRAINT_LIMITS"])
    return _assemble(
        np.kron(-np.diff(discount), worth),
        [
            *(
                (np.kron(dug_in[int(t)], use[int(r)])[None], -np.inf, float(most))
                for r, t, _, most in parts["RESOURCE_CONSTRAINT_LIMITS"]
            ),
            *(_needs(arcs[:, 0] + t * n, arcs[:, 1] + t * n, n * periods) for t in range(periods)),
            _needs(np.arange(n * periods - n), np.arange(n, n * periods), n * periods),
        ],
    )
