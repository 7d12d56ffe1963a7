"""Small problems in numpy alone."""

import numpy as np
import pytest
from helpers import feasible_points, python, solve_with

from pyomo_vns import Problem, generate, solve
from pyomo_vns.engine.searches import SEARCHES
from pyomo_vns.exact.enumeration import relaxation_of, solutions_worth
from pyomo_vns.options import Options
from pyomo_vns.presolve.formulation import formulate


@pytest.mark.parametrize("seed", range(10))
def test_it_lists_just_the_solutions_that_are_worth_enough(seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(-3, 20, (3, 15))
    presolved = formulate(
        Problem(rng.integers(-5, 40, 15), weights, weights.sum(axis=1) // 2), Options()
    ).presolved
    points = feasible_points(presolved.weights.toarray(), presolved.capacities)
    needed = np.sort(points @ presolved.profits)[-20]
    found = solutions_worth(presolved, relaxation_of(presolved), needed)
    assert sorted(found.tolist()) == points[points @ presolved.profits >= needed].tolist()


@pytest.mark.parametrize(("items", "rows"), [(30, 2), (50, 1), (50, 2), (25, 10)])
def test_it_proves_what_the_tree_proves(items, rows):
    result = solve(problem := generate(items, rows))
    assert (result.bound_by, result.objective) == ("enumeration", solve_with(SEARCHES, problem).objective)


def test_a_small_model_imports_no_numba_and_a_hard_one_goes_on_to_the_searches():
    code = (
        "import sys, pyomo.environ as pyo, pyomo_vns as v\n"
        "pyo.SolverFactory('vns_mkp').solve(v.build_model(v.generate(30, 2)))\n"
        "print({'numba', 'scipy.optimize'} & set(sys.modules))"
    )
    assert python(code).stdout == "set()\n"
    assert solve(generate(60, 20)).bound_by != "enumeration"
