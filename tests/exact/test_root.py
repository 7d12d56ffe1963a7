"""The tree's simplex on a whole LP, against HiGHS."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from pyomo_vns.exact.tree.root import solve_root
from pyomo_vns.lp.threads import on_own_thread
from pyomo_vns.presolve.presolved import PresolvedProblem


def program_of(rows, items, least_weight, share):
    random = np.random.default_rng(rows)
    weights = random.integers(least_weight, 1000, (rows, items)) * 10.0 ** random.integers(-3, 4, (rows, 1))
    profits = random.integers(least_weight, 1000, items).astype(float)
    return PresolvedProblem(
        profits,
        sparse.csr_array(weights),
        share * np.abs(weights).sum(axis=1),
        1.0,
        True,
        np.full(len(weights), np.inf),
    )


@pytest.mark.parametrize(("rows", "items", "least_weight"), [(1, 9, 1), (6, 80, -500), (40, 300, 1)])
def test_it_gives_the_optimum_of_the_lp(rows, items, least_weight):
    presolved = program_of(rows, items, least_weight, 0.15)
    expected = on_own_thread(
        lambda: linprog(-presolved.profits, presolved.weights, presolved.capacities, bounds=(0, 1))
    )
    lp = solve_root(presolved, 1)
    assert lp.bound == pytest.approx(-expected.fun, rel=1e-9)
    assert lp.x == pytest.approx(expected.x, abs=1e-6)


def test_it_declines_without_time_or_a_solution():
    assert solve_root(program_of(5, 50, 1, 0.3), 0) is None
    assert solve_root(program_of(5, 50, 1, -0.3), 1) is None
