"""The searches and the bound on products. Each test of a part fails without it."""

import itertools

import numpy as np
import pytest
from helpers import solve_with

from pyomo_vns import Problem, solve
from pyomo_vns.exact.upper_planes import PlaneParams, PlaneProver
from pyomo_vns.extraction.extract import extract
from pyomo_vns.heuristics.annealing import ANNEALING, annealing_search, params, sampler
from pyomo_vns.heuristics.annealing.chain import Chain
from pyomo_vns.heuristics.annealing.layout import Layout
from pyomo_vns.heuristics.greedy import dropping
from pyomo_vns.jit.halt import new_halt
from pyomo_vns.jit.rng import new_rng
from pyomo_vns.options import Options
from pyomo_vns.presolve import presolved as presolved_module
from pyomo_vns.presolve.formulation import formulate
from pyomo_vns.workers.protocol import Slice
from validation.generators import pairs, relatives, small_pairs


def families(seed, items=80, knapsacks=8):
    """Each family may use one knapsack, and about fills it."""
    random = np.random.default_rng(seed)
    return relatives.gqmkp(
        profit=random.integers(0, 40, (items, knapsacks)),
        pairs=[(*pair, random.integers(1, 5)) for pair in itertools.combinations(range(items), 2)],
        weight=random.integers(1, 11, items),
        family=np.arange(items) % knapsacks,
        setup=np.full(knapsacks, 2),
        spread=np.ones(knapsacks),
        allowed=np.ones((knapsacks, knapsacks)),
        capacity=45,
        name="families",
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: pairs.quadratic(60, 900, 0.4, 0, 3),
        lambda: families(0),
        lambda: extract(pairs.risk_model(50, 0)).problem,
    ],
)
def test_the_moves_keep_every_gain_value_and_load(make):
    model = formulate(make(), Options())
    presolved = model.presolved
    layout = Layout(presolved, model.structure, params.AnnealingParams())
    chain = Chain(layout, np.zeros(0), new_rng(0), new_halt(), trusted=False)
    coolings = sampler.CoolingSampler(3, layout.choices, np.random.default_rng(0), layout.params)
    seen = set()
    for _ in range(10):
        chain.run(layout.profits.typical / 4, coolings.draw(), 1e7, 500_000)
        x = layout.solution_of(chain.state.taken)
        assert chain.info["value"] + layout.offset == pytest.approx(presolved.value(x))
        assert chain.state.gain == pytest.approx(layout.gains_at(chain.state.taken), abs=1e-6)
        for row in presolved.pair_rows:
            assert chain.state.slack[-1] == pytest.approx(
                row.capacity - x @ (row.weights + row.pairs @ x / 2)
            )
        seen.add(x.tobytes())
    assert len(seen) > 3


@pytest.mark.parametrize("seed", range(3))
def test_dropping_is_no_worse_than_the_plain_rule_and_annealing_is_better(seed):
    problem = pairs.quadratic(600, 9000, 0.2, seed)
    model = formulate(problem, Options())
    dropped = problem.objective(model.restore(dropping(model.presolved)))
    assert (
        pairs.by_dropping(problem)
        <= dropped
        < solve(problem, max_iterations=400, highs_assist=False).objective
    )


def bounds_of(problem, work=10**9):
    reduction = formulate(problem, Options()).reduction
    prover = PlaneProver(reduction.presolved, PlaneParams())
    found = []
    while prover.request(0, 0, np.inf).share:
        found.append(prover.run(Slice(None, -np.inf, work, 1)).bound)
    return [reduction.bound_on_objective(bound) for bound in found if bound < np.inf]


@pytest.mark.parametrize("seed", range(20))
def test_each_plane_lies_above_the_optimum(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(-3 * (seed % 2), 20, (1 + seed % 3, 11))
    products = random.integers(-20 * (seed % 4 > 0), 30, (11, 11)) / 10
    problem = Problem(random.integers(-5, 9, 11), weights, 50, pair_profits=products)
    with small_pairs.as_if_many():
        assert min(bounds_of(problem)) >= small_pairs.optimum_of(problem) - 1e-9


def test_the_steps_tighten_the_bound_however_they_are_sliced():
    problem = pairs.quadratic(200, 19_900, 0.5, 0)
    bounds = bounds_of(problem)
    value = pairs.by_dropping(problem)
    assert min(bounds) < 1.03 * value < 1.05 * value < bounds[0]
    assert bounds_of(problem, work=50_000) == bounds


def test_no_cut_is_bounded_by_more_than_its_edges():
    problem = pairs.cut(100, 900, 0)
    assert min(bounds_of(problem)) == problem.pair_profits.nnz


def test_moving_whole_families_pays(monkeypatch):
    def total():
        return sum(solve_with([ANNEALING], families(seed), max_iterations=150).objective for seed in range(3))

    usual = total()
    without = params.WITH_PAIRS_IN_KNAPSACKS._replace(exchange=params.OFF)
    monkeypatch.setattr(sampler, "WITH_PAIRS_IN_KNAPSACKS", without)
    assert usual > 1.01 * total()


def test_a_limit_on_risk_is_searched_as_it_is_and_beats_the_greedy_rule():
    problem = extract(pairs.risk_model(60, 0)).problem
    presolved = formulate(problem, Options()).presolved
    assert (len(presolved.profits), len(presolved.pair_rows)) == (60, 1)
    assert solve(problem, max_iterations=200, highs_assist=False).objective > 1.1 * pairs.by_risk(60, 0)


def test_shared_costs_need_room_to_cross_their_row():
    problem = pairs.set_union(700, 0.1, 0)

    def total(**changes):
        search = annealing_search(params.AnnealingParams(**changes))
        return sum(solve_with([search], problem, max_iterations=60, seed=seed).objective for seed in range(3))

    assert total() > max(1.002 * total(far_share=0), 1.05 * total(slow_terms=1e9))


def test_a_huge_model_of_counters_is_still_annealed(monkeypatch):
    monkeypatch.setattr(presolved_module, "HUGE_NONZEROS", 1000)
    assert solve(pairs.set_union(300, 0.1, 0), max_iterations=20).found_by == "annealing"


def test_a_quadratic_assignment_is_searched_by_swaps():
    flows, distances = np.random.default_rng(0).integers(0, 10, (2, 12, 12)) * (1 - np.eye(12))
    once = np.vstack([np.kron(np.eye(12), np.ones(12)), np.kron(np.ones(12), np.eye(12))])
    problem = Problem(np.zeros(144), once, 1, demands=1, sense="min", pair_profits=np.kron(flows, distances))
    result = solve(problem, max_iterations=200, highs_assist=False)
    places = result.x.reshape(12, 12)
    for first, second in itertools.combinations(range(12), 2):
        swapped = places.copy()
        swapped[[first, second]] = places[[second, first]]
        assert problem.objective(swapped.ravel()) >= result.objective
