"""Models of a useful size, in the forms that people write, and some that are nearly packings."""

import itertools
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from pyomo_vns import Problem, Status, generate, solve
from pyomo_vns.packing.recognition.glance import may_suit
from pyomo_vns.packing.recognition.recognise import recognise
from pyomo_vns.problem import rows_of
from validation.generators import offers, packings, relatives
from validation.generators.packings import INF, Form, textbook

OURS = ("first fit", "repacking", "column generation")


def recognised(problem):
    return may_suit(problem) and recognise(problem, rows_of(problem, None))


@pytest.fixture(scope="module")
def triplets():
    return packings.triplets(20, 0)


@pytest.mark.parametrize(
    ("links", "symmetry"),
    list(itertools.product(["capacity", "each", "sum"], ["", "uses", "loads", "triangle", "first items"])),
)
def test_each_link_and_each_way_to_break_symmetry(triplets, links, symmetry):
    problem = textbook(
        replace(triplets, available=np.array([30])), Form(links, symmetry=symmetry, is_scaled=True)
    )
    result = solve(problem)
    assert (result.status, result.objective) == (Status.OPTIMAL, 20)
    assert result.found_by in OURS
    assert len(recognised(problem).instance.costs) <= 2


def test_a_bin_for_each_item_with_a_triangle_is_still_one_kind(triplets):
    problem = textbook(replace(triplets, available=np.array([60])), Form(symmetry="triangle"))
    assert len(recognised(problem).instance.costs) <= 2
    assert solve(problem).objective == 20


@pytest.mark.parametrize("form", [Form(at_least=True), Form(has_waste=True), Form("each", True, "loads")])
def test_whole_amounts_in_decimals(form):
    order = packings.rolls(20, 30, 3)
    result = solve(
        textbook(replace(order, sizes=order.sizes / 1000, capacities=order.capacities / 1000), form)
    )
    assert (result.status, result.objective) == (Status.OPTIMAL, order.pack().objective)


@pytest.mark.parametrize("form", [Form(), Form(whole_level=True, symmetry="loads"), Form(least_load=True)])
def test_a_balance_reaches_the_mean(form):
    order = packings.makespan(200, 30, 1)
    mean = order.sizes.sum() / 30
    result = solve(textbook(order, form))
    assert (result.status, result.objective) == (
        Status.OPTIMAL,
        np.floor(mean) if form.least_load else np.ceil(mean),
    )


def test_kinds_replicas_and_a_most_of_items_become_part_of_the_instance():
    def more(rows, x, used):
        rows.add(-INF, 6, (x, 1))
        rows.add(-INF, 0, (x[:10, :5].reshape(-1, 1), 1))
        rows.add(1, 1, (x[-1:, -1:], 1))

    found = recognised(textbook(packings.hosts(120, 0), more=more))
    assert (found.instance.sizes.shape[1], len(found.others)) == (3, 0)
    assert found.instance.foes.nnz
    assert len(found.instance.costs) <= 5


def test_a_few_other_rows_keep_the_bound_and_get_a_mended_packing():
    def more(rows, x, used):
        rows.add(0, 0, (x[:, 0], 1), (x[:, 1], -1))
        rows.add(1, INF, (x[:3, 5][None], 1))

    order = packings.parcels(250, 2)
    order.sizes[:2] = 30
    least = order.pack().objective
    result = solve(textbook(order, more=more), max_iterations=300)
    assert result.bound == least
    assert result.objective <= least + 1


def test_a_start_and_a_callback_work_across_the_hand_over():
    problem = textbook(packings.hosts(30, 4))
    seen = []
    first = solve(problem, callback=lambda one: seen.append(one.objective), max_iterations=400)
    assert seen == sorted(set(seen), reverse=True)
    assert [point.time for point in first.history] == sorted(point.time for point in first.history)
    assert solve(problem, start=first.x, max_iterations=0).objective == first.objective


def test_a_run_with_no_time_limit_repeats():
    problem = textbook(packings.vectors(90, 4, 0))
    first, second = (solve(problem, max_iterations=6, threads=2) for _ in range(2))
    assert np.array_equal(first.x, second.x)


def test_a_pyomo_model_with_machines_of_several_speeds():
    sizes = np.random.default_rng(0).integers(10, 99, 120).tolist()
    speeds = [1, 1, 1.5, 2, 3] * 3
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(120), range(15), within=pyo.Binary)
    model.end = pyo.Var()
    model.once = pyo.Constraint(range(120), rule=lambda m, i: sum(m.x[i, :]) == 1)
    model.busy = pyo.Constraint(
        range(15),
        rule=lambda m, j: sum(size / speeds[j] * m.x[i, j] for i, size in enumerate(sizes)) <= m.end,
    )
    model.goal = pyo.Objective(expr=model.end)
    pyo.assert_optimal_termination(pyo.SolverFactory("vns_mkp").solve(model))
    assert 0 <= model.end() - sum(sizes) / sum(speeds) < 1


def test_a_variable_that_says_whether_an_item_is_placed_makes_it_optional():
    sizes = np.random.default_rng(0).integers(10, 99, 50).astype(float)
    once = np.hstack([np.tile(np.eye(50), 4), -np.eye(50)])
    loads = np.hstack([np.kron(np.eye(4), sizes), np.zeros((4, 50))])
    problem = Problem(
        np.append(np.zeros(200), sizes + 5),
        np.vstack([once, loads]),
        [0] * 50 + [300] * 4,
        demands=[0] * 50 + [0] * 4,
    )
    instance = recognised(problem).instance
    assert (instance.least.sum(), instance.most.sum(), instance.available.tolist()) == (0, 50, [4])


