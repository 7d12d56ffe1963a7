"""The centre, the quadratic cost around it, and the walk that follows the cost."""

import itertools

import numpy as np
import pytest
from helpers import callable_from_python, context_of, solve_with

import pyomo_vns
from pyomo_vns import Problem, generate
from pyomo_vns.heuristics.core import core_search, subproblem, walk
from pyomo_vns.heuristics.core.params import CoreParams
from pyomo_vns.heuristics.core.quadratic import centre_of
from pyomo_vns.heuristics.core.state import BLANK, Reach, new_core, new_elite, new_solution
from pyomo_vns.heuristics.core.worker import CoreWorker, search_space
from pyomo_vns.jit.halt import new_halt
from pyomo_vns.jit.rng import new_rng
from pyomo_vns.workers.protocol import UNLIMITED, Slice
from validation.generators import structured

choose_items, load_quadratic, step_on = map(
    callable_from_python, (subproblem.choose_items, walk.load_quadratic, walk.step_on)
)


def relaxed(problem):
    context = context_of(problem)
    return context.reduction.presolved, context.relaxation


def total(problems, iterations, **changes):
    search = core_search(CoreParams(**changes))
    return sum(solve_with([search], problem, max_iterations=iterations).objective for problem in problems)


@pytest.mark.parametrize(
    "problem",
    [generate(250, 30), generate(200, 50, kind="gk"), structured.uneven_sizes(400, 20, 0)],
    ids=["Chu and Beasley", "GK", "uneven sizes"],
)
def test_the_centre_fills_each_row_but_for_its_slack(problem):
    presolved, lp = relaxed(problem)
    centre = centre_of(presolved, lp, CoreParams())
    weights = presolved.weights.toarray()
    chance = 0.5 + 0.5 * np.tanh((presolved.profits - centre.duals @ weights) / centre.temperature / 2)
    deviation = np.sqrt(weights**2 @ (chance * (1 - chance)) + centre.slack**2)
    assert (np.abs(weights @ chance + centre.slack - presolved.capacities) < deviation / 3).all()


def test_the_centre_foretells_the_gap_of_the_optimum():
    for seed in range(3):
        problem = generate(60, 15, seed=seed)
        space = search_space(*relaxed(problem), CoreParams())
        gap = space.bound - pyomo_vns.solve(problem, algorithm="exact").objective
        assert gap == pytest.approx(space.candidates.quadratic.gap, rel=0.25)


def test_the_centre_does_not_depend_on_the_units_of_the_rows():
    problem, units = generate(100, 12), 2.0 ** np.arange(12)
    scaled = Problem(problem.profits, problem.weights.toarray() * units[:, None], problem.capacities * units)
    own, other = (
        centre_of(presolved, lp, CoreParams()).slack / presolved.typical_weights
        for presolved, lp in map(relaxed, (problem, scaled))
    )
    assert own == pytest.approx(other, rel=0.01)


@pytest.mark.parametrize(
    "problem",
    [generate(100, 5), generate(300, 100, tightness=0.1), structured.sparse_knapsack(500, 50, 2000, 0)],
    ids=["few rows", "much slack", "sparse"],
)
def test_there_is_no_walk_where_it_would_not_pay(problem):
    assert centre_of(*relaxed(problem), CoreParams()) is None


def test_there_is_no_walk_if_the_centre_is_not_found():
    assert centre_of(*relaxed(generate(250, 30)), CoreParams(newton_steps=2)) is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_odd_dense_models_get_their_optimum_with_no_warning(seed):
    """Repeated and opposite rows, both signs, far-apart units, and profits that tie or are all zero."""
    random = np.random.default_rng(seed)
    items = int(random.integers(8, 15))
    weights = random.integers(-5 * (seed % 2), 20, (14, items)) * 2.0 ** random.integers(-20, 20, (14, 1))
    weights[1], weights[2] = weights[0], weights[0] * (-1 if seed % 3 else 1)
    capacities = weights @ random.integers(2, size=items)
    capacities[3:] += random.integers(2, size=11) * np.abs(weights[3:]).mean(axis=1)
    problem = Problem(random.integers(1 + 50 * (seed % 5), size=items), weights, capacities)
    subsets = np.array(list(itertools.product((0, 1), repeat=items)))
    best = (subsets @ problem.profits)[(subsets @ weights.T <= capacities).all(axis=1)].max()
    assert solve_with([core_search(CoreParams())], problem, max_iterations=200).objective == best


def test_each_step_makes_the_cheapest_swap_add_or_drop_as_numpy_finds_it():
    presolved, lp = relaxed(generate(120, 20))
    space = search_space(presolved, lp, CoreParams())
    candidates, quadratic, core = space.candidates, space.candidates.quadratic, new_core()[0]
    weights, x = presolved.weights.toarray()[:, space.items], candidates.relaxed.astype(np.uint8)
    solution, pool = new_solution(candidates), new_elite(candidates, CoreParams())
    solution.slack[:], core["positions"] = candidates.capacity - weights @ x, 28
    choose_items(core, candidates, x, x, Reach(120, 0, 0.0), 0.9, new_rng(0))
    load_quadratic(core, quadratic, solution.slack, 0.8, 1.5)
    items = core["item"][filled := np.flatnonzero(core["item"] != BLANK)]
    metric = np.linalg.lstsq(weights.T, quadratic.pull)[0]

    def cost(x):
        off = candidates.capacity - weights @ x - 1.5 * quadratic.slack - quadratic.margin
        return off @ metric @ off / 2 - 0.8 / 1.5 * quadratic.log_odds @ x

    def flipped(x, *some):
        return x ^ np.isin(np.arange(len(x)), some)

    resting, counts = [], set()
    for _ in range(12):
        free = np.setdiff1d(items, resting)
        moves = [(one, other) for one in (-1, *free[x[free] == 1]) for other in (-1, *free[x[free] == 0])]
        cheapest = min(cost(flipped(x, *move)) for move in moves[1:])
        pool.tabu[:] = 0
        step_on(core, np.uint64(2**62), pool.tabu)
        resting = items[x[items] != core["taken"] >> filled & 1]
        x = flipped(x, *resting)
        assert len(resting)
        assert cost(x) == pytest.approx(cheapest, abs=0.5)
        counts.add(len(resting))
    assert counts == {1, 2}


def test_the_search_is_better_with_the_walk_even_though_its_iterations_are_shorter():
    problems = [generate(200, 50, kind="gk", seed=seed) for seed in range(8)]
    assert total(problems, 300) > total(problems, 300, min_walk_rows=1000)


def test_the_walk_aims_further_inside_where_the_centre_is_out_of_reach():
    problems = [structured.sparse_knapsack(500, 50, 8000, seed) for seed in range(3)]
    only_walks = {"scans": 1, "min_share": 0.5}
    assert total(problems, 300, **only_walks) > total(problems, 300, **only_walks, max_stretch=1.0)


def test_the_work_goes_to_whichever_of_the_walk_and_the_scan_gains():
    def share_of_walks(**changes):
        space = search_space(*relaxed(generate(250, 30)), CoreParams(**changes))
        worker = CoreWorker(space, new_rng(0), new_halt())
        worker.run(Slice(None, space.bound - 500, UNLIMITED, 400))
        return worker.elite.work[1] / worker.elite.work.sum()

    assert share_of_walks(scans=1) > 0.7
    assert share_of_walks(margin=20.0) < 0.3
