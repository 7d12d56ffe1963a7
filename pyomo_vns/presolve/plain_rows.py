"""The rows with their coarse margins worked into the numbers, for steps that know of no margins."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.numeric import by_entry, with_entries
from ..model.rows import Rows
from ..problem import Problem


class Plain(NamedTuple):
    """`demands <= weights @ x <= capacities`. Each side of a coarse row has become a row of its own."""

    weights: sparse.csr_array
    demands: np.ndarray
    capacities: np.ndarray
    row: np.ndarray  # of the problem


def plain_rows(problem: Problem, rows: Rows, bounds: Callable[[], tuple[np.ndarray, np.ndarray]]) -> Plain:
    """The plain rows of a problem. `bounds` gives its tightest bounds, which only a coarse row needs."""
    kept = np.flatnonzero(~rows.coarse)
    if len(kept) == problem.m:
        return Plain(problem.weights, problem.demands, problem.capacities, kept)
    sides = rows.inner(0)
    weights, limits = sides.linear(*bounds())
    eased = rows.coarse[sides.row]
    weights = with_entries(weights, weights.data * by_entry(weights, sides.sign))[eased]
    weights.eliminate_zeros()
    is_capacity = sides.sign[eased] > 0
    limits = limits[eased]
    return Plain(
        sparse.vstack([problem.weights[kept], weights], "csr"),
        np.append(problem.demands[kept], np.where(is_capacity, -np.inf, -limits)),
        np.append(problem.capacities[kept], np.where(is_capacity, limits, np.inf)),
        np.append(kept, sides.row[eased]),
    )
