import numpy as np
import pyomo.environ as pyo
import pytest
from helpers import toy_model, values
from pyomo.gdp import Disjunction

from pyomo_vns import IncompatibleModelError, build_model
from pyomo_vns.extraction.extract import extract
from pyomo_vns.problem import digest_of
from validation.generators import small_arrays


def solve(model):
    return pyo.SolverFactory("vns_mkp").solve(model)


def test_a_built_model_is_read_back_as_the_same_problem():
    for seed in range(80):
        problem = small_arrays.random_case(seed).problem
        assert digest_of(extract(build_model(problem)).problem) == digest_of(problem), seed


def test_blocks_expressions_params_and_numpy_numbers():
    model = pyo.ConcreteModel()
    model.a = pyo.Var(domain=pyo.Integers, bounds=(0, 1))
    model.unused = pyo.Var(range(3))
    model.rate = pyo.Var(initialize=2.5)
    model.rate.fix()
    model.price = pyo.Param(initialize=3, mutable=True)
    model.outer = pyo.Block()
    inner = model.outer.inner = pyo.Block()
    inner.b = pyo.Var(["u", "v"], domain=pyo.Binary)
    inner.n = pyo.Var(domain=pyo.Integers, bounds=(-2, 5))
    inner.gain = pyo.Expression(expr=model.price * inner.b["u"] + np.float32(1.5) * inner.b["v"] + 1)
    inner.room = pyo.Constraint(
        expr=(0, 2 * (model.a + inner.b["u"]) + inner.n / 2 - -np.int8(100) * inner.b["v"], 4)
    )
    model.goal = pyo.Objective(expr=10 - inner.gain - model.rate * model.a - inner.n)
    model.off = pyo.Block()
    model.off.never = pyo.Constraint(expr=model.a**2 >= 5)
    model.off.deactivate()
    results = solve(model)
    assert results.problem.upper_bound == pyo.value(model.goal) == 10 - 4 - 4
    assert model.unused[0].value is None


def test_a_variable_whose_terms_cancel_gets_a_value():
    model = toy_model()
    model.y = pyo.Var(range(3), domain=pyo.Binary)
    model.idle = pyo.Constraint(
        expr=0 * model.y[0] + model.y[1] - model.y[1] + 2 * (model.y[2] - model.y[2]) <= 1
    )
    solve(model)
    assert None not in values(model)


@pytest.mark.parametrize(("room", "condition"), [(0.3, "optimal"), (0.2999999, "infeasible")])
def test_a_constant_row_has_a_tolerance(room, condition):
    model = toy_model()
    model.y = pyo.Var(range(3), initialize=dict(enumerate([0.1, 0.2, room])))
    model.y.fix()
    model.constant = pyo.Constraint(expr=model.y[0] + model.y[1] <= model.y[2])
    assert solve(model).solver.termination_condition == condition


def test_a_binary_bounded_to_zero_stays_zero():
    model = toy_model()
    model.x[1].setub(0)
    assert solve(model).problem.lower_bound == 18


def test_no_objective_and_no_variables():
    model = toy_model()
    model.profit.deactivate()
    model.some = pyo.Constraint(expr=sum(model.x.values()) == 2)
    pyo.assert_optimal_termination(solve(model))
    assert sum(values(model)) == 2
    pyo.assert_optimal_termination(solve(pyo.ConcreteModel()))


def _free(model, **keywords):
    model.bad = pyo.Var(**keywords)
    model.uses = pyo.Constraint(expr=model.bad <= model.x[0])


def _adding(component):
    return lambda model: model.add_component("bad", component(model))


REFUSALS = {
    "nonlinear term": _adding(lambda m: pyo.Constraint(expr=pyo.exp(m.x[0]) <= 2)),
    "gaps": lambda m: _free(m, domain=pyo.RangeSet(0, 10, 5)),
    "logical_to_linear": _adding(
        lambda m: pyo.LogicalConstraint(expr=pyo.lor(pyo.BooleanVar(), pyo.BooleanVar()))
    ),
    "gdp.bigm": _adding(lambda m: Disjunction(expr=[[m.x[0] == 0], [m.x[1] == 0]])),
    "several active objectives": _adding(lambda m: pyo.Objective(expr=m.x[0])),
    "NaN or infinite": _adding(lambda m: pyo.Constraint(expr=float("inf") * m.x[0] <= 1)),
    "NaN": _adding(lambda m: pyo.Constraint(expr=float("nan") * (m.x[0] + m.x[1]) <= 1)),
    "nan": _adding(lambda m: pyo.Constraint(expr=m.x[0] <= float("nan"))),
    r"2\^53": _adding(lambda m: pyo.Constraint(expr=(2**53 + 1) * m.x[0] + m.x[1] <= 5)),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_component_and_leaves_the_model(cause):
    model = toy_model()
    model.x[2].value = 1
    REFUSALS[cause](model)
    before = values(model)
    with pytest.raises(IncompatibleModelError, match=rf"(?s)(?=.*'bad)(?=.*{cause})"):
        solve(model)
    assert values(model) == before
    assert not model.x[2].stale


def test_an_abstract_model_is_refused():
    with pytest.raises(IncompatibleModelError, match="create_instance"):
        solve(pyo.AbstractModel())


def test_a_side_whose_only_free_variable_counts_for_nothing():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(3), domain=pyo.Binary)
    x[1].fix(0)
    model.order = pyo.Constraint(expr=sum(place * x[place] for place in range(2)) + 1 <= x[2] + x[1])
    model.cost = pyo.Objective(expr=x[0] + x[2])
    pyo.SolverFactory("vns_mkp").solve(model)
    assert [one.value for one in x.values()] == [0, 0, 1]
