"""Each part of the simulated annealing, in the search as a whole. Every test fails without its part."""

import itertools

import numpy as np
from helpers import context_of, solve_with

from pyomo_vns import Problem
from pyomo_vns.heuristics.annealing import annealing_search, sampler
from pyomo_vns.heuristics.annealing.chain import Chain
from pyomo_vns.heuristics.annealing.layout import Layout
from pyomo_vns.heuristics.annealing.params import OFF, AnnealingParams
from pyomo_vns.heuristics.annealing.sampler import CoolingSampler
from pyomo_vns.heuristics.annealing.worker import AnnealingWorker
from pyomo_vns.jit.rng import new_rng
from pyomo_vns.workers.protocol import SLICE_WORK, Slice
from validation.generators import industry, relatives, structured

PORTFOLIOS = [relatives.portfolio(300, 5, seed) for seed in range(4)]


def total(problems, **changes):
    search = annealing_search(AnnealingParams(**changes))
    return sum(solve_with([search], problem, max_iterations=300).objective or 0 for problem in problems)


def worker_on(problem, **changes):
    context = context_of(problem)
    layout = Layout(context.reduction.presolved, context.formulation.structure, AnnealingParams(**changes))
    return AnnealingWorker(context, layout, new_rng(0)), layout


def test_moves_uphill_pay(monkeypatch):
    usual, run = total(PORTFOLIOS), Chain.run
    monkeypatch.setattr(Chain, "run", lambda chain, temperature, *rest: run(chain, 1e-9 * temperature, *rest))
    assert usual > total(PORTFOLIOS)


def test_ejection_chains_pay(monkeypatch):
    problems = [structured.precedence(500, 10, 500, seed) for seed in range(3)]
    usual, regime = total(problems), sampler._regime
    monkeypatch.setattr(sampler, "_regime", lambda *given: regime(*given)._replace(links=OFF))
    assert usual > total(problems)


def test_penalty_weights_that_start_too_low_adapt():
    low = {"first_penalty_ratio": 0.01, "first_penalty": 0.001}
    found = [
        solve_with(
            [annealing_search(AnnealingParams(**low, max_rate=rate))], PORTFOLIOS[0], max_iterations=300
        )
        for rate in (0.1, 0.0)
    ]
    assert found[0].objective > 1.1 * (found[1].objective or 0)


def test_the_critical_temperature_is_learnt_and_coolings_grow():
    worker, layout = worker_on(PORTFOLIOS[0], first_critical=0.005)
    first_length = worker._length
    while worker._coolings < 12:
        worker.run(Slice(None, -np.inf, SLICE_WORK, 1))
    assert worker._critical > 0.01 * layout.profits.typical
    assert worker._length > 3 * first_length


def test_every_fourth_cooling_starts_from_the_incumbent():
    worker, layout = worker_on(PORTFOLIOS[0])
    incumbent, starts = np.zeros(len(layout.option), np.uint8), {}
    while worker._coolings < 8:
        worker.run(Slice(incumbent, -np.inf, SLICE_WORK, 1))
        starts.setdefault(worker._coolings, (worker._chain.state.taken == layout.taken_in(incumbent)).all())
    assert list(itertools.compress(starts, starts.values())) == [4, 8]


def test_with_many_rows_the_first_slice_improves_on_the_incumbent():
    worker, layout = worker_on(structured.sparse_knapsack(5000, 1000, 50_000, 0))
    empty = np.zeros(len(layout.option), np.uint8)
    assert worker.run(Slice(empty, 0.0, SLICE_WORK, 1)).x is not None
    assert worker._cooling.strict


def test_draws_drift_to_the_settings_that_do_well():
    choices = worker_on(PORTFOLIOS[0])[1].choices
    coolings, heats = CoolingSampler(5, choices, np.random.default_rng(0), AnnealingParams()), []
    for _ in range(200):
        heats.append(coolings.draw().heat)
        coolings.judge(heats[-1])
    assert np.median(heats[100:]) > 6.5  # blind draws have a median of 4.5


def dense_coverage(seed, sites=600):
    """A budget for a few sites, each of which covers a tenth of the people."""
    rng = np.random.default_rng(seed)
    covers, nobody = rng.random((sites, sites)) < 0.1, np.zeros(sites)
    weights = np.block([[-1.0 * covers, np.eye(sites)], [rng.integers(100, 200, sites), nobody]])
    return Problem(np.append(nobody, rng.integers(100, 200, sites)), weights, np.append(nobody, 700))


def test_a_cooling_that_is_frozen_from_its_start_is_followed_by_a_hotter_one():
    def found(**changes):
        search = annealing_search(AnnealingParams(**changes))
        return sum(
            solve_with([search], dense_coverage(0), max_iterations=40, seed=s).objective for s in range(4)
        )

    assert found() > 1.003 * found(reheating=1.0)


def test_the_weight_of_a_row_that_is_far_violated_rises_at_once():
    problem = industry.reach(np.random.default_rng(0), 3000)
    fast, slow = (
        sum(solve_with([search], problem, max_iterations=15, seed=seed).objective for seed in range(4))
        for search in (annealing_search(AnnealingParams(runaway_increase=rise)) for rise in (1.3, 1.0))
    )
    assert fast > 1.1 * slow


def test_a_chain_that_still_moves_uphill_is_not_taken_for_frozen():
    worker, _ = worker_on(PORTFOLIOS[0], first_length=0.01, max_idle_ratio=1e9, min_sweeps=0.01, stages=1)
    worker.run(Slice(None, -np.inf, SLICE_WORK, 1))
    assert (worker._has_moved, worker._coolings) == (True, 0)
