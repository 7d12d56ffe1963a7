"""The rounds of meeting in the middle. Each deals the items anew, and they grow as the run goes on."""

import functools
import math

import numpy as np

from ...kernel.arrays import aligned_empty
from ...kernel.lanes import LANES
from ...reduce.program import Program, Relaxation
from ..worker import Outcome, Slice
from .match import (
    CELL_BITS,
    COMPARED,
    FACTOR,
    FOUND,
    LEAST,
    MOST_FOUND,
    OFFSET,
    QUARTERS,
    ROOTS,
    Round,
    match,
)
from .subsets import LARGEST_GROUP, Subsets, cheapest_subsets

ITERATION_WORK = 200_000  # about that of the core search, so that `max_iterations` means the same for both
FIRST_PAIRS, USUAL_PAIRS, MOST_PAIRS = 2**17, 2**20, 2**25  # of a half
LOOSE = 0.2  # a row with less than this share of the mean dual is only checked, and not matched
SLACK_SHARE, TEMPERATURE = 0.4, 0.05  # of the gap: what a record's slack is worth, and a likely flip costs
LEAST_CELL = 5  # in usual slacks
ROUNDING = 3  # in int16 units


class Flips:
    """The items most in doubt, as changes to the rounded LP solution. Workers share it.

    There is a lane for each row, dearest first, and then one for the profit lost.
    """

    def __init__(self, program: Program, lp: Relaxation) -> None:
        self.program, self.bound, self.base = program, lp.bound, lp.x.round().astype(np.uint8)
        self.items = lp.order[: QUARTERS * min(LARGEST_GROUP, len(lp.x) // QUARTERS)]
        self.costs = np.abs(lp.reduced_costs[self.items])
        worth = lp.duals * program.typical_weights
        order, mean = np.argsort(-worth), worth.sum() / max(np.count_nonzero(worth), 1)
        self.rows, self.worth = int((worth > LOOSE * mean).sum()), float(worth.sum())
        # In units of profit, so that the slack of a good solution is alike in all rows.
        self.units = np.append((np.maximum(worth, LOOSE * mean) / program.typical_weights)[order], LOOSE)
        columns = program.by_column[:, self.items].toarray()[order]
        self.changes = (
            np.vstack([columns, -program.profits[self.items]]) * (1 - 2.0 * self.base[self.items])
        ).T
        self.room = np.append(
            (program.capacities - program.weights @ self.base)[order], program.value(self.base)
        )
        # A quarter gets one item from each group of neighbours in cost, so one list of subsets serves all.
        group_costs = self.costs.reshape(-1, QUARTERS).mean(axis=1)
        self.subsets = functools.cache(functools.partial(cheapest_subsets, group_costs))


class Halves:
    def __init__(self, flips: Flips, draws: np.random.Generator, halt: np.ndarray) -> None:
        self._flips, self._draws, self._halt = flips, draws, halt
        self._pairs, self._rounds = FIRST_PAIRS, 0
        self._radius = flips.worth  # of the short sums, in units of profit
        self._scratch = aligned_empty(0)
        self.best = -np.inf  # of its own finds

    def run(self, given: Slice) -> Outcome:
        if not given.iterations:
            return Outcome()
        flips, subsets = self._flips, self._flips.subsets(self._pairs)
        wanted = int(min(self._pairs / 10, 6 * self._pairs**0.6))  # short sums
        dealt = self._draws.permuted(np.arange(len(flips.items)).reshape(-1, QUARTERS), axis=1).T
        needed = given.value - flips.program.step / 2
        round_ = self._prepared(subsets, dealt, wanted, max(needed, flips.bound - flips.worth / 2))
        match(round_, self._halt)

        short = int(round_.counts[:2].sum())
        self._radius *= np.clip(2 * wanted / max(short, 1), 0.1, 10) ** (0.7 / flips.rows)
        self._radius = np.clip(self._radius, flips.worth / 100, 10 * flips.worth)
        work = 400_000 + (int(subsets.partners.sum()) + 50 * round_.size) * (flips.rows + 2) // 20
        self._rounds += 1
        if self._rounds >= (self._pairs / USUAL_PAIRS) ** 2 and self._pairs < MOST_PAIRS:
            self._pairs, self._rounds = 2 * self._pairs, 0
        found = round_.found.reshape(-1, QUARTERS)[: round_.counts[FOUND]]
        x = self._best_of(subsets.mask[found], dealt, needed) if len(found) else None
        self.best = self.best if x is None else flips.program.value(x)
        work += 25 * (short + int(round_.counts[COMPARED]))
        iterations = min(given.iterations, work // ITERATION_WORK)
        return Outcome(x if self.best > given.value else None, work, iterations)

    def _prepared(self, subsets: Subsets, dealt: np.ndarray, wanted: int, needed: float) -> Round:
        flips, rows, lanes, size = self._flips, self._flips.rows, len(self._flips.units), len(subsets.mask)
        gap = max(flips.bound - needed, 1e-9 * flips.worth)
        slack = SLACK_SHARE * gap / rows
        # The short sums fill about as many cells as there are of them, unless a usual slack would span one.
        cell = max(2 * self._radius / (math.factorial(rows) * wanted) ** (1 / rows), LEAST_CELL * slack)
        scale = 2**CELL_BITS / cell
        changes, vectors = np.zeros((*dealt.shape, LANES)), np.zeros((ROOTS + QUARTERS, LANES))
        changes[:, :, :lanes] = flips.changes[dealt] * flips.units * scale
        changes[2:] *= -1  # so that the two halves of a solution come out nearly equal
        room = np.append(flips.room[:-1], flips.room[-1] - needed) * flips.units * scale
        room[rows:-1] = np.minimum(room[rows:-1], 2**14)
        vectors[LEAST, :rows] = -slack * scale
        target = np.pad(room, (0, LANES - lanes)) + vectors[LEAST]
        chances = 0.5 - 0.5 * np.tanh(flips.costs[dealt] / (2 * TEMPERATURE * gap))
        centre = ((chances[:, :, None] * changes).sum(axis=(0, 1)) + target) / 2
        vectors[ROOTS], vectors[ROOTS + 2] = -centre, target - centre
        vectors[LEAST] -= ROUNDING
        vectors[OFFSET], vectors[FACTOR, :rows] = (
            self._draws.integers(2**15, size=LANES) % 2**CELL_BITS,
            self._draws.integers(2**15, size=rows) | 1,
        )
        if len(self._scratch) < (numbers := size * (QUARTERS * LANES + rows + 1)):
            self._scratch = aligned_empty(numbers // 4).view(np.int16)
        buckets = 2 ** int(math.log2(4 * wanted))
        return Round(
            size, dealt.shape[1], rows, int(self._radius * scale), buckets, 2 * wanted, *subsets[1:],
            flips=_wrapped(changes), vectors=_wrapped(vectors),
            sums=self._scratch, columns=self._scratch[size * QUARTERS * LANES :],
            head=np.zeros(buckets, np.int32), entries=np.empty(4 * wanted, np.int32),
            found=np.zeros(QUARTERS * MOST_FOUND, np.int64), counts=np.zeros(4, np.int64),
        )  # fmt: skip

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


def _wrapped(numbers: np.ndarray) -> np.ndarray:
    """Sums may wrap. That can only lose a solution, or propose one that fails its check."""
    return np.rint(np.clip(numbers, -1e15, 1e15)).astype(np.int64).astype(np.int16).ravel()
