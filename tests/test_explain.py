"""The reasons for an answer, against brute force."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from helpers import toy, toy_model, values

from pyomo_vns import Problem, explain, from_table, solve
from pyomo_vns.reasons.solves import Solves
from validation.generators.small_rewritten import check_rewritten


def small(seed, tight=False):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(3, 7), rng.integers(1, 4) + 2 * tight
    weights = rng.integers(-1, 20, (m, n))
    sums = weights.sum(axis=1)
    demands = np.where(rng.random(m) < 0.3 + 0.7 * tight, sums // 2 + (1 if tight else -12), -np.inf)
    sense, upper = rng.choice(["max", "min"]), rng.choice([1, 1, 2], n)
    problem = Problem(
        rng.integers(-9, 30, n) / 10, weights, sums // 2 + 1, demands=demands, sense=str(sense), upper=upper
    )
    points = np.array(list(itertools.product(*(range(most + 1) for most in upper))))
    return problem, points, points @ weights.T


@pytest.mark.parametrize("seed", range(16))
def test_losses_and_gains_are_those_of_brute_force(seed):
    problem, points, loads = small(seed)
    told, worth = explain(problem), points @ problem.profits * (1 if problem.sense == "max" else -1)
    holds = (problem.demands <= loads) & (loads <= problem.capacities)
    best, x = worth[holds.all(axis=1)].max(), told.result.x
    assert told.proven
    for item, reason in told.items.items():
        allowed = holds.all(axis=1) & ((points[:, item] == 0) != (x[item] == 0))
        assert reason.loss == pytest.approx(best - worth[allowed].max(initial=-np.inf))
        others = np.array([x[other] + reason.changes.get(other, 0) for other in range(problem.n)])
        matching = allowed & (np.delete(points, item, 1) == np.delete(others, item)).all(axis=1)
        assert reason.loss == math.inf or best - worth[matching].max() == pytest.approx(reason.loss)
    for row, share in itertools.product(range(problem.m), (0.01, 0.1)):
        demand, capacity = problem.demands[row], problem.capacities[row]
        eased = (demand - share * abs(demand) <= loads[:, row]) & (loads[:, row] <= capacity * (1 + share))
        gain = worth[eased & np.delete(holds, row, 1).all(axis=1)].max() - best
        assert told.resources[f"row {row}"].gains[share] == pytest.approx(gain)


@pytest.mark.parametrize("seed", range(10))
def test_a_conflict_is_minimal_and_its_easing_is_the_least(seed):
    problem, _, loads = small(seed, tight=True)
    told, above, below = explain(problem), loads - problem.capacities, problem.demands - loads
    holds, rows = np.maximum(above, below) <= 0, [int(name[4:]) for name in told.conflict]
    assert told.proven
    assert not holds[:, rows].all(axis=1).any()
    assert all(holds[:, fewer].all(axis=1).any() for fewer in itertools.combinations(rows, len(rows) - 1))
    easing = np.array([told.easing.get(f"row {row}", 0) for row in range(problem.m)])
    shares = (np.maximum(above, 0) / problem.capacities + np.maximum(below, 0) / np.abs(problem.demands)).sum(
        axis=1
    )
    assert shares[(np.maximum(above, below) <= easing).all(axis=1)].min() == pytest.approx(shares.min())


def test_an_infeasible_table_names_its_rules_unasked():
    frame = pd.DataFrame(
        {
            "name": [*"ABC"],
            "value": 1,
            "cost": [95, 10, 1],
            "required": ["x", "", ""],
            "requires": ["B", "", ""],
        }
    )
    result = pickle.loads(pickle.dumps(solve(from_table(frame, limits=["cost <= 100", "count <= 3"]))))
    assert "conflict   cost, A requires B, A is required" in str(result)
    assert explain(result).easing == {"cost": 5}


def test_a_pyomo_model_is_explained_by_its_names_and_stays_as_it_was(caplog):
    model = toy_model()
    model.spent = pyo.Constraint(expr=model.x[0] + model.x[1] + model.x[0] + 7 <= 9.5)
    told = explain(model, items=[model.x[3], "x[0]"])
    assert {name: reason.loss for name, reason in told.items.items()} == {"x[3]": 1, "x[0]": 3}
    assert told.resources["spent"].gains == {0.01: 0, 0.1: 2}  # a tenth of 9.5, and not of 2.5
    assert values(model) == [None] * 4
    model.most = pyo.Constraint(expr=sum(model.x.values()) >= 4 * model.x[1] + 3)
    pyo.SolverFactory("vns_mkp").solve(model)
    assert "cannot hold together: " + ", ".join(explain(model).conflict) in caplog.text


def test_a_solution_answers_for_every_item_that_it_reverses(monkeypatch):
    solves, real = [], Solves.solve
    monkeypatch.setattr(Solves, "solve", lambda *arguments: solves.append(1) or real(*arguments))
    told = explain(solve(Problem([1] * 12, [[2] * 12], [13])))
    assert {reason.loss for reason in told.items.values()} == {0}
    assert len(solves) <= 12  # of 14 questions


def test_what_is_cut_short_is_not_called_proven(hard):
    told = explain(solve(hard, max_iterations=50), items=[0, 1], time_limit=0)
    assert {(reason.loss, reason.proven) for reason in told.items.values()} == {(None, False)}
    assert not told.proven


def test_bad_questions_are_named():
    with pytest.raises(ValueError, match=r"no item 'x\[9\]'"):
        explain(toy_model(), items=["x[9]"])
    with pytest.raises(ValueError, match="continuous"):
        explain(Problem([1, 1], [[1, 1]], 1, integer=[1, 0]), items=[1])
    with pytest.raises(ValueError, match="unknown option"):
        explain(solve(toy()), timelimt=1)


def test_an_integer_at_zero_may_rise_or_fall():
    assert explain(Problem([1], [[1]], [0], lower=-2, upper=2)).items[0].loss == 1
    assert explain(Problem([-1], [[-1]], [0], lower=-2, upper=2)).items[0].loss == 1


def test_the_lists_of_changes_stay_short_when_all_items_need_one():
    rng, n = np.random.default_rng(0), 1500
    numbers = {"value": rng.integers(1, 99, n), "cost": rng.integers(1, 99, n)}
    frame = pd.DataFrame(
        {"name": [f"p{j}" for j in range(n)], **numbers, "requires": [""] + ["p0"] * (n - 1)}
    )
    result = solve(from_table(frame, limits=[f"cost <= {25 * n}"]), max_iterations=5)
    told = explain(result, items=["p0", *result.selected[1:4]], max_iterations=5)
    assert sorted(len(reason.changes) > 200 for reason in told.items.values()) == [False] * 3 + [True]


@pytest.mark.parametrize("first", range(0, 40, 10))
def test_reasons_and_alternatives_of_rewritten_models_agree_with_brute_force(first):
    outcomes = {seed: check_rewritten(seed) for seed in range(first + 3, first + 13)}
    assert {seed: faults for seed, (_, faults) in outcomes.items() if faults} == {}


def test_an_ordered_set_is_named_in_a_conflict_and_no_helper_in_the_alternatives():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary)
    model.few = pyo.SOSConstraint(var=model.x, sos=2)
    model.goal = pyo.Objective(expr=3 * model.x[1] - model.x[0] - 2 * model.x[2], sense=pyo.maximize)
    results = pyo.SolverFactory("vns_mkp").solve(model, solutions=3, load_solutions=False)
    values = []
    for rank in range(3):
        model.solutions.load_from(results, select=rank)
        values.append(pyo.value(model.goal))
    assert values == [3, 2, 1]
    model.ends = pyo.Constraint(expr=model.x[0] + model.x[2] >= 2)
    assert sorted(explain(model).conflict) == ["ends", "few"]


def test_the_least_easing_of_an_average_is_in_its_own_unit():
    frame = pd.DataFrame({"name": list("abc"), "value": [5, 5, 3], "cost": 10, "risk": 0.5})
    told = explain(from_table(frame, limits=["average risk <= 0.49", "cost >= 10"]))
    assert told.easing == {"average risk": pytest.approx(0.01)}
