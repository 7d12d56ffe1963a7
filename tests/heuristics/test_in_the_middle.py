import itertools

import numpy as np
import pytest
from helpers import context_of, solve_with

from pyomo_vns import Problem
from pyomo_vns.heuristics import in_the_middle
from pyomo_vns.heuristics.annealing import ANNEALING
from pyomo_vns.heuristics.in_the_middle import IN_THE_MIDDLE, InTheMiddleParams
from pyomo_vns.heuristics.in_the_middle.counts import counts_of


def crews(seed, flights=80, duties=1500):
    """Set partitioning, in which each duty has some flights that follow each other closely."""
    rng, weights = np.random.default_rng(seed), np.zeros((flights, duties))
    for duty in range(duties):
        weights[
            (rng.integers(flights) + np.cumsum(rng.integers(1, 5, rng.integers(2, 7)))) % flights, duty
        ] = 1
    return Problem(rng.integers(50, 150, duties) + 10 * weights.sum(0), weights, 1, demands=1, sense="min")


@pytest.mark.parametrize("seed", range(5))
def test_counts_admit_the_same_points_as_the_rows(seed):
    rng = np.random.default_rng(seed)
    weights = rng.choice([-3, 0, 3], (4, 9))
    loads = weights @ rng.integers(0, 2, 9)
    problem = Problem(
        rng.normal(size=9), weights, loads + np.array([0, 0, 4, np.inf]), demands=loads - [0, 0, 99, 1]
    )
    presolved = context_of(problem).formulation.presolved
    rows, _, level, min_dual, max_dual = counts_of(presolved)
    for x in map(np.array, itertools.product((0, 1), repeat=len(presolved.profits))):
        excess = np.add.reduceat(x[rows.indices] == (rows.data > 0), rows.indptr[:-1], dtype=int) - level
        violated = ((excess > 0) & (max_dual > 0)) | ((excess < 0) & (min_dual < 0))
        assert presolved.admits(x) != violated.any()


def test_it_finds_good_partitions_and_needs_its_preferences_for_that(monkeypatch):
    problems = list(map(crews, range(3)))
    found, annealed = (
        sum(solve_with([search], problem, max_iterations=iterations).objective for problem in problems)
        for search, iterations in ((IN_THE_MIDDLE, 48), (ANNEALING, 150))
    )
    assert found < 0.9 * annealed
    limp = InTheMiddleParams(min_push=(1e-12, 1e-12), max_firmness=1e-9)
    monkeypatch.setattr(in_the_middle, "PARAMS", limp)
    assert solve_with([IN_THE_MIDDLE], problems[0], max_iterations=12).objective is None
