"""The packing kernels beside slow, obvious versions, and each method on an order that needs it."""

import dataclasses
import itertools
from dataclasses import replace

import numpy as np
import pytest

from pyomo_vns import Problem, Status, pack, solve
from pyomo_vns.packing import proof, team
from pyomo_vns.packing.arrays import layout_of
from pyomo_vns.packing.bounds import Prices, best_multiple
from pyomo_vns.packing.first_fit import first_fit
from pyomo_vns.packing.merging import merged
from pyomo_vns.packing.order import Order, instance_of
from pyomo_vns.packing.pricing import Pricer
from validation.generators import packings


def random_instance(seed, items=7):
    random = np.random.default_rng(seed)
    resources = 1 + seed % 3
    scale = 10 ** (seed % 2 * 5)
    order = Order(
        random.integers(scale, 9 * scale, (items, resources)).astype(float),
        np.full((1, resources), 17.0 * scale),
        quantities=random.integers(1, 4, items),
        apart=[random.choice(items, 2).tolist() for _ in range(seed % 4)],
    )
    return instance_of(order)[0], random


def every_pattern(instance):
    amounts = np.array(list(itertools.product(*(range(most + 1) for most in instance.fitting[0]))))
    fits = (amounts @ instance.sizes <= instance.capacities[0]).all(axis=1)
    return amounts[fits & ~((amounts @ instance.foes) * amounts).any(axis=1)]


def dense(pattern, count):
    return tuple(np.bincount(pattern.items, pattern.amounts, count).astype(int))


@pytest.mark.parametrize("seed", range(24))
def test_the_pricing_finds_the_best_pattern_and_lists_the_full_ones(seed):
    instance, random = random_instance(seed)
    prices = random.random(7) * (random.random(7) < 0.8)
    patterns = every_pattern(instance)
    values = patterns @ prices
    pricer = Pricer(instance, layout_of(instance))
    priced = pricer.best(0, prices, instance.fitting[0], 0.0, count=3)
    assert priced.is_exact and priced.most == pytest.approx(values.max())
    assert dense(priced.patterns[0], 7) @ prices == pytest.approx(values.max())
    known = set(map(tuple, patterns))
    assert {dense(one, 7) for one in priced.patterns} <= known
    full = {one for one in known if not known & set(map(tuple, one + np.eye(7, dtype=int)))}
    floor = 0.7 * values.max()
    assert {dense(one, 7) for one in pricer.every(0, prices, floor, 1000)} == {
        one for one in full if one @ prices > floor
    }
    assert len(full) < 2 or pricer.every(0, prices, -1.0, 1) is None


@pytest.mark.parametrize("seed", range(12))
def test_first_fit_gives_the_bins_of_the_textbook_rule(seed):
    instance, _ = random_instance(seed, 30)
    bins = []
    for item in np.repeat(order := np.argsort(-instance.volumes, kind="stable"), instance.most[order]):
        for held in [*bins, np.zeros(30, int)]:
            more = held + (np.arange(30) == item)
            if (
                (more @ instance.sizes <= instance.capacities[0]).all()
                and more[item] <= instance.limits[0, item]
                and not more @ instance.foes @ more
            ):
                bins += [held] * (not held.any())
                held[item] += 1
                break
    assert first_fit(instance, layout_of(instance)).contents.toarray().tolist() == np.array(bins).tolist()


@pytest.mark.parametrize("seed", range(12))
def test_any_prices_give_a_valid_bound(seed):
    instance, random = random_instance(seed)
    best = len(first_fit(instance, layout_of(instance)).kinds)
    for prices in random.random((20, 7)) * 10.0 ** random.integers(-3, 4, (20, 1)):
        bound, _ = best_multiple(
            instance, Prices(prices, np.array([(every_pattern(instance) @ prices).max()]))
        )
        assert 0 < bound <= best


def test_like_items_and_replicas_are_merged_and_dealt_out_again():
    order = Order(np.array([[3.0], [3], [3], [4], [4], [4]]), np.array([[9.0]]), apart=[[3, 4]])
    like = merged(instance_of(order)[0])
    assert sorted(zip(like.instance.most, like.instance.fitting[0], strict=True)) == [(1, 1), (2, 1), (3, 3)]
    assert like.source.admits(like.split(first_fit(like.instance, layout_of(like.instance))))


@pytest.fixture
def without(monkeypatch):
    def leave_out(method):
        if method == "patterns":
            monkeypatch.setattr(team, "PATTERNS", dataclasses.replace(team.PATTERNS, max_items=0))
        elif method == "repacking":
            monkeypatch.setattr(team, "SEARCH", dataclasses.replace(team.SEARCH, max_units=0))
        elif method == "pooling":
            monkeypatch.setattr(team, "suits_pooling", lambda _: False)
        else:
            monkeypatch.setattr(proof, "listed_patterns", lambda *_: None)

    return leave_out


def test_the_dives_fill_every_bin_of_some_triplets(without):
    without("repacking")
    without("listing")
    order = packings.triplets(40, 1)
    assert order.pack(max_iterations=0).objective > 42
    assert order.pack(max_iterations=30, threads=1).objective == 40


def test_the_repacking_reaches_the_bound_on_several_resources(without):
    without("patterns")
    order = packings.vectors(200, 3, 1)
    packed = order.pack(max_iterations=8, threads=1)
    assert packed.objective == packed.bound < order.pack(max_iterations=0).objective - 1


def test_the_repacking_changes_the_mix_of_kinds(without):
    without("patterns")
    order = replace(packings.hosts(1000, 0), available=np.full(3, np.inf))
    assert order.pack(max_iterations=0).gap > 0.04
    assert order.pack(max_iterations=40, threads=1).gap < 0.025


def test_the_repacking_chooses_optional_items_that_have_foes(without):
    without("patterns")
    order = packings.conflicts(80, 0.1, 0)
    order = replace(order, available=np.array([12]), profits=order.sizes[:, 0] + np.arange(80) % 9)
    assert order.pack(max_iterations=50, threads=1).gap < 0.3 * order.pack(max_iterations=0).gap


def test_the_listing_proves_what_the_lp_cannot(without):
    def packed():
        return pack(
            [2100, 1480, 900],
            [6000, 4500],
            quantities=[24, 18, 12],
            costs=[42, 33],
            kerf=3,
            max_iterations=40,
        )

    assert packed().status is Status.OPTIMAL
    without("listing")
    assert packed().status is Status.ITERATION_LIMIT


def test_the_patterns_refute_levels_that_the_volumes_allow():
    sizes = np.random.default_rng(0).integers(340, 500, 50)
    packed = pack(sizes, np.inf, available=20, goal="balance")
    assert packed.status is Status.OPTIMAL
    assert packed.objective > sizes.sum() / 20 + 10


def test_pooling_packs_the_best_items_of_one_knapsack_with_all_the_room(without):
    without("patterns")
    without("repacking")
    random = np.random.default_rng(0)
    sizes, profits = random.integers(10, 1001, (2, 150))
    rooms = random.integers(2000, 6000, 8)
    best = solve(Problem(profits, [sizes], [rooms.sum()]), algorithm="exact").objective
    assert pack(sizes, rooms, available=1, profits=profits, max_iterations=10).objective == best
