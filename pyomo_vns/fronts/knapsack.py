"""A problem of several goals over binary items, and the weighted sums that show the way along its front."""

import dataclasses
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..exact.tree.depth_first import Columns, DepthFirstSearch, width_of
from ..exact.tree.root import SECONDS_PER_UNIT
from ..model.numeric import distinct, is_whole, row_sums
from ..presolve.domains import implied_domains
from ..presolve.goals import LinearGoals
from ..presolve.presolved import PresolvedProblem, Relaxation
from ..presolve.reduction import Reduction, presolve
from ..problem import rows_of
from .params import PARAMS

RESOLUTION = 2.0**46  # profits with no common unit are rounded to this part of their total


class Knapsack(NamedTuple):
    """Maximise each row of `gains @ x`, in whole numbers, under the rows of a presolved problem."""

    reduction: Reduction
    gains: np.ndarray
    columns: Columns  # for the tree, with a row for each goal after the problem's own
    safe_capacities: np.ndarray  # within which the rounding of a sum cannot break a row
    is_blurred: bool  # whether the rounding of the gains can hide a difference between two items

    @property
    def presolved(self) -> PresolvedProblem:
        """The presolved problem for its rows alone, since the goals take the place of its profits."""
        return self.reduction.presolved


class Direction(NamedTuple):
    """A weighted sum of the goals, and its LP."""

    weights: np.ndarray
    presolved: PresolvedProblem
    relaxation: Relaxation


def as_knapsack(goals: LinearGoals, tolerance: float | None) -> Knapsack | None:
    """Some goals as a knapsack, or None if it has too many binaries or rows, or plainly no solution."""
    problem = goals.problem
    if not problem.integer.all() or problem.n > 2 * PARAMS.max_items:
        return None
    rows = rows_of(problem, tolerance)
    narrow = implied_domains(problem, rows, every_solution=True).problem
    if np.isinf(narrow.upper - narrow.lower).any():
        return None
    if (reduction := presolve(narrow, rows, every_solution=True)) is None:
        return None
    presolved = reduction.presolved
    bits = reduction.bits
    free = reduction.free
    if not 0 < len(free) <= PARAMS.max_items or len(presolved.capacities) > PARAMS.max_rows:
        return None
    gains = goals.gains[:, bits.variable[free]] * bits.size[free]
    is_blurred = False
    for goal in np.flatnonzero(~goals.whole | (np.abs(gains).sum(axis=1) > 64 * RESOLUTION)):
        scaled = gains[goal] * (RESOLUTION / (np.abs(gains[goal]).sum() or 1))
        # Each item of a sum may be off by half a unit.
        is_blurred |= bool((np.diff(distinct(np.append(np.abs(scaled), 0))) <= len(scaled)).any())
        gains[goal] = np.rint(scaled)
    with_goals = dataclasses.replace(
        presolved,
        weights=sparse.vstack([presolved.weights, sparse.csr_array(-gains)], "csr"),
        capacities=np.append(presolved.capacities, np.zeros(len(gains))),
    )
    weights = presolved.weights
    capacities = presolved.capacities
    inexact = (row_sums(weights, ~is_whole(weights.data)) > 0) | ~is_whole(capacities)
    safe = capacities - 1e-9 * inexact * (presolved.row_sizes + np.abs(capacities))
    return Knapsack(reduction, gains, Columns.of(with_goals), safe, is_blurred)


def directions_of(knapsack: Knapsack) -> Iterator[Direction]:
    """Weighted sums on an even lattice, in an order of which any beginning covers all of it."""
    (goals, items) = knapsack.gains.shape
    presolved = knapsack.presolved
    lp_work = (
        1e9 * SECONDS_PER_UNIT * items * (width_of(presolved) * (len(presolved.capacities) + 10) + items / 8)
    )
    wanted = min(
        np.clip(PARAMS.directions_per_goal ** (goals - 1), *PARAMS.directions), PARAMS.lp_work / lp_work
    )
    steps = next(steps for steps in itertools.count(2) if math.comb(steps + goals, goals - 1) > wanted)
    lattice = np.array(
        [
            np.bincount(parts, minlength=goals)
            for parts in itertools.combinations_with_replacement(range(goals), steps)
        ]
    )
    lattice = lattice[
        np.lexsort((np.random.default_rng(0).random(len(lattice)), lattice.max(axis=1) < steps))
    ]
    for weights in lattice / steps / np.maximum(np.abs(knapsack.gains).sum(axis=1), 1) * items:
        own = dataclasses.replace(presolved, profits=weights @ knapsack.gains, whole=False)
        solved = DepthFirstSearch(Columns.of(own)).solve_root(own.min_value - 1)
        yield Direction(weights, own, Relaxation.at(own, *solved or (np.zeros(len(own.capacities)),)))


def nearest_directions(directions: list[Direction], points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point: the direction whose bound lies least above it, and by how much."""
    weights = np.array([direction.weights for direction in directions])
    gaps = np.array([direction.relaxation.bound for direction in directions]) - points @ weights.T
    nearest = gaps.argmin(axis=1)
    return nearest, gaps[np.arange(len(points)), nearest]
