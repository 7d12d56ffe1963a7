"""From a problem in bounded integers to the presolved problem, and from its solutions back."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..errors import IncompatibleModelError
from ..model.numeric import EPSILON, by_entry, row_sums, with_entries
from ..model.rows import Rows
from ..problem import Problem
from .objective import in_units
from .pairs import Pairs, over_items
from .presolved import PairRow, PresolvedProblem

ROUNDS = 8
# On a matrix this large, a round that fixes less than this share of the items is not worth its time.
LARGE_NONZEROS = 1_000_000
MIN_FIXED_SHARE = 0.05
# Where the profits have no common unit, a search takes gains below this share of their total for rounding.
MIN_STEP = 1e-13


class Bits(NamedTuple):
    """Integer variables in binary: x = lower + the sizes of its bits that are 1."""

    variable: np.ndarray
    size: np.ndarray


@dataclass(frozen=True, eq=False)
class Reduction:
    """A presolved problem, and the ways between its solutions and those of the problem that it came from."""

    problem: Problem
    rows: Rows
    soft_costs: np.ndarray | None  # by row of the problem, as in `PresolvedProblem`
    presolved: PresolvedProblem
    bits: Bits
    settled: np.ndarray  # by bit: its value if presolve fixed it, else 0
    free: np.ndarray  # the bits that are the items of the presolved problem
    unit: float  # objective = offset + unit * value in the presolved problem; negative when minimising
    offset: float

    def amounts(self, x: np.ndarray) -> np.ndarray:
        """The values of the problem's variables at a presolved point, which may be fractional."""
        chosen = self.settled.astype(float)
        chosen[self.free] = x
        return self.problem.lower + np.bincount(self.bits.variable, chosen * self.bits.size, self.problem.n)

    def restore(self, x: np.ndarray) -> np.ndarray:
        """The problem's solution for one of the presolved problem."""
        return self.amounts(x).astype(np.int64)

    def reduce(self, x: np.ndarray) -> np.ndarray:
        """The presolved problem's solution for a feasible x.

        Where presolve overrules x, the result is no worse.
        """
        rest = x - self.problem.lower
        chosen = np.zeros(len(self.settled), np.uint8)
        rank = np.arange(len(chosen)) - np.searchsorted(self.bits.variable, self.bits.variable)
        for level in range(rank.max(initial=-1), -1, -1):
            at = np.flatnonzero(rank == level)
            variable = self.bits.variable[at]
            chosen[at] = rest[variable] >= 2.0**level  # the lower bits cannot make this much
            rest[variable] -= chosen[at] * self.bits.size[at]
        return chosen[self.free]

    def bound_on_objective(self, bound: float) -> float:
        """A bound on the problem's objective, from one on the presolved value."""
        return self.offset + self.unit * self.presolved.round_bound(bound)


class Limits(NamedTuple):
    """Rows over bits, as in `Sides`."""

    weights: sparse.csr_array
    whole: np.ndarray
    rest: np.ndarray
    noise: np.ndarray
    soft_cost: np.ndarray

    def room_beside(self, loads: np.ndarray) -> np.ndarray:
        """What the capacities leave beside some numbers that stand in the places of the weights."""
        taken = self.less(loads)
        return taken.whole + taken.rest

    def less(self, loads: np.ndarray) -> "Limits":
        """The rows with some loads, which stand in the places of the weights, taken off their capacities."""
        whole = np.rint(loads)
        rest = self.rest if (loads == whole).all() else self.rest - row_sums(self.weights, loads - whole)
        return self._replace(whole=self.whole - row_sums(self.weights, whole), rest=rest)

    def of_rows(self, kept: np.ndarray) -> "Limits":
        """The limits of the rows in a mask."""
        return self if kept.all() else Limits(*(part[kept] for part in self))


