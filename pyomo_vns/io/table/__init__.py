"""Item tables as analysts keep them: a row for each item, a column for each resource, and limits."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ...model.numeric import is_whole
from ...problem import Problem, SourceTable
from .amounts import amount, amounts, is_nothing, mark_of
from .grid import MISSING, Grid, as_cell, as_text, frame_grid
from .roles import ColumnChoices, Roles
from .rules import Rules
from .summaries import summary_rows
from .words import NO_LIMIT


def from_table(
    frame: Any,
    *,
    profit: str | None = None,
    name: str | None = None,
    resources: Sequence[str] | None = None,
    capacities: Mapping[str, Any] | None = None,
    decimal: str | None = None,
) -> Problem:
    """Read a pandas DataFrame with a row for each item, as `read` reads a spreadsheet.

    Parameters
    ----------
    frame
        The table, with a column of profits and a column for each limited resource.
    profit
        The heading of the column of profits, if it is not a usual one such as "profit" or "NPV".
    name
        The heading of the column of names.
    resources
        The headings of the limited columns. By default each column of numbers that has a limit is one.
    capacities
        The limits by heading. They override those in the table.
    decimal
        The decimal mark, "." or ",". It is needed only where the numbers leave it open.

    Returns
    -------
    Problem
        The problem, with the names of the items and of the resources.

    Raises
    ------
    ValueError
        If the table is ambiguous or a cell is wrong. The message names the keyword or the cell.

    Examples
    --------
    >>> import pandas as pd
    >>> import pyomo_vns
    >>> frame = pd.DataFrame({"NPV": [90, 60, 50], "Cost": [500, 300, 300]}, index=["A", "B", "C"])
    >>> pyomo_vns.solve(pyomo_vns.from_table(frame, capacities={"Cost": 700})).selected
    ['B', 'C']
    """
    return table_problem(frame_grid(frame), ColumnChoices(profit, name, resources, capacities), decimal, "")


def table_problem(grid: Grid, choices: ColumnChoices, decimal: str | None, name: str) -> Problem:
    """The problem in a grid of cells."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    roles = Roles(grid, choices)
    mark = decimal or mark_of(grid, [roles.profit, *roles.resources])
    rows = np.setdiff1d(np.arange(len(grid.lines)), list(roles.limit_rows.values()))

    def numbers(column: int, nothing: float | None, rows: np.ndarray) -> np.ndarray:
        if mark == "." and (plain := grid.plain_numbers(column, rows)) is not None:
            return plain
        cells = grid.cells(column)
        return amounts(
            grid, column, list(map(cells.__getitem__, rows.tolist())), grid.lines[rows], mark, nothing
        )

    table = np.empty((1 + len(roles.resources), len(rows)))
    for place, column in enumerate([roles.profit, *roles.resources]):
        table[place] = numbers(column, np.nan, rows)
    has_limits = bool(roles.given or roles.limit_rows)
    if (skipped := summary_rows(grid, roles.special, rows, table.T, has_limits)).any():
        rows, table = rows[~skipped], table[:, ~skipped]
    numbers(roles.profit, None, rows[np.isnan(table[0])])  # a missing profit is an error
    if not len(rows):
        raise grid.fail(grid.header_line, "expected items below the header")
    table[np.isnan(table)] = 0

    bounds = {"min quantity": np.zeros(len(rows)), "max quantity": np.ones(len(rows))}
    for rule in bounds.keys() & roles.rules.keys():
        column, cells = roles.rules[rule], grid.cells(roles.rules[rule])
        endless = np.array([rule == "max quantity" and str(cells[row]).lower() in NO_LIMIT for row in rows])
        bounds[rule][endless], bounds[rule][~endless] = (
            np.inf,
            numbers(column, bounds[rule][0], rows[~endless]),
        )
        if len(bad := np.flatnonzero(~is_whole(bounds[rule]) | (bounds[rule] < 0))):
            raise grid.fail(
                grid.lines[rows[bad[0]]], f"expected a whole number, 0 or more, under {grid.heads[column]!r}"
            )
    lower, upper = bounds.values()
    names = None if roles.name is None else _names(grid, roles.name, rows)
    rules = _rules(grid, roles, rows, names, upper)
    if "required" in roles.rules:
        lower = np.maximum(lower, rules.required(roles.rules["required"]))
    capacities, demands = (
        [_limit(grid, roles, column, kind, mark) for column in roles.resources]
        for kind in ("capacity", "minimum")
    )
    try:
        problem = Problem(
            table[0],
            sparse.vstack([sparse.csr_array(table[1:]), rules.weights], "csr") if rules.names else table[1:],
            capacities + rules.capacities,
            demands=demands + [-np.inf] * len(rules.names),
            lower=lower,
            upper=upper,
            name=name,
            item_names=names,
            row_names=[grid.heads[column] for column in roles.resources] + rules.names,
        )
    except ValueError as error:
        raise grid.fail(grid.header_line, str(error)) from None
    cells = {head: column for head, column in zip(grid.heads, grid.columns, strict=True) if head}
    problem._table = SourceTable(roles.summary, len(rules.names), cells, rows, mark)
    return problem


def _rules(grid: Grid, roles: Roles, rows: np.ndarray, names: list[str] | None, upper: np.ndarray) -> Rules:
    keys = [[as_text(cells[row]) for row in rows] for cells in map(grid.cells, roles.identifiers)]
    rules = Rules(grid, rows, names or [f"item {item}" for item in range(len(rows))], keys, upper)
    for rule, add in (
        ("group", rules.add_groups),
        ("requires", rules.add_requirements),
        ("excludes", rules.add_exclusions),
    ):
        if rule in roles.rules:
            add(roles.rules[rule])
    return rules


def _limit(grid: Grid, roles: Roles, column: int, kind: str, mark: str) -> float:
    none = np.inf if kind == "capacity" else -np.inf
    if kind == "capacity" and column in roles.given:
        given = roles.given[column]
        limit = np.inf if str(given).lower() in NO_LIMIT else amount(as_cell(given), ".")
        if limit is None:
            raise ValueError(f"the capacity of {grid.heads[column]!r} must be a number, not {given!r}")
        return limit
    if kind not in roles.limit_rows:
        return none
    row = roles.limit_rows[kind]
    cell = grid.cell(column, row)
    if str(cell).lower() in NO_LIMIT or (is_nothing(cell) and cell != MISSING):
        return none
    return float(amounts(grid, column, [cell], grid.lines[[row]], mark, None)[0])


def _names(grid: Grid, column: int, rows: np.ndarray) -> list[str]:
    cells = grid.cells(column)
    lines: dict[str, int] = {}
    for row in rows.tolist():
        name, line = as_text(cells[row]), grid.lines[row]
        if not name:
            raise grid.fail(line, "expected the item's name, but found an empty cell")
        if lines.setdefault(name, line) != line:
            raise grid.fail(
                line,
                f"expected a new name, but {name!r} is on line {lines[name]} too; "
                "or choose another column with name= (--name)",
            )
    return list(lines)
