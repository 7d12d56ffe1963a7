"""`pack` and the route for models, beside trying every packing."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from pyomo_vns import Status
from pyomo_vns.engine.clock import Clock
from pyomo_vns.engine.job import Job
from pyomo_vns.options import Options
from pyomo_vns.packing.route import solve_by_packing
from validation.generators.packings import INF, any_form, textbook, tiny


def exact(numbers):
    return [[Fraction(str(number)) for number in row] for row in numbers]


def holds(order, kind, items):
    loads = map(sum, zip(*exact(order.sizes[list(items)]), strict=True))
    fits = all(load <= room for load, room in zip(loads, exact(order.capacities)[kind], strict=False))
    return fits and all(sum(item in group for item in items) <= 1 for group in order.apart)


def value_of(order, bins):
    if order.goal == "balance":
        return max(order.sizes[list(items), 0].sum() for _, items in bins)
    costs = (
        np.full(len(order.available), float(order.profits is None)) if order.costs is None else order.costs
    )
    cost = sum(costs[kind] for kind, _ in bins)
    return (
        cost if order.profits is None else sum(order.profits[list(items)].sum() for _, items in bins) - cost
    )


def every_packing(order, units, bins=()):
    if not units:
        yield bins
        return
    unit, *rest = units
    if order.profits is not None:
        yield from every_packing(order, rest, bins)
    for place, (kind, items) in enumerate(bins):
        if holds(order, kind, (*items, unit)):
            yield from every_packing(order, rest, (*bins[:place], (kind, (*items, unit)), *bins[place + 1 :]))
    for kind, most in enumerate(order.available):
        if sum(own == kind for own, _ in bins) < most and holds(order, kind, (unit,)):
            yield from every_packing(order, rest, (*bins, (kind, (unit,))))


@pytest.mark.parametrize("seed", range(150))
def test_pack_finds_and_proves_the_best_packing(seed):
    order = tiny(seed)
    units = np.repeat(np.arange(len(order.sizes)), order.quantities).tolist()
    values = [value_of(order, bins) for bins in every_packing(order, units)]
    if not values:
        with pytest.raises(ValueError, match=r"fits no bin|too little stock"):
            order.pack()
        return
    packed = order.pack()
    bins = [(one.kind, one.items) for one in packed.bins]
    assert packed.status is Status.OPTIMAL
    assert packed.objective == packed.bound == pytest.approx((min if order.profits is None else max)(values))
    assert value_of(order, bins) == pytest.approx(packed.objective)
    assert all(holds(order, *one) for one in bins)
    assert sorted(itertools.chain(packed.left_out, *(items for _, items in bins))) == units
    assert all(count <= order.available[kind] for kind, count in Counter(kind for kind, _ in bins).items())


def optimum_by_highs(problem):
    sign = 1 if problem.sense == "min" else -1
    found = milp(
        sign * problem.profits,
        constraints=LinearConstraint(problem.weights, problem.demands, problem.capacities),
        integrality=problem.integer,
        bounds=Bounds(problem.lower, problem.upper),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return None if found.x is None else sign * found.fun


def stray_rows(seed):
    """Rows that make a model nearly a packing."""
    random = np.random.default_rng([seed, 2])

    def add(rows, x, used):
        some = random.choice(x.ravel(), min(x.size, 3), replace=False)[None]
        strays = [
            (-INF, random.integers(6), (some, random.integers(-3, 6, some.shape))),
            (1, 1, (some[:, :1], 1)),
            (0, 0, (x[:, 0], 1), (x[:, 1], -1)),
            (-INF, 1, (x[:1, :2], 1)),
            (-INF, 2, (x, 1)),
            (-INF, len(used) - 1, (used[None], 1)),
            (0, INF, (x, 1), (used, -2)),
        ]
        for way in random.integers(len(strays), size=random.integers(1, 3)):
            rows.add(*strays[way])

    return add


def routed(problem):
    return solve_by_packing(Job(problem, Options(), Clock()))


@pytest.mark.parametrize("has_strays", [False, True])
def test_a_model_in_any_form_gets_the_optimum_or_another_route(has_strays, seeds=range(120)):
    taken = 0
    for seed in seeds:
        problem = textbook(tiny(seed), any_form(seed), seed, stray_rows(seed) if has_strays else None)
        if (result := routed(problem)) is None:
            continue
        taken += 1
        optimum = optimum_by_highs(problem)
        assert (result.x is None) == (optimum is None), seed
        if optimum is not None:
            assert result.status is Status.OPTIMAL, seed
            sign = 1 if problem.sense == "min" else -1
            assert result.objective == pytest.approx(optimum, abs=1e-5), seed
            assert problem.is_feasible(result.x)
            assert all(
                sign * (point.bound - optimum) <= 1e-5
                for point in result.history
                if math.isfinite(point.bound)
            ), seed
    assert taken > len(seeds) / 3
