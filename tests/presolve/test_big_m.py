"""Models with a big-M get the answer, and the proof, of the same model with a small one."""

import numpy as np
import pytest

from pyomo_vns import Problem, solve


def lots(big, whole, seed):
    """The variables are the set-ups, the lots and the stocks of six weeks."""
    rng, unit, none = np.random.default_rng(seed), np.eye(6), np.zeros((6, 6))
    need = rng.integers(0, 10_000, 6) / (1 if whole else 100)
    weights = np.block([[-big * unit, unit, none], [none, unit, np.eye(6, k=-1) - unit]])
    return Problem(
        np.concatenate([rng.integers(50, 400, 6) * (100 if whole else 1), rng.integers(1, 5, 12)]),
        weights,
        np.append(np.zeros(6), need),
        demands=np.append(np.full(6, -np.inf), need),
        sense="min",
        upper=np.repeat([1, np.inf], [6, 12]),
        integer=np.repeat([True, whole], [6, 12]),
    )


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize(("big", "seed"), [(1e6, 0), (1e9, 1), (1e9, 2)])
def test_lot_sizing(big, whole, seed):
    known, result = (solve(lots(most, whole, seed)) for most in (60_000 if whole else 600, big))
    assert (known.status, result.status, result.objective) == (
        "optimal",
        "optimal",
        pytest.approx(known.objective),
    )


def test_a_clash_behind_a_big_m_whose_binary_is_forced():
    weights, limits = [[-1, 1, 0], [-1, 1, 1e9], [0, 0, 1]], [500, 100 + 1e9, np.inf]
    problem = Problem(
        [0, 1, 0], weights, limits, demands=[500, -np.inf, 1], upper=[1e9, 1e9, 1], integer=[0, 0, 1]
    )
    assert solve(problem).status == "infeasible"
