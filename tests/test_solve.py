import contextlib
import gc
import io
import signal
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import toy

from pyomo_vns import IncompatibleModelError, Problem, generate, solve
from pyomo_vns.lp.mip import Mip
from pyomo_vns.lp.reference import holds_exactly, solve_with_highs
from pyomo_vns.lp.scaling import scale_for_mip
from pyomo_vns.problem import rows_of
from validation.generators import small_arrays, structured

ALGORITHMS = ["core", "classic", "vnd"]


@contextlib.contextmanager
def no_collection():
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def test_a_toy_is_proven_optimal():
    result = solve(toy())
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 23, 23, 0)
    assert result.x.tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_small_problems_agree_with_brute_force(first):
    for seed in range(first, first + 100):
        status, faults = small_arrays.check_arrays(seed)
        assert not faults, seed
        assert status in ("optimal", "infeasible"), seed


def test_the_brute_force_check_catches_a_false_claim():
    case = small_arrays.Case(toy(), np.array([[1, 1, 0, 0]]), optimum=24)
    assert small_arrays.faults_of(case, solve(toy())) == ["invalid bound", "false optimal"]


@pytest.mark.parametrize(
    "problem",
    [
        generate(40, 5, seed=1),
        generate(30, 10, kind="gk", seed=2),
        structured.multiple_choice(60, 3, 4, exactly_one=True, seed=3),
        structured.precedence(50, 3, 40, seed=4),
        structured.sparse_knapsack(60, 30, 180, seed=5),
    ],
    ids=lambda problem: problem.name,
)
def test_medium_problems_reach_the_optimum_of_highs(problem):
    optimum = solve_with_highs(problem, 60).objective
    result = solve(problem, threads=2)
    assert result.objective == optimum <= result.bound


def test_each_limit_is_reported_as_itself(hard):
    assert solve(hard, time_limit=0.05).status == "time_limit"
    assert solve(hard, target=1).status == "target"
    assert solve(hard, rel_gap=0.05).status == "gap_limit"
    result = solve(hard, max_iterations=33, threads=2)
    assert (result.status, result.iterations) == ("iteration_limit", 33)
    assert result.objective < result.bound


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_time_at_all_still_gives_a_solution(hard, algorithm):
    result = solve(hard, time_limit=0, algorithm=algorithm)
    assert result.status == "time_limit"
    assert holds_exactly(hard, result.x)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_solves_at_once_give_what_they_give_alone(hard, algorithm):
    def run(seed):
        result = solve(hard, seed=seed, threads=2, max_iterations=40, algorithm=algorithm, cooling=0)
        return tuple(result.x), result.bound

    alone = [run(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(4))) == alone
    assert len(set(alone)) > 1


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_result_is_never_worse_than_the_start(hard, algorithm):
    good = solve(hard, max_iterations=500)
    result = solve(hard, start=good.x, max_iterations=1, algorithm=algorithm, cooling=0)
    assert result.objective >= good.objective


def test_an_infeasible_start_is_repaired_with_a_word():
    log = io.StringIO()
    assert solve(toy(), start=[1, 1, 1, 1], tee=log).objective == 23
    assert "start is not feasible" in log.getvalue()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_ctrl_c_returns_the_incumbent(hard, algorithm):
    result = solve(
        hard, time_limit=30, algorithm=algorithm, callback=lambda _: signal.raise_signal(signal.SIGINT)
    )
    assert result.status == "interrupted"
    assert holds_exactly(hard, result.x)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_callback_sees_each_incumbent_and_can_stop_the_run(hard):
    seen = []
    result = solve(hard, time_limit=30, callback=lambda new: seen.append(new) or len(seen) == 3)
    assert result.status == "interrupted"
    assert [new.objective for new in seen] == sorted({hard.objective(new.x) for new in seen})
    assert len(seen) == 3


def test_an_error_in_the_callback_reaches_the_caller(hard):
    with pytest.raises(ZeroDivisionError):
        solve(hard, callback=lambda _: 1 / 0)


def test_the_history_closes_in_from_both_sides(hard):
    result = solve(hard, max_iterations=300)
    found = [point for point in result.history if point.objective is not None]
    times, objectives, bounds = map(list, zip(*found, strict=True))
    assert (times, objectives, bounds) == (sorted(times), sorted(objectives), sorted(bounds, reverse=True))
    assert (objectives[-1], bounds[-1]) == (result.objective, result.bound)


@pytest.mark.parametrize("factor", [1e-6, 0.37, 1e9])
def test_units_and_item_order_do_not_matter(factor):
    base = generate(100, 5, seed=3)
    order, scales = np.random.default_rng(0).permutation(100), factor ** np.array([1, 0, 1, 1, 0])
    weights = base.weights.toarray()[:, order] * scales[:, None]
    result = solve(Problem(base.profits[order] * factor, weights, base.capacities * scales))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(solve(base).objective * factor, rel=1e-12)


