"""Proofs: enumerations with ever larger budgets, each of which lowers the bound when it ends.

The work of a pass grows roughly as a power of its budget. The passes so far give that power, and with it an
estimate of the work that the last pass, the proof, would take.
"""

import math
from typing import NamedTuple

import numpy as np

from ..reduce.program import Program, Relaxation
from ..search.worker import MILLISECOND, Outcome, Search, Slice, on_program
from .enumeration import EXHAUSTED, FOUND, NODE_WORK, Tree, enumerate_flips, plant

LARGEST_TREE = 400_000  # items x rows
GROWTH = 6.0  # of the work, from one pass to the next
LEAST_EXPONENT = 3.0
CALL_WORK = MILLISECOND // 10  # stands for the Python around a pass or a solution


class Pass(NamedTuple):
    budget: float
    work: float


class Enumerator:
    def __init__(self, program: Program, relaxation: Relaxation) -> None:
        self._program, self._relaxation = program, relaxation
        self._flip_costs = np.abs(relaxation.reduced_costs)[relaxation.order]
        self._tree: Tree | None = None
        self._items = relaxation.order[:0]
        self._budget = 0.0  # of the pass under way
        self._patience = 0.0  # the work after which that pass is given up for a smaller one
        self._finished: Pass | None = None  # the last that ended
        self._abandoned = Pass(math.inf, 0.0)  # the last that was given up
        self._exponent = LEAST_EXPONENT

    def share(self, value: float, done: int, left: float) -> float:
        needed = self.work_to_finish(value)
        return (
            0.0 if needed == math.inf else 0.85 if needed <= min(30 * done + 20 * MILLISECOND, left) else 0.03
        )

    def work_to_finish(self, value: float) -> float:
        """An estimate of the work left to prove that nothing beats `value`; inf if the tree is too large."""
        needed = self._needed(value)
        if self._free(needed) * len(self._program.capacities) > LARGEST_TREE:
            return math.inf
        under_way = Pass(self._budget, int(self._tree.info["work"][0]) if self._tree else 0)
        known = [under_way, self._abandoned, *([self._finished] if self._finished else [])]
        estimate = max(self._extrapolate(sample, needed) for sample in known)
        return min(estimate, self._whole_tree_work(needed))

    def run(self, given: Slice) -> Outcome:
        needed = self._needed(given.value)
        tree = self._tree or self._begin_pass(needed, self.work_to_finish(given.value))
        self._budget = min(self._budget, needed)
        before = int(tree.info["work"][0])
        state = enumerate_flips(tree, self._budget, given.work)
        latest = Pass(self._budget, int(tree.info["work"][0]))
        work = int(latest.work) - before + CALL_WORK
        if state == FOUND:
            x = (self._relaxation.reduced_costs > 0).astype(np.uint8)
            x[self._items[tree.flipped[: tree.info["depth"][0]]]] ^= 1
            return Outcome(x, work)
        if state == EXHAUSTED:
            self._learn_exponent(latest, margin=1.0)
            self._tree, self._finished = None, latest
            # The relaxation's allowance for rounding is spent on the costs, so the bound takes it once more.
            bound = self._relaxation.bound - self._budget + self._relaxation.allowance
            return Outcome(work=work, bound=-math.inf if self._budget == needed else bound)
        if latest.work > self._patience:
            self._learn_exponent(latest, margin=1.5)
            self._tree, self._abandoned = None, latest
        return Outcome(work=work)

    def _needed(self, value: float) -> float:
        """The budget that covers every solution better than `value`."""
        return self._relaxation.bound - max(value + self._program.least_gain, self._program.least_value)

    def _free(self, budget: float) -> int:
        return int(np.searchsorted(self._flip_costs, budget, side="right"))

    def _whole_tree_work(self, budget: float) -> float:
        return 2.0 ** min(self._free(budget) + 1, 300) * (NODE_WORK + len(self._program.capacities))

    def _extrapolate(self, sample: Pass, budget: float) -> float:
        ratio = budget / sample.budget if budget > sample.budget > 0 else 1.0
        return sample.work * math.exp(min(200.0, self._exponent * math.log(ratio)))

    def _learn_exponent(self, latest: Pass, margin: float) -> None:
        if self._finished and latest.budget > self._finished.budget > 0:
            slope = math.log(latest.work / self._finished.work) / math.log(
                latest.budget / self._finished.budget
            )
            self._exponent = min(100.0, max(LEAST_EXPONENT, margin * slope))

    def _begin_pass(self, needed: float, estimate: float) -> Tree:
        last_work = self._finished.work if self._finished else 0.0
        # Each pass that is given up buys the next more patience, so that a small tree is sure to end.
        self._patience = max(2 * MILLISECOND, 3 * self._abandoned.work, 4 * GROWTH**2 * last_work)
        if self._whole_tree_work(needed) <= 10 * self._patience:
            self._budget, self._patience = needed, math.inf
        elif self._finished is None:
            self._budget = min(needed, 2 * self._abandoned.budget) / 4
        elif estimate < GROWTH**2 * last_work:
            self._budget = needed
        else:
            self._budget = self._finished.budget * GROWTH ** (1 / self._exponent)
        self._items = self._relaxation.order[: self._free(min(self._budget, needed))][::-1]
        self._tree = plant(self._program, self._relaxation, self._items)
        return self._tree


ENUMERATION = Search(
    "enumeration",
    on_program(lambda program: program.fees is None),
    provers=lambda setting: {setting.threads - 1: Enumerator(setting.reduction.program, setting.relaxation)},
)
