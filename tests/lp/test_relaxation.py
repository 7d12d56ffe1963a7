from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import linprog

from pyomo_vns import generate
from pyomo_vns.heuristics.lns.params import LnsParams
from pyomo_vns.lp.relaxation import relax, simplex_work, surrogate
from pyomo_vns.options import Options
from pyomo_vns.presolve.formulation import formulate
from pyomo_vns.presolve.reduction import presolve
from pyomo_vns.problem import rows_of
from validation.generators import relatives, structured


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
    presolved = presolve(problem, rows_of(problem, None)).presolved
    optimum = -linprog(-presolved.profits, presolved.weights, presolved.capacities, bounds=(0, 1)).fun
    with ThreadPoolExecutor(
        1
    ) as on_own_thread:  # as in a solve: HiGHS may have other settings on this thread
        bound = on_own_thread.submit(relax, presolved, lambda: np.inf).result().bound
    assert optimum * (1 - 1e-12) <= bound <= optimum * (1 + within)
    assert optimum <= relax(presolved, lambda: 0).bound <= surrogate(presolved).bound


def test_only_an_lp_with_entangled_knapsack_rows_counts_as_slow():
    def work(problem):
        model = formulate(problem, Options())
        return simplex_work(
            model.presolved, relax(model.presolved, lambda: np.inf), model.structure.penalised
        )

    entangled, logical = (
        structured.sparse_knapsack(2000, 400, 20_000, 0),
        relatives.portfolio(2000, 10, 0),
    )
    assert work(logical) < LnsParams().max_lp_work < work(entangled)
