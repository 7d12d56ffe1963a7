"""The columns that a problem keeps of the table that it was read from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.numeric import EXACT_RANGE
from ..model.sources import SourceTable
from ..problem import Problem
from .amounts import amount, is_nothing
from .cells import CODE, Cell, Rounded, as_text
from .choices import sum_named
from .grid import Column, numbers_of
from .own_output import OWN_HEADER, RENAMED


def plain_cells(column: Column) -> Sequence[Cell]:
    """The cells of a column as they are kept, and pickled: without their formats."""
    if column.quick is not None and Rounded not in set(map(type, column.cells)):
        return column.cells
    return [float(cell) if isinstance(cell, float) else cell for cell in column.cells]


def kept_cells(table: SourceTable | None) -> dict[str, Sequence[Cell]]:
    """The cells of the items, by heading."""
    if table is None or table.cells is None:
        return {}
    if table.rows is None:
        return table.cells
    # A pickle of 0.3.0 has all rows, and the cells of a CSV column in one string.
    whole = {
        head: cells.split("\x1f") if isinstance(cells, str) else cells for head, cells in table.cells.items()
    }
    chosen = {head: [cells[row] for row in table.rows.tolist()] for head, cells in whole.items()}
    return {
        head: [cell.strip(" \t\0") if isinstance(cell, str) else cell for cell in cells]
        for head, cells in chosen.items()
    }


def column_numbers(problem: Problem, wish: str) -> tuple[str, np.ndarray]:
    """The name and the numbers of a column, or of a sum of columns. An empty cell counts as 0."""
    if problem._table is None or not (columns := kept_cells(problem._table)):
        raise ValueError(
            f"{wish!r} would name a column, but the problem was not read from a table; give a vector"
        )
    mark = problem._table.mark

    def numbers(head: str) -> np.ndarray:
        def unexpected(item: int, what: str) -> ValueError:
            name = problem.item_names[item] if problem.item_names else item
            return ValueError(
                f"item {name!r}: expected {what} under {head!r}, but found {columns[head][item]!r}"
            )

        return np.nan_to_num(numbers_of(Column(head, 0, columns[head]), mark, unexpected))

    total = sum_named(wish, list(columns), "objective")
    return total.name, total.amounts(numbers)


def own_columns(problem: Problem) -> dict[str, list[Any]]:
    """The user's columns by heading, with numbers as numbers and None in an empty cell.

    A heading that a solution has too is renamed, unless its column is there as the names or the profits.
    """
    if (table := problem._table) is None:
        return {}
    columns = {}
    for head, cells in kept_cells(table).items():
        is_names = head == table.name and head.lower() == "name"
        if is_names and tuple(map(as_text, cells)) == problem.item_names:
            continue
        if head == table.profit and head.lower() == "profit":
            continue
        values = as_numbers(cells, table.mark) if head != table.name else None
        values = values or [None if cell == "" else cell for cell in cells]
        columns[head + RENAMED * (head.lower() in OWN_HEADER)] = values
    return columns


def as_numbers(cells: Sequence[Any], mark: str) -> list[Any] | None:
    """The cells as numbers, if each is one or is empty."""
    known: dict[Any, float | None] = {}
    for cell in set(cells):
        number = cell if isinstance(cell, float | int) else amount(cell, mark)
        if (number is None and not is_nothing(cell)) or (isinstance(cell, str) and CODE.match(cell)):
            return None
        known[cell] = (
            int(number) if number is not None and number % 1 == 0 and abs(number) < EXACT_RANGE else number
        )
    return list(map(known.__getitem__, cells))
