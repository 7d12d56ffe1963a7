import itertools

import numpy as np
import pytest
from helpers import feasible_points
from scipy import sparse

from pyomo_vns import Problem, generate, solve
from pyomo_vns.exact.tree.depth_first import Columns, DepthFirstSearch, Subtree
from pyomo_vns.exact.tree.node import FREE
from pyomo_vns.lp.reference import solve_with_highs
from pyomo_vns.presolve.presolved import PresolvedProblem
from validation.generators import structured, textbook

pytestmark = pytest.mark.usefixtures("no_enumeration")

ITEMS = 12


def case(seed):
    """A program, the value to reach, and every point that does. Large numbers make the tableau useless."""
    random = np.random.RandomState(seed)
    rows, low, base = random.choice([1, 3, 9]), random.choice([0, -10]), random.choice([0, 0, 10**12])
    weights = (base + random.randint(low, 30, (rows, ITEMS))).astype(float)
    profits = random.choice([0, 10**13]) + random.randint(low, 30, ITEMS).astype(float)
    capacities = weights @ random.randint(0, 2, ITEMS) + random.randint(0, 9, rows)
    points = feasible_points(weights, capacities)
    needed = np.sort(points @ profits)[-min(len(points), 5)]
    presolved = PresolvedProblem(
        profits, sparse.csr_array(weights), capacities, 1.0, True, np.full(len(weights), np.inf)
    )
    return presolved, needed, sorted(map(tuple, points[points @ profits >= needed]))


def walker_on(presolved, by_count):
    walker, free = DepthFirstSearch(Columns.of(presolved)), np.full(ITEMS, FREE, np.uint8)
    walker.waiting = (
        [Subtree(free, 0, 5, -1), Subtree(free, 6, ITEMS, 1)] if by_count else [Subtree(free, 0, ITEMS)]
    )
    return walker


@pytest.mark.parametrize("seed", range(60))
def test_the_tree_finds_each_good_point_once_however_it_is_cut_up(seed):
    presolved, needed, expected = case(seed)
    walker, found, pile = walker_on(presolved, seed % 2), [], []
    for turn in itertools.count():
        if (x := walker.explore(needed, 1500)) is not None:
            found.append(tuple(x))
        if turn % 7 == 3 and (gift := walker.give_away()) is not None:
            pile.append(gift)
        if turn % 23 == 22 or not walker.busy:
            pile += walker.open_subtrees()
            walker.clear()
            if not pile:
                break
            walker.waiting = [pile.pop()]
    assert sorted(found) == expected


@pytest.mark.parametrize("seed", range(20))
def test_a_spoiled_tableau_loses_no_point(seed):
    presolved, needed, expected = case(seed)
    walker, found, random = walker_on(presolved, True), [], np.random.default_rng(seed)
    while walker.busy:
        if (x := walker.explore(needed, 1500)) is not None:
            found.append(tuple(x))
        tree = walker._tree
        width, goal, frame = tree.info["width"][0], tree.info["goal"][0], tree.frames[tree.info["depth"][0]]
        node = tree.numbers[frame["start"] :][: (3 + frame["columns"]) * width].reshape(-1, width)
        node[3:, :goal] *= random.uniform(0.5, 1.5, node[3:, :goal].shape)
    assert sorted(set(found)) == expected


def multi_demand(seed):
    base = generate(45, 6, seed=seed)
    covers = np.arange(6) > 3
    return Problem(
        base.profits - 600, base.weights, np.where(covers, np.inf, base.capacities),
        demands=np.where(covers, 0.9 * base.capacities, -np.inf),
    )  # fmt: skip


@pytest.mark.parametrize(
    "problem",
    [
        *(generate(70, 4, seed=seed) for seed in range(2)),
        generate(35, 20, seed=2),
        *map(multi_demand, range(2)),
        structured.multiple_choice(90, 3, 3, exactly_one=True, seed=1),
        structured.precedence(70, 3, 30, seed=2),
        structured.quantities(25, 3, 6, seed=3),
    ],
)
def test_proofs_agree_with_highs(problem):
    result = solve(problem, algorithm="exact", highs_assist=False, threads=2)
    assert (result.status, result.objective) == ("optimal", solve_with_highs(problem, 60).objective)
    assert result.bound_by == "tree"


def test_an_exact_run_repeats_and_logs_its_nodes(capsys):
    runs = [solve(generate(90, 8, seed=1), algorithm="exact", threads=3, tee=True) for _ in range(2)]
    assert runs[0].x.tolist() == runs[1].x.tolist()
    first, second = (line for line in capsys.readouterr().out.splitlines() if line.startswith("Tree:"))
    assert first == second
    assert "100% done" in first


def test_highs_proves_what_the_tree_does_not_take():
    result = solve(textbook.overtime(30, 3, seed=1), algorithm="exact", highs_assist=False)
    assert (result.status, result.bound_by) == ("optimal", "HiGHS")
