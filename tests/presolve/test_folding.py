"""Products that stay products, and linearisations that are folded back."""

import numpy as np
import pytest

from pyomo_vns import Problem, solve
from pyomo_vns.options import Options
from pyomo_vns.presolve.folding import folded
from pyomo_vns.presolve.formulation import formulate
from pyomo_vns.presolve.products import linearised
from pyomo_vns.presolve.variants import with_objective
from pyomo_vns.problem import with_domains
from validation.generators import industry, pairs, small_pairs


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_kept_and_folded_products_agree_with_brute_force(first):
    for seed in range(first, first + 50):
        status, faults = small_pairs.check_pairs(seed)
        assert (faults, status in ("optimal", "infeasible")) == ([], True), seed


def test_the_small_models_reach_each_way_of_folding():
    with small_pairs.as_if_many():
        found = list(filter(None, (folded(small_pairs.with_products(seed), None) for seed in range(200))))
    tables = {tuple(values) for one in found for values in one.definitions.values.T.tolist()}
    assert tables >= {(0, 0, 0, 1), (0, 1, 1, 0), (0, 1, 1, 1)}
    assert sum(bool(one.pairs.limits) for one in found) > 10


@pytest.mark.parametrize("is_continuous", [False, True])
def test_a_linearised_knapsack_becomes_the_one_that_it_came_from(is_continuous):
    problem = pairs.quadratic(60, 1500, 0.4, 0)
    rows = linearised(problem).problem
    rows = with_domains(rows, rows.lower, rows.upper, (np.arange(rows.n) < 60) | (not is_continuous))
    mixed = industry.shuffled(rows, np.random.default_rng(0), "")
    presolved = formulate(mixed, Options()).presolved
    assert (presolved.weights.shape, presolved.pairs.nnz) == ((1, 60), 2 * problem.pair_profits.nnz)
    options = {"max_iterations": 200, "highs_assist": False}
    assert solve(mixed, **options).objective == solve(problem, **options).objective


def test_a_continuous_variable_that_can_be_a_half_is_no_product():
    problem = Problem([-1, -3, 4], [[-1, -1, 2]], 0, integer=[True, True, False])
    with small_pairs.as_if_many():
        assert folded(problem, None) is None
        assert solve(problem).objective == 1


def test_products_are_kept_beside_a_variable_that_takes_up_slack():
    knapsack = pairs.quadratic(40, 700, 0.3, 0)
    problem = Problem(
        [*knapsack.profits, -60],
        [[*knapsack.weights.toarray()[0], -1]],
        knapsack.capacities,
        upper=[1] * 40 + [30],
        integer=[True] * 40 + [False],
        pair_profits=np.pad(knapsack.pair_profits.toarray(), (0, 1)),
    )
    assert formulate(problem, Options()).is_quadratic
    found = solve(problem, max_iterations=200, highs_assist=False)
    exact = solve(problem, algorithm="exact")
    assert exact.status == "optimal"
    assert found.objective == pytest.approx(exact.objective)
    assert found.bound >= exact.objective - 1e-6


def test_few_products_become_rows_and_many_do_not():
    assert not formulate(pairs.quadratic(400, 600, 0.5, 0), Options()).is_quadratic
    assert formulate(pairs.quadratic(100, 600, 0.5, 0), Options()).problem.m == 1


def test_highs_gets_only_the_linear_part_of_very_many_products_and_claims_nothing_of_the_rest():
    products = pairs.quadratic(200, 15_000, 0.5, 0).pair_profits
    impossible = Problem(np.ones(200), np.full((1, 200), 2), 101, demands=101)
    assert solve(with_objective(impossible, impossible.profits, "max", pairs=products)).status == "infeasible"


def test_a_product_needs_no_upper_bound_of_its_own():
    rows = linearised(pairs.quadratic(60, 1500, 0.4, 0)).problem
    is_item = np.arange(rows.n) < 60
    assert formulate(
        with_domains(rows, rows.lower, np.where(is_item, 1, np.inf), is_item), Options()
    ).is_quadratic


def test_products_are_searched_beside_continuous_variables_that_are_tied_to_each_other():
    knapsack = pairs.quadratic(120, 7000, 0.3, 0)
    weights = np.zeros((3, 122))
    weights[0] = [*knapsack.weights.toarray()[0], -1, -1]
    weights[1:, -2:] = [[1, -2], [1, 3]]
    problem = Problem(
        [*knapsack.profits, -1, -2],
        weights,
        [*knapsack.capacities, 0, 17],
        upper=[1] * 120 + [10, 10],
        integer=[True] * 120 + [False] * 2,
        pair_profits=np.pad(knapsack.pair_profits.toarray(), (0, 2)),
    )
    assert solve(problem, callback=lambda _: True).objective > pairs.by_dropping(knapsack)


def test_the_default_budget_does_not_wait_for_highs_on_thousands_of_products(monkeypatch):
    monkeypatch.setattr("pyomo_vns.exact.highs.HighsProver.run", lambda *_: pytest.fail("it ran"))
    assert solve(pairs.quadratic(80, 3000, 0.3, 0)).status == "iteration_limit"
