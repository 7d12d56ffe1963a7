from concurrent.futures import ThreadPoolExecutor

import family_models
import numpy as np
import pytest
import structured
from scipy.optimize import linprog

from pyomo_vns import generate
from pyomo_vns.options import Options
from pyomo_vns.problem import rows_of
from pyomo_vns.reduce.model import model_of
from pyomo_vns.reduce.presolve import presolve
from pyomo_vns.reduce.relax import relax, simplex_work, surrogate
from pyomo_vns.search.decomposition import SLOWEST_LP


@pytest.mark.parametrize(
    ("problem", "within"),
    [
        (generate(100, 5), 1e-9),
        (structured.precedence(200, 3, 100, seed=1), 1e-6),
        (generate(4000, 10), 1e-9),
        (structured.sparse_knapsack(8000, 300, 40_000, seed=1), 1e-3),
    ],
    ids=["simplex", "interior point", "sifting", "first order"],
)
def test_the_bound_is_valid_and_near_the_lp_optimum(problem, within):
    program = presolve(problem, rows_of(problem, None)).program
    optimum = -linprog(-program.profits, program.weights, program.capacities, bounds=(0, 1)).fun
    with ThreadPoolExecutor(1) as aside:  # as in a solve: HiGHS may have other settings on this thread
        bound = aside.submit(relax, program, lambda: np.inf).result().bound
    assert optimum * (1 - 1e-12) <= bound <= optimum * (1 + within)
    assert optimum <= relax(program, lambda: 0).bound <= surrogate(program).bound


def test_only_an_lp_with_entangled_knapsack_rows_counts_as_slow():
    def work(problem):
        model = model_of(problem, Options())
        return simplex_work(model.program, relax(model.program, lambda: np.inf), model.structure.priced)

    entangled, logical = (
        structured.sparse_knapsack(2000, 400, 20_000, 0),
        family_models.portfolio(2000, 10, 0),
    )
    assert work(logical) < SLOWEST_LP < work(entangled)
