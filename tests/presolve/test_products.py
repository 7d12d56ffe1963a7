import numpy as np
import pyomo.environ as pyo
import pytest
from helpers import toy_model
from scipy import sparse

from pyomo_vns import IncompatibleModelError, Problem, build_model, generate, solve, validate, warm_start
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
    [(lambda m: m.y * m.y, "neither is binary"), (lambda m: m.x[0] ** m.y, "nonlinear")],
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
