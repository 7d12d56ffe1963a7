"""Subset sums, and the sum that is nearest to a target."""

import numpy as np
import pytest
from helpers import solve_with, toy

from pyomo_vns import Problem
from pyomo_vns.heuristics.subset_sum import SUBSET_SUM, sums_of


@pytest.mark.parametrize("items", [24, 90])
def test_it_hits_a_planted_sum_in_either_form(items):
    rng = np.random.default_rng(items)
    cents = rng.integers(2000, 9_000_000, items)
    target = cents[: items // 3].sum()
    assert solve_with([SUBSET_SUM], Problem(cents, [cents], target), max_iterations=5).objective == target
    euros, kinds = np.append(cents / 100, 0), np.arange(items + 1) < items
    rows, limits = [euros - ~kinds, -euros - ~kinds], [target / 100, -target / 100]
    nearest = Problem(1 - kinds, rows, limits, sense="min", upper=np.where(kinds, 1, np.inf), integer=kinds)
    assert solve_with([SUBSET_SUM], nearest, max_iterations=5).objective == pytest.approx(0, abs=1e-6)


def test_a_knapsack_with_profits_of_its_own_is_no_subset_sum():
    assert sums_of(toy()) is None
