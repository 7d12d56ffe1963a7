"""What people type for other solvers."""

import json
import pickle
import subprocess
import sys

import pyomo.environ as pyo
import pytest
from helpers import toy_model, values
from pyomo.contrib.solver.common.factory import SolverFactory as NewFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError, NoSolutionError

from pyomo_vns import Problem, build_model


@pytest.fixture
def opt():
    return pyo.SolverFactory("vns_mkp")


@pytest.mark.parametrize(("sense", "optimum"), [(pyo.maximize, 23), (pyo.minimize, -23)])
def test_a_toy_passes_assert_optimal_termination(opt, sense, optimum):
    model = toy_model(sense)
    results = opt.solve(model)
    pyo.assert_optimal_termination(results)
    assert [(type(value), value) for value in values(model)] == [(int, 1), (int, 1), (int, 0), (int, 0)]
    assert results.problem.lower_bound == results.problem.upper_bound == optimum
    assert not model.x[0].stale


@pytest.mark.parametrize("sense", ["max", "min"])
def test_a_limit_is_ok_but_not_optimal_and_the_bounds_are_in_order(opt, hard, sense):
    model = build_model(
        Problem(hard.profits * (1 if sense == "max" else -1), hard.weights, hard.capacities, sense=sense)
    )
    results = opt.solve(model, options={"max_iterations": 10})
    assert (results.solver.status, results.solver.termination_condition) == ("ok", "maxIterations")
    assert results.problem.lower_bound < results.problem.upper_bound
    assert pyo.value(model.profit) == (
        results.problem.lower_bound if sense == "max" else results.problem.upper_bound
    )


@pytest.mark.parametrize(
    "keywords",
    [
        {"timelimit": 0.05},
        {"time_limit": 0.05},
        {"options": {"time_limit": 0.05}},
        {"options_string": "timelimit=0.05"},
    ],
)
def test_each_way_to_give_a_time_limit(opt, hard, keywords):
    assert opt.solve(build_model(hard), **keywords).solver.termination_condition == "maxTimeLimit"


def test_options_of_the_solver_stay_and_those_of_a_call_do_not(opt, hard):
    model = build_model(hard)
    opt.options["max_iterations"] = 4
    assert opt.solve(model, options={"max_iterations": 6}).solver.iterations == 6
    assert opt.solve(model, timelimit=0).solver.iterations == 0
    assert opt.solve(model).solver.iterations == 4
    opt.set_options("max_iterations=8 seed=2")
    assert opt.solve(model).solver.iterations == 8
    opt.set_options({"max_iterations": 2})
    assert opt.solve(model).solver.iterations == 2
    assert pyo.SolverFactory("vns_mkp", options={"max_iterations": 3}).solve(model).solver.iterations == 3


@pytest.mark.parametrize("keywords", [{"options": {"sead": 1}}, {"sead": 1}])
def test_an_unknown_option_suggests_the_nearest(opt, keywords):
    with pytest.raises(ValueError, match="did you mean 'seed'"):
        opt.solve(toy_model(), **keywords)


def test_the_log_the_log_file_and_the_timing(opt, capsys, tmp_path):
    opt.solve(toy_model(), tee=True, logfile=str(tmp_path / "run.log"), report_timing=True)
    printed, logged = capsys.readouterr().out, (tmp_path / "run.log").read_text()
    assert all(word in logged for word in ("4 items, 2 rows", "Incumbent", "Bound", "Gap", "optimal"))
    assert printed.startswith(logged)
    assert "seconds required" in printed
    opt.solve(toy_model())
    assert not capsys.readouterr().out


