"""What an .xlsx file stores: values, formulas, names and tables."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import openpyxl
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import from_excel, to_excel
from openpyxl.xml.functions import fromstring

from ...tables.workbooks.xlsx import is_uncomputed, parser_of
from .places import Area, Cell, Refusal
from .values import MAX_CELLS, Unknown, Value, meant

MAIN_PART = "xl/workbook.xml"
_TRUE = ("1", "true")


class Formula(NamedTuple):
    """The formula of a cell."""

    text: str | None  # None in a what-if data table, which Excel fills by other means
    origin: Cell  # the cell that the text was written for, from which others are filled
    array: Area | None = None  # the cells that share its result, if it is an array formula


class Table(NamedTuple):
    """A range that is formatted as a table, whose columns a formula can name."""

    area: Area
    headings: list[str]  # in lower case
    header_rows: int
    totals_rows: int


class Book:
    """The contents of a workbook."""

    def __init__(self, data: bytes) -> None:
        self.values: dict[Cell, Value] = {}  # as they are stored, also for formulas
        self.formulas: dict[Cell, Formula] = {}
        self.dates: dict[Cell, str] = {}  # the numbers that are shown as dates, as in 2027-03-01
        self.tables: dict[str, Table] = {}  # by name in lower case
        self.parts: dict[str, str] = {}  # by the title of a sheet: its file in the archive
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            main = fromstring(archive.read(MAIN_PART))
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            for sheet in book.worksheets:
                self.parts[sheet.title] = sheet._worksheet_path
                self._read_cells(sheet)
                self.tables.update(_tables(archive, sheet.title, sheet._worksheet_path))
        self.titles = {title.lower(): title for title in self.parts}
        self.names = names_in(main)
        settings: dict[str, str] = next((element.attrib for element in main.iterfind("{*}calcPr")), {})
        is_from_library = is_uncomputed(settings)
        self.may_be_stale = is_from_library or settings.get("calcMode") == "manual"
        # A library that cannot compute a formula stores 0 for it.
        zeros = [cell for cell in self.formulas if self.values.get(cell) == 0] if is_from_library else []
        for cell in zeros:
            del self.values[cell]

    def _read_cells(self, sheet: Any) -> None:
        shared: dict[str, Formula] = {}
        with parser_of(sheet, reads_dates=False) as parser:
            for _, row in parser.parse():
                for stored in row:
                    cell = Cell(sheet.title, stored["row"], stored["column"])
                    if stored["value"] is not None:
                        self.values[cell] = _value(stored, cell, sheet.parent.epoch)
                    elif stored.get("is_text") and stored["stored"] is not None:
                        self.values[cell] = ""  # a formula's result, which openpyxl takes for none
                    if stored["style_id"] in sheet.parent._date_formats and _is_day(stored["value"]):
                        self.dates[cell] = f"{from_excel(stored['value'], sheet.parent.epoch):%Y-%m-%d}"
                    if stored["formula"] is not None:
                        self._add_formula(cell, stored["formula"], shared)

    def _add_formula(self, cell: Cell, element: Any, shared: dict[str, Formula]) -> None:
        kind = element.get("t")
        if kind in ("array", "dataTable"):
            area = _area(cell.sheet, element.get("ref") or cell.address(cell.sheet))
            if area.size > MAX_CELLS:
                raise Refusal(f"the formula in {area.address()} fills more than {MAX_CELLS:,} cells")
            formula = Formula(element.text if kind == "array" else None, cell, area)
            self.formulas.update(dict.fromkeys(area.cells(), formula))
        elif element.text:
            self.formulas[cell] = Formula(element.text, cell)
            if kind == "shared":
                shared[element.get("si")] = self.formulas[cell]
        elif kind == "shared":
            self.formulas[cell] = shared[element.get("si")]


def names_in(main: Any) -> dict[tuple[str | None, str], str]:
    """The formula of each name, by its sheet, or None for the workbook, and by the name in lower case."""
    titles = {str(index): sheet.get("name") for index, sheet in enumerate(main.iterfind("{*}sheets/*"))}
    return {
        (titles.get(name.get("localSheetId")), name.get("name", "").lower()): name.text.removeprefix("=")
        for name in main.iterfind("{*}definedNames/*")
        if name.text
    }


def _value(stored: dict[str, Any], cell: Cell, epoch: Any) -> Value:
    value = stored["value"]
    if stored["data_type"] == "e" or (isinstance(value, float) and not math.isfinite(value)):
        return Unknown(f"{cell.address()} holds the error {value}")
    if isinstance(value, str):
        return _unescaped(value)
    if isinstance(value, int):
        return value if isinstance(value, bool) else Decimal(value)
    return meant(value if isinstance(value, float) else float(to_excel(value, epoch)))


def _is_day(value: Any) -> bool:
    """Whether a number is a whole day, rather than a time or a duration."""
    return isinstance(value, int | float) and value % 1 == 0 and 366 < value < 1_000_000


def _tables(archive: zipfile.ZipFile, title: str, part: str) -> Iterator[tuple[str, Table]]:
    links = get_rels_path(part)
    for link in get_dependents(archive, links) if links in archive.namelist() else ():
        if link.Type.endswith("/table"):
            table = fromstring(archive.read(link.target))
            headings = [
                _unescaped(column.get("name")).lower() for column in table.iterfind("{*}tableColumns/*")
            ]
            counts = int(table.get("headerRowCount", 1)), int(table.get("totalsRowCount", 0))
            yield table.get("displayName").lower(), Table(_area(title, table.get("ref")), headings, *counts)


def _area(title: str, address: str) -> Area:
    left, top, right, bottom = range_boundaries(address)
    return Area(title, top, left, bottom, right)


def _unescaped(text: str) -> str:
    """Excel stores a control character as in _x000A_."""
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