def as_given(problem: Problem, rows: Rows) -> Reduction:
    """A plain knapsack with every item in its place, as the classic neighbourhoods need."""
    if not problem.is_knapsack:
        raise IncompatibleModelError(
            "The classic algorithms take only plain knapsacks: maximise, binary variables, "
            "<= rows and no negative number. Use the default, algorithm='core'."
        )
    items = np.arange(problem.n)
    sides = rows.sides(problem.lower, problem.upper)
    limits = Limits(*sides[:4], np.full(len(sides.row), np.inf)).of_rows(sides.sign > 0)
    whole = in_units(problem, items, 1.0).whole and bool((problem.profits % 1 == 0).all())
    step = 1.0 if whole else MIN_STEP * problem.profits.sum()
    capacities = _for_kernels(limits.weights, limits.whole + limits.rest + limits.noise, limits.noise)
    presolved = PresolvedProblem(
        problem.profits.copy(), limits.weights, capacities, step, whole, limits.soft_cost
    )
    bits = Bits(items, np.ones(problem.n))
    settled = np.zeros(problem.n, np.uint8)
    return Reduction(problem, rows, None, presolved, bits, settled, items, 1.0, problem.constant)


def presolve(
    problem: Problem,
    rows: Rows,
    soft_costs: np.ndarray | None = None,
    effort: float = np.inf,
    every_solution: bool = False,
    pairs: Pairs | None = None,
) -> Reduction | None:
    """Fix what can be fixed and drop the rows that cannot bind. None means that there is no solution.

    The presolved problem admits every point that the rows accept, and within their noise some that they
    reject. So an item is forced only by rows with the noise added, and a row is idle only with it taken off.
    `effort` is about the most matrix entries that there is time to read. With `every_solution`, no item is
    fixed for the sake of the objective, and nor is one that the `pairs` involve.
    """
    if (problem.lower > problem.upper).any():
        return None
    bits = _bits(problem)
    sign = 1.0 if problem.sense == "max" else -1.0
    gains = sign * problem.profits[bits.variable]
    limits, unsure = _over_bits(problem, rows, soft_costs, bits)
    if pairs is not None:
        unsure = unsure | pairs.involved[bits.variable]
    settled = np.zeros(len(gains), np.uint8)
    free = np.arange(len(gains))
    rounds = int(min(ROUNDS, 1 + effort / (limits.weights.nnz + 1)))
    for round_ in range(rounds + 1):
        limits = limits.of_rows(limits.room_beside(np.maximum(limits.weights.data, 0)) < limits.noise)
        weights = limits.weights
        room = limits.room_beside(np.minimum(weights.data, 0)) + limits.noise
        room[np.isfinite(limits.soft_cost)] = np.inf
        zero, one = _forced(weights, room * (1 + 2 * EPSILON * (limits.noise > 0)))
        if (room < 0).any() or (zero & one).any():
            return None
        unforced = ~(zero | one | unsure[free] | every_solution)
        zero |= unforced & (gains[free] <= 0) & ~_in_columns(weights, weights.data < 0)
        one |= unforced & ~zero & (gains[free] >= 0) & ~_in_columns(weights, weights.data > 0)
        if round_ == rounds or (zero | one).sum() <= MIN_FIXED_SHARE * len(free) * (
            weights.nnz > LARGE_NONZEROS
        ):
            break
        settled[free[one]] = 1
        keep = np.flatnonzero(~(zero | one))
        limits = limits.less(weights.data * one[weights.indices])._replace(weights=weights[:, keep])
        free = free[keep]
    bonuses = np.zeros(0) if pairs is None else pairs.profits.data
    unit, multiples, whole = in_units(problem, bits.variable[free], bits.size[free], bonuses)
    weights, capacities, soft_cost = _tightened(limits)
    size = np.abs(multiples).sum()
    soft = np.isfinite(soft_cost)
    if soft.any():
        whole = False
        soft_cost = soft_cost / unit
        size += soft_cost[soft] @ (row_sums(weights, np.abs(weights.data)) + np.abs(capacities))[soft]
    base = problem.lower + np.bincount(bits.variable, settled * bits.size, problem.n)
    offset = problem.objective(base)
    multiples *= sign
    presolved = PresolvedProblem(
        multiples[: len(free)].copy(),
        weights,
        capacities,
        1.0 if whole else MIN_STEP * size,
        whole,
        soft_cost,
    )
    if pairs is not None:
        in_multiples = sparse.coo_array((multiples[len(free) :], pairs.profits.coords), pairs.profits.shape)
        items = Bits(bits.variable[free], bits.size[free])
        constant, presolved = _with_pairs(presolved, pairs._replace(profits=in_multiples), base, items)
        offset += sign * unit * constant
    return Reduction(problem, rows, soft_costs, presolved, bits, settled, free, sign * unit, offset)


