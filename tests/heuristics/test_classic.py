"""Each start and neighbourhood makes the move that the thesis defines."""

import itertools

import numpy as np
import pytest
from helpers import callable_from_python

from pyomo_vns import Problem, generate, solve
from pyomo_vns.heuristics.classic import annealing, neighbourhoods, solution, starts
from pyomo_vns.jit.halt import new_halt
from pyomo_vns.jit.rng import new_rng

assign, grasp_start, random_start, random_move, simulated_annealing = map(
    callable_from_python,
    (
        solution.assign,
        starts.grasp_start,
        starts.random_start,
        annealing.random_move,
        annealing.simulated_annealing,
    ),
)
simple_swap, exhaustive_swap, path_relinking, rotation, empty_bucket = (
    callable_from_python(getattr(neighbourhoods, name))
    for name in ("simple_swap", "exhaustive_swap", "path_relinking", "rotation", "empty_bucket")
)
HALT = new_halt()
SEEDS = range(60)


def prepared(profits, weights, capacities, chosen=()):
    knapsack = solution.padded_knapsack(
        *(np.array(part, float) for part in (profits, weights, capacities)), 1.0
    )
    state, x = solution.empty_solution(knapsack), np.isin(range(len(profits)), list(chosen)).astype(np.uint8)
    assign(knapsack, state, x)
    return knapsack, state, x


def random_knapsack(seed):
    problem = generate(12, 3, seed=seed)
    return problem.profits, problem.weights.toarray(), problem.capacities


def items_of(knapsack, state):
    """The items in a solution, once its running sums have been checked."""
    items = state.items[: state.info["count"][0]]
    assert state.info["value"][0] == knapsack.profit[items].sum()
    assert (state.slack == knapsack.capacity - knapsack.weight[items].sum(axis=0)).all()
    assert (state.slack >= 0).all()
    return frozenset(items.tolist())


def outcomes(move, *data):
    found = set()
    for seed in SEEDS:
        knapsack, state, x = prepared(*data)
        move(knapsack, state, x, new_rng(seed))
        found.add(tuple(sorted(items_of(knapsack, state))))
    return found


def test_n1_swaps_a_pair_or_leaves_the_present_item_out_and_draws_once_more():
    def move(knapsack, state, x, rng):
        simple_swap(knapsack, state, rng)

    assert outcomes(move, [1] * 4, [[1] * 4], [2], {0, 1}) == {(0, 2), (0, 3), (1, 2), (1, 3)}
    # Item 2 never fits, so the second pair swaps the other present item for the first, or fails too.
    assert outcomes(move, [1] * 3, [[1, 1, 9]], [2], {0, 1}) == {(), (0,), (1,)}


@pytest.mark.parametrize("seed", range(15))
def test_n2_makes_the_best_feasible_swap(seed):
    profits, weights, capacities = random_knapsack(seed)
    chosen = set(np.argsort(weights.sum(axis=0))[:4].tolist())
    swaps = [
        list(chosen - {out} | {into}) for out, into in itertools.product(chosen, set(range(12)) - chosen)
    ]
    best = max(profits[swap].sum() for swap in swaps if (weights[:, swap].sum(axis=1) <= capacities).all())
    knapsack, state, _ = prepared(profits, weights, capacities, chosen)
    exhaustive_swap(knapsack, state, new_rng(seed), HALT)
    assert profits[list(items_of(knapsack, state))].sum() == best > profits[list(chosen)].sum()


def test_n2_drops_two_random_items_when_no_swap_improves():
    def move(knapsack, state, x, rng):
        exhaustive_swap(knapsack, state, rng, HALT)

    assert outcomes(move, [5, 5, 5, 1], [[1] * 4], [3], {0, 1, 2}) == {(0,), (1,), (2,)}


@pytest.mark.parametrize("seed", range(15))
def test_n3_takes_the_best_solution_on_the_greedy_path_to_the_incumbent(seed):
    profits, weights, capacities = random_knapsack(seed)
    guide = frozenset(np.argsort(weights.sum(axis=0))[:4].tolist())
    knapsack, state, x = prepared(profits, weights, capacities, guide)
    random_start(knapsack, state, new_rng(seed))
    path = [items_of(knapsack, state)]
    while path[-1] != guide:
        steps = [list(path[-1] ^ {item}) for item in path[-1] ^ guide]
        feasible = [step for step in steps if (weights[:, step].sum(axis=1) <= capacities).all()]
        path.append(frozenset(max(feasible, key=lambda step: profits[step].sum())))
    knapsack, state, x = prepared(profits, weights, capacities, guide)
    path_relinking(knapsack, state, x, np.argsort(-profits).astype(np.uint32), x.copy(), new_rng(seed), HALT)
    assert profits[list(items_of(knapsack, state))].sum() == max(profits[list(step)].sum() for step in path)


