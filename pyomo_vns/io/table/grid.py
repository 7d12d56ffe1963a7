"""A table as columns of cells, from CSV text, a worksheet or a DataFrame."""

import csv
import itertools
import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...model.numeric import EXACT_RANGE
from ..text import MAX_ITEMS, fault
from .words import PROFIT, VALUE, plain

Cell = str | float  # text is stripped, and an empty cell is ""
Line = tuple[int, Sequence[Any]]  # a row's number, and its cells
MISSING = "\0"  # stands for a cell past the end of a CSV row
_JOINT = "\x1f"
_PLAIN = re.compile(r"[-+0-9.eE\x1f]*")
_DELIMITERS = ",;\t|"
_TITLE_LINES = 100  # the header is looked for this far down
_CHUNK = 200  # rows; more would wake the garbage collector


class Grid(NamedTuple):
    """The header and the cells of a table, whatever its source."""

    heads: list[str]
    columns: list[Any]  # lists of cells; from CSV text, joined into one string, at a tenth of the memory
    lines: np.ndarray  # the number of each row in its source
    header_line: int
    fail: Callable[[int, str], ValueError]  # the error for a line
    usual_mark: str | None = "."

    def cells(self, column: int) -> list[Cell]:
        """The cells of one column."""
        cells = self.columns[column]
        return list(map(str.strip, cells.split(_JOINT))) if isinstance(cells, str) else cells

    def cell(self, column: int, row: int) -> Cell:
        """Quick near either end."""
        cells, after = self.columns[column], len(self.lines) - 1 - row
        if not isinstance(cells, str):
            return cells[row]
        return (
            cells.split(_JOINT, row + 1)[row] if row < after else cells.rsplit(_JOINT, after + 1)[-1 - after]
        ).strip()

    def plain_numbers(self, column: int, rows: np.ndarray) -> np.ndarray | None:
        """The quick way to read some cells of a CSV column, if each is a plain number."""
        joined = self.columns[column]
        if not (isinstance(joined, str) and _PLAIN.fullmatch(joined)):
            return None
        try:
            numbers = np.loadtxt([joined.strip(_JOINT) or "-"], delimiter=_JOINT, ndmin=1)
        except ValueError:
            return None
        # An empty cell at either end, such as the profit of the capacity row, has been left out.
        places = rows - (len(joined) - len(joined.lstrip(_JOINT)))
        fits = ((places >= 0) & (places < len(numbers))).all()
        return numbers[places] if fits and np.abs(numbers).max() < EXACT_RANGE else None


def is_header(cells: Iterable[Any], profit: str | None) -> bool:
    """Whether a line has several headings, with that of the profit among them."""
    heads = [plain(cell) for cell in cells if cell not in (None, "")]
    return len(heads) > 1 and any(head in ((plain(profit),) if profit else PROFIT + VALUE) for head in heads)


def find_header(text: str, profit: str | None) -> tuple[int, str] | None:
    """The index of the header's line and the delimiter, if the text is an item table."""
    start = 0
    for index in range(_TITLE_LINES):
        end = text.find("\n", start) % (len(text) + 1)
        line, start = text[start : min(end, start + 100_000)], min(end + 1, len(text))
        for delimiter in (
            sorted(_DELIMITERS, key=line.count, reverse=True) if not line.startswith("# ") else ""
        ):
            if delimiter in line and is_header(
                next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)), profit
            ):
                return index, delimiter
    return None


def no_header(profit: str | None) -> str:
    """The message for a table in which no line is a header."""
    if profit:
        return f"expected a header with the column {profit!r}"
    return "expected a header with a column 'profit', 'value', 'NPV' or 'benefit', or profit= (--profit)"


