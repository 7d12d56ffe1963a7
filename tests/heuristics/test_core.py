"""The kernels of the core search against plain numpy."""

import platform
import re

import numpy as np
import pytest
from helpers import callable_from_python
from scipy import sparse

from pyomo_vns.heuristics.core import elite, moves, scan, shake, subproblem, tabu
from pyomo_vns.heuristics.core.params import CoreParams
from pyomo_vns.heuristics.core.state import (
    BLANK,
    BLOCKED,
    Candidates,
    Reach,
    new_core,
    new_elite,
    new_solution,
)
from pyomo_vns.jit.arrays import as_record
from pyomo_vns.jit.compiler import kernel
from pyomo_vns.jit.lanes import LANES, NARROW_LIMIT, at_most, first_lane, lane, least, splat
from pyomo_vns.jit.rng import new_rng
from pyomo_vns.jit.sparse import sparse_arrays


@kernel
def _scan_moves(core, penalty, least_loss):
    scan.scan(core, penalty, least_loss, least_loss)
    best, inside_at = scan.best_moves(core)
    outside_at = first_lane(at_most(best, splat(least(best))))
    return lane(inside_at, outside_at), outside_at


choose_items, choose_rows, load_core, write_back = map(
    callable_from_python,
    (subproblem.choose_items, subproblem.choose_rows, subproblem.load_core, subproblem.write_back),
)
seat, tabu_search, round_excess, scan_core, swap, penalty_after, anneal_core, admit = map(
    callable_from_python,
    (
        scan.seat, tabu.tabu_search, scan.round_excess, _scan_moves, moves.swap,
        moves.penalty_after, shake.shake, elite.admit,
    ),
)  # fmt: skip


def params(**changes):
    return as_record(CoreParams(**changes))


class Fixture:
    """A core loaded around a random solution, with the float64 data beside it."""

    def __init__(self, rows, seed, least_weight=1):
        random = np.random.default_rng(seed)
        self.weights = random.integers(least_weight, 1000, (rows, 90)).astype(float)
        self.profits, x = random.integers(1, 1000, 90).astype(float), random.integers(0, 2, 90)
        self.capacity = self.weights @ x + random.integers(-100, 900, rows)
        self.penalty_weight = random.uniform(1, 3, rows) / rows
        columns = sparse_arrays(sparse.csc_array(self.weights))
        self.candidates = Candidates(
            self.profits,
            columns,
            self.capacity,
            x * 1.0,
            self.penalty_weight,
            self.penalty_weight * np.inf,
            24,
            1.0,
        )
        self.solution, self.rng = new_solution(self.candidates), new_rng(seed)
        self.solution.x[:], self.solution.slack[:] = x, self.capacity - self.weights @ x
        self.core = core = new_core()[0]
        core["positions"], core["value"] = 24, self.profits @ x
        choose_items(
            core, self.candidates, self.solution.x, self.solution.x, Reach(90, 0, 0.0), 0.9, self.rng
        )
        choose_rows(core, self.candidates, self.solution, params())
        core["penalty_weight"][: core["rows"]] = self.penalty_weight[core["row"][: core["rows"]]]
        core["soft_cost"][:] = np.inf
        self.pool = new_elite(self.candidates, CoreParams())
        load_core(core, self.candidates, self.solution, self.pool.key)
        for position in range(LANES):
            seat(core, position, position)

    def neighbour(self, inside_at, outside_at):
        x, core = self.solution.x.astype(int), self.core
        for slot, amount in ((core["inside"][inside_at], 0), (core["outside"][outside_at], 1)):
            if core["item"][slot] != BLANK:
                x[core["item"][slot]] = amount
        return x

    def penalty(self, x):
        return self.penalty_weight @ np.maximum(self.weights @ x - self.capacity, 0)

    def cost(self, x):
        return self.penalty(x) - self.profits @ x


SHAPES = pytest.mark.parametrize(("rows", "least_weight"), [(1, 1), (5, 1), (30, -500), (70, 1)])
MOVES = [(inside_at, outside_at) for inside_at in range(24) for outside_at in range(LANES)]


@SHAPES
@pytest.mark.parametrize("least_loss", [-NARROW_LIMIT, -100])
def test_the_scan_scores_every_move_as_numpy_does(rows, least_weight, least_loss):
    case = Fixture(rows, rows, least_weight)
    best, x, scale = (
        scan_core(case.core, round_excess(case.core), least_loss),
        case.solution.x,
        case.core["scale"],
    )
    for move in MOVES:
        after = case.neighbour(*move)
        expected = (case.penalty(after) - case.penalty(x)) * scale + max(
            case.profits @ (x - after) * scale, least_loss
        )
        assert case.core["score"][move] == pytest.approx(
            BLOCKED if (after == x).all() else expected, abs=3 * rows + 2
        )
    assert case.core["score"][best] == min(case.core["score"][move] for move in MOVES)


