"""What scripts that were written for other solvers do."""

import pickle
import re

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from helpers import toy_model, values
from pyomo.contrib.solver.common.factory import SolverFactory

from pyomo_vns import build_model, generate, warm_start
from pyomo_vns.lp.option_names import option_names


def test_other_solvers_options_are_translated_or_ignored_with_one_warning(hard, caplog):
    solver, model = pyo.SolverFactory("vns_mkp", manage_env=True), build_model(hard)
    solver.options.update({"cuts": "on", "MIPFocus": 1, "heuristics/rins/freq": 5, "mip_strategy_file": 3})
    for name in ("mip_abs_gap", "MIPGapAbs", "limits/absgap", "allowableGap"):
        results = solver.solve(model, options={name: 5000})
        assert results.solver.termination_message == "gap_limit"
    assert caplog.text.count("are ignored: MIPFocus, cuts, heuristics/rins/freq, mip_strategy_file") == 1
    assert solver.solve(model, options={"limits/time": 0}).solver.termination_message.startswith("time_limit")
    with pytest.raises(ValueError, match="did you mean 'threads'"):
        solver.solve(model, options={"thraeds": 1})


def test_the_habits_of_persistent_solvers(capsys):
    model, solver = toy_model(), pyo.SolverFactory("vns_mkp")
    solver.config.mip_gap, solver.config.stream_solver, solver.config.load_solution = 0, True, False
    solver.update_config.update_vars = False
    solver.set_instance(model)
    model.cut = pyo.Constraint(expr=model.x[1] <= 0)
    solver.add_constraints([model.cut])
    solver.update()
    solver.solve()
    assert (values(model), list(solver.get_primals().values())) == ([None] * 4, [1, 0, 0, 1])
    solver.remove_constraints([model.cut])
    solver.solve(model)
    solver.load_vars()
    assert (model.profit(), "Incumbent" in capsys.readouterr().out) == (23, True)


def test_a_solver_pickles_with_its_settings_and_fills_slacks():
    model, solver = toy_model(), pyo.SolverFactory("vns_mkp")
    solver.options["threads"], solver.config.seed = 1, 7
    solver.solve(model)
    twin = pickle.loads(pickle.dumps(solver))
    assert (dict(twin.options), twin.config.seed) == ({"threads": 1}, 7)
    model.least, model.slack = (
        pyo.Constraint(expr=sum(model.x.values()) >= 1),
        pyo.Suffix(direction=pyo.Suffix.IMPORT),
    )
    twin.solve(model)
    assert [model.slack[row] for row in (model.weight, model.volume, model.least)] == [0, 2, -1]


@pytest.fixture(params=[pyo.SolverFactory, SolverFactory], ids=["legacy", "new"])
def persistent(request):
    model, solver = toy_model(), request.param("vns_mkp")
    solver.set_instance(model)

    def best():
        solver.solve()
        return model.profit()

    return model, solver, best


def test_set_objective_holds_until_another_objective_becomes_active(persistent):
    model, solver, best = persistent
    model.other = pyo.Objective(expr=-model.x[2] + model.x[0] + model.x[1] + model.x[3])
    model.other.deactivate()
    solver.set_objective(model.other)
    assert best() == best() == 7
    model.profit.deactivate()
    model.third = pyo.Objective(expr=model.x[0] + model.x[1] + model.x[2] - model.x[3])
    assert best() == 8


def test_a_removed_row_counts_again_once_it_is_activated(persistent):
    model, solver, best = persistent
    solver.remove_constraints([model.weight])
    model.weight.deactivate()
    assert best() == 31
    model.weight.activate()
    assert best() == 23


def test_rows_outside_the_model_count_from_their_addition_to_their_removal(persistent):
    model, solver, best = persistent
    outside = pyo.ConcreteModel()
    outside.cuts = pyo.Constraint([0, 1], rule=lambda _, j: model.x[j] <= 0)
    solver.add_constraint(outside.cuts)
    assert best() == 15
    solver.remove_constraint(outside.cuts[1])
    assert best() == 21
    solver.add_block(outside)
    assert best() == 15
    solver.set_instance(model)
    assert best() == 23