def test_n4_rotates_right_and_drops_until_feasible():
    def move(knapsack, state, x, rng):
        rotation(knapsack, state, x, 4, rng)

    assert outcomes(move, [1] * 6, [[1] * 6], [2], {0, 3}) == {(1, 4)}
    assert outcomes(move, [1] * 6, [[1, 2, 1, 1, 2, 1]], [2], {0, 3}) == {(1,), (4,)}


@pytest.mark.parametrize(
    ("n", "chosen", "expected"),
    [
        (12, {0, 3, 4, 8, 9}, {(4, 8, 9), (0, 3, 4)}),
        (9, {0, 3, 4, 5, 6}, {(0, 6)}),
        (7, {1, 6}, {(1,), (6,)}),
    ],
    ids=["buckets of 4", "of 3", "of 2, the last short"],
)
def test_n5_empties_one_of_the_fullest_buckets(n, chosen, expected):
    def move(knapsack, state, x, rng):
        empty_bucket(knapsack, state, rng)

    assert outcomes(move, [1] * n, [[1] * n], [n], chosen) == expected


@pytest.mark.parametrize("seed", range(10))
def test_grasp_with_beta_0_is_the_greedy_rule(seed):
    profits, weights, capacities = random_knapsack(seed)
    expected, left = set(), capacities.copy()
    while True:
        item = max(set(range(12)) - expected, key=lambda j: profits[j] / (weights[:, j] / left).sum())
        if (weights[:, item] > left).any():
            break
        expected.add(item)
        left -= weights[:, item]
    knapsack, state, _ = prepared(profits, weights, capacities)
    grasp_start(knapsack, state, 0.0, np.zeros(12), np.zeros(8), new_rng(seed), HALT)
    assert items_of(knapsack, state) == expected


def test_grasp_draws_within_beta_of_the_best_utility():
    def move(knapsack, state, x, rng):
        grasp_start(knapsack, state, 0.1, np.zeros(4), np.zeros(8), rng, HALT)

    assert outcomes(move, [100, 95, 80, 0], [[1] * 4], [1]) == {(0,), (1,)}


def test_an_sa_move_adds_and_repairs_or_drops_and_refills():
    def move(knapsack, state, x, rng):
        moved = np.zeros(6, np.uint32)
        count = random_move(knapsack, state, moved, rng)
        assert set(moved[:count].tolist()) == items_of(knapsack, state) ^ {0, 1}

    assert outcomes(move, [1] * 4, [[1, 1, 2, 9]], [2], {0, 1}) == {(0,), (1,), (2,), (0, 1)}
    # Item 2 fits in the place of either, so a drop is always refilled.
    assert outcomes(move, [1] * 4, [[1, 1, 1, 9]], [2], {0, 1}) == {(0, 2), (1, 2), (0, 1)}


@pytest.mark.parametrize("seed", range(10))
def test_sa_returns_the_best_state_that_it_saw(seed):
    profits, weights, capacities = random_knapsack(seed)
    knapsack, state, best_x = prepared(profits, weights, capacities)
    schedule = annealing.Schedule(500.0, 400.0, 0.9, 100)
    value = simulated_annealing(
        knapsack, state, schedule, best_x, annealing.new_trail(12), new_rng(seed), HALT
    )
    assert value == profits @ best_x >= profits[list(items_of(knapsack, state))].sum()
    assert value > 0
    assert (weights @ best_x <= capacities).all()


@pytest.mark.parametrize("construction", ["grasp", "random"])
@pytest.mark.parametrize("algorithm", ["classic", "vnd"])
@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (Problem([1, 2, 3], [[1, 1, 1]], [9]), 6),
        (Problem([1, 2, 3], [[5, 5, 5]], [1]), 0),
        (Problem([4], [[1]], [1]), 4),
        (Problem(range(1, 8), [[1] * 7], [3]), 18),
        (Problem([1, 2, 3], [[0, 0, 4]], [0]), 3),
        (Problem([0, 0], [[1, 1]], [1]), 0),
        (Problem([], [], []), 0),
    ],
    ids=["all fit", "none fits", "one item", "prime n", "zero weights and capacity", "no profit", "no items"],
)
def test_degenerate_knapsacks_end(problem, optimum, algorithm, construction):
    result = solve(problem, algorithm=algorithm, construction=construction, k_max=12)
    assert problem.is_feasible(result.x)
    assert result.objective <= optimum <= result.bound
    assert algorithm == "vnd" or result.objective == optimum


def test_one_pass_ends_after_k_max_failures_and_a_limit_repeats_it(hard):
    best = solve(hard, max_iterations=500).x
    assert solve(hard, algorithm="classic", cooling=0, k_max=7, start=best).iterations == 7
    assert solve(hard, algorithm="classic", cooling=0, k_max=7, max_iterations=30).iterations == 30


def test_a_run_begins_with_the_construction_that_is_asked_for(hard):
    grasp, random = (
        solve(hard, algorithm="vnd", max_iterations=1, construction=name) for name in ("grasp", "random")
    )
    assert grasp.gap < 0.15 < random.gap
