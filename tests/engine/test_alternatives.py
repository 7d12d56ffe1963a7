import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from helpers import toy_model, values
from pyomo.contrib.solver.common.factory import SolverFactory

from pyomo_vns import Problem, generate, solve
from validation.generators import small_arrays


@pytest.mark.parametrize("seed", range(60))
def test_the_alternatives_are_the_best_by_brute_force(seed):
    problem, points, _ = small_arrays.random_case(seed)
    result = solve(problem, solutions=4)
    best = sorted(map(problem.objective, points), reverse=problem.sense == "max")[:4]
    assert [one.objective for one in result.alternatives] == pytest.approx(best, rel=1e-13)
    assert len({one.x.tobytes() for one in result.alternatives}) == len(best)
    assert result.alternatives_proven == bool(best)


def test_a_problem_that_the_tree_closes_gets_a_proof_for_all():
    result = solve(generate(90, 5, seed=2), solutions=5)
    assert (result.alternatives[0], len(result.alternatives), result.alternatives_proven) == (result, 5, True)
    assert "5, proven to be the 5 best" in result.summary()


def test_they_keep_their_distance_within_the_limit_and_claim_nothing(hard):
    result = solve(hard, solutions=4, min_distance=12, max_iterations=100)
    found = result.alternatives
    assert (len(found), result.alternatives_proven) == (4, False)
    assert all(hard.is_feasible(one.x) and one.objective <= result.objective for one in found)
    assert min((one.x != other.x).sum() for one, other in itertools.combinations(found, 2)) >= 12


def test_integers_without_bounds_take_them_from_the_rows():
    result = solve(Problem([5, -1], [[2, 1]], [3], upper=np.inf), solutions=9)
    assert [one.objective for one in result.alternatives] == [5, 4, 0, -1, -2, -3]


def test_both_pyomo_interfaces_hold_them():
    model = toy_model()
    loader = SolverFactory("vns_mkp").solve(model, solutions=3).solution_loader
    assert (loader.get_solution_ids(), values(model)) == ([0, 1, 2], [1, 1, 0, 0])
    loader.solution(1).load_vars()
    assert pyo.value(model.profit) == 21
    results = pyo.SolverFactory("vns_mkp").solve(model, solutions=3)
    assert (len(results.solution), pyo.value(model.profit)) == (3, 23)
    model.solutions.load_from(results, select=2)
    assert pyo.value(model.profit) == 20