def csv_grid(path: Path, text: str, profit: str | None) -> Grid:
    """The table in the text of a CSV file."""
    if (found := find_header(text, profit)) is None:
        raise fault(path, 1, no_header(profit))
    skipped, delimiter = found
    reader = csv.reader(
        itertools.islice(_lines_of(text), skipped, None), delimiter=delimiter, skipinitialspace=True
    )

    def rows() -> Iterator[Line]:
        try:
            for cells in reader:
                is_comment = cells and cells[0].startswith("#") and not any(cells[1:])
                if not is_comment and any(map(str.strip, cells)):
                    yield skipped + reader.line_num, cells
        except csv.Error as error:
            raise fault(path, skipped + reader.line_num, f"expected a CSV row ({error})") from None

    header_line, heads = next(lines := rows())
    parts: list[list[str]] = [[] for _ in heads]
    numbered: list[int] = []
    while chunk := list(itertools.islice(lines, _CHUNK)):
        for line, cells in chunk:
            if len(cells) > len(heads) and (
                extra := next((c.strip() for c in cells[len(heads) :] if c.strip()), "")
            ):
                raise fault(path, line, f"expected a heading above {extra[:40]!r}")
        numbered += [line for line, _ in chunk]
        if len(numbered) > MAX_ITEMS:
            raise fault(path, None, f"the table has more than the limit of {MAX_ITEMS:,} items")
        columns = itertools.zip_longest(heads, *(cells for _, cells in chunk), fillvalue=MISSING)
        for part, column in zip(parts, columns, strict=False):
            part.append(_JOINT.join(column[1:]))
    joined = [_JOINT.join(part) if numbered else [] for part in parts]
    # Where commas part the cells, the locale is one with a decimal point.
    mark = "." if delimiter == "," else None
    return Grid(
        [head.strip() for head in heads],
        joined,
        np.array(numbered, int),
        header_line,
        lambda line, message: fault(path, line, message),
        mark,
    )


def _lines_of(text: str) -> Iterator[str]:
    """A StringIO would hold four bytes for each character."""
    text, start = text.replace(_JOINT, " "), 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def sheet_grid(path: Path, title: str, rows: list[Line], profit: str | None) -> Grid:
    """The table in the rows of a sheet."""

    def fail(line: int, message: str) -> ValueError:
        return fault(path, None, f"sheet {title!r}, row {line}: {message}")

    rows = [(line, list(map(as_cell, cells))) for line, cells in rows]
    rows = [(line, cells) for line, cells in rows if any(cell != "" for cell in cells)]
    at = next((at for at, (_, cells) in enumerate(rows[:_TITLE_LINES]) if is_header(cells, profit)), None)
    if at is None:
        raise fail(1, no_header(profit))
    columns = list(itertools.zip_longest(*(cells for _, cells in rows[at:]), fillvalue=""))
    lines = np.array([line for line, _ in rows[at + 1 :]], int)
    return Grid(
        [as_text(column[0]) for column in columns],
        [list(column[1:]) for column in columns],
        lines,
        rows[at][0],
        fail,
        None,
    )


def frame_grid(frame: Any) -> Grid:
    """An index that is more than a count of the rows comes first, as a column."""
    if not (hasattr(frame, "columns") and hasattr(frame, "iloc")):
        raise TypeError(
            f"from_table takes a pandas DataFrame, not {type(frame).__name__}. Use read(path) for a file."
        )
    columns = [(as_text(head), frame.iloc[:, at]) for at, head in enumerate(frame.columns)]
    index = frame.index
    if index.name is not None or index.dtype.kind not in "iu":
        columns.insert(
            0, ("" if index.name is None else as_text(index.name), index.to_flat_index().to_series())
        )
    cells = [
        ["" if gap else as_cell(cell) for cell, gap in zip(part.tolist(), part.isna(), strict=True)]
        for _, part in columns
    ]
    kept = [row for row, line in enumerate(zip(*cells, strict=True)) if any(cell != "" for cell in line)]

    def fail(line: int, message: str) -> ValueError:
        return ValueError(message if line < 0 else f"row {index[line]!r}: {message}")

    return Grid(
        [head for head, _ in columns],
        [[part[row] for row in kept] for part in cells],
        np.array(kept, int),
        -1,
        fail,
        None,
    )


def as_cell(value: Any) -> Cell:
    """A value as a number or as stripped text."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return value  # type: ignore[return-value]
    return "" if value is None else str(value).strip()


def as_text(cell: Any) -> str:
    """A cell as a name, so that 7.0 reads "7"."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip(MISSING)
