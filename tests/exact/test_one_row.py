import numpy as np
import pytest

from pyomo_vns import Problem, solve

pytestmark = pytest.mark.usefixtures("no_enumeration")


def hard_case(seed, items=150):
    """Profits that follow the weights closely, as in Pisinger's classes."""
    random = np.random.RandomState(seed)
    weights = random.randint(1, 300, items)
    profits = [weights + 30, 3 * -(-weights // 3), np.floor(np.sqrt(600**2 - (weights - 600) ** 2))][seed % 3]
    capacity = weights.sum() // 3
    best = np.zeros(capacity + 1)
    for weight, profit in zip(weights, profits, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    return profits, weights, capacity, best[-1]


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_textbook_table(seed):
    profits, weights, capacity, optimum = hard_case(seed)
    result = solve(Problem(profits, weights, capacity), threads=1)
    assert (result.status, result.objective) == ("optimal", optimum)
    covering = solve(
        Problem(profits, weights / 10, np.inf, demands=(weights.sum() - capacity) / 10, sense="min")
    )
    assert (covering.status, covering.objective) == ("optimal", profits.sum() - optimum)


def test_past_its_memory_the_tree_takes_over(monkeypatch):
    profits, weights, capacity, optimum = hard_case(2, items=90)
    assert solve(Problem(profits, weights, capacity), threads=1).bound_by == "one-row programme"
    monkeypatch.setattr("pyomo_vns.exact.one_row.MAX_BYTES", 300)
    result = solve(Problem(profits, weights, capacity), algorithm="exact")
    assert (result.status, result.objective, result.bound_by) == ("optimal", optimum, "tree")
