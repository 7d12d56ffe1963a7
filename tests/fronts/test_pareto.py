"""Fronts and ranked goals, against brute force."""

import csv
import dataclasses
import itertools
import json
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pyomo.environ as pyo
import pytest
from helpers import feasible_points, toy, toy_model, values

from pyomo_vns import IncompatibleModelError, Problem, pareto, read, solve
from pyomo_vns.allocation.partitions import local_client
from pyomo_vns.cli import main
from pyomo_vns.fronts import by_tree, proof, search
from pyomo_vns.fronts.params import PARAMS
from pyomo_vns.plot import plot_front
from validation.generators.fronts import knapsack, nondominated

TABLE = (
    "Project,NPV,CO2,Cost\n=Atlas,90,8,500\nBravo,60,2,300\nCoral,50,1,300\nDelta,-5,1,100\nBudget,,,800\n"
)


def small(seed):
    """Ties, signs, decimals, a group, quantities and demands, each in some of the problems."""
    rng = np.random.default_rng(seed)
    n, count = rng.integers(2, 9), rng.choice([2, 2, 3, 4])
    whole = rng.integers(*[(0, 3), (-9, 10), (1, 60)][seed % 3], (count, n))
    weights = np.vstack([rng.integers(-2, 9, (2, n)) / rng.choice([1, 10]), rng.random(n) < 0.4])
    capacities = np.append((weights[:2].sum(axis=1) / 2).round(1), 1)
    demands = [rng.choice([-np.inf, 2, capacities[0]]), -np.inf, rng.choice([0, 1])]
    problem = Problem(whole[0], weights, capacities, demands=demands, upper=rng.choice([1, 1, 1, 3], n))
    signs = rng.choice([1, -1], count)
    points = itertools.product(*(range(int(most) + 1) for most in problem.upper))
    gains = [signs * (whole @ x) for x in points if problem.is_feasible(x)]
    return problem, whole, rng.choice([1, 100]), signs, gains


def senses(signs):
    return ["max" if sign > 0 else "min" for sign in signs]


@pytest.fixture
def by_solves(monkeypatch):
    search.warm_up()
    monkeypatch.setattr(search, "as_knapsack", lambda *_: None)


def check_small(seed):
    problem, whole, parts, signs, gains = small(seed)
    front = pareto(problem, whole / parts, senses=senses(signs), threads=1 + seed % 2)
    assert front.complete
    assert front.status == ("optimal" if gains else "infeasible")
    assert sorted(tuple(signs * (whole @ point.x)) for point in front) == nondominated(gains)
    for point in front:
        assert problem.is_feasible(point.x)
        assert point.values == pytest.approx(whole @ point.x / parts)


@pytest.mark.parametrize("seed", range(60))
def test_a_front_is_that_of_brute_force(seed):
    check_small(seed)


@pytest.mark.parametrize("seed", range(60, 90))
def test_the_proof_alone_finds_it_in_batches_that_fail_often(seed, monkeypatch):
    search.warm_up()
    monkeypatch.setattr(by_tree, "seed_of", lambda direction: None)
    monkeypatch.setattr(by_tree, "PARAMS", dataclasses.replace(PARAMS, max_archive_bytes=0))
    monkeypatch.setattr(proof, "PARAMS", dataclasses.replace(PARAMS, max_useless=1))
    check_small(seed)


@pytest.mark.parametrize("seed", range(14))
def test_a_solve_for_each_point_finds_it_too(seed, by_solves):
    check_small(seed)


@pytest.mark.parametrize("seed", range(30))
def test_ranked_goals_are_those_of_brute_force(seed):
    problem, whole, parts, signs, gains = small(seed)
    tolerance = [0, 0.25][seed % 2]
    result = solve(problem, objectives=whole / parts, senses=senses(signs), objective_tol=tolerance)
    assert result.status == ("optimal" if gains else "infeasible")
    for goal in range(len(whole) * bool(gains)):
        best = max(gain[goal] for gain in gains)
        least = best - tolerance * abs(best) * (goal < len(whole) - 1)
        gains = [gain for gain in gains if gain[goal] >= least]
        assert signs[goal] * whole[goal] @ result.x >= least
        assert result.objective_values[goal] == pytest.approx(whole[goal] @ result.x / parts)


def test_profits_with_no_common_unit_get_their_proof():
    rng = np.random.default_rng(0)
    problem, objectives = knapsack(11, 2, 2, 0)[0], rng.random((2, 11))
    points = [x for x in itertools.product((0, 1), repeat=11) if problem.is_feasible(x)]
    front = pareto(problem, objectives)
    assert front.complete
    assert front.values[::-1] == pytest.approx(np.array(nondominated(points @ objectives.T)))


