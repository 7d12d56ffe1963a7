"""Where a table is: on one sheet of a file, perhaps in a range, and perhaps among other sheets."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..io.text import fault
from .cells import key_of
from .grid import header_row
from .limits import Limit
from .own_output import OWN_SHEETS, is_own_header
from .sheet import Sheet
from .workbooks import read_sheets

LIMIT_SHEETS = ("limits", "constraints")


class Source(NamedTuple):
    """The sheet of a table, and what else its file holds."""

    sheet: Sheet
    cells: str | None = None  # the range that the user has given
    others: Sequence[Sheet] = ()  # in which nothing may be left without a role
    skipped: Sequence[Sheet] = ()  # which are hidden, hold other tables, or are our own report
    limits: Sequence[Limit] = ()  # that its format states
    remarks: Sequence[str] = ()  # on how that format was read


def is_for_limits(sheet: Sheet) -> bool:
    """Whether the title of a sheet says that its lines are limits."""
    return key_of(sheet.title) in LIMIT_SHEETS


def workbook_source(path: Path, wish: str | int | None, profit: str | None, cells: str | None) -> Source:
    """The sheet that the user names, or else the one visible sheet that holds a table."""
    sheets = read_sheets(path)
    visible = [sheet for sheet in sheets if not sheet.is_hidden] or sheets
    tables = [
        sheet for sheet in visible if not is_for_limits(sheet) and header_row(sheet, profit) is not None
    ]
    ours = [sheet for sheet in tables if is_own_header(sheet.rows[0])]
    if wish is not None:
        found = [sheet for sheet in sheets if key_of(sheet.title) == key_of(str(wish))]
        found = found or (sheets[wish:][:1] if isinstance(wish, int) else [])
    else:
        filled = [sheet for sheet in visible if any(sheet.rows) and not is_for_limits(sheet)]
        found = ours[:1] or tables or (filled or visible)[:1]
    if len(found) != 1:
        choices = ", ".join(repr(sheet.title) for sheet in found or visible)
        raise fault(path, None, f"choose one of the sheets {choices} with sheet= (--sheet)")
    rest = [sheet for sheet in sheets if sheet is not found[0] and any(sheet.rows)]
    report = OWN_SHEETS if found[0] in ours else ()
    skipped = [
        sheet
        for sheet in rest
        if sheet in tables or sheet.title in report or (sheet.is_hidden and not is_for_limits(sheet))
    ]
    return Source(found[0], cells, [sheet for sheet in rest if sheet not in skipped], skipped)
