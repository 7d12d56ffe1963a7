"""Reduced-cost fixing, for a solver that goes on from our solution."""

from collections.abc import Callable

import numpy as np

from ..problem import Problem
from ..rows import Rows
from ..threads import aside
from .presolve import presolve
from .relax import relax


def settled_items(
    problem: Problem, rows: Rows, x: np.ndarray, seconds_left: Callable[[], float]
) -> list[int]:
    """Binary items on which some optimal solution agrees with the feasible x, on all of them at once."""
    reduction = presolve(problem, rows)
    if reduction is None or not len(reduction.free):
        return []
    relaxation = aside(lambda: relax(reduction.program, seconds_left))
    if relaxation is None:
        return []
    room = relaxation.bound - reduction.program.value(reduction.reduce(x)) + reduction.program.step
    items = reduction.bits.variable[reduction.free[np.abs(relaxation.reduced_costs) > room]]
    return items[(problem.upper - problem.lower)[items] == 1].tolist()
