"""Excel workbooks, with the `excel` extra."""

import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import FileFormatError, missing_extra

SUFFIXES = (".xlsx", ".xlsm")
_UNSAVED = re.compile(rb"<c(?![^>]*t=.str.)[^>]*><f[^>]*(/>|>[^<]*</f>)(<v ?/>|<v></v>)?</c>")
Rows = list[tuple[int, Sequence[Any]]]


def library() -> Any:
    """The openpyxl module. Without it, the error names the extra."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("excel", "An Excel workbook") from None
    return openpyxl


def read_sheets(path: Path, formulas: bool = False) -> dict[str, Rows]:
    """The numbered rows of each sheet: the values that Excel last saved, or else the formulas."""
    openpyxl = library()
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that it drops
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=not formulas)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
            return {
                sheet.title: list(enumerate(sheet.iter_rows(values_only=True), 1))
                for sheet in book.worksheets
            }
        except Exception as error:  # of zip, XML and openpyxl, with no common base
            raise FileFormatError(f"{path}: expected an Excel workbook ({error})") from None


def with_unsaved_formulas(path: Path, title: str, rows: Rows) -> Rows:
    """A formula that was never computed reads as an empty cell. Show it, so that it is not taken for 0."""
    with zipfile.ZipFile(path) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        if not any(_UNSAVED.search(sheet) for sheet in sheets):  # Excel saves a result of "" as a string
            return rows
    written = dict(read_sheets(path, formulas=True)[title])
    return [
        (
            line,
            [
                f"{formula} (not computed: open and save the workbook)" if cell is None and formula else cell
                for cell, formula in zip(cells, written[line], strict=True)
            ],
        )
        for line, cells in rows
    ]


def write_sheets(path: Path, sheets: Mapping[str, Iterable[Sequence[Any]]]) -> None:
    """The first row of each is its header. Text stays text, whatever it looks like."""
    openpyxl = library()
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes, sheet.column_dimensions["A"].width = "A2", 30
        for line, cells in enumerate(rows, 1):
            for column, value in enumerate(cells, 1):
                if isinstance(value, str):
                    cell = sheet.cell(
                        line, column, openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
                    )
                    cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
                else:
                    sheet.cell(line, column, value)
        for cell in sheet[1]:
            cell.font = openpyxl.styles.Font(bold=True)
    book.save(path)
