"""A whole small tree in one call, since each return to Python would cost as much as thirty nodes."""

import numpy as np

from ...jit.compiler import entry_kernel, kernel
from .branch import FOUND, explore
from .node import Tree


@kernel
def _beyond(profits: np.ndarray, x: np.ndarray, step: float, tie: float) -> float:
    """The least that a solution must be worth to count as better than x."""
    needed = step
    for item in range(len(profits)):
        needed += x[item] * (profits[item] + tie * abs(profits[item]))
    return needed


@entry_kernel
def improve(tree: Tree, profits: np.ndarray, best: np.ndarray, step: float, tie: float, work: int) -> None:
    """Explore the stack for this much work. `best` has a solution, and then 1 if that is feasible."""
    info = tree.info[0]
    end = info.work + work
    needed = -1.0
    for profit in profits:
        needed += 2 * min(profit, 0.0)
    if best[-1]:
        needed = _beyond(profits, best, step, tie)
    while explore(tree, needed, end - info.work) == FOUND:
        beyond = _beyond(profits, tree.x, step, tie)
        if beyond > needed:
            needed = beyond
            for item in range(len(profits)):
                best[item] = tree.x[item]
            best[-1] = 1
