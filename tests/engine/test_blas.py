"""BLAS stays within the thread count during a solve, and is as it was afterwards."""

import pytest

from pyomo_vns import generate, solve
from pyomo_vns.engine import blas


def threads():
    return {library["num_threads"] for library in blas.libraries().info()}


@pytest.fixture(autouse=True)
def two_threads():
    with blas.libraries().limit(limits=2):
        if threads() != {2}:
            pytest.skip("this BLAS has no setting for threads")
        yield


def test_a_solve_holds_it_to_one_thread_even_past_an_inner_solve():
    seen = []

    def look(_):
        solve(generate(8, 2))
        seen.append(threads())

    solve(generate(30, 3), callback=look)
    assert seen
    assert all(counts == {1} for counts in seen)
    assert threads() == {2}


def test_an_error_restores_it():
    with pytest.raises(ZeroDivisionError):
        solve(generate(30, 3), callback=lambda _: 1 / 0)
    assert threads() == {2}
