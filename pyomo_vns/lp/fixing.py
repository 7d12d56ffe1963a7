"""Reduced-cost fixing, for a solver that goes on from our solution."""

from collections.abc import Callable

import numpy as np

from ..presolve.formulation import Formulation
from .relaxation import relax
from .threads import on_own_thread


def fixable_items(formulation: Formulation, x: np.ndarray, seconds_left: Callable[[], float]) -> list[int]:
    """Binary items on which some optimal solution agrees with the feasible x, on all of them at once."""
    problem = formulation.problem
    reduction = formulation.reduction
    if reduction is None or not len(reduction.free) or reduction.problem.n != problem.n:
        return []
    relaxation = on_own_thread(lambda: relax(reduction.presolved, seconds_left))
    if relaxation is None:
        return []
    room = relaxation.bound - reduction.presolved.value(formulation.reduce(x)) + reduction.presolved.step
    items = reduction.bits.variable[reduction.free[np.abs(relaxation.reduced_costs) > room]]
    return items[((problem.upper - problem.lower == 1) & problem.integer)[items]].tolist()
