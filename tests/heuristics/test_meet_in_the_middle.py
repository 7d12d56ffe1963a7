"""Meeting in the middle, against brute force and a planted solution."""

import itertools

import numpy as np
import pytest

from pyomo_vns import Problem, generate, solve
from pyomo_vns.heuristics.meet_in_the_middle.params import MeetInTheMiddleParams
from pyomo_vns.heuristics.meet_in_the_middle.subsets import cheapest_subsets
from pyomo_vns.heuristics.meet_in_the_middle.worker import Flips, MeetInTheMiddleWorker
from pyomo_vns.jit.halt import new_halt
from pyomo_vns.lp.relaxation import relax
from pyomo_vns.lp.threads import on_own_thread
from pyomo_vns.options import Options
from pyomo_vns.presolve.formulation import formulate
from pyomo_vns.workers.protocol import SLICE_WORK, Slice


def worker_on(problem):
    presolved = formulate(problem, Options()).presolved
    flips = Flips(presolved, on_own_thread(lambda: relax(presolved, lambda: 10)), MeetInTheMiddleParams())
    return presolved, MeetInTheMiddleWorker(flips, np.random.default_rng(0), new_halt())


def rounds(problem, count):
    """The program, and what the rounds propose."""
    (presolved, worker), found = worker_on(problem), []
    for _ in range(count):
        value = presolved.value(found[-1]) if found else -np.inf
        found += [x for x in [worker.run(Slice(None, value, SLICE_WORK, 1)).x] if x is not None]
    return presolved, found


def test_the_subsets_are_the_cheapest_and_come_after_their_parents():
    costs = np.sort(np.append([0, 0], np.random.default_rng(0).uniform(0, 9, 10)))
    subsets = cheapest_subsets(costs, 10_000, MeetInTheMiddleParams())
    own = (subsets.mask[:, None] >> np.arange(12) & 1) @ costs
    every = np.sort(np.array(list(itertools.product((0, 1), repeat=12))) @ costs)
    assert own == pytest.approx(every[:576])
    assert (subsets.parent[1:] < np.arange(1, 576)).all()
    assert (subsets.mask[subsets.parent] | 1 << subsets.last == subsets.mask)[1:].all()
    assert 7000 < subsets.partners.sum() <= 10_000


def test_the_rounds_alone_mostly_reach_the_proven_optimum():
    hits = 0
    for seed in range(5):
        problem = generate(300, 5, seed=seed)
        _, found = rounds(problem, 20)
        reached = problem.objective(formulate(problem, Options()).restore(found[-1]))
        hits += reached == solve(problem, algorithm="exact").objective
    assert hits >= 3


@pytest.mark.parametrize("kind", ["ties", "sizes", "demands"])
def test_awkward_data_gives_only_feasible_and_rising_solutions(kind):
    random = np.random.default_rng(0)
    weights = {
        "ties": random.integers(1, 4, (6, 120)),
        "sizes": np.ceil(random.lognormal(3, 0.5, (6, 120))) * 10.0 ** np.arange(-6, 12, 3)[:, None],
        "demands": random.integers(1, 1000, (6, 120)) * np.array([1, 1, 1, 1, -1, -1])[:, None],
    }[kind]
    presolved, found = rounds(Problem(random.integers(5, 9, 120), weights, 0.4 * weights.sum(axis=1)), 12)
    assert found
    assert all((presolved.weights @ x <= presolved.capacities).all() for x in found)
    assert (np.diff([presolved.value(x) for x in found]) > 0).all()


def test_a_round_counts_as_many_iterations_as_its_work_is_worth_and_no_more_than_are_left():
    _, worker = worker_on(generate(300, 10))
    outcomes = [worker.run(Slice(None, -np.inf, SLICE_WORK, 10**6)) for _ in range(8)]
    assert all(0 < outcome.work / outcome.iterations < 400_000 for outcome in outcomes)
    assert outcomes[-1].iterations > 3
    assert worker.run(Slice(None, -np.inf, SLICE_WORK, 3)).iterations == 3


def test_a_run_with_it_repeats():
    first, second = (solve(generate(3000, 5), max_iterations=3000, threads=2) for _ in range(2))
    assert first.found_by == "meet in the middle"
    assert (first.x == second.x).all()


def test_rounds_grow_and_their_radius_settles_at_the_wanted_number_of_short_sums(monkeypatch):
    _, worker = worker_on(generate(300, 10))
    shortfalls, adapt = [], worker._adapt
    monkeypatch.setattr(worker, "_adapt", lambda shortfall: shortfalls.append(shortfall) or adapt(shortfall))
    work = [worker.run(Slice(None, -np.inf, SLICE_WORK, 1)).work for _ in range(12)]
    assert work[-1] > 1.5 * work[0] and worker._pairs > MeetInTheMiddleParams().usual_pairs
    assert 0.7 < shortfalls[-1] < 1.4
