"""Which rows of an item table are not items. A label is believed only if the table's shape bears it out."""

import re
from collections.abc import Sequence

from ..render import warn
from . import words
from .amounts import is_amount, is_nothing, rough_amount
from .grid import Grid

Special = dict[int, tuple[str, str, int]]  # by row: its kind, its label, and the column of that
_MAY_BE_SPECIAL = re.compile("capac|budget|limit|avail|max|min|demand|at |bound|tot|sum|mean|average")


class RowRoles:
    """The rows that have a label such as "Budget" or "Total" in one of the columns of text."""

    def __init__(self, grid: Grid, texts: Sequence[int]) -> None:
        self._grid, self._texts = grid, {column: grid.cells(column) for column in texts}
        self.special: Special = {}
        for column, cells in self._texts.items():
            is_name = words.plain(grid.heads[column]) in words.NAME + words.OTHER_NAMES
            kinds = {
                cell: words.kind_of_row(words.plain(cell))
                for cell in set(cells)
                if isinstance(cell, str) and _MAY_BE_SPECIAL.search(cell.lower())
            }
            for row, cell in enumerate(cells if any(kinds.values()) else ()):
                if (kind := kinds.get(str(cell))) and (is_name or row not in self.special):
                    self.special[row] = kind, words.plain(cell), column

    def settled(self, profit: int, name: int | None, has_given: bool) -> tuple[Special, dict[str, int]]:
        """The rows that may still be no items, and the row of each kind of limit.

        A row of limits has no profit. One that has is an item, a statistic, or in doubt.
        """
        grid, special, rows = self._grid, Special(), dict[str, int]()
        profits, names = grid.cells(profit), None if name is None else grid.cells(name)
        for row, (kind, label, column) in sorted(self.special.items()):
            # A word in another column, such as a status of "available", does not label a named item.
            if names is not None and column != name and not is_nothing(names[row]):
                continue
            is_limit = kind in ("capacity", "minimum")
            if is_limit and label not in ("capacity", "capacities"):
                paid = is_amount(profits[row])
                if (paid or column != name) and self._is_described(row, column, profit):
                    continue
                is_limit = not paid or (
                    not rough_amount(profits[row]) and self._bears_out(row, label, has_given)
                )
            special[row] = kind, label, column
            if is_limit and rows.setdefault(kind, row) != row:
                raise grid.fail(
                    grid.lines[row], f"expected one row named {kind!r} or the like, but found a second"
                )
        return special, rows

    def _is_described(self, row: int, label: int, profit: int) -> bool:
        """Whether a row has text beside its label, where the rows round it have theirs."""
        return any(
            all(
                cell != "" and not is_nothing(cell) and not is_amount(cell)
                for cell in cells[max(row - 1, 0) : row + 2]
            )
            for column, cells in self._texts.items()
            if column not in (label, profit)
        )

    def _bears_out(self, row: int, label: str, has_given: bool) -> bool:
        """Whether a row with a profit of 0 holds limits: a number tops its column, or it is first or last."""
        grid = self._grid
        items = [other for other in range(len(grid.lines)) if other not in self.special]
        tops = any(
            rough_amount(cells[row]) > max((rough_amount(cells[item]) for item in items), default=0)
            for cells in map(grid.cells, range(len(grid.heads)))
            if is_amount(cells[row])
        )
        believed = tops or not (has_given or (items and items[0] < row < items[-1]))
        if has_given or not tops:
            reading = "a row of limits" if believed else "an item"
            warn(
                f"{label!r} in line {grid.lines[row]} is read as {reading}. "
                "Empty the profit of a row of limits, or choose the column of names with name= (--name)"
            )
        return believed
