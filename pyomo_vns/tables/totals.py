"""Telling rows of totals and other statistics from items, by whether they add up."""

from collections.abc import Sequence
from typing import Any

import numpy as np

CLOSE = 2e-3  # a sheet may show its cells rounded
MAX_BLOCKS = 200  # of subtotals, that a total below the grand one may span
MAX_GROUP = 1000  # items under one subtotal with no label
_STATISTICS: dict[str, Any] = {"average": np.mean, ">=": np.min, "<=": np.max}


class Totals:
    """The sums of a table's items between its labelled rows, which are visited from the top down."""

    def __init__(self, numbers: np.ndarray, is_item: np.ndarray, labelled: Sequence[int]) -> None:
        """`numbers` has a row for each row of the table, with NaN for an empty cell."""
        self._numbers = numbers
        self._items = np.nan_to_num(numbers[is_item])
        self._is_item = is_item
        self._ends = np.array([0, *labelled, len(numbers)])
        counted = np.column_stack([np.nan_to_num(numbers), np.ones(len(numbers))]) * is_item[:, None]
        # The sums and the count of the items above each of those ends.
        self._above = np.vstack([np.zeros(counted.shape[1]), np.cumsum(counted, axis=0)])[self._ends]

    def count_as_item(self, row: int) -> None:
        """Let a labelled row count in the totals that are yet to be visited."""
        self._above[self._ends > row] += np.append(np.nan_to_num(self._numbers[row]), 1)

    def misses(self, row: int, kind: str, choices: Sequence[np.ndarray] = ()) -> np.ndarray:
        """A mask of the columns in which a row is not the statistic that suits it best.

        `kind` is "total", "average", or the sign of a limit for the least or the greatest. `choices` are
        masks of items whose total it may also be.
        """
        if not len(self._items):
            return ~np.isnan(self._numbers[row])
        if kind == "total":
            chosen = [np.nansum(self._numbers[choice & self._is_item], axis=0) for choice in choices]
            guesses = np.vstack(chosen) if chosen else self._block_sums(row)
        else:
            guesses = _STATISTICS[kind](self._items, axis=0)[None]
        own = self._numbers[row]
        agree = np.isclose(guesses, own, rtol=CLOSE, atol=0.01 if kind == "average" else 1e-8) | np.isnan(own)
        return ~agree[agree.sum(axis=1).argmax()]

    def _block_sums(self, row: int) -> np.ndarray:
        """A total may close any of the last blocks or all of them, or head the next block or the table."""
        turn = int(np.searchsorted(self._ends[1:], row)) + 1
        starts = [0, *range(max(turn - MAX_BLOCKS, 0), turn)]
        above = self._above
        blocks = np.vstack([above[turn] - above[starts], above[turn + 1] - above[turn], above[-1]])
        return blocks[blocks[:, -1] > 0, :-1]


def are_grouped(numbers: np.ndarray) -> bool:
    """Whether some rows fall into groups that each begin with their sums, as in a pivot table."""
    sizes = []
    head = 0
    while head < len(numbers):
        sums = np.cumsum(numbers[head + 1 : head + 1 + MAX_GROUP], axis=0)
        ends = np.flatnonzero(np.isclose(sums, numbers[head], rtol=1e-9, atol=0).all(axis=1))
        if not len(ends):
            return False
        sizes.append(ends[0] + 1)
        head += ends[0] + 2
    return len(sizes) > 1 and max(sizes) > 1 and bool((numbers[:, 0] != numbers[:, 1]).any())
