import importlib

import pyomo.environ as pyo
import pytest
from helpers import toy_model, values

from pyomo_vns import Problem, build_model, generate, solve, warm_start
from pyomo_vns.lp.fixing import fixable_items
from pyomo_vns.lp.reference import solve_with_highs
from pyomo_vns.options import Options
from pyomo_vns.plugin.mip_solvers import mip_solver
from pyomo_vns.presolve.formulation import formulate

SOLVERS = ["highs", "appsi_highs", "scip_direct", "cbc", "gurobi_direct", "cplex_direct"]


@pytest.fixture(params=SOLVERS)
def name(request):
    try:
        mip_solver(request.param, Options(), {})
    except RuntimeError as error:
        pytest.skip(str(error))
    return request.param


def test_the_solver_really_takes_the_start(name, hard):
    """In a twentieth of a second none of them gets near this solution by itself."""
    good, model = solve(hard, max_iterations=2000), build_model(hard)

    def objective_from(x):
        model.x.set_values(dict(enumerate(x)))
        mip_solver(name, Options(), {})(model, model.profit, 0.05, False)
        return pyo.value(model.profit)

    assert objective_from([0] * hard.n) < good.objective - 0.5 < objective_from(good.x.tolist())


@pytest.mark.parametrize("fix", [False, True])
@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_the_mip_solver_finishes_what_a_weak_heuristic_began(name, sense, fix):
    problem = generate(30, 4, seed=2)
    model, sign = build_model(problem), 1 if sense == pyo.maximize else -1
    model.profit.set_value(sign * (model.profit.expr + 7))
    model.profit.sense = sense
    results = warm_start(model, name, time_limit=60, fix_by_reduced_cost=fix, max_iterations=1)
    pyo.assert_optimal_termination(results)
    optimum = sign * (solve_with_highs(problem, 60).objective + 7)
    assert pyo.value(model.profit) == results.problem.lower_bound == results.problem.upper_bound == optimum
    assert model.profit.sense == sense
    assert not any(variable.fixed for variable in model.x.values())


def test_at_a_time_limit_it_is_no_worse_than_the_heuristic(name, hard):
    heuristic, model = solve(hard, max_iterations=200), build_model(hard)
    results = warm_start(model, name, heuristic_time=0.5, time_limit=0.6, max_iterations=200)
    assert (results.solver.status, results.solver.termination_condition) == ("ok", "maxTimeLimit")
    assert pyo.value(model.profit) == results.problem.lower_bound >= heuristic.objective
    assert results.problem.upper_bound >= solve(hard, max_iterations=2000).objective


def test_a_solver_object_works_and_keeps_its_settings():
    solver = pyo.SolverFactory("appsi_highs")
    pyo.assert_optimal_termination(warm_start(toy_model(), solver, time_limit=30))
    assert (solver.config.time_limit, solver.config.warmstart) == (None, False)


def test_scip_writes_no_log_that_grows_with_its_run_and_keeps_its_options(capfd):
    """Once such a log has filled Pyomo's pipe, the solve never returns."""
    pytest.importorskip("pyscipopt")
    solver, settings = pyo.SolverFactory("scip_direct"), {"display/freq": 1, "limits/nodes": 20}
    solver.options.update(settings)
    warm_start(build_model(generate(100, 10)), solver, tee=True, max_iterations=1)
    log = capfd.readouterr().out
    assert "node limit reached" in log
    assert "dualbound" not in log  # a column of the table of nodes
    assert dict(solver.options) == settings


def test_fixing_keeps_every_solution_that_is_as_good():
    problem = generate(60, 4, seed=1)
    best, fair = solve(problem), solve(problem, max_iterations=0)
    for result in (best, fair):
        items = fixable_items(formulate(problem, Options()), result.x, lambda: 60)
        assert (best.x[items] == result.x[items]).all()
    assert len(fixable_items(formulate(problem, Options()), best.x, lambda: 60)) > 10


def test_the_model_is_restored_after_an_error(monkeypatch):
    model, solver = build_model(generate(250, 10, seed=1)), pyo.SolverFactory("appsi_highs")
    model.x[0].fix(1)

    def fail(model, **_):
        assert sum(variable.fixed for variable in model.x.values()) > 1
        raise OSError("the licence server is down")

    monkeypatch.setattr(solver, "solve", fail)
    with pytest.raises(OSError, match="licence"):
        warm_start(model, solver, fix_by_reduced_cost=True, max_iterations=300)
    assert values(model) == [1] + [None] * 249
    assert [item for item in model.x if model.x[item].fixed] == [0]


@pytest.mark.parametrize(
    "solver", ["glpk", "nonsense", pyo.SolverFactory("glpk"), pyo.SolverFactory("ipopt_v2")]
)
def test_a_solver_that_takes_no_start_is_an_error(solver):
    with pytest.raises(ValueError, match="cannot give a start"):
        warm_start(toy_model(), solver)


def test_the_two_step_way(hard):
    model = build_model(hard)
    ours = pyo.SolverFactory("vns_mkp").solve(model, max_iterations=200)
    theirs = pyo.SolverFactory("appsi_highs").solve(model, warmstart=True, timelimit=0)
    assert theirs.problem.lower_bound == ours.problem.lower_bound


def test_the_mip_solver_may_prove_that_there_is_no_solution():
    model = build_model(Problem([1] * 80, range(200, 360, 2), 9001, demands=9001))
    assert (
        warm_start(model, "highs", time_limit=60, max_iterations=5).solver.termination_condition
        == "infeasible"
    )
    assert set(values(model)) == {None}


@pytest.mark.parametrize(("size", "options"), [(30, {}), (250, {"rel_gap": 0.02})])
def test_after_a_proof_or_at_its_gap_no_mip_solver_runs(size, options, monkeypatch):
    module = importlib.import_module("pyomo_vns.plugin.warm_start")
    monkeypatch.setattr(module, "mip_solver", lambda *_: lambda *_: pytest.fail("it ran"))
    pyo.assert_optimal_termination(warm_start(build_model(generate(size, 5)), heuristic_time=30, **options))


def test_the_mip_solver_gets_the_gap_and_its_own_options(name):
    model = build_model(generate(100, 10))
    pyo.assert_optimal_termination(warm_start(model, name, heuristic_time=0, rel_gap=0.03, time_limit=60))
    if "highs" in name:
        results = warm_start(model, name, heuristic_time=0, options={"mip_max_nodes": 1})
        assert results.problem.upper_bound > results.problem.lower_bound
