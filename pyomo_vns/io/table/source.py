"""The columns that a problem keeps of the table that it was read from."""

import numpy as np

from ...problem import Problem
from .amounts import amounts
from .grid import Grid
from .words import heading_named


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