def _with_pairs(
    linear: PresolvedProblem, pairs: Pairs, base: np.ndarray, items: Bits
) -> tuple[float, PresolvedProblem]:
    """What the pairs are worth among the fixed variables, and the presolved problem with the rest of them."""
    rows = []
    for limit in pairs.limits:
        load, weights, products = over_items(limit.products, base, items.variable)
        weights += limit.weights[items.variable] * items.size
        rows.append(PairRow(weights, products, limit.capacity - load - limit.weights @ base))
    constant, profits, products = over_items(pairs.profits, base, items.variable)
    return constant, replace(linear, profits=linear.profits + profits, pairs=products, pair_rows=tuple(rows))


def _bits(problem: Problem) -> Bits:
    """Integers in bits of 1, 2, 4 and so on, with the last cut so that they add up to the range."""
    span = problem.upper - problem.lower
    counts = np.frexp(span)[1]
    variable = np.repeat(np.arange(problem.n), counts)
    power = 2.0 ** (np.arange(len(variable)) - (np.cumsum(counts) - counts)[variable])
    return Bits(variable, np.minimum(power, span[variable] - power + 1))


def _over_bits(
    problem: Problem, rows: Rows, soft_costs: np.ndarray | None, bits: Bits
) -> tuple[Limits, np.ndarray]:
    """The <= rows, and the bits of whose weights some sign is unsure."""
    sides = rows.sides(problem.lower, problem.upper)
    soft_cost = np.full(len(sides.row), np.inf) if soft_costs is None else soft_costs[sides.row]
    limits = Limits(*sides[:4], soft_cost)
    weights = sides.weights
    count = len(bits.size)
    if (problem.lower != 0).any() or (problem.upper != 1).any():
        expansion = sparse.csr_array((bits.size, (bits.variable, np.arange(count))), (problem.n, count))
        limits = limits.less(weights.data * problem.lower[weights.indices])
        limits = limits._replace(weights=(weights @ expansion).tocsr().sorted_indices())
    return limits, sides.unsure[bits.variable]


def _tightened(limits: Limits) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """The rows with each big-M cut to the size that it needs, so that a search sees the terms beside it."""
    excess = -limits.room_beside(np.maximum(limits.weights.data, 0)) - limits.noise
    limits = limits.of_rows(excess > 0)
    excess = excess[excess > 0]
    weights = limits.weights
    capacities = limits.whole + limits.rest + limits.noise
    most = by_entry(weights, np.where(np.isinf(limits.soft_cost), excess, np.inf))
    cut = row_sums(weights, np.abs(weights.data) > most) > 0
    if cut.any():
        weights = with_entries(weights, np.clip(weights.data, -most, most))
        capacities = np.where(cut, row_sums(weights, np.maximum(weights.data, 0)) - excess, capacities)
    return weights, _for_kernels(weights, capacities, limits.noise), limits.soft_cost


def _for_kernels(weights: sparse.csr_array, capacities: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Capacities with room for the rounding of a kernel's own sums."""
    sizes = row_sums(weights, np.abs(weights.data)) + np.abs(capacities)
    return capacities + (noise > 0) * EPSILON * np.minimum(np.diff(weights.indptr) + 64, 1024) * sizes


def _forced(weights: sparse.csr_array, room: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The items that must be 0 and those that must be 1, given each row's room above its least load."""
    too_large = np.abs(weights.data) > by_entry(weights, room)
    positive = weights.data > 0
    return _in_columns(weights, too_large & positive), _in_columns(weights, too_large & ~positive)


def _in_columns(weights: sparse.csr_array, entries: np.ndarray) -> np.ndarray:
    found = np.zeros(weights.shape[1], bool)
    found[weights.indices[entries]] = True
    return found
