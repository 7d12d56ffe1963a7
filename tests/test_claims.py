"""Models on which a tolerance, a rounding or another solver invites a false claim."""

import numpy as np
import pyomo.environ as pyo
import pytest

from pyomo_vns import Problem, build_model, generate, solve, validate, warm_start
from pyomo_vns.lp.scaling import scale_for_mip
from pyomo_vns.problem import rows_of
from validation.generators import small_typed

TENTH = np.float32(0.1)


@pytest.fixture(autouse=True, params=["enumeration", "searches"])
def either_way(request):
    if request.param == "searches":
        request.getfixturevalue("no_enumeration")


def solved(profits, row, **options):
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(len(profits)), domain=pyo.Binary)
    model.goal = pyo.Objective(
        expr=sum(profit * x[j] for j, profit in enumerate(profits)), sense=pyo.maximize
    )
    model.row = pyo.Constraint(expr=row(x))
    pyo.assert_optimal_termination(pyo.SolverFactory("vns_mkp").solve(model, **options))
    return pyo.value(model.goal)


@pytest.mark.parametrize(
    ("profits", "row", "optimum"),
    [
        ([100, -10], lambda x: 0.001 * x[0] <= 1e9 * x[1], 90),
        ([100, 10], lambda x: 0.001 * x[0] <= 1e9 * (1 - x[1]), 100),
        ([1, 1], lambda x: 1200.13 * x[0] + 1200.11 * x[1] <= 1200.12 * (x[0] + x[1]), 2),
        ([1, 1], lambda x: 1200.14 * x[0] + 1200.11 * x[1] <= 1200.12 * (x[0] + x[1]), 1),
        ([1], lambda x: 0.1 * x[0] + 0.2 * x[0] <= 0.3 * x[0], 1),
        ([1], lambda x: 96346557.6 * x[0] == 9096346557.9 - 9000000000.3, 1),
        ([1] * 11, lambda x: sum(TENTH * item for item in x.values()) <= 1, 10),
        ([1, 1], lambda x: 50_000_000_000.01 * x[0] + 50_000_000_000 * x[1] <= 10**11, 1),
    ],
)
def test_rows_hold_as_they_were_written(profits, row, optimum):
    assert solved(profits, row) == optimum


def test_a_start_does_not_hide_what_a_big_m_allows():
    result = solve(Problem([100, -10], [[0.5, -1e12]], [0]), start=[0, 0])
    assert (result.status, result.objective) == ("optimal", 90)


@pytest.mark.parametrize(
    "profits", [[100000000000.01, 100000000000.02], [10**16, 10**16 + 4], [1.0, 1 + 2**-52]]
)
@pytest.mark.parametrize("order", [1, -1])
def test_objectives_that_differ_are_told_apart(profits, order):
    result = solve(Problem(profits[::order], [[1, 2]], [2]))
    assert (result.status, result.objective) == ("optimal", max(profits))


def test_float32_arrays_are_judged_at_their_precision():
    assert solve(Problem(np.ones(11), np.full((1, 11), TENTH), [1])).objective == 10


def test_feasibility_tol_sets_the_margin():
    assert [solve(Problem([1], [[1001]], [1000]), feasibility_tol=t).objective for t in (None, 1e-3)] == [
        0,
        1,
    ]
    assert solved([1, 1], lambda x: 0.1 * x[0] + 0.2 * x[1] <= 0.3, feasibility_tol=0) == 1
    report = validate(Problem([1], [[1001]], [1000]), seeds=1, feasibility_tol=1e-3)
    assert (report.optimum, report.faults) == (1, ())


@pytest.mark.parametrize(("profit_unit", "weight_unit"), [(1e-8, 1), (1, 1e-9), (1e9, 1e9)])
def test_highs_is_right_in_any_units(profit_unit, weight_unit):
    base = generate(30, 3, seed=1)
    problem = Problem(base.profits * profit_unit, base.weights * weight_unit, base.capacities * weight_unit)
    optimum, model = pytest.approx(solve(base).objective * profit_unit, rel=1e-12), build_model(problem)
    pyo.assert_optimal_termination(warm_start(model, "highs", heuristic_time=0, time_limit=60))
    assert pyo.value(model.profit) == optimum
    assert validate(problem, seeds=1).optimum == optimum


def test_a_bound_is_believed_only_as_far_as_it_can_be_right():
    def believed(profits, claim):
        problem = Problem(profits, [[1, 1]], [1])
        scaled = scale_for_mip(problem, rows_of(problem, None))
        return scaled.believed(claim / scaled.unit, np.array([1, 0]))

    assert [believed([5, 6], claim) for claim in (4, 5.5, 5.9999999)] == [None, 5, 6]
    assert believed([1e11 + 0.01, 1e11 + 0.02], 1e11 + 0.01) > 1e11 + 0.02


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_typed_models_agree_with_brute_force(first):
    for seed in range(first, first + 100):
        status, faults = small_typed.check_typed(seed)
        assert not faults, seed
        assert status in ("optimal", "infeasible", "cut short"), seed
