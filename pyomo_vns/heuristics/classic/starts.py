"""The two ways to build a first solution (thesis, section 4.2)."""

import numpy as np

from ...jit.compiler import kernel, summing_kernel
from ...jit.halt import halted
from ...jit.rng import below
from .solution import Knapsack, Solution, add, clear, drop_until_feasible, fits, random_absent

RANDOM_ADDITIONS = 3
_HUGE = 1e150  # stands for infinity where 0 * infinity must be 0


@kernel
def random_start(knapsack: Knapsack, solution: Solution, rng: np.ndarray) -> None:
    """Random bits; drop random items until feasible; then try a few random additions."""
    clear(knapsack, solution)
    for item in range(len(solution.items)):
        if below(rng, 2):
            add(knapsack, solution, item)
    drop_until_feasible(knapsack, solution, rng)
    for _ in range(RANDOM_ADDITIONS):
        if solution.info[0].count < len(solution.items):
            item = random_absent(solution, rng)
            if fits(knapsack, solution.slack, item):
                add(knapsack, solution, item)


@summing_kernel
def _utility(knapsack: Knapsack, item: int, scarcity: np.ndarray) -> float:
    """Equation 4.1: the profit over the sum of the shares of the remaining capacities that the item takes."""
    share = 0.0
    for row in range(len(scarcity)):
        share += knapsack.weight[item, row] * scarcity[row]
    return knapsack.profit[item] / max(share, 1 / _HUGE)


@kernel
def grasp_start(
    knapsack: Knapsack, solution: Solution, beta: float, utility: np.ndarray, scarcity: np.ndarray,
    rng: np.ndarray, halt: np.ndarray,
) -> None:  # fmt: skip
    """Algorithm 4.1: draw among the items of nearly the best utility, until the one drawn does not fit."""
    clear(knapsack, solution)
    items = len(solution.items)
    for count in range(items):
        for row in range(len(scarcity)):
            scarcity[row] = 1 / max(solution.slack[row], 1 / _HUGE)
        best = 0.0
        worst = np.inf
        for position in range(count, items):
            utility[position] = _utility(knapsack, solution.items[position], scarcity)
            best = max(best, utility[position])
            worst = min(worst, utility[position])
        threshold = best - beta * (best - worst)
        drawn = candidates = 0
        for position in range(count, items):
            if utility[position] >= threshold:
                candidates += 1
                if below(rng, candidates) == 0:
                    drawn = int(solution.items[position])
        if candidates == 0 or not fits(knapsack, solution.slack, drawn) or halted(halt):
            return
        add(knapsack, solution, drawn)
