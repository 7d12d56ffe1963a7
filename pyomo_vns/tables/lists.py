"""Plain lists, such as an order or a stock: a header, and a row for each thing, with no limits."""

import dataclasses
import itertools
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..io.text import fault, read_text
from . import words
from .amounts import is_amount
from .cells import DASHES, as_text
from .delimited import csv_sheet
from .grid import TITLE_ROWS, Column, Grid, require_own_headings
from .parquet import parquet_sheet
from .sheet import Sheet
from .sizes import is_size, size_unit, split_size, unit_stated
from .totals import CLOSE
from .units import known_unit
from .workbooks import SUFFIXES, read_sheets

_ABOUT_A_CUT = re.compile(r"\b(kerf|blade|saw|trim)\b.*\d", re.IGNORECASE)
_IGNORE = "delete it, or give ignore_rest=True (--ignore-rest)"


class Listed(NamedTuple):
    """The things of a list, and sentences on what else its sheet holds."""

    grid: Grid
    remarks: list[str]


def sheets_in(path: Path, text: str | None = None) -> list[Sheet]:
    """The sheets of a file that hold numbers. `text` is that of a CSV file, if it has been read."""
    if path.suffix.lower() in SUFFIXES:
        sheets = [sheet for sheet in read_sheets(path) if any(True for _ in sheet.filled())]
        if not sheets:
            raise fault(path, None, "expected a table, but the workbook is empty")
        return [
            sheet for sheet in sheets if any(is_size(cell) for row in sheet.rows for cell in row)
        ] or sheets
    if path.suffix.lower() in (".parquet", ".pq"):
        return [parquet_sheet(path)]
    text = read_text(path) if text is None else text
    return [csv_sheet(path, text, None, _delimiter(text))]


def _delimiter(text: str) -> str:
    """The mark that parts most lines. A comma may be a decimal mark, so it must follow text somewhere."""
    lines = text[:100_000].split("\n")[:TITLE_ROWS]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    counts[","] *= any("," in line and re.match(r"[^,]*[^\W\d]|#?,", line) is not None for line in lines)
    return max(counts, key=counts.__getitem__)


def list_on(sheet: Sheet, ignore_rest: bool) -> Listed:
    """The list on a sheet. A number outside it is refused, since it might be meant to count."""
    header = [0] if sheet.index is not None else _header(sheet)
    lines = itertools.zip_longest(*sheet.rows[header[0] :], fillvalue="")
    columns = [
        Column(as_text(cells[0]), place, cells[header[-1] - header[0] + 1 :])
        for place, cells in enumerate(lines)
    ]
    for column in columns if len(header) > 1 else ():
        unit = as_text(sheet.cell(header[1], column.place)).strip("()[]" + "".join(DASHES))
        column.unit = f"({unit})" if unit else ""
    strays = [
        (row, place)
        for row in range(header[0])
        for place, cell in enumerate(sheet.rows[row])
        if is_size(cell) or _ABOUT_A_CUT.search(str(cell))
    ]
    is_kept = [bool(column.head) or (column.place == 0 and not column.is_numeric()) for column in columns]
    for column in itertools.compress(columns, np.logical_not(is_kept)):
        strays += [
            (header[-1] + 1 + row, column.place) for row in np.flatnonzero(column.has_number)[:1].tolist()
        ]
    if strays and not ignore_rest:
        row, place = strays[0]
        found = f"{as_text(sheet.cell(row, place))!r} in {sheet.address(row, place)}"
        raise sheet.fail(
            row, f"{found} is under no heading; if it is a kerf or a capacity, give it as one, and {_IGNORE}"
        )
    grid = Grid(
        sheet, header, list(itertools.compress(columns, is_kept)), np.arange(header[-1] + 1, len(sheet.rows))
    )
    require_own_headings(grid)
    grid = grid.taking(np.any([column.is_filled for column in grid.columns], axis=0))
    grid.columns = [_with_plain_sizes(grid, column) for column in grid.columns]
    is_skipped = _totals(grid) | (
        ignore_rest & ~np.any([column.has_number for column in grid.columns], axis=0)
    )
    remarks = [f"The number in {sheet.address(*place)} is ignored." for place in strays[:5]]
    remarks += [
        f"{sheet.row_name(row).capitalize()} is a total or a note."
        for row in grid.rows[is_skipped][:5].tolist()
    ]
    if hidden := len(sheet.hidden_rows & set(grid.rows.tolist())):
        remarks.append(f"Hidden rows count too, and there {'is 1' if hidden == 1 else f'are {hidden}'}.")
    return Listed(grid.taking(~is_skipped), remarks)


