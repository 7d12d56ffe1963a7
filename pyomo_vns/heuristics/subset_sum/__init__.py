"""Subset sums, and "nearest to a target": all that counts of the binary items is one sum.

Some items are drawn and split in two, and all sums of one half are matched with those of the other (Horowitz
and Sahni 1974). The rest are fixed at random, such that the target lies amid the sums.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...lp.completion import Completion
from ...options import Options
from ...presolve.formulation import Formulation
from ...presolve.objective import is_better
from ...problem import Problem
from ...workers.protocol import Outcome, PortfolioMember, Slice, WorkerFactory
from ...workers.search import Search, SearchContext


@dataclass(frozen=True)
class SubsetSumParams:
    """The parameters of the matching."""

    half: int = 16  # items, whose sums take some milliseconds to match
    sum_work: int = 60  # for each sum
    max_rows: int = 4
    max_items: int = 20_000


PARAMS = SubsetSumParams()


class Sums(NamedTuple):
    """The weights of the binary items, and the sums at which some row is tight."""

    weights: np.ndarray
    targets: np.ndarray


def sums_of(problem: Problem) -> Sums | None:
    """The one sum that counts, or None unless the rows and the profits are multiples of one vector."""
    binary = problem.integer
    if not (0 < problem.m <= PARAMS.max_rows and 0 < binary.sum() <= PARAMS.max_items):
        return None
    if (problem.lower[binary] != 0).any() or (problem.upper[binary] != 1).any():
        return None
    table = np.vstack([problem.weights.toarray(), problem.profits])[:, binary]
    weights = table[np.abs(table[:-1]).sum(axis=1).argmax()]
    factors = table @ weights / (weights @ weights or 1)
    if not np.allclose(table, factors[:, None] * weights, rtol=1e-9, atol=0):
        return None
    limits = np.stack([problem.demands, problem.capacities])
    used = np.flatnonzero(factors[:-1])
    targets = (limits[:, used] / factors[used]).ravel()
    return Sums(weights, targets[np.isfinite(targets)]) if np.isfinite(targets).any() else None


class SubsetSumWorker:
    """Proposes the sums that lie nearest to a target, from either side."""

    def __init__(self, context: SearchContext, sums: Sums, draws: np.random.Generator) -> None:
        self._problem = context.formulation.problem
        self._sums = sums
        self._draws = draws
        self._accepts = context.formulation.accepts
        self._context = context
        self._least_misses: dict[tuple[float, int], float] = {}  # by target and side

    def run(self, given: Slice) -> Outcome:
        """Match one draw of items."""
        weights = self._sums.weights
        target = float(self._draws.choice(self._sums.targets))
        order = self._draws.permutation(len(weights))
        halves = np.array_split(order[: 2 * PARAMS.half], 2)
        rest = order[2 * PARAMS.half :]
        x = np.zeros(len(weights))
        room = target - weights[order[: 2 * PARAMS.half]].sum() / 2
        for item, weight in zip(rest.tolist(), weights[rest].tolist(), strict=True):
            x[item] = abs(room - weight) < abs(room)
            room -= weight * x[item]
        left, right = (_all_sums(weights[half]) for half in halves)
        wanted = target - weights @ x - left
        ranks = np.argsort(right)
        above = np.searchsorted(right[ranks], wanted + 1e-12 * abs(target))
        found = None
        for side in (0, 1):
            places = ranks[np.clip(above - 1 + side, 0, len(right) - 1)]
            misses = (right[places] - wanted) * (2 * side - 1)
            best = int(np.where(misses < -1e-12 * abs(target), np.inf, misses).argmin())
            if abs(misses[best]) < self._least_misses.get((target, side), np.inf):
                self._least_misses[target, side] = abs(misses[best])
                for half, subset in zip(halves, (best, places[best]), strict=True):
                    x[half] = subset >> np.arange(len(half)) & 1
                solution = self._completed(x)
                if solution is not None and is_better(self._problem, solution, found):
                    found = solution
        work = PARAMS.sum_work * (len(left) + len(right) + 10 * len(rest))
        return Outcome(
            work=work,
            iterations=1,
            solution=found,
            finished=not len(rest) and len(self._least_misses) == 2 * len({*self._sums.targets}),
        )

    def _completed(self, x: np.ndarray) -> np.ndarray | None:
        point = np.clip(0.0, self._problem.lower, self._problem.upper)
        point[self._problem.integer] = x
        if self._problem.integer.all():
            return point.astype(np.int64) if self._accepts(point) else None
        return Completion(self._context.scaled, self._context.seconds_left).checked(point)


def _all_sums(weights: np.ndarray) -> np.ndarray:
    """The sum of each subset, at the place whose bits say which items it has."""
    sums = np.zeros(1)
    for weight in weights:
        sums = np.append(sums, sums + weight)
    return sums


def _applies(formulation: Formulation, options: Options) -> bool:
    return not options.as_published and sums_of(formulation.problem) is not None


def _factories(context: SearchContext) -> list[WorkerFactory]:
    sums = sums_of(context.formulation.problem)
    assert sums is not None
    return [lambda rng: PortfolioMember(SubsetSumWorker(context, sums, np.random.default_rng(rng)))]


SUBSET_SUM = Search("subset sum", _applies, factories=_factories, sample=None)
