"""Finding the table among the cells of a sheet, whichever way round it lies."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..sheet_xml import column_index
from .amounts import is_amount
from .grid import TITLE_LINES, Cell, Grid, Line, as_cell, as_text, is_header, is_profit, no_header

_RANGE = re.compile(r"\s*\$?([A-Za-z]{1,3})\$?([0-9]{1,7})\s*:\s*\$?([A-Za-z]{1,3})\$?([0-9]{1,7})?\s*")


def sheet_grid(
    rows: Sequence[Line], profit: str | None, cells: str | None, fail: Callable[[int, str], ValueError]
) -> Grid:
    """The table in some numbered rows, or in a range of them such as "B3:F40"."""
    rows = [(line, _cells(row)) for line, row in (rows if cells is None else _within(rows, cells))]
    rows = [(line, row) for line, row in rows if row.count("") < len(row)]
    at = next((at for at, (_, row) in enumerate(rows[:TITLE_LINES]) if is_header(row, profit)), None)
    if at is None:
        raise fail(rows[0][0] if rows else 1, no_header(profit))
    if has_items_in_columns(rows, at, profit):
        return _turned(rows, at, profit, fail)
    return _grid(rows[at:], fail)._replace(beside=rows[:at])


def _cells(row: Sequence[Any]) -> tuple[Cell, ...]:
    """A tuple, which the garbage collector soon stops watching."""
    return tuple([cell if type(cell) is float else as_cell(cell) for cell in row])


def has_items_in_columns(rows: Sequence[Line], at: int, profit: str | None) -> bool:
    """Whether the profit's heading, in this row, has numbers to its right and none below it."""
    row = rows[at][1]
    column = next((column for column, cell in enumerate(row) if is_profit(cell, profit)), len(row))
    below = [cell for _, other in rows[at + 1 : at + TITLE_LINES] for cell in other[column : column + 1]]
    right = [cell for cell in row[column + 1 :] if cell != ""]
    return len(right) > 1 and 2 * sum(map(is_amount, right)) > len(right) and not any(map(is_amount, below))


def _turned(
    rows: Sequence[Line], at: int, profit: str | None, fail: Callable[[int, str], ValueError]
) -> Grid:
    """Each column becomes a row. Rows that fill less than half of the items' columns lie beside the table."""
    left = next(column for column, cell in enumerate(rows[at][1]) if is_profit(cell, profit))
    items = [column for column, cell in enumerate(rows[at][1]) if column > left and cell != ""]

    def is_inside(row: Sequence[Any]) -> bool:
        filled = [column for column, cell in enumerate(row) if column > left and cell != ""]
        return len(filled) > 1 or (bool(filled) and filled[0] > items[-1])

    inside, beside = ([line for line in rows if is_inside(line[1]) == wanted] for wanted in (True, False))
    columns = list(itertools.zip_longest(*(row[left:] for _, row in inside), fillvalue=""))
    turned = [(left + place, list(row)) for place, row in enumerate(columns, 1) if any(map(as_text, row))]
    names = turned[0][1]
    if "" in names and not any(is_amount(row[0]) for _, row in turned[1:]) and names[0] == "":
        names[0] = "name"

    def fail_in_column(column: int, message: str) -> ValueError:
        return fail(rows[at][0], f"the items are in columns, and in column {column}: {message}")

    return _grid(turned, fail_in_column)._replace(beside=beside)


def _grid(rows: Sequence[Line], fail: Callable[[int, str], ValueError]) -> Grid:
    columns = list(itertools.zip_longest(*(row for _, row in rows), fillvalue=""))
    heads, lines = [as_text(column[0]) for column in columns], np.array([line for line, _ in rows[1:]], int)
    return Grid(heads, [list(column[1:]) for column in columns], lines, rows[0][0], fail, None)


def _within(rows: Sequence[Line], cells: str) -> list[Line]:
    if not (found := _RANGE.fullmatch(str(cells))):
        raise ValueError(f"cells must be a range such as 'B3:F40', not {cells!r}")
    left, right = sorted(map(column_index, (found[1], found[3])))
    top, bottom = sorted([float(found[2]), float(found[4] or "inf")])
    return [(line, row[left : right + 1]) for line, row in rows if top <= line <= bottom]
