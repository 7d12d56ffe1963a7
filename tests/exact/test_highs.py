import itertools
import threading

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import optimize

from pyomo_vns import Problem, build_model, generate, read, solve, validate, warm_start
from pyomo_vns.lp.reference import solve_with_highs
from validation.generators import small_mixed, structured, textbook


def test_small_mixed_problems_agree_with_an_lp_for_each_point():
    for seed in [*range(80), 495, 535, 562]:  # the last three have one item, and a large fee to pay anyway
        status, faults = small_mixed.check_mixed(seed)
        assert (faults, status in ("optimal", "infeasible", "unbounded")) == ([], True), seed


@pytest.mark.parametrize(
    ("problem", "ours"),
    [
        (textbook.carried_cash(40, 4, 1), True),
        (textbook.overtime(40, 3, 1), True),
        (textbook.unbounded_knapsack(40, 3, 1), True),
        (textbook.lot_sizing(3, 5, 0), False),
        (textbook.facility_location(6, 12, 1), False),
        (textbook.dispersion(10, 3, 1), False),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_textbook_models_are_proven_and_our_search_takes_those_with_slack(problem, ours):
    optimum = pytest.approx(solve_with_highs(problem, 60).objective, rel=1e-9)
    result, alone = solve(problem), solve(problem, highs_assist=False, max_iterations=200)
    assert (result.status, result.objective, alone.objective) == ("optimal", optimum, optimum)
    assert (alone.found_by == "LNS") != ours
    report = validate(problem, seeds=1, max_iterations=200)
    assert (report.optimum, report.faults, "not independent" in str(report)) == (optimum, (), not ours)
    model = build_model(problem)
    pyo.assert_optimal_termination(warm_start(model, heuristic_time=0.01))
    assert pyo.value(model.profit) == optimum


def test_highs_is_named_where_it_works_and_gets_no_time_on_a_dense_knapsack(hard, capsys):
    problem = textbook.covering(120, 400, 0.04, seed=1)
    assert solve(problem, algorithm="exact", tee=True).status == "optimal"
    assert "HiGHS" in capsys.readouterr().out
    for other, options in ((problem, {"highs_assist": False}), (hard, {}), (hard, {"algorithm": "classic"})):
        solve(other, max_iterations=20, tee=True, **options)
        assert "HiGHS" not in capsys.readouterr().out


def test_runs_with_highs_repeat_and_leave_no_thread():
    problem, before = textbook.lot_sizing(5, 10, 0), set(threading.enumerate())
    first, second = (solve(problem, max_iterations=30, threads=2) for _ in range(2))
    assert (first.x.tolist(), first.bound) == (second.x.tolist(), second.bound)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
    assert set(threading.enumerate()) <= before


def test_a_run_with_highs_can_be_stopped():
    problem = textbook.partitioning(80, 2000, 0)
    assert solve(problem, time_limit=0.2).status == "time_limit"
    assert solve(problem, time_limit=30, callback=lambda _: True).status == "interrupted"


def test_highs_proves_nothing_past_its_tolerances():
    rows = [[1, 1, -1e12], [1, -1, 0], [1, 2, 0]]
    # A switch that may be 2 is no binary, so its coefficient stays as it is.
    problem = Problem([3, 2, -1], rows, [0, 1, 4], upper=[np.inf, np.inf, 2], integer=[False, False, True])
    result = solve(problem, max_iterations=20)
    assert (result.status, result.objective) == ("iteration_limit", pytest.approx(7))


def test_a_file_with_continuous_and_unbounded_variables(write, tmp_path):
    text = "Maximize\n obj: 5 a + b\nSubject To\n c: 2 a + b <= 7.5\nGeneral\n a\nEnd\n"
    result = solve(read(write(text)))
    assert (result.status, result.to_dict()["x"]) == ("optimal", [3, 1.5])
    result.write(tmp_path / "x.csv")
    assert "b,1.5,1" in (tmp_path / "x.csv").read_text()


def test_integer_solutions_stay_integer_arrays():
    base = generate(20, 2)
    assert solve(Problem(base.profits, base.weights, base.capacities, upper=np.inf)).x.dtype == np.int64


def test_a_slow_first_lp_does_not_hold_up_a_run_on_the_default_budget(capsys):
    result = solve(structured.sparse_knapsack(5000, 1000, 50_000, seed=0), threads=2, tee=True)
    assert "too slow for LNS" in capsys.readouterr().out
    assert result.gap < 0.05  # the greedy solution has 0.061


def medians(towns, costs_of):
    """Open three towns, and serve each town from one of them."""
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 100, (towns, 2))
    costs = costs_of(rng.lognormal(3, 1.5, towns) * np.linalg.norm(places[:, None] - places, axis=2))
    model = pyo.ConcreteModel()
    model.towns = pyo.RangeSet(0, towns - 1)
    model.open = pyo.Var(model.towns, domain=pyo.Binary)
    model.serve = pyo.Var(model.towns, model.towns, domain=pyo.Binary)
    model.cost = pyo.Objective(expr=sum(costs[pair] * model.serve[pair] for pair in model.serve))
    model.three = pyo.Constraint(expr=sum(model.open.values()) == 3)
    model.each = pyo.Constraint(model.towns, rule=lambda m, town: sum(m.serve[:, town]) == 1)
    model.link = pyo.Constraint(model.towns, model.towns, rule=lambda m, i, j: m.serve[i, j] <= m.open[i])
    best = min(costs[list(three)].min(axis=0).sum() for three in itertools.combinations(range(towns), 3))
    return model, best


@pytest.mark.parametrize(("digits", "ends"), [(None, ["optimal"]), (7, ["optimal", "feasible"])])
def test_costs_that_nearly_tie_neither_void_a_proof_nor_keep_a_run_going(digits, ends):
    def with_a_near_tie(costs):
        costs[0, 1] = costs[2, 3] + 1e-7
        return costs if digits is None else costs.round(digits)

    model, best = medians(30, with_a_near_tie)
    results = pyo.SolverFactory("vns_mkp").solve(model, timelimit=100)
    assert results.solver.termination_condition in ends
    assert pyo.value(model.cost) == pytest.approx(best, rel=1e-8)


@pytest.mark.parametrize(
    ("size", "scale", "penalty", "integer"),
    [
        (4, 1, 1e12, False),
        (30, 1, 1e15, False),
        (30, 1, 1e15, True),
        (10, 1e-3, 1e9, False),
        (10, 1e-3, 1e9, True),
        (3, 1, 1e15, True),
        (30, 1, 1e9, True),
    ],
)
def test_a_huge_penalty_that_is_not_in_use_hides_no_better_solution(size, scale, penalty, integer):
    costs = np.random.default_rng(0).random((size, size)) * scale
    np.fill_diagonal(costs, penalty)
    rows = np.r_[np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))]
    result = solve(Problem(costs.ravel(), rows, 1, demands=1, sense="min", integer=integer), time_limit=20)
    best = costs[optimize.linear_sum_assignment(costs)].sum()
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-7)), result.bound_by