@pytest.mark.parametrize("engine", ["tree", "solves"])
def test_a_short_list_is_nondominated_and_evenly_spread(engine, request):
    problem, objectives = knapsack(60, 2, 2, 1)
    whole = pareto(problem, objectives)
    if engine == "solves":
        request.getfixturevalue("by_solves")
    short = pareto(problem, objectives, max_points=6)
    steps = np.linalg.norm(np.diff(short.values / np.ptp(whole.values, axis=0), axis=0), axis=1)
    assert (len(short), short.complete, short.status, whole.complete) == (6, False, "target", True)
    assert {point.values for point in short} < {point.values for point in whole}
    assert (short[0].values, short[-1].values) == (whole[0].values, whole[-1].values)
    assert steps.max() < 3 * steps.min()
    assert pareto(toy(), [[1, 2, 3, 4], [4, 3, 2, 1]], max_points=20).complete


def test_a_run_that_is_cut_short_is_spread_claims_nothing_and_repeats():
    problem, objectives = knapsack(300, 3, 2, 0)
    first, second = (pareto(problem, objectives, max_iterations=3, threads=2) for _ in range(2))
    best = [
        solve(Problem(profits, problem.weights, problem.capacities), rel_gap=0.002).bound
        for profits in objectives
    ]
    assert (first.complete, first.status) == (False, "iteration_limit")
    assert (first.values.max(axis=0) > 0.99 * np.array(best)).all()
    assert np.abs(np.diff(first.values[:, 0])).max() < 0.15 * np.ptp(first.values[:, 0])
    assert np.array_equal(first.values, second.values)


def test_ctrl_c_keeps_the_front():
    class Log:
        def write(self, line):
            if "points" in line and "Status" not in line:
                threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
                self.write = lambda line: None

        def flush(self):
            pass

    front = pareto(*knapsack(200, 5, 3, 0), algorithm="exact", tee=Log())
    assert (front.status, front.complete) == ("interrupted", False)
    assert len(front) > 50


class Failing(ThreadPoolExecutor):
    def submit(self, *_):
        raise OSError("lost")


def test_an_executor_gives_the_same_front_even_if_it_fails(caplog):
    problem, objectives = knapsack(40, 2, 3, 0)
    whole = pareto(problem, objectives)
    with local_client(n_workers=1, set_as_default=False) as client:
        fronts = [
            pareto(problem, objectives, executor=one) for one in (client.get_executor(pure=False), Failing())
        ]
    assert all(front.complete and np.array_equal(front.values, whole.values) for front in fronts)
    assert caplog.text.count("The executor has failed") == 1


def two_goals():
    model = toy_model()
    model.waste = pyo.Objective(
        expr=2 * model.x[0] + 9 * model.x[1] + model.x[2] + 4 * model.x[0] * model.x[2] + 1
    )
    return model


def test_a_pyomo_model_gives_its_objectives_and_takes_any_point():
    model = two_goals()
    front = pareto(model)
    assert values(model) == [None] * 4
    assert (front.names, front.senses, front.complete) == (["profit", "waste"], ["max", "min"], True)
    assert front.values.tolist() == [[23, 12], [21, 10], [18, 3], [15, 2], [8, 1]]
    for place, point in enumerate(front):
        front.load(place)
        assert (model.profit(), model.waste()) == point.values
    assert (front.always, front.sometimes, front.never) == ([], ["x[0]", "x[1]", "x[2]", "x[3]"], [])
    assert pareto(model, {"a": model.profit, "b": -model.waste.expr}).values[:, 1].tolist() == [
        -12,
        -10,
        -3,
        -2,
        -1,
    ]


def test_ranked_goals_through_pyomo():
    model, solver = two_goals(), pyo.SolverFactory("vns_mkp")
    with pytest.raises(IncompatibleModelError, match=r"objectives=.*pareto"):
        solver.solve(model)
    pyo.assert_optimal_termination(
        solver.solve(model, objectives=[model.profit, model.waste], objective_tol=0.1)
    )
    assert (model.profit(), model.waste()) == (21, 10)
    solver.solve(model, objectives=[model.waste, model.profit])
    assert (model.profit(), model.waste()) == (8, 1)


