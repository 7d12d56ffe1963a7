"""Scripts that were written for other solvers."""

import pyomo.environ as pyo
import pytest
from helpers import toy_model
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.solvers.tests import models  # noqa: F401  # registers them
from pyomo.solvers.tests.models.base import all_models

from pyomo_vns import build_model

LINEAR = [
    name
    for name, case in all_models().items()
    if case.capabilities <= {"linear", "integer"} and "kernel" not in name
]


def solved(name, solver):
    case = all_models(name)()
    case.generate_model(["dual", "rc"] * (name.startswith("LP_") and "duals" in name))
    results = pyo.SolverFactory(solver).solve(case.model, load_solutions=False)
    if condition_is_optimal := results.solver.termination_condition == "optimal":
        case.model.solutions.load_from(results)
    goal = next(case.model.component_data_objects(pyo.Objective, active=True))
    return case.model, str(results.solver.termination_condition), condition_is_optimal and pyo.value(goal)


@pytest.mark.parametrize("name", LINEAR)
def test_pyomos_own_linear_models_give_the_answer_of_highs(name):
    _, condition, value = solved(name, "vns_mkp")
    if "infeasible" in name or "unbounded" in name:
        assert condition in name
    else:  # Pyomo cannot give HiGHS the compiled model, whose optimum is plain from its bounds
        expected = -4 if name == "LP_compiled" else solved(name, "appsi_highs")[2]
        assert (condition, value) == ("optimal", pytest.approx(expected))


@pytest.mark.parametrize("factory", [pyo.SolverFactory, SolverFactory])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("unit", [1, 1e-7, 3e7])
def test_an_lp_fills_its_suffixes_in_any_units(factory, sense, unit):
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), domain=pyo.NonNegativeReals)
    model.goal = pyo.Objective(expr=sense * unit * (-3 * x[0] - 5 * x[1] + x[2]), sense=sense)
    model.a = pyo.Constraint(expr=unit * 2 * x[1] + unit * x[2] <= unit * 12)
    model.b = pyo.Constraint(expr=-3 * x[0] - 2 * x[1] >= -18)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    factory("vns_mkp").solve(model)
    assert [v.value for v in x.values()] == pytest.approx([2, 6, 0])
    found = model.dual[model.a], model.dual[model.b] / unit, model.rc[x[2]] / unit
    assert found == pytest.approx([-1.5 * sense, sense, 2.5 * sense])


def test_the_keywords_of_solvers_that_run_as_programs_are_accepted():
    files = {
        "executable": "/usr/bin/glpsol",
        "solver_io": "lp",
        "keepfiles": True,
        "symbolic_solver_labels": True,
    }
    for factory in (pyo.SolverFactory, SolverFactory):
        model = toy_model()
        factory("vns_mkp", **files).solve(model, **files)
        assert pyo.value(model.profit) == 23


@pytest.mark.parametrize(
    ("names", "value", "condition"),
    [
        ("sec seconds tmlim TimeLimit timelimit", 0.01, "maxTimeLimit"),
        ("mipgap MIPGap mip_rel_gap ratio ratioGap", 0.5, "optimal"),
    ],
)
def test_other_solvers_names_for_the_limits(hard, names, value, condition):
    model = build_model(hard)
    for name in names.split():
        solver = pyo.SolverFactory("vns_mkp")
        solver.options[name] = value
        assert solver.solve(model).solver.termination_condition == condition


def test_other_solvers_names_for_the_seed_and_threads(capsys):
    pyo.SolverFactory("vns_mkp").solve(toy_model(), options={"random_seed": 7, "Threads": 1}, tee=True)
    assert "seed 7, threads 1" in capsys.readouterr().out


def test_the_default_budget_says_how_to_run_longer(hard, caplog):
    pyo.SolverFactory("vns_mkp").solve(build_model(hard), max_iterations=1)
    assert not caplog.text
    pyo.SolverFactory("vns_mkp").solve(build_model(hard))
    assert "To run longer, set time_limit" in caplog.text