def test_other_models_are_left_to_the_other_routes(triplets):
    packing = textbook(triplets)
    noise = np.random.default_rng(0).random(packing.n)
    by_bin = Problem(
        packing.profits + noise, packing.weights, packing.capacities, demands=packing.demands, sense="min"
    )
    for problem in (
        generate(100, 5),
        relatives.tight_assignment(40, 8, 0),
        relatives.portfolio(60, 3, 0),
        by_bin,
    ):
        assert not recognised(problem)


def vans(seed, largest=48):
    """Twenty parcels in four vans, with a profit for each. The capacities are left to the caller."""
    random = np.random.default_rng(seed)
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(20), range(4), domain=pyo.Binary)
    sizes, profits = random.integers(8, largest, 20).tolist(), random.integers(1, 30, 20).tolist()
    model.once = pyo.Constraint(range(20), rule=lambda _, i: sum(x[i, :]) <= 1)
    model.goal = pyo.Objective(expr=sum(profits[i] * x[i, j] for i, j in x), sense=pyo.maximize)
    return model, sizes


def agrees_with_highs(model):
    results = pyo.SolverFactory("vns_mkp").solve(model, algorithm="exact")
    ours = pyo.value(model.goal)
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return pyo.check_optimal_termination(results) and ours == pytest.approx(pyo.value(model.goal))


@pytest.mark.parametrize("seed", range(3))
def test_a_limit_on_trailers_is_none_on_the_vans(seed):
    model, sizes = vans(seed, 25)
    model.trailer = pyo.Var(range(4), domain=pyo.Binary)
    model.room = pyo.Constraint(
        range(4), rule=lambda m, j: sum(sizes[i] * m.x[i, j] for i in range(20)) <= 50 + 30 * m.trailer[j]
    )
    model.few = pyo.Constraint(expr=sum(model.trailer.values()) <= 2)
    assert agrees_with_highs(model)


@pytest.mark.parametrize("seed", range(3))
def test_an_item_that_makes_room_is_no_use_variable(seed):
    model, sizes = vans(seed)
    sizes[3] = -30
    model.room = pyo.Constraint(
        range(4), rule=lambda m, j: sum(sizes[i] * m.x[i, j] for i in range(20)) <= 100
    )
    assert agrees_with_highs(model)


@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers, pyo.Reals])
def test_a_variable_for_each_load(domain):
    sizes = np.random.default_rng(0).integers(100, 999, 60).tolist()
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(60), range(12), domain=pyo.Binary)
    model.work = pyo.Var(range(12), domain=domain)
    model.end = pyo.Var()
    model.once = pyo.Constraint(range(60), rule=lambda _, i: sum(x[i, :]) == 1)
    model.sums = pyo.Constraint(
        range(12), rule=lambda m, j: m.work[j] == 5 + sum(sizes[i] * x[i, j] for i in range(60))
    )
    model.last = pyo.Constraint(range(12), rule=lambda m, j: m.work[j] <= m.end)
    model.goal = pyo.Objective(expr=model.end)
    results = pyo.SolverFactory("vns_mkp").solve(model)
    assert (results.solver.termination_condition, results.solver.found_by in OURS) == ("optimal", True)
    assert model.end.value == 5 - (-sum(sizes) // 12)


def assignment(profits, slack=None):
    """Knapsacks with a profit for each bin and item, and perhaps a price for leaving an item out."""
    bins, items = profits.shape
    sizes = np.arange(items) % 17 + 3
    once = sparse.hstack([sparse.eye_array(items)] * bins)
    loads = sparse.kron(sparse.eye_array(bins), sizes[None])
    capacities = np.append(np.ones(items), np.full(bins, 2 * items // bins))
    if slack is None:
        return Problem(profits.ravel(), sparse.vstack([once, loads]), capacities)
    weights = sparse.block_array([[once, sparse.eye_array(items)], [loads, None]])
    demands = np.append(np.ones(items), np.full(bins, -INF))
    return Problem(np.append(profits, np.full(items, slack)), weights, capacities, demands=demands)


@pytest.mark.parametrize("segments", [1, 50, 500])
def test_a_campaign_is_refused_at_a_glance(segments):
    assert not may_suit(offers.tied(500, segments))


@pytest.mark.parametrize("bins", [2, 3, 20])
def test_profits_that_depend_on_the_bin_are_refused_at_a_glance(bins):
    assert not may_suit(assignment(np.random.default_rng(bins).integers(1, 100, (bins, 200))))


@pytest.mark.parametrize("bins", [2, 3, 20])
@pytest.mark.parametrize(("barred", "slack"), [(0, None), (-1e6, None), (None, -5)])
def test_a_second_profit_for_a_barred_bin_or_an_item_left_out_is_still_a_packing(bins, barred, slack):
    rng = np.random.default_rng(bins)
    profits = np.tile(rng.integers(1, 100, 200), (bins, 1))
    if barred is not None:
        profits[1:][rng.random((bins - 1, 200)) < 0.3] = barred
    assert recognised(assignment(profits, slack))
