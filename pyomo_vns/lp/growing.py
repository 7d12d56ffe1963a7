"""An LP that gains and loses columns between its solves, as column generation needs."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .highs import STATUS, Bounds, load_model, set_options

PRIMAL = 4  # HiGHS's names for its simplex methods
DUAL = 1


class Solved(NamedTuple):
    """The state of an LP after some pivots."""

    is_optimal: bool
    has_failed: bool  # so that more pivots would not help
    pivots: int


class GrowingLp:
    """A minimisation over variables from 0 up, in HiGHS. It begins with rows and no columns."""

    def __init__(self, rows: int) -> None:
        free = (np.full(rows, -np.inf), np.full(rows, np.inf))
        self._highs = load_model(np.zeros(0), sparse.csc_array((rows, 0)), free, (np.zeros(0), np.zeros(0)))
        set_options(self._highs, presolve="off", simplex_scale_strategy=0, threads=1)
        self._rows = np.arange(rows, dtype=np.int32)
        self._method = PRIMAL

    def add(self, costs: np.ndarray, starts: np.ndarray, rows: np.ndarray, entries: np.ndarray) -> None:
        """Add columns with no upper bound. Each has the entries from its start to that of the next."""
        count = len(costs)
        bounds = (np.zeros(count), np.full(count, np.inf))
        matrix = (len(rows), starts.astype(np.int32), rows.astype(np.int32), entries.astype(float))
        self._highs.addCols(count, -costs, *bounds, *matrix)

    def drop(self, columns: np.ndarray) -> None:
        """Delete some columns, which are given in rising order."""
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def limit(self, rows: Bounds, upper: np.ndarray) -> None:
        """Set the bounds of all rows, and the upper bounds of all columns."""
        self._highs.changeRowsBounds(len(self._rows), self._rows, *rows)
        columns = np.arange(len(upper), dtype=np.int32)
        self._highs.changeColsBounds(len(upper), columns, np.zeros(len(upper)), upper)
        self._method = DUAL

    def solve(self, pivots: int) -> Solved:
        """Go on from the last basis, for at most so many pivots."""
        set_options(self._highs, simplex_strategy=self._method, simplex_iteration_limit=pivots)
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == STATUS.kOptimal:
            self._method = PRIMAL
        has_failed = status not in (STATUS.kOptimal, STATUS.kIterationLimit)
        return Solved(
            status == STATUS.kOptimal, has_failed, max(self._highs.getInfo().simplex_iteration_count, 0)
        )

    def duals(self) -> np.ndarray:
        """By row: what one more unit of its bound would add to the cost."""
        return -np.array(self._highs.getSolution().row_dual)

    def values(self) -> tuple[np.ndarray, np.ndarray]:
        """The value and the reduced cost of each column."""
        solution = self._highs.getSolution()
        return np.array(solution.col_value), -np.array(solution.col_dual)
