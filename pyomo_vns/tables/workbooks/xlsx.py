"""Excel's workbooks, through openpyxl."""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.functions import fromstring

from ..cells import as_cell
from .drawn import NOT_COMPUTED, DrawnSheet

# Our copies give this as the version of Excel that computed them. It tells that a stored 0 is a result.
OUR_CALC_ID = "1"
_CONTROL = re.compile("_x(00[01][0-9A-F])_")  # as Excel stores such a character


class _Parser(WorkSheetParser):
    """openpyxl's own pass over a sheet. Its public readers show a formula or its value, but never both."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        cell["formula"] = element.find(FORMULA_TAG)
        if cell["formula"] is not None:
            cell["stored"] = element.findtext("{*}v")
            cell["is_text"] = element.get("t") == "str"
        return cell


@contextlib.contextmanager
def parser_of(sheet: Any, reads_dates: bool) -> Iterator[Any]:
    """A pass over a read-only sheet. A cell with a formula also has that, and the text of its stored result.

    Unless it reads dates, they stay the numbers that Excel computes with.
    """
    book = sheet.parent
    dates = (book.epoch, book._date_formats, book._timedelta_formats) if reads_dates else ()
    with sheet._get_source() as source:
        yield _Parser(source, sheet._shared_strings, True, *dates)


def drawn_sheets(data: bytes) -> Iterator[DrawnSheet]:
    """The sheets of a workbook."""
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    has_placeholders = _has_placeholders(data)
    for sheet in book.worksheets:
        drawn = DrawnSheet(sheet.title, sheet.sheet_state != "visible")
        formats: dict[int, str] = {}
        with parser_of(sheet, reads_dates=True) as parser:
            for _, cells in parser.parse():
                for cell in cells:
                    value = NOT_COMPUTED if _lacks_result(cell, has_placeholders) else cell["value"]
                    if isinstance(value, str) and "_x00" in value:
                        value = _CONTROL.sub(lambda code: chr(int(code[1], 16)), value)
                    if (style := cell["style_id"]) not in formats:
                        formats[style] = ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format
                    drawn.put(cell["row"] - 1, cell["column"] - 1, as_cell(value), formats[style])
        for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
            drawn.merged.append((range(area.min_row - 1, area.max_row), area.min_col - 1))
        drawn.hidden_rows = {
            int(row) - 1
            for row, shape in parser.row_dimensions.items()
            if shape.get("hidden") in ("1", "true")
        }
        yield drawn


def _lacks_result(cell: dict[str, Any], has_placeholders: bool) -> bool:
    """Whether a cell has a formula that no program has computed. An empty text is a result."""
    if cell["formula"] is None:
        return False
    is_missing = cell["value"] is None and not cell["is_text"]
    return is_missing or (has_placeholders and cell["stored"] in ("", "0"))


def _has_placeholders(data: bytes) -> bool:
    """Whether a library has written 0 for each formula, and left them to be computed on opening.

    openpyxl reports this setting as true wherever it is absent.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        settings = fromstring(archive.read("xl/workbook.xml")).find("{*}calcPr")
    return settings is not None and is_uncomputed(settings.attrib)


def is_uncomputed(settings: Mapping[str, str]) -> bool:
    """Whether a workbook with these settings for its calculation leaves that to the program that opens it."""
    return settings.get("fullCalcOnLoad") in ("1", "true") and settings.get("calcId") != OUR_CALC_ID
