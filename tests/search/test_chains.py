import numpy as np
import pytest
import structured

from pyomo_vns.kernel.halt import new_halt
from pyomo_vns.kernel.rng import new_rng
from pyomo_vns.problem import rows_of
from pyomo_vns.reduce.presolve import presolve
from pyomo_vns.reduce.relax import surrogate
from pyomo_vns.search.chains.worker import ChainWorker, model_of
from pyomo_vns.search.worker import Slice


@pytest.mark.parametrize(
    "problem",
    [
        structured.multiple_choice(80, 2, 4, exactly_one=True, seed=1),
        structured.precedence(80, 2, 80, seed=2),
        structured.sparse_knapsack(200, 80, 800, seed=3),
    ],
    ids=lambda problem: problem.name,
)
def test_the_running_sums_match_a_recount_and_the_records_are_feasible(problem):
    program = presolve(problem, rows_of(problem, None)).program
    relaxation = surrogate(program)
    worker = ChainWorker(program, relaxation, model_of(program, relaxation), new_rng(0), new_halt())
    x, value, records = None, -np.inf, 0
    for _ in range(150):
        outcome = worker.run(Slice(x, value, work=50_000, iterations=1))
        state, info = worker.state, worker.state.info[0]
        slack = program.capacities - program.weights @ state.x
        assert (state.slack == slack).all()
        assert sorted(state.violated[: info["violations"]]) == np.flatnonzero(slack < 0).tolist()
        assert info["value"] == program.value(state.x)
        if outcome.x is not None:
            assert (program.weights @ outcome.x <= program.capacities).all()
            assert program.value(outcome.x) > value
            x, value, records = outcome.x, program.value(outcome.x), records + 1
    assert records > 1
