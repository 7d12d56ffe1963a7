"""Packing instances, and the textbook models of them in the forms that people write."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

import pyomo_vns
from pyomo_vns import Problem

INF = np.inf


@dataclass
class Order:
    """The arguments of `pack`, with a row of capacities for each kind."""

    sizes: np.ndarray
    capacities: np.ndarray
    quantities: np.ndarray
    available: np.ndarray
    costs: np.ndarray | None = None
    profits: np.ndarray | None = None
    apart: list = field(default_factory=list)
    goal: str = "cost"

    def pack(self, **options) -> pyomo_vns.Packed:
        return pyomo_vns.pack(**vars(self), **options)


@dataclass
class Form:
    """How a model is written."""

    links: str = "capacity"  # where the use variable stands: "capacity", "each" item, or one "sum"
    at_least: bool = False  # or exactly the quantity
    symmetry: str = ""  # "uses", "loads", "triangle" or "first items"
    has_waste: bool = False  # a variable for what is left of each bin
    is_scaled: bool = False  # each row has its own factor
    least_load: bool = False  # a balance makes that greatest
    whole_level: bool = False


def alike(sizes, capacity, quantities=None, apart=()) -> Order:
    """An order with one kind of bin, and as many as first fit needs, which is what a modeller would allow."""
    sizes = np.reshape(sizes, (len(sizes), -1))
    quantities = np.ones(len(sizes), int) if quantities is None else np.asarray(quantities)
    order = Order(sizes, np.atleast_2d(capacity), quantities, np.array([INF]), apart=list(apart))
    return replace(order, available=np.array([len(order.pack(max_iterations=0).bins)]))


def parcels(items: int, seed: int) -> Order:
    return alike(np.random.default_rng(seed).integers(20, 101, items), 150)


def triplets(bins: int, seed: int) -> Order:
    """Three items fill each bin exactly (Falkenauer 1996)."""
    random = np.random.default_rng(seed)
    first = random.integers(380, 491, bins)
    second = random.integers(250, (1000 - first) // 2 + 1)
    return alike(np.concatenate([first, second, 1000 - first - second]), 1000)


def rolls(widths: int, most: int, seed: int) -> Order:
    random = np.random.default_rng(seed)
    sizes = random.choice(np.arange(500, 2600, 5), widths, replace=False)
    return alike(sizes, 5600, random.integers(1, most + 1, widths))


def pieces(lengths: int, each: int, seed: int) -> Order:
    sizes = np.random.default_rng(seed).choice(np.arange(300, 3000), lengths, replace=False)
    return alike(sizes, 6000, np.full(lengths, each))


def vectors(items: int, resources: int, seed: int) -> Order:
    return alike(np.random.default_rng(seed).integers(50, 351, (items, resources)), np.full(resources, 1000))


def conflicts(items: int, density: float, seed: int) -> Order:
    random = np.random.default_rng(seed)
    pairs = np.argwhere(np.triu(random.random((items, items)) < density, 1))
    return alike(random.integers(20, 101, items), 150, apart=pairs.tolist())


def hosts(items: int, seed: int, disks: bool = False) -> Order:
    """Services on three kinds of server. The replicas of a service go on different ones."""
    random = np.random.default_rng(seed)
    service = np.sort(random.integers(0, items // 2, items))
    cores = random.choice([2, 3, 4, 6, 8, 12, 16], items // 2)
    memory = np.round(cores * random.uniform(1, 8, items // 2))
    sizes = np.column_stack([cores, memory, random.integers(10, 400, items // 2)]).astype(int)[service]
    servers = np.array([[32, 64, 1000], [48, 192, 1500], [32, 256, 1000]])
    groups = np.split(np.arange(items), np.flatnonzero(np.diff(service)) + 1)
    return Order(
        sizes[:, : 2 + disks],
        servers[:, : 2 + disks],
        np.ones(items, int),
        np.full(3, int(np.ceil(sizes[:, 0].sum() / 80))),
        costs=np.array([109, 197, 173]),
        apart=[group.tolist() for group in groups if len(group) > 1],
    )


def makespan(jobs: int, machines: int, seed: int) -> Order:
    sizes = np.random.default_rng(seed).integers(200, 1001, (jobs, 1))
    return Order(sizes, np.array([[INF]]), np.ones(jobs, int), np.array([machines]), goal="balance")


def tiny(seed: int) -> Order:
    """An order for brute force, with ties, decimals, kinds, conflicts and any goal."""
    random = np.random.default_rng(seed)
    items = int(random.integers(2, 6))
    resources = int(random.choice([1, 1, 2, 3]))
    kinds = int(random.choice([1, 1, 2, 3]))
    tenths = random.choice([1, 10])
    goal = random.choice(["cost", "cost", "profit", "balance"])
    order = Order(
        random.integers(random.integers(2), 9, (items, resources)) / tenths,
        random.integers(8, 16, (kinds, resources)) / tenths,
        np.minimum(random.choice([1, 1, 1, 2, 3], items), 7 // items + (items == 4)),
        random.integers(1, 6 // kinds + 1, kinds),
        apart=[
            random.choice(items, random.integers(1, 3), replace=False).tolist()
            for _ in range(random.choice([0, 0, 1, 3]))
        ],
    )
    if goal == "balance":
        return replace(order, capacities=order.capacities * random.choice([1, 3]), goal="balance")
    prices = random.choice([1, 0.1, np.pi]) * (
        random.integers(0, 12, kinds + items) + random.choice([0, 0, 1]) * random.random(kinds + items)
    )
    return replace(
        order,
        costs=prices[:kinds] if random.random() < 0.6 else None,
        profits=prices[kinds:] if goal == "profit" else None,
    )


def any_form(seed: int) -> Form:
    random = np.random.default_rng([seed, 1])
    return Form(
        str(random.choice(["capacity", "each", "sum"])),
        random.random() < 0.3,
        str(random.choice(["", "", "uses", "loads", "triangle", "first items"])),
        *(random.random(4) < 0.3).tolist(),
    )


class _Rows:
    """Collects rows, many at a time."""

    def __init__(self) -> None:
        self.count = 0
        self.entries = []
        self.bounds = []

    def add(self, least, most, *terms) -> None:
        """Each term is columns and weights, with a row of them for each new row."""
        count = len(terms[0][0])
        for columns, weights in terms if count else ():
            columns, weights = (part.reshape(count, -1) for part in np.broadcast_arrays(columns, weights))
            rows = np.repeat(self.count + np.arange(count), columns.shape[1])
            self.entries.append((weights.ravel().astype(float), rows, columns.ravel()))
        self.bounds.append(np.array([np.broadcast_to(least, count), np.broadcast_to(most, count)], float))
        self.count += count


def textbook(order: Order, form: Form | None = None, seed: int = 0, more=None) -> Problem:
    """The model with a variable for each item and bin, shuffled. `more(rows, x, used)` may add rows."""
    form = form or Form()
    kinds = np.repeat(np.arange(len(order.available)), order.available.astype(int))
    bins = len(kinds)
    items = len(order.sizes)
    x = np.arange(bins * items).reshape(bins, items)
    used = x.size + np.arange(bins)
    waste = used + bins
    level = x.size + 2 * bins
    is_balance = order.goal == "balance"
    is_optional = order.profits is not None
    most = np.tile(order.quantities, (bins, 1))
    rows = _Rows()
    is_open_ended = form.at_least and not is_optional and not (is_balance and form.least_load)
    rows.add(-INF if is_optional else order.quantities, INF if is_open_ended else order.quantities, (x.T, 1))
    has_waste = form.has_waste and np.isfinite(order.capacities).all()
    _add_bins(rows, order, form, order.capacities[kinds], x, used, waste if has_waste else None)
    for size, sets in itertools.groupby(sorted(order.apart, key=len), len):
        rows.add(-INF, 1, (x[:, list(sets)].reshape(-1, size), 1))
    for kind in range(len(order.available)):
        like = np.flatnonzero(kinds == kind)
        _break_symmetry(rows, order, form.symmetry, x[like], used[like], most[like[0] : like[-1] + 1])
    profits = np.zeros(level + 1)
    if is_balance:
        rows.add(
            *((0, INF) if form.least_load else (-INF, 0)), (x, order.sizes[:, 0]), (np.full(bins, level), -1)
        )
        profits[level] = 1
    else:
        profits[used] = float(not is_optional) if order.costs is None else order.costs[kinds]
        if is_optional:
            profits *= -1
            profits[x] = order.profits
    if more:
        more(rows, x, used)
    upper = np.concatenate([most.ravel(), np.ones(bins), np.full(bins, INF), [INF]])
    integer = np.append(np.arange(level) < waste[0], form.whole_level)
    is_max = is_optional or (is_balance and form.least_load)
    return _shuffled(rows, profits, upper, integer, "max" if is_max else "min", form.is_scaled, seed)


def _add_bins(rows: _Rows, order: Order, form: Form, capacities, x, used, waste) -> None:
    has_uses = order.goal != "balance" and (order.profits is None or order.costs is not None)
    for resource, sizes in enumerate(order.sizes.T):
        room = capacities[:, resource]
        terms = [(x, sizes)]
        if has_uses and form.links == "capacity":
            terms.append((used, -room))
            room = 0 * room
        if waste is not None and not resource:
            rows.add(room, room, *terms, (waste, 1))
        elif np.isfinite(room).all():
            rows.add(-INF, room, *terms)
    if has_uses and form.links == "sum":
        rows.add(-INF, 0, (x, 1), (used, -order.quantities.sum()))
    elif has_uses and (form.links == "each" or not order.sizes.any(axis=1).all()):
        rows.add(-INF, 0, (x.ravel(), 1), (np.repeat(used, x.shape[1]), -np.tile(order.quantities, len(x))))


def _break_symmetry(rows: _Rows, order: Order, way: str, x, used, most) -> None:
    """Add rows for bins of one kind, or bar items from them in `most`."""
    if way == "uses" and order.goal != "balance" and order.profits is None:
        rows.add(0, INF, (used[:-1], 1), (used[1:], -1))
    elif way == "loads":
        rows.add(0, INF, (x[:-1], order.sizes[:, 0]), (x[1:], -order.sizes[:, 0]))
    elif way == "triangle":
        most *= np.arange(len(x))[:, None] < np.cumsum(order.quantities)
    elif way == "first items" and (order.quantities == 1).all():
        for item in range(x.shape[1]):
            rows.add(-INF, 0, (x[1:, item], 1), (x[:-1, :item], -1))


def _shuffled(rows: _Rows, profits, upper, integer, sense: str, is_scaled: bool, seed: int) -> Problem:
    random = np.random.default_rng(seed)
    weights, at, columns = map(np.concatenate, zip(*rows.entries, strict=True))
    factors = random.choice([1, -1, 2, -4, 0.5], rows.count) if is_scaled else np.ones(rows.count)
    matrix = sparse.csr_array((weights * factors[at], (at, columns)), (rows.count, len(profits)))
    matrix.eliminate_zeros()
    kept = random.permutation(
        np.flatnonzero((np.bincount(matrix.indices, minlength=len(profits)) > 0) | (profits != 0))
    )
    order = random.permutation(rows.count)
    demands, capacities = np.sort(np.hstack(rows.bounds) * factors, axis=0)[:, order]
    return Problem(
        profits[kept],
        matrix[order][:, kept],
        capacities,
        demands=demands,
        upper=upper[kept],
        integer=integer[kept],
        sense=sense,
    )
