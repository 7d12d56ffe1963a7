"""The workers of the decomposition, each on a model that it is there for."""

import pytest

from pyomo_vns import solve
from pyomo_vns.engine.clock import Clock
from pyomo_vns.engine.log import Log
from pyomo_vns.engine.run import Run
from pyomo_vns.heuristics.lns import LNS
from pyomo_vns.lp.reference import holds_exactly, solve_with_highs
from pyomo_vns.options import Options
from validation.generators import textbook


def alone(problem, place, iterations):
    search = LNS._replace(factories=lambda context: [LNS.factories(context)[place]])
    return Run(
        problem, Options(max_iterations=iterations, threads=1), Clock(), Log([]), table=[search]
    ).solve()


@pytest.mark.parametrize(
    "problem", [textbook.facility_location(15, 40, 1), textbook.partitioning(30, 300, 1)]
)
def test_dives_alone_come_near_the_optimum(problem):
    result = alone(problem, 0, 30)
    assert holds_exactly(problem, result.x)
    assert result.objective == pytest.approx(solve_with_highs(problem, 60).objective, rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_asking_for_any_better_solution_gives_a_valid_bound_past_a_big_m(seed):
    problem = textbook.dispersion(20, 4, seed)
    optimum, result = solve_with_highs(problem, 60).objective, alone(problem, 1, 25)
    assert result.objective == pytest.approx(optimum, rel=1e-3)
    assert optimum - 1e-6 <= result.bound <= 1.001 * optimum


def test_highs_with_a_thread_to_itself_proves_a_large_model():
    problem = textbook.covering(200, 1000, 0.02, 0)
    result = solve(problem, time_limit=60, threads=2)
    assert (result.status, result.objective) == ("optimal", solve_with_highs(problem, 60).objective)
