"""Workbooks, with the `excel` extra."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import FileFormatError, missing_extra
from .sheet_xml import readable

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384  # of a sheet
Rows = list[tuple[int, Sequence[Any]]]


def writer() -> Any:
    """The xlsxwriter module. Without it, the error names the extra."""
    try:
        import xlsxwriter
    except ImportError:
        raise missing_extra("excel", "An Excel workbook") from None
    return xlsxwriter


def read_sheets(path: Path) -> dict[str, Rows]:
    """The numbered rows of each sheet, with the values that the spreadsheet last saved."""
    try:
        from python_calamine import CalamineWorkbook, SheetTypeEnum
    except ImportError:
        raise missing_extra("excel", "A workbook") from None
    data = path.read_bytes()
    try:
        data = readable(path, data) if data.startswith(b"PK") else data
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets = {title: _rows(book.get_sheet_by_name(title)) for title in titles}
    except (FileFormatError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # of zip and calamine, whose panics are not even an Exception
        raise FileFormatError(f"{path}: expected a workbook ({error})") from None
    if not sheets:
        raise FileFormatError(f"{path}: expected a workbook with a sheet")
    return sheets


def _rows(sheet: Any) -> Rows:
    """A cell that is merged over several rows holds for each. A number cannot, and so becomes text."""
    rows = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        below = [row for row in rows[top + 1 : bottom + 1] if any(cell != "" for cell in row)]
        if below and left < len(rows[top]):
            value = rows[top][left]
            for row in (rows[top], *below):
                row[left] = value if isinstance(value, str) else f"{value} in merged cells"
    return list(enumerate(rows, 1))


def write_sheets(path: Path, sheets: Mapping[str, Iterable[Sequence[Any]]]) -> None:
    """The first row of each is its header. Text stays text, whatever it looks like."""
    xlsxwriter = writer()
    packed = io.BytesIO()  # a zip file that fails on disk would complain again when it is collected
    settings = {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True}
    try:
        with xlsxwriter.Workbook(packed, settings) as book:
            for title, rows in sheets.items():
                _write_sheet(book, title, rows)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(*error.args[0].args) from None  # as the error that it wraps
    path.write_bytes(packed.getbuffer())


def _write_sheet(book: Any, title: str, rows: Iterable[Sequence[Any]]) -> None:
    bold = book.add_format({"bold": True})
    quoted = book.add_format({"quote_prefix": True})
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, 0, 30)
    for line, cells in enumerate(rows):
        if line >= MAX_ROWS or len(cells) > MAX_COLUMNS:
            raise ValueError(f"the sheet {title!r} is too large for a workbook; write a .csv file")
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                style = bold if not line else quoted if cell[:1] in ("=", "+", "-", "@") else None
                if cell.startswith("<r>") and cell.endswith("</r>"):  # which would go out as XML
                    cell += " "
                if cell:
                    sheet.write_string(line, column, cell, style)
            elif isinstance(cell, bool):
                sheet.write_boolean(line, column, cell)
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(line, column, cell)
