"""Knapsacks of several objectives, and their fronts by brute force."""

import numpy as np

from pyomo_vns import Problem


def knapsack(items: int, rows: int, goals: int, seed: int) -> tuple[Problem, np.ndarray]:
    """After Zitzler and Thiele (1999): all numbers from 10 to 100, and room for half of the weight."""
    rng = np.random.default_rng(seed)
    profits, weights = rng.integers(10, 101, (goals, items)), rng.integers(10, 101, (rows, items))
    return Problem(profits[0], weights, weights.sum(axis=1) // 2), profits


def nondominated(values) -> list[tuple]:
    """The distinct vectors that no other is at least as large as, in rising order."""
    kept: list[tuple] = []
    for vector in sorted(set(map(tuple, values)), reverse=True):
        if not any(all(ours <= theirs for ours, theirs in zip(vector, other, strict=True)) for other in kept):
            kept.append(vector)
    return kept[::-1]
