"""Reduced-cost fixing, for a solver that goes on from our solution."""

from collections.abc import Callable

import numpy as np

from ..threads import aside
from .model import Model
from .relax import relax


def settled_items(model: Model, x: np.ndarray, seconds_left: Callable[[], float]) -> list[int]:
    """Binary items on which some optimal solution agrees with the feasible x, on all of them at once."""
    problem, reduction = model.problem, model.reduction
    if reduction is None or not len(reduction.free) or reduction.problem.n != problem.n:
        return []
    relaxation = aside(lambda: relax(reduction.program, seconds_left))
    if relaxation is None:
        return []
    room = relaxation.bound - reduction.program.value(model.reduce(x)) + reduction.program.step
    items = reduction.bits.variable[reduction.free[np.abs(relaxation.reduced_costs) > room]]
    return items[((problem.upper - problem.lower == 1) & problem.integer)[items]].tolist()
