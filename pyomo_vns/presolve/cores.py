"""Cores: the few items that stay free when all others are fixed, and the problem that is left for them."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..jit.compiler import entry_kernel, kernel
from ..jit.pointers import short_loops
from ..jit.sparse import SparseArrays
from ..model.numeric import distinct, row_sums
from ..problem import Problem
from .presolved import PresolvedProblem, Relaxation

AGREEMENT = 0.005  # an LP value this near to an item's own is no sign of doubt


class CoreProblem(NamedTuple):
    """The problem that is left for a core, and the point around which the other items were fixed."""

    problem: Problem
    x: np.ndarray


def core_problem(presolved: PresolvedProblem, x: np.ndarray, core: np.ndarray) -> CoreProblem | None:
    """The problem in the items of a core, with the others as in x. None if those violate a row for good.

    Its objective is the value in the presolved problem. Each soft row adds a variable for its excess.
    """
    fixed = x.astype(float)
    fixed[core] = 0
    room = presolved.capacities - presolved.weights @ fixed
    weights = presolved.by_column[:, core]
    rows = distinct(np.append(weights.indices, np.flatnonzero(room < 0)))
    places = np.searchsorted(rows, weights.indices)
    weights = sparse.csc_array((weights.data, places, weights.indptr), (len(rows), len(core))).tocsr()
    binds = row_sums(weights, np.maximum(weights.data, 0)) > room[rows]
    weights = weights[binds]
    room = room[rows[binds]]
    costs = presolved.soft_costs[rows[binds]]
    if (row_sums(weights, np.minimum(weights.data, 0)) > room)[np.isinf(costs)].any():
        return None
    excess = np.maximum(weights @ x[core] - room, 0)
    if len(soft := np.flatnonzero(np.isfinite(costs))):
        weights = sparse.hstack([weights, -sparse.eye_array(len(room), format="csc")[:, soft]], "csr")
    integer = np.arange(len(core) + len(soft)) < len(core)
    problem = Problem(
        np.append(presolved.profits[core], -costs[soft]),
        weights,
        room,
        constant=float(presolved.profits @ fixed),
        upper=np.where(integer, 1, np.inf),
        integer=integer,
    )
    return CoreProblem(problem, np.append(x[core], excess[soft]))


def doubts(relaxation: Relaxation, x: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """By item: how likely a better solution is to differ from x there.

    It is above 1 where the LP differs from x, and else the higher the smaller the reduced cost.
    `noise` has a factor for each item.
    """
    apart = np.abs(x - relaxation.x)
    costs = np.abs(relaxation.reduced_costs) * noise
    return np.where(apart > AGREEMENT, 1 + apart * noise, 1 / (1.001 + costs / (costs.mean() or 1)))


def region(presolved: PresolvedProblem, seed: int, size: int, draws: np.random.Generator) -> np.ndarray:
    """About so many items that lie near one, by steps along the rows that are not long."""
    lengths = np.diff(presolved.weights.indptr)
    inside = np.zeros(len(presolved.profits), bool)
    passed = lengths > size / 2
    front = np.array([seed])
    count = 1
    inside[seed] = True
    while count < size and len(front):
        rows = distinct(presolved.by_column[:, front].indices)
        rows = draws.permutation(rows[~passed[rows]])
        rows = rows[: 1 + np.searchsorted(np.cumsum(lengths[rows]), 4 * size)]
        passed[rows] = True
        found = presolved.weights[rows].indices
        found = found[~inside[found]]
        front = found[np.sort(np.unique(found, return_index=True)[1])][: size - count]
        inside[front] = True
        count += len(front)
    return np.flatnonzero(inside)


def movable_core(
    presolved: PresolvedProblem, x: np.ndarray, order: np.ndarray, doubt: np.ndarray, size: int
) -> np.ndarray:
    """The first items of an order, each with those that have to flip if it does, up to about this size.

    Without those, the fixed items would hold a chain of precedences in its place.
    """
    room = np.where(np.isinf(presolved.soft_costs), presolved.capacities - presolved.weights @ x, np.inf)
    core = np.zeros(len(x), np.int64)
    signs = 1.0 - 2 * x
    count = grow(presolved.rows, presolved.columns, signs, room, order, doubt.copy(), size, core)
    return np.sort(core[:count])


@entry_kernel
def grow(
    rows: SparseArrays,
    columns: SparseArrays,
    signs: np.ndarray,
    room: np.ndarray,
    order: np.ndarray,
    doubt: np.ndarray,
    size: int,
    core: np.ndarray,
) -> int:
    """Fill `core`, and return its size. `room` is what each row has if the core eases it all it can."""
    short_loops()
    count = checked = 0
    for first in order:
        if count >= size:
            break
        count = _free(columns, signs, room, doubt, core, count, first)
        while checked < count < 2 * size:
            item = core[checked]
            checked = checked + 1
            for entry in range(columns.indptr[item], columns.indptr[item + 1]):
                row = columns.indices[entry]
                load = signs[item] * columns.data[entry]
                while load > 0 and load > room[row]:
                    helper = -1
                    most = -1.0
                    for place in range(rows.indptr[row], rows.indptr[row + 1]):
                        other: Any = np.int64(rows.indices[place])
                        if signs[other] * rows.data[place] < 0 and doubt[other] > most:
                            helper = other
                            most = doubt[other]
                    if helper < 0:
                        break
                    count = _free(columns, signs, room, doubt, core, count, helper)
    return count


@kernel
def _free(
    columns: SparseArrays,
    signs: np.ndarray,
    room: np.ndarray,
    doubt: np.ndarray,
    core: np.ndarray,
    count: int,
    item: int,
) -> int:
    """Add an item to the core, unless a doubt of -1 says that it is there. Return the new size."""
    short_loops()
    if doubt[item] < 0:
        return count
    core[count] = item
    doubt[item] = -1.0
    for entry in range(columns.indptr[item], columns.indptr[item + 1]):
        room[columns.indices[entry]] += max(-signs[item] * columns.data[entry], 0.0)
    return count + 1
