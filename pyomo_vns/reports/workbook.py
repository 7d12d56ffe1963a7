"""Writing workbooks, with the `excel` extra."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import missing_extra

MAX_ROWS = 1_048_576  # of a sheet
MAX_COLUMNS = 16_384


def writer() -> Any:
    """The xlsxwriter module. Without it, the error names the extra."""
    try:
        import xlsxwriter
    except ImportError:
        raise missing_extra("excel", "An Excel workbook") from None
    return xlsxwriter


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