def test_a_core_takes_the_disputed_items_then_cheap_ones_of_like_profit_then_the_first():
    case, chosen = Fixture(5, 0), set()
    x = np.arange(90, dtype=np.uint8) % 2
    candidates = case.candidates._replace(profit=np.arange(90) // 2 % 4 * 10.0, relaxed=x * 1.0)
    mate = x ^ (np.arange(90) >= 88).astype(np.uint8)
    for _ in range(40):
        choose_items(case.core, candidates, x, mate, Reach(86, 80, 5.0), 1.0, case.rng)
        inside = case.core["item"][1:24].tolist()
        profit = candidates.profit[inside[1]]
        alike = [item for item in range(1, 80, 2) if candidates.profit[item] == profit]
        assert inside == [89, *alike, *(item for item in range(1, 86, 2) if item not in alike)][:23]
        chosen.add(profit)
    assert chosen == {0, 10, 20, 30}


@SHAPES
def test_one_scan_finds_the_best_feasible_neighbour(rows, least_weight):
    for seed in range(8):
        case = Fixture(rows, seed, least_weight)
        neighbours = [case.neighbour(*move) for move in MOVES]
        expected = max((case.profits @ x for x in neighbours if case.penalty(x) == 0), default=-np.inf)
        tabu_search(case.core, False, params(scans=1), case.candidates, case.solution, case.pool)
        assert case.pool.info["best_value"][0] == expected


@SHAPES
def test_a_tabu_search_scans_no_solution_twice_and_keeps_its_sums(rows, least_weight):
    case = Fixture(rows, 0, least_weight)
    case.pool.info["best_value"] = case.profits.sum()
    scans = tabu_search(case.core, False, params(scans=200), case.candidates, case.solution, case.pool)
    assert np.count_nonzero(case.pool.tabu) >= scans - 3 > 32  # two may share a place
    write_back(case.core, case.core["taken"], case.candidates, case.solution)
    assert case.core["value"] == case.profits @ case.solution.x
    expected = case.penalty(case.solution.x) * case.core["scale"]
    assert penalty_after(case.core, 0, 0) == pytest.approx(expected, abs=2 * rows)


@SHAPES
def test_swaps_keep_the_value_and_the_penalty_in_step(rows, least_weight):
    case = Fixture(rows, 1, least_weight)
    for inside_at, outside_at in np.random.default_rng(0).integers(0, 24, (40, 2)):
        expected = case.neighbour(inside_at, outside_at)
        swap(case.core, inside_at, outside_at)
        write_back(case.core, case.core["taken"], case.candidates, case.solution)
        assert (case.solution.x == expected).all()
        assert (case.solution.slack == case.capacity - case.weights @ expected).all()
        assert case.core["value"] == case.profits @ expected
        assert penalty_after(case.core, 0, 0) == pytest.approx(
            case.penalty(expected) * case.core["scale"], abs=2 * rows
        )


def test_cold_annealing_lowers_the_penalised_cost():
    case = Fixture(5, 2)
    before = case.cost(case.solution.x)
    anneal_core(case.core, params(anneal_steps=500, heat=1e-6), 0, case.rng)
    write_back(case.core, case.core["taken"], case.candidates, case.solution)
    assert case.cost(case.solution.x) < before


def test_the_pool_keeps_the_fitter_of_two_near_twins():
    case = Fixture(5, 3)
    pool, solution = new_elite(case.candidates, CoreParams()), case.solution
    assert admit(pool, case.candidates, solution, params())
    assert not admit(pool, case.candidates, solution, params())
    solution.x[np.argmin(solution.x)] = 1
    assert admit(pool, case.candidates, solution, params())
    assert pool.info["size"][0] == 1
    solution.x[:] ^= 1
    assert admit(pool, case.candidates, solution, params())
    assert pool.info["size"][0] == 2


@pytest.mark.skipif(
    platform.machine().lower() not in ("x86_64", "amd64", "arm64", "aarch64"), reason="other SIMD"
)
def test_the_assembly_of_the_scan_is_vectorised():
    scan_core(Fixture(5, 0).core, 0, 0)
    assembly = scan_core.inspect_asm(scan_core.signatures[0])
    packed_maxima = re.findall(r"pmaxsw\s.*%[xyz]mm|smax(?:\.8h|\s+v\d+\.8h)", assembly)
    assert len(packed_maxima) >= 4
