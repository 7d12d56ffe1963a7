"""Many solves of one model, against fresh solves and brute force."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from pyomo_vns import PersistentSolver, Problem, solve
from pyomo_vns.engine.quick import QuickRoute
from pyomo_vns.exact.quick import BriefTree
from pyomo_vns.extraction import linear
from validation.benchmarks.loops import line_up, plain_table


def best_of(problem):
    points = itertools.product(
        *(range(int(low), int(high) + 1) for low, high in zip(problem.lower, problem.upper, strict=True))
    )
    points = np.array(list(points)).reshape(-1, problem.n)
    loads = points @ problem.weights.T
    points = points[((loads <= problem.capacities + 1e-9) & (loads >= problem.demands - 1e-9)).all(axis=1)]
    return (max if problem.sense == "max" else min)(points @ problem.profits + problem.constant, default=None)


@pytest.mark.parametrize("seed", range(40))
def test_any_sequence_of_changes_agrees_with_brute_force(seed):
    random = np.random.default_rng(seed)
    n, m = 6, 1 + seed % 3
    weights = random.integers(-3 * (seed % 2), 9, (m, n)) / random.choice([1, 10, 3])

    def profits():
        kinds = [
            random.integers(-3, 9, n),
            random.normal(1, 2, n),
            random.integers(0, 500, n) / 100,
            weights[0] * random.normal(1, 1e-12, n),
        ]
        is_huge = np.arange(n) == random.integers(4 * n)  # one at most, since two could cancel
        return np.where(is_huge, -1e12, kinds[random.integers(4)])

    def capacities():
        return np.append(weights @ random.integers(0, 3, n), solver.problem.capacities[m:])

    solver = PersistentSolver(
        Problem(profits(), weights, 9, upper=2, sense=("max", "min")[seed % 5 == 0], constant=1)
    )
    for step in range(25):
        if step in (15, 20):
            solver.add_row(random.integers(0, 3, n), capacity=5)
        changes = [
            {},
            {"capacities": capacities()},
            {"upper": random.integers(0, 4, n)},
            {"lower": -random.integers(0, 2, n)},
        ]
        changes += [{"demands": solver.problem.capacities - random.choice([np.inf, np.inf, 0, 3])}]
        change = changes[random.integers(len(changes))] if random.random() < 0.4 else {}
        result = solver.solve(profits=profits(), **change)
        best = best_of(solver.problem)
        assert result.status == ("infeasible" if best is None else "optimal"), step
        assert best is None or result.objective == pytest.approx(best, rel=1e-7, abs=1e-9), step


@pytest.mark.parametrize("spread", [0.3, 1e-12])
def test_the_table_agrees_with_a_plain_one_and_serves_a_plain_solve_too(spread):
    random = np.random.default_rng(0)
    weights, most = random.integers(60, 500, 40), random.integers(1, 9, 40)
    for profits in weights / 1000 * random.normal(1, spread, (20, 40)):
        result = solve(Problem(profits, weights, 1000, upper=most))
        assert (result.status, result.bound_by, result.iterations) == ("optimal", "one-row programme", 0)
        assert result.objective == pytest.approx(
            profits @ plain_table(profits, weights, most, 1000), rel=1e-14
        )


def test_new_profits_keep_the_presolve_and_new_limits_do_not(monkeypatch):
    built, build = [], QuickRoute.__init__
    monkeypatch.setattr(QuickRoute, "__init__", lambda *given, **more: built.append(build(*given, **more)))
    random = np.random.default_rng(0)
    weights = random.integers(1, 1000, (3, 100))
    solver = PersistentSolver(Problem(np.ones(100), weights, 20_000))
    for profits in random.random((5, 100)):
        result = solver.solve(profits=profits, capacities=20_000)
        assert (result.status, result.bound_by) == ("optimal", "tree")
        assert result.objective == pytest.approx(solve(result.problem, algorithm="exact").objective)
    assert len(built) == 1
    solver.solve(capacities=15_000)
    assert len(built) == 2


def test_a_wrong_change_leaves_the_problem_and_a_result_stays_as_it_was():
    solver = PersistentSolver(Problem([10, 13, 7], [[3, 4, 2]], [6], item_names="abc"))
    first = solver.solve()
    for wrong in (
        {"profits": [1, 2]},
        {"upper": 0.5},
        {"capacities": 1, "seed": "x"},
        {"profits": [1, np.nan, 1]},
    ):
        with pytest.raises(ValueError, match=r"profits|whole|seed"):
            solver.solve(**wrong)
    assert solver.problem is first.problem
    assert solver.solve(profits=pd.Series({"c": 1, "b": 1, "a": 9}), capacities=3).selected == ["a"]
    solver.add_row([1, 0, 0], capacity=0, name="no a")
    assert pickle.loads(pickle.dumps(solver)).solve().resources[-1].name == "no a"
    assert (first.objective, first.problem.profits.tolist()) == (20, [10, 13, 7])


def test_a_hard_problem_goes_on_from_the_last_solution(hard):
    solver = PersistentSolver(hard, max_iterations=200)
    found = solver.solve().objective
    assert solver.solve(max_iterations=0).objective == found


def test_many_line_ups_are_proven_one_after_another_and_too_few_get_a_reason(caplog):
    result = solve(line_up(0), solutions=12, min_distance=6)
    assert (len(result.alternatives), {one.found_by for one in result.alternatives[1:]}) == (12, {"tree"})
    solve(Problem([1, 2], [[1, 1]], 1), solutions=5)
    assert "found 3 of 5 solutions: there is no other" in caplog.text


def changing_model():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(8), domain=pyo.Integers, bounds=(0, 2))
    model.spare = pyo.Var(domain=pyo.Binary)
    model.price = pyo.Param(range(8), initialize=lambda _, i: i + 1, mutable=True)
    model.size = pyo.Param(range(8), initialize=lambda _, i: 2 + i % 3, mutable=True)
    model.room = pyo.Param(initialize=14, mutable=True)
    model.extra = pyo.Expression(expr=x[0])
    model.goal = pyo.Objective(expr=sum(model.price[i] * x[i] for i in x) + model.spare, sense=pyo.maximize)
    model.fits = pyo.Constraint(expr=sum(model.size[i] * x[i] for i in x) + model.extra <= model.room)
    model.few = pyo.Constraint(expr=sum(x.values()) <= 5)
    model.cuts = pyo.ConstraintList()
    return model


CHANGES = [
    lambda m, i, k: m.price[i].set_value(k - 1.5),
    lambda m, i, k: m.size[i].set_value(k),
    lambda m, i, k: m.room.set_value(10 + k + i),
    lambda m, i, k: m.x[i].fix(k % 2),
    lambda m, i, k: m.x.unfix(),
    lambda m, i, k: m.x[i].setub(1 + k),
    lambda m, i, k: m.x[i].setub(m.size[i] + 1),
    lambda m, i, k: setattr(m.x[i], "domain", pyo.Reals if k % 2 else pyo.Integers),
    lambda m, i, k: m.extra.set_value(k * m.x[i]),
    lambda m, i, k: m.few.set_value(sum(m.x.values()) <= 4 + k),
    lambda m, i, k: m.few.deactivate() if k % 2 else m.few.activate(),
    lambda m, i, k: m.cuts.add(m.x[i] + m.x[(i + 1) % 8] <= 2 + k),
    lambda m, i, k: m.cuts.add(m.x[i] * m.spare <= k),
    lambda m, i, k: m.cuts.clear(),
    lambda m, i, k: m.goal.set_value(m.goal.expr + k * m.x[i]),
    lambda m, i, k: m.goal.set_value(sum(m.price[j] * m.x[j] for j in m.x) + m.x[i] * m.spare * (k % 2)),
    lambda m, i, k: setattr(m.goal, "sense", pyo.maximize if k else pyo.minimize),
    lambda m, i, k: m.spare.fix(k % 2) if k < 3 else m.spare.unfix(),
]


@pytest.mark.parametrize("seed", range(8))
def test_pyomo_sees_each_change_that_it_is_not_told_of(seed):
    random = np.random.default_rng(seed)
    model = changing_model()
    kept = pyo.SolverFactory("vns_mkp")
    kept.set_instance(model)
    for step in range(40):
        CHANGES[random.integers(len(CHANGES))](model, int(random.integers(8)), int(random.integers(5)))
        ours, fresh = (
            solver.solve(model, load_solutions=False).problem
            for solver in (kept, pyo.SolverFactory("vns_mkp"))
        )
        assert (ours.lower_bound, ours.upper_bound, ours.number_of_variables) == pytest.approx(
            (fresh.lower_bound, fresh.upper_bound, fresh.number_of_variables)
        ), step


def test_pyomo_reads_only_what_has_changed(monkeypatch):
    read, usual = [], linear.Terms.read
    monkeypatch.setattr(
        linear.Terms,
        "read",
        lambda terms, expression: read.append(str(expression)) or usual(terms, expression),
    )
    model = changing_model()
    solver = pyo.SolverFactory("vns_mkp")
    assert not solver.has_instance()
    solver.set_instance(model)
    solver.solve()
    for change, lines in ((CHANGES[0], ["price"]), (CHANGES[2], ["price", "size"]), (CHANGES[5], ["price"])):
        read.clear()
        change(model, 3, 3)
        solver.solve()
        assert [text.partition("[")[0].strip("(") for text in read] == lines


def test_columns_duals_and_slacks():
    model = pyo.ConcreteModel()
    model.use = pyo.VarList(domain=pyo.NonNegativeReals)
    first = model.use.add()
    model.cost = pyo.Objective(expr=first)
    model.need = pyo.Constraint(expr=first >= 6)
    model.most = pyo.Constraint(expr=(0, first, 10))
    solver = pyo.SolverFactory("vns_mkp")
    solver.set_instance(model)
    with pytest.raises(ValueError, match="2 coefficients"):
        solver.add_column(model, first, 1, [model.need], [1, 2])
    solver.add_column(model, model.use.add(), 2, [model.need, model.most], [3, 4])
    solver.solve(load_solutions=False)
    solver.load_duals()
    assert model.dual[model.need] == pytest.approx(2 / 3)
    assert solver.get_slacks([model.most]) == {model.most: pytest.approx(2)}
    assert first.value is None


def test_a_tree_that_keeps_failing_is_tried_less_often(monkeypatch):
    tries = []
    monkeypatch.setattr(BriefTree, "solve", lambda *_: tries.append(1) or (None, False))
    solver = PersistentSolver(Problem([10, 13, 7], [[3, 4, 2], [1, 1, 1]], [6, 2]))
    assert {solver.solve().objective for _ in range(30)} == {20}
    assert 3 < len(tries) < 8
