"""Cores of large problems, and the runs on them."""

import dataclasses
import io
import itertools

import numpy as np
import pytest
from helpers import context_of, solve_with

from pyomo_vns import Problem, solve
from pyomo_vns.engine import log, vnds
from pyomo_vns.engine.searches import SEARCHES
from pyomo_vns.model import rows
from pyomo_vns.options import Options
from pyomo_vns.presolve import presolved as presolved_module
from pyomo_vns.presolve.cores import core_problem, movable_core, region
from pyomo_vns.presolve.formulation import formulate
from pyomo_vns.workers.protocol import Slice
from validation.generators import industry


def named(*names):
    return [search for search in SEARCHES if search.name in names]


def chain(length):
    """Each item needs the one before it, and only the last has a profit."""
    needs = np.eye(length - 1, length, 1) - np.eye(length - 1, length)
    return formulate(Problem([-1] * (length - 1) + [2 * length], needs, 0), Options()).presolved


@pytest.mark.parametrize("seed", range(6))
def test_a_core_has_the_solutions_and_values_of_the_whole(seed):
    rng = np.random.default_rng(seed)
    problem = industry.shortfall(rng, 14, 6) if seed % 2 else industry.auction(rng, 200)
    presolved = formulate(problem, Options()).presolved
    x = (rng.random(len(presolved.profits)) < 0.05).astype(np.uint8)
    core = np.sort(rng.choice(len(x), 6, replace=False))
    found, values = core_problem(presolved, x, core), []
    for part in itertools.product((0, 1), repeat=6):
        x[core] = part
        values += [presolved.value(x)] * presolved.admits(x)
    best = found and solve(found.problem, algorithm="exact").objective
    assert best == (pytest.approx(max(values)) if values else None)


def test_a_core_takes_in_what_its_items_need():
    presolved, x = chain(12), np.zeros(12, np.uint8)
    assert movable_core(presolved, x, np.array([11]), np.ones(12), 6).tolist() == list(range(12))


def test_a_region_is_connected():
    assert region(chain(40), 20, 7, np.random.default_rng(0)).tolist() == list(range(17, 24))


def test_cores_improve_on_the_rounding_and_repeat_exactly():
    problem = industry.make("auction-3k")
    rounding = solve_with(named("rounding"), problem, max_iterations=1)
    first, second = (solve_with(named("rounding", "VNDS"), problem, max_iterations=6) for _ in range(2))
    assert first.found_by == "VNDS"
    assert first.objective > 1.003 * rounding.objective
    assert np.array_equal(first.x, second.x)


def test_a_huge_problem_is_left_to_the_lp_and_the_cores_and_checked_in_blocks(monkeypatch):
    monkeypatch.setattr(presolved_module, "HUGE_NONZEROS", 20_000)
    monkeypatch.setattr(rows, "BLOCK_TERMS", 1000)
    monkeypatch.setattr(log, "HEARTBEAT_SECONDS", 0.0)
    problem, printed = industry.make("pit-5k"), io.StringIO()
    result = solve(problem, max_iterations=4, tee=printed)
    assert "with: greedy, LP, VNDS\n" in printed.getvalue()
    assert "(searching, " in printed.getvalue()
    assert (problem.weights @ result.x <= problem.capacities).all()
    assert result.gap < 0.25
    for item in range(0, problem.n, 250):
        x = result.x.copy()
        x[item] ^= 1
        assert problem.is_feasible(x) == (problem.weights @ x <= problem.capacities).all()


@pytest.mark.parametrize(
    ("options", "seconds_left", "largest"),
    [({}, 10.0, 1350), ({}, 0.02, 450), ({}, 0.0, 150), ({"max_iterations": 100}, 0.0, 1350)],
    ids=["ample", "late", "at the limit", "deterministic"],
)
def test_no_core_is_begun_whose_set_up_would_overrun_the_limit(monkeypatch, options, seconds_left, largest):
    context = dataclasses.replace(
        context_of(industry.make("auction-3k")),
        options=Options(time_limit=10, **options),
        seconds_left=lambda: seconds_left,
    )
    runs, sizes = vnds.Vnds(context, [], np.random.default_rng(0)), []
    monkeypatch.setattr(runs, "_begin", lambda kind, given: sizes.append(kind.size))
    for _ in range(30):
        runs.run(Slice(None, -np.inf, 1, 1))
    assert max(sizes) == largest