def test_a_continuous_objective_gives_a_sample_that_is_never_complete():
    problem = Problem([0, 0, 0], [[1, 1, -4]], [1], upper=[3, 3, 1], integer=[0, 0, 1])
    front = pareto(problem, [[1, 0, 0], [0, 1, 0]], max_points=5)
    assert (len(front), front.complete) == (5, False)
    assert front.values.sum(axis=1) == pytest.approx(5)
    assert front.values[[0, -1], 0] == pytest.approx([3, 2])


@pytest.mark.parametrize(
    ("message", "keywords"),
    [
        ("two or more", {"objectives": [[1, 2, 3, 4]]}),
        ("two or more", {}),
        ("objective 2 has 3 numbers", {"objectives": [[1, 2, 3, 4], [1, 2, 3]]}),
        ("senses has 1", {"objectives": np.eye(4)[:2], "senses": ["max"]}),
        ("'max' or 'min'", {"objectives": np.eye(4)[:2], "senses": ["max", "most"]}),
        ("finite", {"objectives": [[1, 2, 3, 4], [1, 2, 3, np.nan]]}),
        ("not read from a table", {"objectives": ["NPV", "CO2"]}),
        ("max_points", {"objectives": np.eye(4)[:2], "max_points": 0}),
        ("only the options", {"objectives": np.eye(4)[:2], "rel_gap": 0.1}),
    ],
)
def test_bad_input_is_named(message, keywords):
    with pytest.raises(ValueError, match=message):
        pareto(toy(), **keywords)


def test_an_unbounded_objective_is_named():
    problem = Problem([1, 1], [[1, -1]], [3], upper=np.inf)
    with pytest.raises(ValueError, match="'jobs' is unbounded"):
        pareto(problem, {"cost": [-1, 0], "jobs": [0, 1]})
    with pytest.raises(ValueError, match="'jobs' is unbounded"):
        solve(problem, objectives={"cost": [-1, 0], "jobs": [0, 1]})


def test_the_columns_of_a_table_and_the_files(tmp_path, capsys):
    (table := tmp_path / "plan.csv").write_text(TABLE)
    front = pareto(read(table, resources=["Cost"]), ["npv", "co2"], senses=["max", "min"])
    assert front.values.tolist() == [[150, 10], [140, 9], [110, 3], [60, 2], [50, 1], [0, 0]]
    assert front.never == ["Delta"]
    assert front.to_frame().loc[2].tolist() == [110, 3, 0, 1, 1, 0]
    for suffix in ("csv", "json", "xlsx"):
        output = ["--output", str(tmp_path / f"front.{suffix}"), "--plot", str(tmp_path / "front.png")]
        assert main(["pareto", str(table), "--max", "NPV", "--min", "CO2", *output]) == 0
    assert "6, proven complete" in capsys.readouterr().out
    lines = list(csv.reader((tmp_path / "front.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert lines[0] == ["point", "NPV", "CO2", "'=Atlas", "Bravo", "Coral", "Delta", "version"]
    assert list(map(float, lines[3])) == [2, 110, 3, 0, 1, 1, 0, 1]
    assert json.loads((tmp_path / "front.json").read_text()) == front.to_dict()
    cell = openpyxl.load_workbook(tmp_path / "front.xlsx")["Front"]["D1"]
    assert (cell.value, cell.data_type) == ("=Atlas", "s")


def test_two_objectives_are_a_scatter_and_more_are_lines():
    two, three = (pareto(*knapsack(10, 1, goals, 0)) for goals in (2, 3))
    assert np.array_equal(plot_front(two).axes[0].collections[0].get_offsets(), two.values)
    assert len(plot_front(three).axes[0].lines) == len(three)


@pytest.mark.parametrize("seed", range(12))
def test_ties_among_profits_with_no_common_unit_leave_no_dominated_plan(seed):
    rng = np.random.default_rng(seed)
    first = rng.choice([np.pi, 2 * np.pi, 4 * np.pi, np.e, 2 * np.e], 7)
    second = rng.integers(1, 9, 7)
    problem = Problem(first, [np.ones(7)], [5])
    front = pareto(problem, [first, second], senses=["max", "min"])
    points = {(problem.objective(x), second @ x) for x in feasible_points(np.ones((1, 7)), [5])}
    best = {a for a in points if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in points)}
    assert (front.complete, {point.values for point in front}) == (True, best)


def test_a_front_is_not_called_complete_where_rounding_hides_an_item():
    first = [np.pi * 1e15, np.e, 1]
    assert not pareto(Problem(first, [[1, 1, 1]], [3]), [first, [1, 1, 1]], senses=["max", "min"]).complete
