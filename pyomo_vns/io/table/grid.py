"""A table as columns of cells, whatever its source."""

import itertools
import numbers
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.numeric import EXACT_RANGE
from .limits import Limit
from .words import PROFIT, VALUE, plain

Cell = str | float  # text is stripped, and an empty cell is ""
Line = tuple[int, Sequence[Any]]  # a row's number, and its cells
MISSING = "\0"  # stands for a cell past the end of a CSV row
JOINT = "\x1f"
_PLAIN = re.compile(r"[-+0-9.eE\x1f]*")
TITLE_LINES = 100  # the header is looked for this far down


class Grid(NamedTuple):
    """The header and the cells of a table, whatever its source."""

    heads: list[str]
    columns: list[Any]  # lists of cells; from CSV text, joined into one string, at a tenth of the memory
    lines: np.ndarray  # the number of each row in its source
    header_line: int
    fail: Callable[[int, str], ValueError]  # the error for a line
    usual_mark: str | None = "."
    beside: Sequence[Line] = ()  # the cells above the table and next to it
    limits: Sequence[Limit | str] = ()  # that its source states apart from the rows
    decisions: Sequence[int] = ()  # the columns that hold an earlier choice of items

    def cells(self, column: int) -> list[Cell]:
        """The cells of one column."""
        cells = self.columns[column]
        return list(map(str.strip, cells.split(JOINT))) if isinstance(cells, str) else cells

    def cell(self, column: int, row: int) -> Cell:
        """Quick near either end."""
        cells, after = self.columns[column], len(self.lines) - 1 - row
        if not isinstance(cells, str):
            return cells[row]
        return (
            cells.split(JOINT, row + 1)[row] if row < after else cells.rsplit(JOINT, after + 1)[-1 - after]
        ).strip()

    def row(self, row: int) -> list[Cell]:
        """The cells of one row, in which a missing one is empty. It is quick near either end."""
        cells = (self.cell(column, row) for column in range(len(self.heads)))
        return ["" if cell == MISSING else cell for cell in cells]

    def without(self, rows: Iterable[int]) -> "Grid":
        """The grid without some of its rows."""
        kept = np.ones(len(self.lines), bool)
        kept[list(rows)] = False
        if kept.all():
            return self
        columns = [list(itertools.compress(self.cells(at), kept.tolist())) for at in range(len(self.heads))]
        return self._replace(columns=columns, lines=self.lines[kept])

    def plain_numbers(self, column: int, rows: np.ndarray) -> np.ndarray | None:
        """The quick way to read some cells of a column, if each is a plain number."""
        joined = self.columns[column]
        if not isinstance(joined, str):
            cells = list(map(joined.__getitem__, rows.tolist()))
            numbers = np.array(cells if set(map(type, cells)) <= {float, int} else [np.nan], float)
            return numbers if (np.abs(numbers) < EXACT_RANGE).all() else None
        if not _PLAIN.fullmatch(joined):
            return None
        try:
            numbers = np.loadtxt([joined.strip(JOINT) or "-"], delimiter=JOINT, ndmin=1)
        except ValueError:
            return None
        # An empty cell at either end, such as the profit of the capacity row, has been left out.
        places = rows - (len(joined) - len(joined.lstrip(JOINT)))
        fits = ((places >= 0) & (places < len(numbers))).all()
        return numbers[places] if fits and np.abs(numbers).max() < EXACT_RANGE else None


def is_header(cells: Iterable[Any], profit: str | None) -> bool:
    """Whether a line has several headings, with that of the profit among them."""
    heads = [cell for cell in cells if cell not in (None, "")]
    return len(heads) > 1 and any(is_profit(head, profit) for head in heads)


def is_profit(head: Any, profit: str | None) -> bool:
    """Whether a heading is the one that the user gave for the profit, or else a usual one."""
    return plain(as_text(head)) in ((plain(profit),) if profit else PROFIT + VALUE)


def no_header(profit: str | None) -> str:
    """The message for a table in which no line is a header."""
    if profit:
        return f"expected a header with the column {profit!r}"
    return "expected a header with a column 'profit', 'value', 'NPV' or 'benefit', or profit= (--profit)"


def as_cell(value: Any) -> Cell:
    """A value as a number or as stripped text."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | numbers.Real) and not isinstance(value, bool):
        return value  # type: ignore[return-value]
    return "" if value is None else str(value).strip()


def as_text(cell: Any) -> str:
    """A cell as a name, so that 7.0 reads "7"."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip(MISSING)
