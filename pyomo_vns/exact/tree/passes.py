"""The plan of a proof: passes with ever lower cutoffs, each of which lowers the bound when it ends.

A pass looks for the solutions that are worth its cutoff. Its work grows roughly as a power of the distance
from the LP bound to that cutoff. The passes so far give the power, and so an estimate of the last pass.
"""

import math
from typing import NamedTuple

import numpy as np

from ...reduce.program import Program, Relaxation
from ...search.worker import MILLISECOND
from .walker import FEW_ITEMS, width_of

LARGEST_TABLEAU = 400_000  # free items x lanes
GROWTH = 6.0  # of the work, from one pass to the next
LEAST_EXPONENT = 8.0
LAST_LEAP = 25.0  # the last pass may be this many times the one before
FIRST_PATIENCE = 5 * MILLISECOND


class Pass(NamedTuple):
    cutoff: float
    work: float


def needed_beyond(program: Program, value: float) -> float:
    """The least that a better solution is worth. With no common unit, the ledger judges near ties."""
    if program.whole:
        return max(value + 1, program.least_value)
    return max(value, program.least_value) - program.step * max(1, len(program.profits) / 400)


class Passes:
    def __init__(self, program: Program, relaxation: Relaxation) -> None:
        self._program, self._top = program, relaxation.bound
        self._costs = np.sort(np.abs(relaxation.reduced_costs))
        self.finished: list[Pass] = []
        self._abandoned: Pass | None = None  # before any has finished
        self.patience = math.inf  # the work after which the pass under way is given up for a smaller one

    @property
    def bound(self) -> float:
        return self.finished[-1].cutoff - self._program.least_gain if self.finished else math.inf

    def next_cutoff(self, needed: float) -> float | None:
        """None while so many items are free that the tableau would be too large."""
        distance = self._top - needed
        self.patience = math.inf
        if self.finished:
            last = self.finished[-1]
            if self._extrapolated(last, needed) > LAST_LEAP * max(last.work, MILLISECOND / 2):
                distance = (self._top - last.cutoff) * GROWTH ** (1 / self._exponent) + self._program.step
        elif self._abandoned:
            distance, self.patience = (
                min(distance, self._top - self._abandoned.cutoff) / 2.5,
                1.5 * self._abandoned.work,
            )
        elif self._free(distance) >= FEW_ITEMS:
            self.patience = FIRST_PATIENCE
        if self._free(distance) * width_of(self._program) > LARGEST_TABLEAU:
            return None
        cutoff = self._program.round_bound(self._top - distance) if distance < self._top - needed else needed
        return max(cutoff, needed)

    def end(self, latest: Pass, finished: bool) -> None:
        if finished:
            self.finished.append(latest)
        else:
            self._abandoned = latest

    def whole_work(self, needed: float, under_way: Pass | None) -> float:
        """An estimate for the last pass."""
        known = [sample for sample in (*self.finished[-1:], under_way) if sample]
        if not self.finished and self._abandoned:
            known.append(self._abandoned._replace(work=LAST_LEAP * self._abandoned.work))
        estimate = max((self._extrapolated(sample, needed) for sample in known), default=0.0)
        return estimate if under_way is None else max(estimate, 1.3 * under_way.work)

    @property
    def _exponent(self) -> float:
        if len(self.finished) < 2:
            return LEAST_EXPONENT
        last = self.finished[-1]
        before = next((one for one in self.finished[-2::-1] if 3 * one.work < last.work), self.finished[-2])
        stretch = (self._top - last.cutoff) / max(self._top - before.cutoff, 1e-300)
        slope = math.log(max(last.work, 1) / max(before.work, 1)) / math.log(max(stretch, 1.001))
        return min(60.0, max(LEAST_EXPONENT, slope))

    def _extrapolated(self, sample: Pass, cutoff: float) -> float:
        stretch = max(self._top - cutoff, 1e-300) / max(self._top - sample.cutoff, 1e-300)
        return sample.work * math.exp(min(200.0, self._exponent * math.log(max(stretch, 1e-9))))

    def _free(self, distance: float) -> int:
        return int(np.searchsorted(self._costs, distance, side="right"))