def test_loading_later_and_writing_the_results(opt, hard, caplog, tmp_path):
    model = build_model(hard)
    results = opt.solve(model, load_solutions=False, max_iterations=5)
    assert set(values(model)) == {None}
    results.write(filename=str(tmp_path / "results.json"), format="json")
    assert json.loads((tmp_path / "results.json").read_text())["Problem"][0]["Number of variables"] == 200
    model.solutions.load_from(results)
    assert pyo.value(model.profit) == results.problem.lower_bound
    assert not caplog.records
    assert pickle.loads(pickle.dumps(opt.solve(toy_model()))).problem.lower_bound == 23


def test_a_warm_start_is_kept(opt, hard):
    model = build_model(hard)
    good = opt.solve(model, max_iterations=500).problem.lower_bound
    assert opt.warm_start_capable()
    assert opt.solve(model, timelimit=0, warmstart=True).problem.lower_bound == good
    assert opt.solve(model, timelimit=0).problem.lower_bound < good


def test_a_second_solve_sees_what_changed(opt):
    model = toy_model()
    opt.solve(model)
    model.room = 6
    assert opt.solve(model).problem.lower_bound == 20
    model.x[1].fix(0)
    assert opt.solve(model).problem.lower_bound == 18
    model.weight.deactivate()
    model.volume.deactivate()
    assert opt.solve(model).problem.lower_bound == 25


def test_an_infeasible_model_loads_nothing(opt):
    model = toy_model()
    model.too_many = pyo.Constraint(expr=sum(model.x.values()) >= 4)
    results = opt.solve(model)
    assert (results.solver.termination_condition, len(results.solution)) == ("infeasible", 0)
    results = NewFactory("vns_mkp").solve(model)
    assert results.termination_condition == TerminationCondition.provenInfeasible
    assert results.solution_status == SolutionStatus.noSolution
    with pytest.raises(NoSolutionError):
        results.solution_loader.load_vars()
    assert set(values(model)) == {None}


def test_an_import_suffix_gets_a_warning(opt, caplog):
    model = toy_model()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.assert_optimal_termination(opt.solve(model))
    assert "'dual' stays empty" in caplog.text


def test_the_callback_gets_the_variables_and_can_stop(opt, hard):
    model, seen = build_model(hard), []
    results = opt.solve(model, timelimit=30, callback=lambda new: seen.append(new) or True)
    assert results.solver.termination_condition == "userInterrupt"
    assert [seen[0].x[variable] for variable in model.x.values()] == values(model)


def test_the_new_interface(hard):
    opt, model = NewFactory("vns_mkp"), toy_model()
    results = opt.solve(model, load_solutions=False)
    assert (results.solution_status, results.incumbent_objective) == (SolutionStatus.optimal, 23)
    assert results.solution_loader.get_vars()[model.x[1]] == 1
    assert set(values(model)) == {None}
    opt.config.max_iterations = 5
    results = opt.solve(build_model(hard), solver_options={"seed": 2})
    assert results.termination_condition == TerminationCondition.iterationLimit
    assert (results.solution_status, results.solver_config.seed, opt.config.seed) == (
        SolutionStatus.feasible,
        2,
        0,
    )
    with pytest.raises(NoOptimalSolutionError):
        opt.solve(build_model(hard), raise_exception_on_nonoptimal_result=True)


def test_importing_the_package_loads_neither_numba_nor_highs():
    code = "import sys, pyomo_vns; sys.exit('numba' in sys.modules or 'highspy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_highs_can_still_choose_its_threads_afterwards():
    code = """
import pyomo.environ as pyo, pyomo_vns
model = pyomo_vns.build_model(pyomo_vns.generate(20, 3))
pyo.SolverFactory("vns_mkp").solve(model)
pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(model, options={"threads": 3}))
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_solve_leaves_scipy_stats_until_pyomo_wants_it():
    code = (
        "import sys, pyomo.environ, pyomo_vns as v; v.solve(v.generate(10, 2))\n"
        "print('scipy.stats' in sys.modules)\n"
        "from pyomo.common.dependencies import scipy_available\n"
        "print(bool(scipy_available), 'scipy.stats' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "False",
        "True",
        "True",
    ]
