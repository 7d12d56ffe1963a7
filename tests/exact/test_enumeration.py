import numpy as np
import pytest
from helpers import feasible_points
from scipy import sparse

from pyomo_vns.exact.enumeration import EXHAUSTED, FOUND, enumerate_flips, plant
from pyomo_vns.exact.prover import Enumerator
from pyomo_vns.reduce.program import Program, Relaxation
from pyomo_vns.search.worker import Slice


def case(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(-5, 20, (3, 11)).astype(float)
    profits, capacities = random.integers(-5, 30, 11).astype(float), np.floor(weights.sum(axis=1) / 2)
    program = Program(profits, sparse.csr_array(weights), capacities, 1.0, True)
    # Any duals will do, so poor ones are the harder test.
    return program, Relaxation.at(program, random.uniform(0, 1, 3)), feasible_points(weights, capacities)


@pytest.mark.parametrize("seed", range(20))
def test_the_enumeration_finds_exactly_the_solutions_within_the_budget(seed):
    program, relaxation, points = case(seed)
    floor = (points @ program.profits).max() - 15.5
    items = relaxation.order[::-1]
    tree, found = plant(program, relaxation, items), []
    while (state := enumerate_flips(tree, relaxation.bound - floor, 100)) != EXHAUSTED:
        if state == FOUND:
            x = (relaxation.reduced_costs > 0).astype(int)
            x[items[tree.flipped[: tree.info["depth"][0]]]] ^= 1
            found.append(x.tolist())
    assert sorted(found) == points[points @ program.profits > floor].tolist()


@pytest.mark.parametrize("seed", range(20))
def test_the_prover_alone_reaches_the_optimum_and_every_bound_holds(seed):
    program, relaxation, points = case(seed)
    optimum = (points @ program.profits).max()
    prover, value, bound = Enumerator(program, relaxation), -np.inf, np.inf
    while bound > value:
        outcome = prover.run(Slice(None, value, work=200, iterations=1))
        if outcome.x is not None:
            value = max(value, program.value(outcome.x))
        bound = min(bound, outcome.bound)
        assert max(bound, value) >= optimum
    assert value == optimum
