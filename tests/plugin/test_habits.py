"""What scripts that were written for other solvers do."""

import pickle

import pyomo.environ as pyo
import pytest
from helpers import toy_model, values

from pyomo_vns import build_model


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
