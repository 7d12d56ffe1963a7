"""The plan of a proof: passes with ever lower cutoffs, each of which lowers the bound when it ends.

A pass looks for the solutions that are worth its cutoff. Its work grows roughly as a power of the distance
from the LP bound to that cutoff. The passes so far give the power, and so an estimate of the last pass.
"""

import math
from typing import NamedTuple

import numpy as np

from ...presolve.presolved import PresolvedProblem, Relaxation
from ...workers.protocol import MILLISECOND
from .depth_first import width_of
from .params import PARAMS

MAX_LOG = 200.0  # of a factor on the work, so that no estimate overflows


class Pass(NamedTuple):
    """A pass of the tree: the least value that it looks for, and the work that it has taken."""

    cutoff: float
    work: float


def needed_beyond(presolved: PresolvedProblem, value: float) -> float:
    """The least that a better solution is worth. With no common unit, the final check judges near ties."""
    if presolved.whole:
        return max(value + 1, presolved.min_value)
    return max(value, presolved.min_value) - presolved.step * max(1, len(presolved.profits) / 400)


class Passes:
    """The passes so far, from which the next is planned and the last is estimated."""

    def __init__(self, presolved: PresolvedProblem, relaxation: Relaxation) -> None:
        self._presolved = presolved
        self._top = relaxation.bound
        self._costs = np.sort(np.abs(relaxation.reduced_costs))
        self.finished: list[Pass] = []
        self._abandoned: Pass | None = None  # before any has finished
        self.patience = math.inf  # the work after which the pass under way is given up for a smaller one

    @property
    def bound(self) -> float:
        """The bound that the finished passes prove."""
        return self.finished[-1].cutoff - self._presolved.min_gain if self.finished else math.inf

    def next_cutoff(self, needed: float) -> float | None:
        """The cutoff of the next pass. None while so many items are free that the tableau is too large."""
        distance = self._top - needed
        self.patience = math.inf
        if self.finished:
            last = self.finished[-1]
            if self._extrapolated(last, needed) > PARAMS.last_leap * max(last.work, MILLISECOND / 2):
                distance = (self._top - last.cutoff) * PARAMS.pass_growth ** (
                    1 / self._exponent
                ) + self._presolved.step
        elif self._abandoned:
            distance = min(distance, self._top - self._abandoned.cutoff) / PARAMS.retreat
            self.patience = PARAMS.patience_growth * self._abandoned.work
        elif self._free(distance) >= PARAMS.few_items:
            self.patience = PARAMS.first_patience
        if self._free(distance) * width_of(self._presolved) > PARAMS.max_tableau_size:
            return None
        cutoff = (
            self._presolved.round_bound(self._top - distance) if distance < self._top - needed else needed
        )
        return max(cutoff, needed)

    def end(self, latest: Pass, finished: bool) -> None:
        """Note a pass that has been finished or given up."""
        if finished:
            self.finished.append(latest)
        else:
            self._abandoned = latest

    def whole_work(self, needed: float, under_way: Pass | None) -> float:
        """An estimate of the work of the last pass."""
        known = [sample for sample in (*self.finished[-1:], under_way) if sample]
        if not self.finished and self._abandoned:
            known.append(self._abandoned._replace(work=PARAMS.last_leap * self._abandoned.work))
        estimate = max((self._extrapolated(sample, needed) for sample in known), default=0.0)
        return estimate if under_way is None else max(estimate, PARAMS.unfinished_ratio * under_way.work)

    def progress(self, needed: float, under_way: Pass) -> float:
        """An estimate of the share of all the passes' work that is done, for the log.

        The power errs low, so that no proof is given up near its end. Several passes ahead it is too low by
        far, as the work then grows by a constant factor for each unit of the cutoff.
        """
        ahead = self.whole_work(needed, under_way)
        if len(self.finished) > 1:
            last, before, growth = self._latest_growth()
            steps = (last.cutoff - needed) / max(before.cutoff - last.cutoff, 1e-300)
            ahead = max(ahead, last.work * math.exp(min(MAX_LOG, growth * steps)))
        done = under_way.work + sum(one.work for one in self.finished)
        return done / max(done + ahead - under_way.work * (under_way.cutoff <= needed), 1)

    def _latest_growth(self) -> tuple[Pass, Pass, float]:
        """The latest pass, an earlier one of much less work, and the logarithm of the ratio of their work."""
        last = self.finished[-1]
        before = next(
            (one for one in self.finished[-2::-1] if PARAMS.telling_ratio * one.work < last.work),
            self.finished[-2],
        )
        return last, before, math.log(max(last.work, 1) / max(before.work, 1))

    @property
    def _exponent(self) -> float:
        if len(self.finished) < 2:
            return PARAMS.min_exponent
        last, before, growth = self._latest_growth()
        stretch = (self._top - last.cutoff) / max(self._top - before.cutoff, 1e-300)
        return min(PARAMS.max_exponent, max(PARAMS.min_exponent, growth / math.log(max(stretch, 1.001))))

    def _extrapolated(self, sample: Pass, cutoff: float) -> float:
        stretch = max(self._top - cutoff, 1e-300) / max(self._top - sample.cutoff, 1e-300)
        return sample.work * math.exp(min(MAX_LOG, self._exponent * math.log(max(stretch, 1e-9))))

    def _free(self, distance: float) -> int:
        return int(np.searchsorted(self._costs, distance, side="right"))
