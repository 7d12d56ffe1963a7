"""Every feature reaches every route through the one driver, on the clock of its call."""

import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pytest

from pyomo_vns import Problem, explain, generate, pareto, solve
from pyomo_vns.allocation import route
from pyomo_vns.engine import alternatives
from pyomo_vns.engine.clock import Clock
from pyomo_vns.result import Status
from validation.generators import offers


def test_four_items_load_no_numba_for_any_feature():
    code = (
        "import sys, pyomo_vns as v\n"
        "problem = v.Problem([10, 13, 7, 8], [[3, 4, 2, 3], [2, 1, 3, 2]], [7, 5])\n"
        "assert len(v.solve(problem, solutions=9, time_limit=0.3).alternatives) > 1\n"
        "assert v.explain(problem).proven\n"
        "assert v.pareto(problem, [problem.profits, [5, 1, 1, 3]], senses=['max', 'min']).complete\n"
        "assert v.solve(problem, objectives=[[1, 1, 1, 1], problem.profits]).status == 'optimal'\n"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize(
    "feature",
    [
        lambda problem: solve(problem, solutions=2),
        lambda problem: explain(solve(problem), items=[0]),
        lambda problem: pareto(problem, [problem.profits, np.ones(problem.n)]),
    ],
    ids=["alternatives", "explain", "pareto"],
)
def test_further_solves_take_the_route_of_the_allocation(feature, monkeypatch):
    searches, real = [], route.Allocation.search

    def search_once(search):
        if searches:
            raise LookupError("a second search")
        searches.append(real(search))

    monkeypatch.setattr(route.Allocation, "search", search_once)
    with pytest.raises(LookupError, match="a second search"):
        feature(offers.campaign(2500))


def test_a_part_of_a_clock_ends_with_the_whole_and_shares_its_interruption():
    clock = Clock(100)
    clock.reserved = 20
    half, long, apart = clock.share(0.5), clock.part(500), clock.another(500)
    assert (half.left, long.left, apart.left) == pytest.approx((40, 80, 500), abs=5)
    assert (Clock().share(0.5).seconds, pickle.loads(pickle.dumps(apart)).seconds) == (None, 500)
    half.expire()
    assert (half.is_over, clock.is_over) == (True, False)
    long.interrupt()
    assert clock.is_over and apart.is_over


def test_a_share_of_time_that_finds_no_solution_does_not_end_the_list(monkeypatch):
    real, calls = alternatives.solve_job, []

    def failing_once(job):
        calls.append(job)
        return job.without_solution(Status.TIME_LIMIT) if len(calls) == 2 else real(job)

    monkeypatch.setattr(alternatives, "solve_job", failing_once)
    assert len(solve(generate(10, 2), solutions=4, time_limit=100).alternatives) == 4


def test_printing_starts_no_solve(monkeypatch):
    result = solve(
        Problem([1, 1], [[1, 1], [1, 1]], [1, np.inf], demands=[0, 2], row_names=["most", "least"])
    )
    monkeypatch.setattr("pyomo_vns.reasons.solves.solve_job", None)
    assert "conflict   most, least" in str(result)


def test_each_explanation_writes_its_own_reasons_and_a_result_its_latest(tmp_path):
    result = solve(generate(6, 2))
    first, second = explain(result, items=[0]), explain(result, items=[1])
    first.write(tmp_path / "first.json")
    assert '"items": {"0"' in (tmp_path / "first.json").read_text()
    assert (result.explanation, list(result.to_dict()["explanation"]["items"])) == (second, [1])
    assert dataclasses.replace(result).explanation is None
