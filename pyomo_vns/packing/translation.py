"""The ways between the packings of a recognised model and its solutions."""

import math
from typing import Any

import numpy as np

from ..model.numeric import row_maxima
from ..presolve.objective import NO_UNIT_TOLERANCE, proof_precision, size_of
from ..problem import Problem, tidied
from ..workers.protocol import Claim, Outcome, Request, Slice
from .instance import Packing, packing_of, ranks_among_equals
from .merging import merged
from .recognition.grid import NONE
from .recognition.recognise import Recognised
from .recognition.sides import WHOLE

STEP_SHARE = 1e-3  # of the objective's unit: the most by which a proof may fall short of a solution


class Translation:
    """Turns packings of the merged instance into solutions of the problem, and back."""

    def __init__(self, problem: Problem, recognised: Recognised) -> None:
        self._problem = problem
        self._recognised = recognised
        self._merged = merged(recognised.instance)
        self._others = recognised.sides.weights[recognised.others]
        self._level = recognised.sides.level
        self._level_rows = (
            None if self._level is None else recognised.sides.weights[recognised.sides.rates > 0]
        )
        self._slack_rows = problem.weights[recognised.sides.slacks.rows]
        self.instance = self._merged.instance

    def solution(self, packing: Packing) -> np.ndarray:
        """A packing in the problem's variables, with its bins in an order that suits the other rows."""
        kinds = self._recognised.kinds
        sides = self._recognised.sides
        others = self._recognised.others
        packing = self._merged.split(packing)
        contents = packing.contents
        room = (sides.limits + sides.easing)[others] + np.where(sides.rates[others] == 0, 0, np.inf)
        x = self._placed(packing, row_maxima(contents, kinds.priorities[contents.indices]))
        if kinds.loads.any() and (self._others @ x > room).any():
            by_loads = self._placed(packing, contents @ kinds.loads)
            x = by_loads if (self._others @ by_loads > room).sum() < (self._others @ x > room).sum() else x
        return self._completed(x)

    def _placed(self, packing: Packing, urgencies: np.ndarray) -> np.ndarray:
        """The variables of the sides, if the more urgent bins of each kind come first."""
        _, _, sides, grid, kinds, is_open, _ = self._recognised
        order = np.argsort(-urgencies, kind="stable")
        homes = np.empty(len(order), np.int64)
        homes[order] = kinds.bins[
            kinds.starts[packing.kinds[order]] + ranks_among_equals(packing.kinds[order])
        ]
        entries = packing.contents.tocoo()
        x = np.zeros(len(sides.base) + 1)  # the last stands for NONE
        x[grid.variables[homes[entries.row], entries.col]] = entries.data
        x[grid.switches[homes]] = 1
        x[grid.switches[is_open]] = 1
        return x[:-1]

    def _completed(self, x: np.ndarray) -> np.ndarray:
        """The problem's variables, with the best level and the slacks."""
        problem = self._problem
        sides = self._recognised.sides
        solution = sides.base + x
        if self._level_rows is not None:
            rises = sides.rates > 0
            is_whole = problem.integer[self._level]
            excess = self._level_rows @ x - (sides.limits + is_whole * sides.easing)[rises]
            loss = max((excess / sides.rates[rises]).max(), sides.least_loss)
            solution[self._level] = np.sign(sides.costs[self._level]) * (
                math.ceil(loss - WHOLE) if is_whole else loss
            )
        columns, rows, coefficients = sides.slacks
        bounds = np.stack([problem.demands[rows], problem.capacities[rows]])
        least, most = np.sort((bounds - self._slack_rows @ solution) / coefficients, axis=0)
        is_whole = problem.integer[columns]
        least = np.where(is_whole, np.ceil(least - WHOLE), least)
        most = np.where(is_whole, np.floor(most + WHOLE), most)
        solution[columns] = np.clip(np.clip(0, problem.lower[columns], problem.upper[columns]), least, most)
        return tidied(problem, solution)

    def packing(self, solution: np.ndarray) -> Packing:
        """The packing of a solution of the problem. It is no worse."""
        instance, _, sides, grid, kinds, _, _ = self._recognised
        amounts = np.rint(solution - sides.base)
        variables = np.flatnonzero((amounts > 0) & (grid.items != NONE))
        by_bin = np.empty(len(kinds.bins), np.int64)
        by_bin[kinds.bins] = np.repeat(np.arange(len(kinds.counts)), kinds.counts)
        packing = packing_of(
            by_bin, grid.bins[variables], grid.items[variables], len(instance.most), amounts[variables]
        )
        return self._merged.merge(instance.without_surplus(packing))

    def claim(self, loss: float) -> Claim:
        """The bound on the problem's objective if no packing is below a loss."""
        problem = self._problem
        objective = self._recognised.objective
        bound = objective.offset + objective.slope * loss
        rounding = (
            0.0
            if math.isinf(bound) or objective.is_exact_at(loss)
            else 1e-14 * (abs(objective.offset) + abs(bound))
        )

        def believed(solution: np.ndarray | None) -> float:
            if solution is None or math.isinf(bound):
                return bound + objective.sign * rounding
            if self.instance.is_whole:
                tolerance = min(
                    proof_precision(problem, solution) + rounding, STEP_SHARE * abs(objective.slope)
                )
            elif self._level is None:
                tolerance = NO_UNIT_TOLERANCE * size_of(np.abs(problem.profits), solution)
            else:
                tolerance = proof_precision(problem, solution)
            value = problem.objective(solution)
            return (
                value if objective.sign * (bound - value) <= tolerance else bound + objective.sign * rounding
            )

        return believed

    def outcome(self, outcome: Outcome) -> Outcome:
        """What a packing worker has brought, in the problem's terms."""
        packing: Any = outcome.solution
        solution = None if packing is None else self.solution(packing)
        return outcome._replace(solution=solution, bound=math.inf, claim=self.claim(-outcome.bound))


class Translated:
    """A packing worker, seen as one on the problem."""

    def __init__(self, worker: Any, translation: Translation) -> None:
        self._worker = worker
        self._translation = translation
        self._solution: np.ndarray | None = None  # the incumbent, as it was last seen
        self._packing: Any = None
        self._bound = math.inf

    def request(self, value: float, done: int, left: float) -> Request:
        """What the worker asks for, if it is a prover."""
        return self._worker.request(value, done, left)

    def run(self, given: Slice) -> Outcome:
        """Run the worker with the incumbent as a packing."""
        if given.solution is not None and given.solution is not self._solution:
            self._solution = given.solution
            self._packing = self._translation.packing(given.solution)
        outcome = self._worker.run(given._replace(solution=self._packing))
        translated = self._translation.outcome(outcome)
        is_news = outcome.bound < self._bound
        self._bound = outcome.bound
        return translated if is_news else translated._replace(claim=None)