def _header(sheet: Sheet) -> list[int]:
    """The first row of text that heads each number below it, and a row of units if one is between."""
    filled = list(
        itertools.islice(
            (row for row, cells in enumerate(sheet.rows) if any(cell != "" for cell in cells)), TITLE_ROWS
        )
    )
    found = []
    for turn, row in enumerate(filled[:-1]):
        heads = {place for place, cell in enumerate(sheet.rows[row]) if cell != ""}
        below = {place for place, cell in enumerate(sheet.rows[filled[turn + 1]]) if is_size(cell)}
        if any(map(is_size, sheet.rows[row])) or not below & heads:
            continue
        is_units = turn > 0 and all(_is_unit(str(sheet.rows[row][place])) for place in heads)
        found.append((below <= heads, [filled[turn - 1], row] if is_units else [row]))
    if not found:
        raise sheet.refusal(
            "expected headings over a row of numbers; add a first row such as 'name,length,quantity'"
        )
    top = next((rows for is_whole, rows in found if is_whole), found[0][1])
    # A row with one text may be the title of a section, below the true header.
    above = [row for row in filled if row < top[0] and sum(cell != "" for cell in sheet.rows[row]) > 1]
    is_lone = sum(cell != "" for cell in sheet.rows[top[0]]) == 1
    return [above[-1]] if is_lone and above and not any(map(is_amount, sheet.rows[above[-1]])) else top


def _is_unit(text: str) -> bool:
    return bool(known_unit(text) or size_unit(text) or words.BRACKETS.fullmatch(text) or text in DASHES)


def _with_plain_sizes(grid: Grid, column: Column) -> Column:
    """A column whose unit has moved from its cells to its heading. Names and codes stay as they are."""
    is_label = column.is_identifier or words.LABEL.fullmatch(words.plain(column.head))
    if is_label or column.quick is not None:
        return column
    splits = {cell: split_size(cell) for cell in set(column.cells)}
    plain = dataclasses.replace(column, cells=[splits[cell][0] for cell in column.cells])
    if not plain.is_numeric():
        return column
    units = [splits[cell][1] for cell in column.cells]
    stated = unit_stated(column.unit or column.head)
    if (common := stated or next(filter(None, units), None)) is None or not any(units):
        return plain
    for row, unit in enumerate(units):
        is_bare = unit is None and stated is None and common.kind != "pieces" and plain.rough[row] > 0
        if is_bare or (unit and unit[1:] != common[1:]):
            raise grid.unexpected(row, column, f"the same unit in each cell, {common.text!r},")
    plain.unit = column.unit if stated or common.kind == "pieces" else f"({common.text})"
    return plain


def _totals(grid: Grid) -> np.ndarray:
    """The rows that are labelled as totals, and a last one with no name that adds up and lacks a number."""
    is_total = np.zeros(len(grid.rows), bool)
    texts = [column for column in grid.columns if not column.is_numeric()]
    for column in grid.columns:
        labels = {
            cell
            for cell in set(column.cells)
            if isinstance(cell, str) and words.SURELY_A_TOTAL.fullmatch(words.plain(cell))
        }
        is_total |= np.array([cell in labels for cell in column.cells], bool)
    numbers = (
        np.array([column.rough for column in grid.columns if column not in texts])
        .reshape(-1, len(is_total))
        .T
        if len(is_total)
        else np.zeros((0, 0))
    )
    for row in np.flatnonzero(np.isnan(numbers).any(axis=1)).tolist():
        is_total[row] |= any(words.kind_of_row(as_text(column.cells[row])) == "total" for column in texts)

    def adds_up(row: int) -> bool:
        above = np.where(is_total[:row, None], 0, np.nan_to_num(numbers[:row]))
        since = np.flatnonzero(is_total[:row]).max(initial=0)
        return bool(
            np.isclose([above.sum(axis=0), above[since:].sum(axis=0)], numbers[row], rtol=CLOSE).any()
        )

    last = len(is_total) - 1
    if last > 1 and texts and texts[0].is_filled[:-1].all() and not texts[0].is_filled[-1] and adds_up(last):
        if not np.isnan(numbers[last]).any():
            raise grid.fail(last, "this row may be an item or a total; give it a name, or the label 'Total'")
        is_total[last] = True
    for row in np.flatnonzero(is_total).tolist():
        if not (np.isnan(numbers[row]).any() or adds_up(row)):
            raise grid.fail(
                row,
                "this row is named as a total but does not add up; delete it, or rename it if it is an item",
            )
    return is_total
