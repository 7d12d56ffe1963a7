"""The columns that a problem keeps of the table that it was read from."""

import re
from typing import Any

import numpy as np

from ...model.numeric import EXACT_RANGE
from ...problem import Problem
from .amounts import amount, amounts, is_nothing
from .grid import MISSING, Grid, as_text
from .words import heading_named

_CODE = re.compile(r"0\d|\+|.*\d{16}")  # digits that a number would not keep, as in 007


def source_grid(problem: Problem) -> Grid | None:
    """The table's cells for the items alone, or None if the problem has no table."""
    if (table := problem._table) is None or table.cells is None or table.rows is None:
        return None
    names = problem.item_names or range(problem.n)

    def fail(item: int, message: str) -> ValueError:
        return ValueError(f"item {names[item]!r}: {message}")

    whole = Grid(list(table.cells), list(table.cells.values()), np.arange(problem.n), -1, fail, table.mark)
    rows = table.rows.tolist()
    return whole._replace(
        columns=[[cells[row] for row in rows] for cells in map(whole.cells, range(len(whole.heads)))]
    )


def column_numbers(problem: Problem, wish: str) -> tuple[str, np.ndarray]:
    """The heading and the numbers of a column. An empty cell counts as 0."""
    if (grid := source_grid(problem)) is None:
        raise ValueError(
            f"{wish!r} would name a column, but the problem was not read from a table; give a vector"
        )
    column = heading_named(wish, grid.heads)
    return grid.heads[column], amounts(
        grid, column, grid.cells(column), grid.lines, grid.usual_mark or ".", 0.0
    )


def own_columns(problem: Problem, taken: tuple[str, ...]) -> dict[str, list[Any]]:
    """The user's columns by heading, with numbers as numbers and None in an empty cell.

    A heading that is `taken` gets a note, unless its column is already there as the names or the profits.
    """
    if (grid := source_grid(problem)) is None or (table := problem._table) is None:
        return {}
    columns = {}
    for head, cells in zip(grid.heads, grid.columns, strict=True):
        if (
            head != table.name
            or head.lower() != "name"
            or list(map(as_text, cells)) != list(problem.item_names or ())
        ):
            if (head, head.lower()) != (table.profit, "profit"):
                values = _as_numbers(cells, table.mark) if head != table.name else None
                values = values or [None if cell in ("", MISSING) else cell for cell in cells]
                columns[f"{head} (table)" if head.lower() in taken else head] = values
    return columns


def _as_numbers(cells: list[Any], mark: str) -> list[float | None] | None:
    """The cells as numbers, if each is one or is empty."""
    known: dict[Any, float | None] = {}
    for cell in set(cells):
        number = cell if isinstance(cell, float | int) else amount(cell, mark)
        if (number is None and not is_nothing(cell)) or (isinstance(cell, str) and _CODE.match(cell)):
            return None
        known[cell] = (
            int(number) if number is not None and number % 1 == 0 and abs(number) < EXACT_RANGE else number
        )
    return list(map(known.__getitem__, cells))
