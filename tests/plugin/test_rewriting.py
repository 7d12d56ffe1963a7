"""Products, ratios, special ordered sets and kernel models, against brute force."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from helpers import toy_model

from pyomo_vns import IncompatibleModelError, explain, pareto, warm_start


def solved(model, **keywords):
    return str(pyo.SolverFactory("vns_mkp").solve(model, **keywords).solver.termination_condition)


def small(seed):
    """Three binaries and three integers, of which one has its bound from a row."""
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    b = model.b = pyo.Var(range(3), domain=pyo.Binary)
    y = model.y = pyo.Var(range(3), domain=pyo.Integers, bounds=lambda _, j: [(-2, 2), (0, 3), (0, None)][j])
    c = rng.integers(-5, 6, 14).tolist()
    model.room = pyo.Constraint(expr=y[1] + 2 * y[2] <= 5)
    model.mixed = pyo.Constraint(
        expr=c[0] * b[0] * y[0] + c[1] * b[1] * b[2] * y[2] + c[2] * b[0] * b[1] + y[1] <= 2
    )
    ratio = (c[3] * y[0] + c[4] * b[2] + 1) / (y[1] + 0.5 * b[1])
    model.ratio = pyo.Constraint(
        expr=[ratio >= 1, 100 * ratio <= 150, pyo.inequality(-1, ratio, 2)][seed % 3]
    )
    model.few = pyo.SOSConstraint(var=y, sos=1 + seed % 2)
    linear = sum(weight * one for weight, one in zip(c[5:11], [*b.values(), *y.values()], strict=True))
    model.goal = pyo.Objective(expr=linear + c[11] * b[0] * b[2] + c[12] * (1 - b[1]) * y[0])
    return model


def holds(model):
    used = [place for place, one in model.y.items() if one.value]
    try:
        rows_hold = all(row.slack() >= -1e-9 for row in model.component_data_objects(pyo.Constraint))
    except ZeroDivisionError:
        return False
    return rows_hold and (not used or used[-1] - used[0] < model.few.level)


@pytest.mark.parametrize("seed", range(18))
def test_a_rewritten_model_has_the_optimum_of_brute_force_and_stays_as_it_was(seed):
    model, best = small(seed), np.inf
    variables, parts = [*model.b.values(), *model.y.values()], list(model.component_objects())
    for point in itertools.product((0, 1), (0, 1), (0, 1), range(-2, 3), range(4), range(3)):
        for variable, amount in zip(variables, point, strict=True):
            variable.value = amount
        best = min(best, model.goal()) if holds(model) else best
    assert solved(model) == ("optimal" if best < np.inf else "infeasible")
    assert best == np.inf or (holds(model) and model.goal() == best)
    assert (list(model.component_objects()), model.y[2].ub) == (parts, None)


def curve():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 8)), pyo.Var()
    model.most = pyo.Constraint(expr=model.x <= 5)
    model.curve = pyo.Piecewise(
        model.y, model.x, pw_pts=[0, 2, 4, 6, 8], f_rule=[0, 1, 7, 8, 15], pw_constr_type="EQ"
    )
    model.goal = pyo.Objective(expr=model.y, sense=pyo.maximize)
    return model


def test_a_piecewise_function_is_solved_warm_started_and_explained():
    first, second = curve(), curve()
    assert solved(first) == warm_start(second, "highs").solver.termination_condition == "optimal"
    assert (first.y.value, second.y.value) == pytest.approx((7.5, 7.5))
    told = explain(first)
    assert (told.items, told.resources["most"].gains[0.1]) == ({}, pytest.approx(0.25))


def test_a_kernel_model():
    block = pmo.block()
    block.x = pmo.variable_list(pmo.variable(lb=0, ub=most) for most in (2, 3, 4))
    block.room = pmo.linear_constraint(list(block.x), [1, 1, 2], ub=7)
    block.rows = pmo.constraint_list([pmo.constraint(block.x[1] <= pmo.parameter(2.5))])
    block.pair, block.slack = pmo.sos2(block.x), pmo.suffix(direction=pmo.suffix.IMPORT)
    block.goal = pmo.objective(3 * block.x[0] + block.x[1] + 2.5 * block.x[2], sense=pmo.maximize)
    assert solved(block) == "optimal"
    assert (block.goal(), block.slack[block.room]) == pytest.approx((8.75, 0))


@pytest.mark.parametrize(
    ("message", "row", "remedy"),
    [
        ("'extra' needs bounds on 'z'", lambda m: m.x[0] * m.z <= 1, lambda m: m.z.setub(9)),
        ("'extra' .* neither is an integer", lambda m: m.z * m.w <= 1, lambda m: m.w.fix(2)),
        (
            "'extra' divides by a term that can be negative",
            lambda m: m.x[0] / m.w <= 1,
            lambda m: m.w.setlb(0),
        ),
    ],
)
def test_what_cannot_be_rewritten_is_refused_with_a_remedy_that_works(message, row, remedy):
    model = toy_model()
    model.z, model.w = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(-1, 5))
    model.extra = pyo.Constraint(rule=row)
    with pytest.raises(IncompatibleModelError, match=message):
        solved(model)
    remedy(model)
    assert (solved(model), model.profit()) == ("optimal", 23)


def test_a_multiple_of_a_ratio_under_a_computed_limit():
    model = toy_model()
    model.most = pyo.Param(initialize=80, mutable=True)
    model.share = pyo.Constraint(expr=100 * (model.x[0] / (1 + model.x[1])) <= model.most - 40)
    assert (solved(model), model.profit(), model.x[0].value) == ("optimal", 21, 0)


def model_with(goal, *rows, sense=pyo.maximize, **variables):
    model = pyo.ConcreteModel()
    for name, variable in variables.items():
        model.add_component(name, variable)
    model.goal = pyo.Objective(expr=goal(model), sense=sense)
    for k, row in enumerate(rows):
        model.add_component(f"row{k}", pyo.Constraint(expr=row(model)))
    return model


def whole(low, high, *index):
    return pyo.Var(*index, domain=pyo.Integers, bounds=(low, high))


@pytest.mark.parametrize(
    ("row", "gains"),
    [
        (lambda m: m.y * m.x <= 50, [0, 5]),
        (lambda m: m.x / (m.y + 199) <= 0.5, [1, 10]),
        (lambda m: m.x + 3 * m.used <= 100, [1, 10]),
        (lambda m: m.x + 3 * m.used <= 100 + m.y, [1, 10]),
        (lambda m: m.x <= m.used, [0, 2]),
        (lambda m: m.x + m.used <= m.budget - 100, [1, 10]),
    ],
)
def test_a_gain_is_that_of_the_limit_that_the_user_wrote(row, gains):
    variables = {"x": whole(0, 1000), "y": whole(0, 1), "used": pyo.Var(initialize=20)}
    variables["budget"] = pyo.Param(initialize=200, mutable=True)
    model = model_with(lambda m: m.x, row, lambda m: m.y == 1, **variables)
    model.used.fix()
    assert explain(model).resources["row0"] == (dict(zip((0.01, 0.1), gains, strict=True)), True)


def test_no_helper_shows_in_a_result_or_a_front(tmp_path):
    model = small(1)
    told, names = explain(model), {*map(str, model.component_data_objects(pyo.Var))}
    told.write(tmp_path / "plan.html")
    assert set(told.result.to_frame().name) == names
    assert [(row.name, row.capacity) for row in told.result.resources] == [
        ("room", 5),
        ("mixed", 2),
        ("ratio", 150),
    ]
    front = pareto(model, [model.goal, model.y[1]])
    assert {*front.always, *front.sometimes, *front.never} == names
    assert "helper" not in f"{told}{told.result}{front}{(tmp_path / 'plan.html').read_text()}"
    assert pyo.SolverFactory("vns_mkp").solve(model).problem.number_of_variables == 6


def share_model(least, sense=pyo.maximize, most=15):
    variables = {"build": whole(0, 1), "spend": pyo.Var(bounds=(0, most))}
    return model_with(
        lambda m: m.spend, lambda m: m.spend / (2e6 * m.build + m.spend) >= least, sense=sense, **variables
    )


@pytest.mark.parametrize("most", [15, 1e-6])
@pytest.mark.parametrize("options", [{}, {"timelimit": 10}])
def test_a_small_denominator_is_no_reason_to_be_infeasible(most, options):
    model = share_model(0.5, most=most)
    assert (solved(model, **options), model.spend.value) == ("optimal", most)


def test_nothing_over_nothing_is_no_solution():
    assert solved(share_model(1.5)) == "infeasible"
    assert solved(share_model(1.0001)) != "optimal"
    model = model_with(
        lambda m: -m.y - m.z, lambda m: m.z / (0.1 * m.y - 0.3) <= 5, y=whole(3, 9), z=whole(0, 1)
    )
    assert (solved(model), model.y.value) == ("optimal", 4)


def test_a_best_value_that_no_solution_reaches_is_not_called_optimal():
    model, seen = share_model(0.5, pyo.minimize), []
    results = pyo.SolverFactory("vns_mkp").solve(model, callback=lambda found: seen.append(found.objective))
    assert (results.solver.termination_condition, results.problem.lower_bound) == ("feasible", 0)
    assert 0 < model.spend.value <= min(seen) < 1e-3
    assert warm_start(model, "highs").solver.termination_condition == "feasible"
    assert model.spend.value > 0


def test_an_optimum_far_from_a_denominator_of_zero_is_proven():
    model = share_model(0.5, pyo.minimize)
    model.on = whole(0, 1)
    model.lot = pyo.ConstraintList(rule=[model.spend >= 3 * model.on, model.spend <= 15 * model.on])
    assert (solved(model), model.spend.value) == ("optimal", pytest.approx(3))
