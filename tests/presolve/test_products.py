import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from helpers import toy_model
from scipy import sparse

from pyomo_vns import IncompatibleModelError, Problem, build_model, generate, solve, validate, warm_start
from pyomo_vns.extraction import nonlinear
from pyomo_vns.extraction.extract import extract
from validation.generators.small_logic import optimum_of


def quadratic(n, sense="max"):
    base, random = generate(n, 2, seed=1), np.random.RandomState(1)
    pairs = random.randint(-900, 900, (n, n)) * (random.rand(n, n) < 0.2) / 10
    return Problem(base.profits - 600, base.weights, base.capacities, pair_profits=pairs, sense=sense)


@pytest.mark.parametrize("sense", ["max", "min"])
def test_every_way_in_gives_the_optimum(sense):
    problem = quadratic(13, sense)
    optimum, model = pytest.approx(optimum_of(problem)), build_model(problem)
    result = solve(problem)
    assert (result.status, result.objective, result.bound, len(result.x)) == ("optimal", optimum, optimum, 13)
    report = validate(model, seeds=1)
    assert (report.optimum, report.hits, report.faults) == (optimum, 1, ())
    for run in (
        lambda: warm_start(model, heuristic_time=0),
        lambda: pyo.SolverFactory("vns_mkp").solve(model),
    ):
        model.x.set_values(dict.fromkeys(model.x, 0))
        pyo.assert_optimal_termination(run())
        assert pyo.value(model.profit) == optimum


def test_a_large_one_gets_a_bound_and_keeps_its_start():
    problem = quadratic(80)
    good = solve(problem, max_iterations=300, highs_assist=False)
    assert good.objective == problem.objective(good.x) < good.bound < np.inf
    assert solve(problem, start=good.x, max_iterations=0).objective >= good.objective


def test_products_are_multiplied_out_as_they_are_written():
    model = toy_model()
    x = model.x
    model.profit.expr += 20 * x[2] * x[3] - (x[0] + 2 * x[1] - 1) ** 2 + x[1] * (x[0] - model.room * x[2]) / 2
    points = np.ndindex(2, 2, 2, 2)
    feasible = (
        p
        for p in points
        if x.set_values(dict(enumerate(p))) or min(model.weight.slack(), model.volume.slack()) >= 0
    )
    best = max(pyo.value(model.profit) for _ in feasible)
    assert pyo.SolverFactory("vns_mkp").solve(model).problem.upper_bound == pyo.value(model.profit) == best


@pytest.mark.parametrize(
    ("term", "message"),
    [(lambda m: m.y * m.y, "neither is an integer with both bounds"), (lambda m: m.x[0] ** m.y, "nonlinear")],
)
def test_other_products_are_refused_by_name(term, message):
    model = toy_model()
    model.y = pyo.Var(bounds=(0, 1))
    model.profit.expr += term(model)
    with pytest.raises(IncompatibleModelError, match=f"'profit'.*{message}"):
        pyo.SolverFactory("vns_mkp").solve(model)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"pair_profits": np.ones((3, 3))}, "shape"),
        ({"pair_profits": sparse.csr_array([[0, np.nan], [0, 0]])}, "finite"),
        ({"pair_profits": [[0, 1], [0, 0]], "upper": [1, 2]}, "item 1, which is not binary"),
    ],
)
def test_bad_pair_profits_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        Problem([1, 1], [[1, 1]], [1], **keywords)


def best_of(model):
    """The optimum by trying every point, with Pyomo's own evaluation."""
    variables = list(model.component_data_objects(pyo.Var))
    found = []
    for point in itertools.product(*(range(one.lb, one.ub + 1) for one in variables)):
        for variable, amount in zip(variables, point, strict=True):
            variable.value = amount
        if all(row.slack() >= -1e-9 for row in model.component_data_objects(pyo.Constraint)):
            found.append(pyo.value(model.goal))
    return (max if model.goal.sense == pyo.maximize else min)(found)


@pytest.mark.parametrize("most_unary", [1000, 0])
@pytest.mark.parametrize("seed", range(15))
def test_products_of_integers_and_sizes_of_binaries(seed, most_unary, monkeypatch):
    monkeypatch.setattr(nonlinear, "MAX_UNARY", most_unary)
    random = np.random.default_rng(seed)
    model = pyo.ConcreteModel()
    lows = random.integers(-3, 3, 3).tolist()
    n = model.n = pyo.Var(
        range(3), domain=pyo.Integers, bounds=lambda _, i: (lows[i], lows[i] + 2 * i + seed % 2)
    )
    x = model.x = pyo.Var(range(2), domain=pyo.Binary)
    parts = [
        (n[1] - 0.4) ** 2,
        n[2] ** 2,
        n[0] * n[1],
        (n[1] + x[0]) * (n[2] - 1),
        n[0] * n[0],
        n[1] * n[2] * x[1],
    ]
    parts += [abs(x[0] - 1), abs(0.3 - x[1]), abs(x[0] - 2 * x[1])]
    goal, load = (sum(int(random.integers(-4, 5)) * part for part in parts) for _ in range(2))
    model.goal = pyo.Objective(
        expr=goal + sum(n.values()) + sum(x.values()), sense=(pyo.maximize, pyo.minimize)[seed % 2]
    )
    for variable in model.component_data_objects(pyo.Var):
        variable.value = int(random.integers(variable.lb, variable.ub + 1))
    model.limit = pyo.Constraint(expr=load <= pyo.value(load))
    extraction = extract(model)
    assert extraction.problem.is_feasible(extraction.current_values())
    results = pyo.SolverFactory("vns_mkp").solve(model)
    assert results.solver.termination_condition == "optimal"
    assert pyo.value(model.goal) == pytest.approx(best_of(model))


def test_seats_by_least_squares_go_to_the_largest_remainders():
    quotas = 435 * np.random.default_rng(0).dirichlet(np.ones(12))
    model = pyo.ConcreteModel()
    model.seats = pyo.Var(range(12), domain=pyo.Integers, bounds=(0, 435))
    model.house = pyo.Constraint(expr=sum(model.seats.values()) == 435)
    model.error = pyo.Objective(expr=sum((model.seats[state] - quotas[state]) ** 2 for state in range(12)))
    results = pyo.SolverFactory("vns_mkp").solve(model)
    seats = np.floor(quotas)
    seats[np.argsort(seats - quotas)[: 435 - int(seats.sum())]] += 1
    assert [one.value for one in model.seats.values()] == seats.tolist()
    assert results.solver.termination_condition == "optimal"
