"""How a thread's time is shared between our searches, their helpers and HiGHS."""

import math
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import context_of

from pyomo_vns.engine.portfolio import MAX_EXTENSION, Portfolio
from pyomo_vns.exact.highs import HighsProver
from pyomo_vns.exact.highs_time import HighsTime, State
from pyomo_vns.options import Options
from pyomo_vns.workers.protocol import SECOND, Outcome, PortfolioMember, Slice
from pyomo_vns.workers.selector import Selector, Share
from validation.generators import relatives

SOLUTIONS = {1.0: np.zeros(1), 2.0: np.ones(1)}


def turns(portfolio, count, value, finder):
    given = Slice(None, value, 1000, 1, finder, SOLUTIONS[value])
    return Counter(portfolio.plan(given)().source for _ in range(count))


def test_a_helper_takes_no_favour_from_the_leader_and_its_own_runs_out():
    worker = SimpleNamespace(run=lambda given: Outcome(work=given.work))
    members = [
        (name, PortfolioMember(worker, Share(favour=4, is_helper=name == "helper")))
        for name in ("a", "b", "helper")
    ]
    portfolio = Portfolio(members, [], math.inf, lambda done: math.inf)
    assert turns(portfolio, 90, 1.0, finder=0) == {"a": 60, "b": 15, "helper": 15}
    assert turns(portfolio, 90, 2.0, finder=2) == {"a": 40, "b": 10, "helper": 40}
    assert turns(portfolio, 90, 2.0, finder=2) == {"a": 60, "b": 15, "helper": 15}


def shares_of(selector, count, holder=None):
    counts = Counter()
    for _ in range(count):
        counts[choice := selector.choose()] += 1
        selector.charge(choice, 1000, iterations=1, holds_best=choice == holder)
    return counts


def test_a_choice_is_favoured_on_trial_and_while_it_is_level_with_the_best():
    selector = Selector([Share(), Share(0.25, 16, trial=40)])
    assert shares_of(selector, 50) == {0: 10, 1: 40}
    assert shares_of(selector, 50) == {0: 40, 1: 10}
    assert shares_of(selector, 50, holder=1) == {0: 10, 1: 40}
    selector.retire(1)
    assert shares_of(selector, 5) == {0: 5}


class Run:
    """The time of HiGHS in a run whose clock the test moves."""

    def __init__(self, limit):
        self.limit, self.age = limit, 0
        context = context_of(relatives.portfolio(60, 3, 0))
        self.time = HighsTime(
            replace(context, options=Options(time_limit=limit), seconds_left=lambda: limit - self.age)
        )

    def works(self, seconds, has_gained=False):
        self.time.charge(int(seconds * SECOND), has_gained)

    def runs(self, age, value, counted=math.inf):
        self.age = age
        return self.time.state(value, 10**12, counted * SECOND, True) is State.RUNNING


def test_after_its_trial_highs_runs_only_while_it_gains_or_our_searches_have_stalled():
    run = Run(100)
    run.works(1)
    assert run.runs(5, 1.0)
    run.works(29)
    assert [run.runs(10, 2.0), run.runs(70, 2.0), run.runs(90, 2.0), run.runs(91, 3.0)] == [
        False,
        False,
        True,
        False,
    ]
    run.works(1, has_gained=True)
    assert run.runs(92, 4.0)


@pytest.mark.parametrize(("seconds", "runs"), [(35, True), (45, False)])
def test_while_our_searches_have_stalled_highs_gets_half_of_its_thread(seconds, runs):
    run = Run(100)
    run.runs(0, 1.0)
    run.works(1)
    run.works(seconds)
    assert run.runs(80, 1.0) == runs


@pytest.mark.parametrize(("limit", "counted", "runs"), [(12, 4, True), (12, 6, False), (4, 1, False)])
def test_a_generous_limit_gives_highs_the_work_of_no_limit_on_however_busy_a_machine(limit, counted, runs):
    run = Run(limit)
    run.works(0.1)
    run.works(0.8 * limit)
    assert run.runs(0.9 * limit, 1.0, counted) == runs


@pytest.mark.parametrize(
    ("seconds", "value", "asks"), [(1, 1.0, False), (1, -math.inf, True), (9, 1.0, True)]
)
def test_highs_stays_out_of_a_solved_model_whose_cliques_would_outlast_its_trial(seconds, value, asks):
    random = np.random.default_rng(0)
    weights, conflicts = (
        random.integers(1, 101, 200),
        np.argwhere(np.triu(random.random((200, 200)) < 0.5, 1)),
    )
    context = context_of(relatives.problem_of(*relatives.dckp(weights + 10, weights, 500, conflicts)))
    prover = HighsProver(replace(context, options=Options(time_limit=seconds), seconds_left=lambda: seconds))
    assert (prover.request(value, 10**12, 10**9).share > 0) == asks


@pytest.mark.parametrize(("growth", "budgets"), [(0.0, 1), (0.001, 1), (0.1, MAX_EXTENSION)])
def test_the_default_budget_goes_on_up_to_its_cap_while_the_gap_closes_fast(growth, budgets):
    worker = SimpleNamespace(run=lambda given: Outcome(work=given.work))
    portfolio = Portfolio([("a", PortfolioMember(worker))], [], 10_000, lambda done: math.inf)
    for slices in range(1, 1000):
        given = Slice(None, -((1 - growth) ** slices), 1000, 1, relaxation=SimpleNamespace(bound=0.0))
        if portfolio.plan(given)().finished:
            break
    assert slices == 10 * budgets
