import itertools

import numpy as np
import pytest
from scipy import sparse

from pyomo_vns.reduce.program import Program, Relaxation
from pyomo_vns.reduce.restrictions import Restriction, join_linked


def linked_program(seed, items=9, arcs=6):
    random = np.random.RandomState(seed)
    pairs = [random.choice(items, 2, replace=False) for _ in range(arcs)]
    weights = np.vstack(
        [random.randint(1, 20, (2, items)), [np.eye(items)[a] - np.eye(items)[b] for a, b in pairs]]
    )
    capacities = np.array([45.0, 45.0] + [0.0] * arcs)
    program = Program(
        random.randint(1, 30, items).astype(float), sparse.csr_array(weights), capacities, 1.0, True
    )
    return program, Relaxation.at(program, random.rand(2 + arcs)), pairs


def solutions(program):
    points = np.array(list(itertools.product((0, 1), repeat=len(program.profits))))
    return points[(points @ program.weights.toarray().T <= program.capacities).all(axis=1)]


@pytest.mark.parametrize("seed", range(10))
def test_the_joined_program_has_just_the_solutions_that_keep_dear_pairs_together(seed):
    program, relaxation, pairs = linked_program(seed)
    dear = [pair for pair, dual in zip(pairs, relaxation.duals[2:], strict=True) if dual > 0.3]
    joined = join_linked(Restriction(program, relaxation), 0.3)
    expected = {(*x, program.value(x)) for x in solutions(program) if all(x[a] == x[b] for a, b in dear)}
    assert {(*joined.lift(x), joined.program.value(x)) for x in solutions(joined.program)} == expected


def test_cheap_rows_join_nothing():
    program, relaxation, _ = linked_program(0)
    assert join_linked(Restriction(program, relaxation), 1.0) is None
