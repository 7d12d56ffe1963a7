"""Each part of the large neighbourhood search, on a model that it is there for."""

import numpy as np
import pytest
from helpers import context_of, solve_with

from pyomo_vns import solve
from pyomo_vns.heuristics.lns import LNS
from pyomo_vns.heuristics.lns.dives import Dives
from pyomo_vns.heuristics.lns.params import LnsParams
from pyomo_vns.heuristics.lns.sub_mips import SubMips
from pyomo_vns.jit.rng import new_rng
from pyomo_vns.lp.mip import Mip
from pyomo_vns.lp.reference import holds_exactly, solve_with_highs
from pyomo_vns.lp.threads import on_own_thread
from pyomo_vns.workers.protocol import SLICE_WORK, Slice
from validation.generators import textbook


def alone(kind, problem, iterations, start=None):
    def factories(context):
        return [factory for factory in LNS.factories(context) if type(factory(new_rng(0)).worker) is kind]

    search = LNS._replace(factories=factories)
    return solve_with([search], problem, start, max_iterations=iterations, highs_assist=True)


@pytest.mark.parametrize(
    "problem", [textbook.facility_location(15, 40, 1), textbook.partitioning(30, 300, 1)]
)
def test_dives_alone_come_near_the_optimum(problem):
    result = alone(Dives, problem, 30)
    assert holds_exactly(problem, result.x)
    assert result.objective == pytest.approx(solve_with_highs(problem, 60).objective, rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_asking_for_any_better_solution_gives_a_valid_bound_past_a_big_m(seed, monkeypatch):
    asked, seek = [], Mip.seek_any_better
    monkeypatch.setattr(Mip, "seek_any_better", lambda *given: asked.append(given) or seek(*given))
    problem = textbook.dispersion(20, 4, seed)
    optimum, result = (
        solve_with_highs(problem, 60).objective,
        alone(SubMips, problem, 25, 1.0 * (np.arange(21) < 4)),
    )
    assert result.objective == pytest.approx(optimum, rel=1e-3)
    assert optimum - 1e-6 <= result.bound <= 1.001 * optimum
    assert asked


def test_both_neighbourhoods_take_turns_and_grow_while_they_find_nothing():
    problem = textbook.covering(60, 200, 0.05, 1)
    params = LnsParams(first_patience=10**12)
    worker, optimum = SubMips(context_of(problem), np.random.default_rng(0), params), solve(problem).x
    first, given, iterations = worker._kinds[0].size, Slice(None, -np.inf, SLICE_WORK, 1, solution=optimum), 0
    while iterations < 8:
        iterations += on_own_thread(lambda: worker.run(given)).iterations
    assert [(kind.by_rows, kind.size > first) for kind in worker._kinds] == [(False, True), (True, True)]


def test_a_neighbourhood_along_the_rows_frees_the_set_ups_of_few_products():
    worker = SubMips(context_of(textbook.lot_sizing(20, 10, 0)), np.random.default_rng(0), LnsParams())
    products, periods = np.divmod(worker._by_rows()[:10], 10)
    assert min(len(set(products)), len(set(periods))) <= 2


def test_the_other_neighbourhood_frees_first_what_the_lp_has_elsewhere():
    worker = SubMips(context_of(textbook.lot_sizing(20, 10, 0)), np.random.default_rng(0), LnsParams())
    incumbent = np.zeros(600)
    incumbent[[7, 70, 170]] = 1  # before its first slice, it takes the LP to be 0
    assert sorted(worker._by_reduced_cost(incumbent)[:3]) == [7, 70, 170]


def test_highs_with_a_thread_to_itself_proves_a_large_model():
    problem = textbook.covering(200, 1000, 0.02, 0)
    result = solve(problem, time_limit=60, threads=2)
    assert (result.status, result.objective) == ("optimal", solve_with_highs(problem, 60).objective)
