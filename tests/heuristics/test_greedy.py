import numpy as np
import pytest
from helpers import context_of, solve_with

from pyomo_vns import generate
from pyomo_vns.heuristics.greedy import GREEDY, REPAIR, greedy

PROBLEM = generate(100, 5, seed=2)


@pytest.mark.parametrize("seed", range(3))
def test_the_greedy_solution_is_that_of_a_plain_loop(seed):
    context = context_of(generate(60, 4, seed=seed))
    presolved, duals = context.reduction.presolved, context.relaxation.duals
    weights, expected = presolved.weights.toarray(), np.zeros(60, int)
    for item in np.argsort(-presolved.profits / presolved.aggregate(duals), kind="stable"):
        expected[item] = (weights @ expected + weights[:, item] <= presolved.capacities).all()
    assert greedy(presolved, duals).tolist() == expected.tolist()


def test_a_run_with_no_iteration_has_the_greedy_solution():
    result = solve_with([GREEDY], PROBLEM, max_iterations=0)
    assert (result.found_by, result.gap < 0.1) == ("greedy", True)


def test_a_start_that_is_too_full_is_repaired_by_a_few_flips():
    start = solve_with([GREEDY], PROBLEM, max_iterations=0).x.astype(float)
    start[np.flatnonzero(start == 0)[:2]] = 1
    result = solve_with([REPAIR], PROBLEM, start=start, max_iterations=0)
    assert result.found_by == "repaired start"
    assert np.abs(result.x - start).sum() <= 6