@pytest.mark.parametrize(
    ("problem", "objective"),
    [
        (Problem([1], [[5_120_000]], [5_119_995]), 0),
        (Problem([1, 1], [[0.1, 0.2]], [0.3]), 2),
        (Problem([1, 1], [[0.6, 0.6]], [1]), 1),
        (Problem([3, 2], [[2**51 + 1, 2**51]], [2**52]), 3),
        (Problem([2**50 + 1, 2**50, 2**50], [[2, 2, 1]], [3]), 2**51 + 1),
        (Problem([4, -1, 0], [], []), 4),
        (Problem([], [], [], constant=2), 2),
        (Problem([0, 0], [[1, 1]], [1], demands=[1]), 0),
        (Problem([5, 4], [[3, 2]], [17], upper=[9, 6]), 31),
        (Problem([1], [[0.3 + 1e-13]], [0.3]), 1),
        (Problem([1], [[0.3 + 1e-11]], [0.3]), 0),
    ],
)
def test_awkward_problems(problem, objective):
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", objective)


@pytest.mark.parametrize(
    "problem",
    [
        Problem([1, 1], [[1, 1]], [9], demands=[3]),
        Problem(np.ones(9), np.ones((2, 9)), [4, 9], demands=[0, 5]),
        Problem(np.ones(9), np.full(9, 2), 7, demands=7),
    ],
    ids=["by presolve", "by the LP", "by enumeration"],
)
def test_infeasibility_is_proven(problem):
    result = solve(problem)
    assert (result.status, result.x, result.objective, result.bound) == ("infeasible", None, None, None)


def test_finding_nothing_is_not_called_infeasible():
    odd_sum_of_even_weights = Problem(np.ones(80), 2 * np.arange(100, 180), 9001, demands=9001)
    result = solve(odd_sum_of_even_weights, max_iterations=20)
    assert (result.status, result.x) == ("iteration_limit", None)


def test_the_search_finds_feasibility_itself():
    base = generate(120, 12, seed=5)
    demands = np.where(np.arange(12) < 6, -np.inf, base.capacities)
    problem = Problem(
        base.profits, base.weights, np.where(demands > 0, np.inf, base.capacities), demands=demands
    )
    assert holds_exactly(problem, solve(problem, max_iterations=500).x)


def test_many_sparse_rows_and_many_dense_ones():
    for problem in (structured.sparse_knapsack(9000, 6000, 40_000, seed=1), generate(80, 400)):
        result = solve(problem, max_iterations=60, threads=1)
        assert holds_exactly(problem, result.x)
        assert result.objective > solve(problem, max_iterations=0).objective


@pytest.mark.parametrize("algorithm", ["classic", "vnd"])
def test_the_classic_algorithms_point_to_the_default_for_other_models(algorithm):
    with pytest.raises(IncompatibleModelError, match="algorithm='core'"):
        solve(Problem([1, 1], [[1, -1]], [0]), algorithm=algorithm)


def test_a_thousand_solves_do_not_grow_memory():
    def held_after(solves):
        for seed in range(solves):
            solve(toy(), seed=seed, threads=1)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    solve(toy())
    tracemalloc.start()
    try:
        before = held_after(50)
        assert held_after(1000) - before < 200_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("checkpoint", [None, "proof.json"])
def test_a_finished_run_is_freed_without_the_garbage_collector(checkpoint, tmp_path):
    solve(generate(250, 30), time_limit=0.1)  # loading the kernels leaves garbage of its own
    problem = generate(250, 30)
    kept = weakref.ref(problem)
    with no_collection():
        solve(problem, time_limit=0.2, checkpoint=checkpoint and tmp_path / checkpoint)
        del problem
        assert kept() is None


def test_a_finished_run_of_highs_is_freed_without_the_garbage_collector():
    problem = generate(20, 3)
    with no_collection():
        mip = Mip(scale_for_mip(problem, rows_of(problem, None)), 0, 10.0)
        while mip.verdict is None:
            mip.advance(10**9, False, np.zeros(1))
        mip._thread.join()
        kept = weakref.ref(mip)
        del mip
        assert kept() is None


@pytest.mark.parametrize("seed", range(6))
def test_wide_integer_ranges_come_near_the_bound(seed):
    base, sign = generate(80, 10, seed=seed), (-1) ** seed
    problem = Problem(
        sign * base.profits / 10, base.weights, 900 * base.capacities, sense="max" if sign > 0 else "min",
        constant=-7, lower=-3, upper=1000,
    )  # fmt: skip
    result = solve(problem, max_iterations=500, threads=1)
    assert holds_exactly(problem, result.x)
    assert result.gap < 3e-5
