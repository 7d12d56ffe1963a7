"""Two provers that keep their arrays for the next profits, and either end quickly or give up."""

from dataclasses import dataclass

import numpy as np

from ..presolve.objective import typed_multiples
from ..presolve.presolved import PresolvedProblem
from ..presolve.reduction import Reduction
from ..workers.protocol import MILLISECOND
from .one_row.table import Table, fill_table
from .tree import suits_the_tree
from .tree.depth_first import Columns, DepthFirstSearch


@dataclass(frozen=True)
class QuickParams:
    """The sizes up to which each takes less time than setting up the portfolio would."""

    max_room: int = 1_000_000
    max_cells: int = 30_000_000
    max_items: int = 1000  # of the tree
    tree_work: int = 12 * MILLISECOND
    variant_work: int = 100 * MILLISECOND  # where a like problem has just been proven
    work_per_second: float = 4e8  # of a time limit, so that a slow machine keeps it too
    tie: float = 1e-10  # of the objective's terms. Where profits share no unit, a gain below this is none


PARAMS = QuickParams()
Found = tuple[np.ndarray | None, bool]  # the best solution so far, and whether none is better


class OneRowTable:
    """The table, for a row whose weights are multiples of a unit."""

    name = "one-row programme"

    def __init__(self, cells: np.ndarray, room: int) -> None:
        self._turned = cells < 0  # an item that makes room is left out as its complement
        self._signs = 1.0 - 2 * self._turned
        weights = np.abs(cells).astype(np.int64)
        self._lightness = 1 / np.maximum(weights, 1e-9)
        taken = np.empty(min(PARAMS.max_cells, len(cells) * (room + 1)), np.uint8)
        self._table = Table(weights, room, np.zeros(len(cells), np.uint8), np.empty(2 * room + 2), taken)

    @classmethod
    def of(cls, reduction: Reduction) -> "OneRowTable | None":
        """The table of a presolved problem, if it has one row of few enough cells."""
        presolved = reduction.presolved
        if len(presolved.capacities) > 1 or reduction.problem.m != 1:
            return None
        if not len(presolved.capacities):
            return cls(np.zeros(len(presolved.profits)), 0)
        if (found := typed_multiples(reduction.problem.weights.data)) is None:
            return None
        weights = presolved.weights.toarray()[0] / found[0]
        cells = np.rint(weights)
        # The weights hold their margins, so the room grows by all that the rounding has taken from them.
        slack = presolved.capacities[0] / found[0] - np.minimum(weights, 0).sum()
        room = slack * (1 + 1e-12) + np.abs(weights - cells).sum()
        return cls(cells, int(room)) if 0 <= room <= PARAMS.max_room else None

    def solve(self, profits: np.ndarray, is_whole: bool, start: np.ndarray | None, work: int) -> Found:
        """The best solution for these profits. It needs no start, and its work is bounded by its size."""
        profits = profits * self._signs
        if not fill_table(self._table, profits, (-profits * self._lightness).argsort(kind="stable")):
            return start, False
        return self._table.x ^ self._turned, True


class BriefTree:
    """The branch and bound, on the calling thread."""

    name = "tree"

    def __init__(self, presolved: PresolvedProblem) -> None:
        self._search = DepthFirstSearch(Columns.of(presolved))

    @classmethod
    def of(cls, reduction: Reduction) -> "BriefTree | None":
        """The tree of a presolved problem, if that is small."""
        presolved = reduction.presolved
        suits = 0 < len(presolved.profits) <= PARAMS.max_items and suits_the_tree(presolved)
        return cls(presolved) if suits else None

    def solve(self, profits: np.ndarray, is_whole: bool, start: np.ndarray | None, work: int) -> Found:
        """The best solution for these profits, given one that is feasible."""
        best = np.zeros(len(profits) + 1, np.uint8)
        if start is not None:
            best[:-1] = start
            best[-1] = 1
        tie = 0.0 if is_whole else PARAMS.tie
        has_ended = self._search.solve_for(profits, best, float(is_whole), tie, work)
        return best[:-1] if best[-1] else None, has_ended
