"""Each part of the core search, in the search as a whole. Every test fails without its part."""

import numpy as np
import pytest
from helpers import context_of, solve_with

from pyomo_vns import Problem, generate
from pyomo_vns.heuristics.core import core_search
from pyomo_vns.heuristics.core.params import CoreParams
from pyomo_vns.heuristics.core.worker import CoreWorker, search_space
from pyomo_vns.jit.rng import new_rng
from pyomo_vns.workers.protocol import UNLIMITED, Slice
from validation.generators import structured

KNAPSACKS = [generate(250, 30, tightness=0.25, seed=seed) for seed in range(6)]
GK = [generate(200, 50, kind="gk", seed=seed) for seed in range(10)]
NO_WALK = {"min_walk_rows": 1000}


def total(problems, iterations, **changes):
    search = core_search(CoreParams(**changes))
    return sum(solve_with([search], problem, max_iterations=iterations).objective for problem in problems)


def worker_on(problem, **changes):
    context = context_of(problem)
    space = search_space(context.reduction.presolved, context.relaxation, CoreParams(**changes))
    return CoreWorker(space, new_rng(0), context.halt), space


def iterate(worker, count, value=-np.inf):
    return worker.run(Slice(None, value, UNLIMITED, count))


@pytest.mark.parametrize(
    ("problems", "iterations", "usual", "without"),
    [
        pytest.param(KNAPSACKS, 30, NO_WALK, {"scans": 1}, id="the tabu search"),
        pytest.param(KNAPSACKS, 30, {}, {"tabu_table_size": 1}, id="its table"),
        pytest.param(
            KNAPSACKS, 30, {"scans": 2, "steps": 2, "anneal_steps": 5000}, {"anneal_steps": 0}, id="the shake"
        ),
        pytest.param(GK, 1000, {}, {"pool_size": 1, "pool_growth": 1.0}, id="the elite pool"),
    ],
)
def test_the_search_is_better_with_the_part(problems, iterations, usual, without):
    assert total(problems, iterations, **usual) > total(problems, iterations, **usual | without)


def test_the_shake_grows_with_each_failure_and_then_starts_again():
    worker, _ = worker_on(generate(40, 5))
    strengths = [iterate(worker, 1) and int(worker.elite.info["k"][0]) for _ in range(300)]
    assert " 0, 1, 2, 3, 0," in str(strengths)


def test_penalty_weights_rise_until_there_is_a_solution_and_then_sink_back():
    worker, space = worker_on(Problem(np.ones(20), np.full((1, 20), 2), 21, demands=21))
    iterate(worker, 100)
    assert (worker.elite.penalty_weight > 3 * space.candidates.penalty_weight).any()
    iterate(worker, 1000, value=10.0)
    assert (worker.elite.penalty_weight == space.candidates.penalty_weight).all()


def test_a_pool_that_stalls_is_replaced_by_a_larger_one():
    worker, _ = worker_on(generate(40, 5), pool_size=4, patience=5)
    iterate(worker, 300)
    assert worker.elite.info["room"][0] > 8


def test_a_wide_integer_gets_a_window_and_a_group_is_searched_from_the_lps_choice(monkeypatch):
    wide, groups = structured.quantities(100, 10, 1000, 0), structured.multiple_choice(2000, 5, 10, True, 0)
    usual = [total([problem], 50) for problem in (wide, groups)]
    for name in ("window_around", "relative_to_lp_choices"):
        monkeypatch.setattr(f"pyomo_vns.heuristics.core.{name}", lambda *_: None)
    for problem, with_it in zip((wide, groups), usual, strict=True):
        without = solve_with([core_search(CoreParams())], problem, max_iterations=50).objective
        assert with_it > (without or 0)