def test_a_removed_variable_that_is_still_in_use_is_refused(persistent):
    model, solver, best = persistent
    solver.remove_var(model.x[1])
    with pytest.raises(ValueError, match=r"'x\[1\]' was removed"):
        best()
    solver.add_var(model.x[1])
    assert best() == 23


@pytest.mark.parametrize(
    "change", [lambda m: m.cuts.add(m.x[0] <= 0), lambda m: m.x[0].fix(0), lambda m: m.room.set_value(3)]
)
def test_a_callback_that_changes_the_model_is_refused(change):
    model = toy_model()
    model.cuts = pyo.ConstraintList()
    with pytest.raises(RuntimeError, match="callback has changed the model"):
        pyo.SolverFactory("vns_mkp").solve(model, callback=lambda _: change(model) and False)
    assert model.x[1].value is None


@pytest.mark.parametrize("load_solutions", [True, False])
def test_each_alternative_can_be_loaded_again_and_again(load_solutions):
    model, found = toy_model(), []
    results = pyo.SolverFactory("vns_mkp").solve(model, solutions=3, load_solutions=load_solutions)
    for k in (2, 0, 1, 2):
        model.solutions.load_from(results, select=k)
        found.append(model.profit())
    assert found == [20, 23, 21, 20]


def kernel_model():
    block = pmo.block()
    block.x = pmo.variable_list(pmo.variable(domain=pmo.Binary) for _ in range(3))
    block.rows = pmo.constraint_list([pmo.constraint(sum(block.x) <= 2)])
    block.goal = pmo.objective(5 * block.x[0] + 4 * block.x[1] + 3 * block.x[2], sense=pmo.maximize)
    return block


def test_a_kernel_model_loads_later_and_takes_persistent_calls():
    block, solver = kernel_model(), pyo.SolverFactory("vns_mkp")
    results = solver.solve(block, load_solutions=False)
    assert block.x[0].value is None
    block.load_solution(results.solution(0))
    assert block.goal() == 9
    solver.remove_constraint(block.rows)
    solver.add_constraint(pmo.constraint(block.x[1] <= 0))
    solver.solve()
    assert block.goal() == 8


@pytest.mark.parametrize("name", ["highs", "appsi_highs"])
def test_a_warm_start_takes_a_kernel_model_and_a_dual_suffix(name):
    block, model = kernel_model(), toy_model()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    for one in (block, model):
        assert warm_start(one, name, heuristic_time=0).solver.termination_condition == "optimal"
    assert (block.goal(), model.profit()) == (9, 23)


def test_an_outside_cut_follows_its_switch_and_a_deleted_objective_goes():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Binary)
    model.most = pyo.Objective(expr=model.x, sense=pyo.maximize)
    solver = pyo.SolverFactory("vns_mkp")
    solver.set_instance(model)
    cut = pyo.Constraint(expr=model.x <= 0)
    cut.construct()
    solver.add_constraints([cut])

    def solved(solver, model):
        solver.solve(model)
        return model.x.value

    cut.deactivate()
    assert solved(solver, model) == 1
    cut.activate()
    assert solved(solver, model) == 0
    solver.remove_constraints([cut])
    model.least = pyo.Objective(expr=model.x)
    solver.set_objective(model.least)
    assert solved(solver, model) == 0
    model.del_component(model.least)
    assert solved(solver, model) == 1


def test_a_script_with_the_settings_of_other_solvers():
    model = build_model(generate(250, 10))
    options = {name: 1 for name in option_names() if not re.search("limit|gap|target|seed|threads", name)}
    options |= {"Threads": -1, "seed": -1, "mipgap": 0.02}
    results = pyo.SolverFactory("vns_mkp").solve(
        model, tee=0, options=options, raise_exception_on_nonoptimal_result=True
    )
    pyo.assert_optimal_termination(results)
    assert results.solver.termination_message == "gap_limit"
    assert len(options) > 100
    assert pickle.loads(pickle.dumps(model)).nvariables() == 250
