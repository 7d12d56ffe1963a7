"""A solution that we wrote, read again as a table. The user's own columns are the table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from . import words
from .account import Account, Role
from .cells import Cell, as_text
from .grid import Column, Grid
from .limits import Limit
from .sheet import Sheet

OWN_HEADER = ("name", "value", "profit", "version")
OWN_SHEETS = ("Resources", "Summary", "Alternatives", "Reasons", "Looser limits", "Conflict", "Easing")
RENAMED = " (table)"  # follows a heading of the user's that is one of ours too


def is_own_header(heads: Sequence[Cell]) -> bool:
    """Whether a header has the columns that come first in a solution."""
    return set(OWN_HEADER) <= set(heads)


def users_own(grid: Grid, profit: str | None, account: Account) -> Grid:
    """The grid without the columns that we added, except a name or a profit that the user's columns lack."""
    ours = {column.head: column for column in grid.columns if column.head in OWN_HEADER}
    if not is_own_header(list(ours)) or not {"1", ""} >= set(ours["version"].texts):
        return grid
    theirs = [column for column in grid.columns if column not in ours.values()]
    for column in theirs:
        column.head = column.head.removesuffix(RENAMED)
    kept = []
    if not any(column.head.lower() == "name" or _is_twin(column, ours["name"]) for column in theirs):
        kept.append(ours.pop("name"))
    if not any(words.is_profit(column.head, profit) or column.head.lower() == "profit" for column in theirs):
        kept.append(profits := ours.pop("profit"))
        for column in theirs:
            if (
                _is_twin(column, profits)
                and not np.array_equal(column.rough, profits.rough, equal_nan=True)
                and not profit
            ):
                raise grid.fail(
                    None,
                    f"'profit' and {column.head!r} may each be the profit; choose with profit= (--profit)",
                )
    account.give(
        Role.NOTE, grid.sheet, [*grid.header, *grid.rows.tolist()], [column.place for column in ours.values()]
    )
    account.sentences.append("The table is an earlier solution, so only your own columns are read.")
    return replace(grid, columns=[column for column in grid.columns if column in kept or column in theirs])


def earlier_limits(sheet: Sheet, items: Grid, has_given: bool, account: Account) -> list[Limit]:
    """The limits on whole columns, if this is a solution's sheet of resources. Others are in doubt."""
    if sheet.title != "Resources":
        return []
    limits = []
    for row in range(1, len(sheet.rows)):
        name = as_text(sheet.cell(row, 0))
        if name in (column.head for column in items.columns):
            for sign, place in ((">=", 2), ("<=", 3)):
                if (level := sheet.cell(row, place)) != "":
                    origin = f"{sheet.address(row, place)} of the sheet 'Resources'"
                    limits.append(Limit(f"{name} {sign} {level}", name, sign, level, origin=origin))
        elif name and not has_given:
            account.doubt(
                f"the limit {name!r} of the earlier solution", "has to be given again, with limits= (--limit)"
            )
    return limits


def _is_twin(column: Column, ours: Column) -> bool:
    """Whether a column is the one that we copied, though the user may since have edited some of it."""
    same = sum(as_text(one) == as_text(other) for one, other in zip(column.cells, ours.cells, strict=True))
    return 2 * same >= len(ours.cells)
