"""Excel's workbooks of before 2007, through xlrd."""

import datetime
import io
import re
from collections.abc import Iterator
from typing import Any

import xlrd

from ..cells import Cell, as_cell, unreadable
from .drawn import DrawnSheet


def drawn_sheets(data: bytes) -> Iterator[DrawnSheet]:
    """The sheets of a workbook."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for sheet in book.sheets():
        drawn = DrawnSheet(sheet.name, bool(sheet.visibility))
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                number_format = style.format_str or "" if style else ""
                drawn.put(row, column, _cell(cell, number_format, book.datemode), number_format)
        drawn.merged = [(range(top, end), left) for top, end, left, _ in sheet.merged_cells]
        drawn.hidden_rows = {row for row, shape in sheet.rowinfo_map.items() if shape.hidden}
        yield drawn


def _cell(cell: Any, number_format: str, epoch: int) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        case xlrd.XL_CELL_BOOLEAN:
            return as_cell(bool(cell.value))
        case xlrd.XL_CELL_DATE if re.search("[yd]", re.sub(r"\[\w{3,}\]", "", number_format.lower())):
            return as_cell(xlrd.xldate_as_datetime(cell.value, epoch))
        case xlrd.XL_CELL_DATE:
            return as_cell(datetime.timedelta(days=cell.value))
        case xlrd.XL_CELL_TEXT if not cell.value:
            return unreadable(
                "a formula with no result, which may not be computed; save the workbook as .xlsx"
            )
    return as_cell(cell.value)
