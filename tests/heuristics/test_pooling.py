"""The pooling of knapsacks: its packing against enumeration, its recognition, and the whole as a search."""

import dataclasses

import numpy as np
import pytest
from helpers import context_of, feasible_points, solve_with

from pyomo_vns import Problem, generate, solve
from pyomo_vns.heuristics import pooling
from pyomo_vns.heuristics.annealing import ANNEALING
from pyomo_vns.heuristics.pooling import POOLING, knapsacks_of
from pyomo_vns.heuristics.pooling.packing import pack
from pyomo_vns.heuristics.pooling.params import PARAMS
from pyomo_vns.jit.rng import new_rng
from pyomo_vns.workers.protocol import UNLIMITED, Slice
from validation.generators import industry, relatives


def values_of_attempts(problem, count):
    context = context_of(problem)
    presolved, worker = context.reduction.presolved, POOLING.factories(context)[0](new_rng(0)).worker
    found = [worker.run(Slice(None, -np.inf, UNLIMITED, 1)).x for _ in range(count)]
    assert all(x is not None for x in found)  # which a solution that does not fit would be
    return np.array([presolved.value(x) for x in found])


def pooled_optimum(problem, objects):
    """One knapsack with the room of all, which bounds the problem."""
    knapsacks = problem.m - objects
    sizes, room = problem.weights[[0]].toarray()[:, :objects], problem.capacities[:knapsacks].sum()
    return solve(Problem(problem.profits[:objects], sizes, [room]), algorithm="exact").objective


@pytest.mark.parametrize("seed", range(30))
def test_a_packing_fits_and_is_the_best(seed):
    random = np.random.default_rng(seed)
    unit = (1.0, 0.37, 12_345.0)[seed % 3]
    values, sizes = random.uniform(-1, 9, 11), unit * random.integers(1, 40, 11)
    room = unit * (random.integers(0, 260) + 0.5)  # so that rounding to cells loses nothing
    chosen, _ = pack(values, sizes, room)
    assert len(set(chosen)) == len(chosen) and sizes[chosen].sum() <= room
    assert values[chosen].sum() == pytest.approx((feasible_points(sizes[None], room) @ values).max())


def test_a_packing_of_fractions_may_have_no_room_left_for_its_core():
    values, sizes = np.append(np.full(40, 99.0), np.full(40, 1.0)), np.full(80, 0.25)
    assert sorted(pack(values, sizes, 10.0)[0]) == list(range(40))


def test_among_many_objects_a_packing_decides_those_in_doubt():
    problem = generate(400, 1, seed=3)
    chosen, _ = pack(problem.profits, problem.weights.toarray()[0], problem.capacities[0])
    assert problem.is_feasible(np.isin(np.arange(400), chosen))
    assert problem.profits[chosen].sum() == solve(problem, algorithm="exact").objective


@pytest.mark.parametrize("seed", range(4))
def test_it_packs_the_pooled_optimum_in_any_order_and_units(seed):
    problem, random = relatives.alike_knapsacks(150, 8, seed), np.random.default_rng(seed)
    units = random.choice([0.01, 1, 1 / 3, 1000], problem.m)
    scaled = Problem(problem.profits, problem.weights.toarray() * units[:, None], problem.capacities * units)
    result = solve_with([POOLING], industry.shuffled(scaled, random, ""), max_iterations=10)
    assert (result.objective, result.found_by) == (pooled_optimum(problem, 150), "pooling")


def test_a_default_run_reaches_what_the_annealing_misses():
    problem = relatives.alike_knapsacks(200, 15, 0, spread=100)
    best = pooled_optimum(problem, 200)
    assert solve(problem, threads=1, highs_assist=False, target=best).objective == best
    assert solve_with([ANNEALING], problem, max_iterations=300).objective < best


@pytest.mark.parametrize(
    "capacities", [[3, 90, 120], [31, 90, 120], [62, 90, 120], [95, 120], [900, 90, 120]]
)
def test_knapsacks_that_presolve_drops_cuts_or_reads_as_logic_are_still_filled(capacities):
    sizes = np.array([1, 2, 30, 31, 33, 40, 47, 52, 58, 64, 70, 83, 500, 600])
    profits = sizes + np.arange(len(sizes)) % 5 + 1
    problem = relatives._problem(*relatives.multiple(profits, sizes, capacities))
    found = solve_with([POOLING], problem, max_iterations=30)
    assert found.objective >= 0.99 * solve(problem, algorithm="exact").objective


def test_with_few_objects_in_each_knapsack_the_heavy_ones_must_go_first(monkeypatch):
    problems = [relatives.alike_knapsacks(45, 15, seed) for seed in range(4)]
    biased = sum(values_of_attempts(problem, 8).mean() for problem in problems)
    monkeypatch.setattr(pooling, "PARAMS", dataclasses.replace(PARAMS, heavy_first=(1e-9, 1e-9)))
    assert sum(values_of_attempts(problem, 8).mean() for problem in problems) < biased


def unlike_sizes():
    random = np.random.default_rng(0)
    profits = np.tile(random.integers(1, 99, 30), (4, 1))
    return relatives._problem(*relatives.gap(profits, random.integers(5, 50, (4, 30)), [99] * 4, -np.inf))


@pytest.mark.parametrize(
    "problem",
    [
        generate(70, 1),
        generate(70, 2),
        relatives.tight_assignment(30, 4, 0),
        unlike_sizes(),
        Problem(np.arange(2, 17), np.kron(np.eye(3), [2, 3, 4, 5, 6]), 11),
    ],
)
def test_it_leaves_other_models_alone(problem):
    assert knapsacks_of(context_of(problem).reduction.presolved) is None
