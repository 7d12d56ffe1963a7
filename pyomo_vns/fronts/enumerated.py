"""The front of a handful of items, in numpy alone, which spares its user the loading of kernels."""

import itertools
import math

import numpy as np

from ..presolve.goals import LinearGoals

MAX_POINTS = 256  # each may take a check of all rows


def enumerated_front(goals: LinearGoals, tolerance: float | None) -> np.ndarray | None:
    """The whole front, or None if the problem has too many points or its profits have no common unit."""
    problem = goals.problem
    sizes = np.maximum(problem.upper - problem.lower + 1, 0).tolist()
    if not (problem.integer.all() and goals.whole.all() and 0 < math.prod(sizes) <= MAX_POINTS):
        return None
    domains = (
        range(int(least), int(most) + 1) for least, most in zip(problem.lower, problem.upper, strict=True)
    )
    points = np.array(list(itertools.product(*domains)), np.int64)
    values = points @ goals.gains.T
    kept: list[int] = []
    # In this order, no point beats one that came before it.
    for point in np.lexsort(-values.T[::-1]).tolist():
        is_beaten = (values[kept] >= values[point]).all(axis=1).any()
        if not is_beaten and problem.is_feasible(points[point], tolerance):
            kept.append(point)
    return points[kept]
