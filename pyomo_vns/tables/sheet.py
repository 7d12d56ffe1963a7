"""A sheet of cells, whatever its source, which can say where each of them is."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..io.text import fault
from .cells import Cell

Place = tuple[int, int]  # a row and a column, from 0
_RANGE = re.compile(r"\s*\$?([A-Za-z]{1,3})\$?([0-9]{1,7})\s*:\s*\$?([A-Za-z]{1,3})\$?([0-9]{1,7})?\s*")


@dataclass(eq=False)
class Sheet:
    """Rows of cells. A row may end early, and a blank one may have no cells."""

    rows: Sequence[Sequence[Cell]]
    path: Path | None = None
    title: str = ""  # in a workbook
    columns: Sequence[int] = range(
        2**31
    )  # the true place of each, since long runs of empty ones are left out
    lines: Sequence[int] | None = None  # of a text file: the one on which each row ends
    index: Any = None  # of a frame, whose first row is its header: the label of each later row
    usual_mark: str | None = None  # the decimal mark, if no number settles it
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    turned_from: "Sheet | None" = None  # the sheet whose columns are its rows

    def cell(self, row: int, column: int) -> Cell:
        """The cell in a place, which may lie past the end of its row."""
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def filled(self) -> Iterator[Place]:
        """The place of each cell that is not empty."""
        for row, cells in enumerate(self.rows):
            yield from ((row, column) for column, cell in enumerate(cells) if cell != "")

    def address(self, row: int, column: int) -> str:
        """A cell as its user knows it, such as "cell C2"."""
        if self.index is not None:
            return f"{self.row_name(row)} under {self.cell(0, column)!r}"
        row, column = (column, row) if self.turned_from else (row, column)
        return f"cell {letters(self.columns[column])}{row + 1}"

    def row_name(self, row: int) -> str:
        """A row as its user knows it, such as "row 2", or "column B" if the items are in columns."""
        if self.index is not None:
            return f"row {self.index[row - 1]!r}" if row else "the header"
        return f"column {letters(self.columns[row])}" if self.turned_from else f"row {row + 1}"

    def fail(self, row: int, message: str) -> ValueError:
        """The error for a fault in a row."""
        if self.lines is not None and self.path and not self.turned_from:
            return fault(self.path, self.lines[row], message)
        if row or self.index is None:
            message = f"sheet {self.title!r}, " * bool(self.title) + f"{self.row_name(row)}: {message}"
        return self.refusal(message)

    def refusal(self, message: str) -> ValueError:
        """The error for a fault that has no one place."""
        return ValueError(message) if self.path is None else fault(self.path, None, message)

    def turned(self, kept: set[int]) -> "Sheet":
        """Some of the rows as columns, and the others as empty columns."""
        rows = [cells if row in kept else () for row, cells in enumerate(self.rows[: max(kept) + 1])]
        return replace(self, rows=list(itertools.zip_longest(*rows, fillvalue="")), turned_from=self)

    def within(self, cells: str) -> "Sheet":
        """The sheet with nothing outside a range such as "B3:F40"."""
        if not (found := _RANGE.fullmatch(str(cells))):
            raise ValueError(f"cells must be a range such as 'B3:F40', not {cells!r}")
        left, right = sorted(map(_column_index, (found[1], found[3])))
        top, bottom = sorted([float(found[2]), float(found[4] or "inf")])
        rows = [
            [cell if left <= column <= right else "" for cell, column in zip(row, self.columns, strict=False)]
            if top <= number <= bottom
            else []
            for number, row in enumerate(self.rows, 1)
        ]
        return replace(self, rows=rows)


def letters(column: int) -> str:
    """The name of a column, such as "AB" for 27."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def _column_index(name: str) -> int:
    return sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(name.upper()))) - 1
