"""The rounds of meet in the middle. Each deals the items anew, and they grow as the run goes on."""

import functools
import math

import numpy as np

from ...jit.arrays import aligned_empty
from ...jit.lanes import LANES
from ...presolve.presolved import PresolvedProblem, Relaxation
from ...workers.protocol import Outcome, Slice
from .match import (
    CELL_BITS,
    COMPARED,
    FACTOR,
    FOUND,
    MAX_FOUND,
    MIN_EXCESS,
    OFFSET,
    QUARTERS,
    ROOTS,
    Round,
    match,
)
from .params import MeetInTheMiddleParams
from .subsets import MAX_GROUP, Subsets, cheapest_subsets

ITERATION_WORK = 200_000  # about that of the core search, so that `max_iterations` means the same for both
NEARLY_ZERO = 1e-9  # keeps a closed gap from dividing by zero
ROUNDING = 3  # the most that a sum of four quarters is off, in int16 units


class Flips:
    """The items of least reduced cost, as changes to the rounded LP solution. Workers share it.

    There is a lane for each row, by falling dual, and then one for the profit lost.
    """

    def __init__(self, presolved: PresolvedProblem, lp: Relaxation, params: MeetInTheMiddleParams) -> None:
        self.params = params
        loose = params.loose_row
        self.presolved = presolved
        self.bound = lp.bound
        self.base = lp.x.round().astype(np.uint8)
        self.items = lp.order[: QUARTERS * min(MAX_GROUP, len(lp.x) // QUARTERS)]
        self.costs = np.abs(lp.reduced_costs[self.items])
        worth = lp.duals * presolved.typical_weights
        order = np.argsort(-worth)
        mean = worth.sum() / max(np.count_nonzero(worth), 1)
        self.rows = int((worth > loose * mean).sum())
        self.worth = float(worth.sum())
        # In units of profit, so that the slack of a good solution is alike in all rows.
        self.units = np.append((np.maximum(worth, loose * mean) / presolved.typical_weights)[order], loose)
        columns = presolved.by_column[:, self.items].toarray()[order]
        self.changes = (
            np.vstack([columns, -presolved.profits[self.items]]) * (1 - 2.0 * self.base[self.items])
        ).T
        self.room = np.append(
            (presolved.capacities - presolved.weights @ self.base)[order], presolved.value(self.base)
        )
        # A quarter gets one item from each group of neighbours in cost, so one list of subsets serves all.
        group_costs = self.costs.reshape(-1, QUARTERS).mean(axis=1)
        self.subsets = functools.cache(functools.partial(cheapest_subsets, group_costs, params=params))


class MeetInTheMiddleWorker:
    """One thread's rounds of matching the sums of two halves of the items."""

    def __init__(self, flips: Flips, draws: np.random.Generator, halt: np.ndarray) -> None:
        self._flips = flips
        self._draws = draws
        self._halt = halt
        self._pairs = flips.params.first_pairs
        self._rounds = 0
        self._radius = flips.worth  # of the short sums, in units of profit
        self._scratch = aligned_empty(0)
        self.best = -np.inf  # of its own finds

    def run(self, given: Slice) -> Outcome:
        """Make one round, whatever the size of the slice."""
        if not given.iterations:
            return Outcome()
        flips = self._flips
        params = self._flips.params
        pairs = self._pairs
        subsets = flips.subsets(pairs)
        wanted = int(
            min(pairs / params.min_pairs_per_short, params.short_factor * pairs**params.short_exponent)
        )
        dealt = self._draws.permuted(np.arange(len(flips.items)).reshape(-1, QUARTERS), axis=1).T
        needed = given.value - flips.presolved.step / 2
        round_ = self._prepared(
            subsets, dealt, wanted, max(needed, flips.bound - params.max_gap * flips.worth)
        )
        match(round_, self._halt)

        self._adapt(2 * wanted / max(int(round_.counts[:2].sum()), 1))
        found = round_.found.reshape(-1, QUARTERS)[: round_.counts[FOUND]]
        x = self._best_of(subsets.mask[found], dealt, needed) if len(found) else None
        self.best = self.best if x is None else flips.presolved.value(x)
        work = _work_of(round_)
        iterations = min(given.iterations, work // ITERATION_WORK)
        return Outcome(
            x if self.best > given.value else None, work, iterations, holds_best=self.best >= given.value
        )

    def _adapt(self, shortfall: float) -> None:
        """Plan the next round, given the ratio of the wanted short sums to those that were found."""
        flips = self._flips
        params = self._flips.params
        correction = np.clip(shortfall, 1 / params.max_correction, params.max_correction)
        self._radius *= correction ** (params.radius_damping / flips.rows)
        self._radius = np.clip(self._radius, params.min_radius * flips.worth, params.max_radius * flips.worth)
        self._rounds += 1
        if self._rounds >= (self._pairs / params.usual_pairs) ** 2 and self._pairs < params.max_pairs:
            self._pairs = 2 * self._pairs
            self._rounds = 0

    def _prepared(self, subsets: Subsets, dealt: np.ndarray, wanted: int, needed: float) -> Round:
        flips = self._flips
        rows = self._flips.rows
        lanes = len(self._flips.units)
        size = len(subsets.mask)
        params = flips.params
        gap = max(flips.bound - needed, NEARLY_ZERO * flips.worth)
        slack = params.slack_share * gap / rows
        # The short sums fill about as many cells as there are of them, unless a usual slack would span one.
        cell = max(2 * self._radius / (math.factorial(rows) * wanted) ** (1 / rows), params.min_cell * slack)
        scale = 2**CELL_BITS / cell
        changes = np.zeros((*dealt.shape, LANES))
        vectors = np.zeros((ROOTS + QUARTERS, LANES))
        changes[:, :, :lanes] = flips.changes[dealt] * flips.units * scale
        changes[2:] *= -1  # so that the two halves of a solution come out nearly equal
        room = np.append(flips.room[:-1], flips.room[-1] - needed) * flips.units * scale
        room[rows:-1] = np.minimum(room[rows:-1], 2**14)
        vectors[MIN_EXCESS, :rows] = -slack * scale
        target = np.pad(room, (0, LANES - lanes)) + vectors[MIN_EXCESS]
        chances = 0.5 - 0.5 * np.tanh(flips.costs[dealt] / (2 * params.temperature * gap))
        centre = ((chances[:, :, None] * changes).sum(axis=(0, 1)) + target) / 2
        vectors[ROOTS] = -centre
        vectors[ROOTS + 2] = target - centre
        vectors[MIN_EXCESS] -= ROUNDING
        vectors[OFFSET], vectors[FACTOR, :rows] = (
            self._draws.integers(2**15, size=LANES) % 2**CELL_BITS,
            self._draws.integers(2**15, size=rows) | 1,
        )
        if len(self._scratch) < (numbers := size * (QUARTERS * LANES + rows + 1)):
            self._scratch = aligned_empty(numbers // 4).view(np.int16)
        buckets = 2 ** int(math.log2(4 * wanted))
        return Round(
            size=size,
            groups=dealt.shape[1],
            rows=rows,
            radius=int(self._radius * scale),
            buckets=buckets,
            room=2 * wanted,
            parent=subsets.parent,
            last=subsets.last,
            partners=subsets.partners,
            flips=_wrapped(changes),
            vectors=_wrapped(vectors),
            sums=self._scratch,
            columns=self._scratch[size * QUARTERS * LANES :],
            head=np.zeros(buckets, np.int32),
            entries=np.empty(4 * wanted, np.int32),
            found=np.zeros(QUARTERS * MAX_FOUND, np.int64),
            counts=np.zeros(4, np.int64),
        )

    def _best_of(self, masks: np.ndarray, dealt: np.ndarray, needed: float) -> np.ndarray | None:
        flips = self._flips
        flipped = ((masks[:, :, None] >> np.arange(dealt.shape[1])) & 1).reshape(len(masks), -1)
        left = flips.room - np.einsum("ij,jk->ik", flipped.astype(float), flips.changes[dealt.ravel()])
        values = np.where((left[:, :-1] >= 0).all(axis=1), left[:, -1], -np.inf)
        if values.max() < needed or values.max() == -np.inf:
            return None
        x = flips.base.copy()
        x[flips.items[dealt.ravel()[flipped[values.argmax()] == 1]]] ^= 1
        return x


def _work_of(round_: Round) -> int:
    """The nanoseconds of a round, by a model of each of its parts that was fitted to timings."""
    adding = (int(round_.partners.sum()) + 50 * round_.size) * (round_.rows + 2) // 20
    hashing = 25 * int(round_.counts[: COMPARED + 1].sum())
    return 400_000 + adding + hashing


def _wrapped(numbers: np.ndarray) -> np.ndarray:
    """Numbers as int16 lanes. A sum may wrap, which only loses a solution or proposes one that fails."""
    return np.rint(np.clip(numbers, -1e15, 1e15)).astype(np.int64).astype(np.int16).ravel()
