"""A copy of the user's workbook with an answer in it.

The parts of the archive are patched, since a library that loads and saves a workbook loses what it does not
know, such as charts and shapes.
"""

import decimal
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from ...io.files import replacing
from ...io.printing import warn
from ...model.sources import SourceWorkbook
from ...tables.workbooks.xlsx import OUR_CALC_ID
from .book import MAIN_PART, Book
from .calculation import Calculation
from .linear import DIGITS
from .places import Cell
from .sheet_xml import Stored, element, with_attribute, with_values
from .values import meant

_TYPES_PART = "[Content_Types].xml"
_LINKS_PART = "xl/_rels/workbook.xml.rels"
_PLAIN = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_WITH_MACROS = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_MACRO_PART = re.compile(r"xl/(_rels/)?vba\w*\.bin(\.rels)?")
_MACRO_ENTRY = re.compile(rb"<(?:\w+:)?(?:Override|Relationship)\s[^>]*vba\w*\.bin[^>]*/>")


def write_filled(path: Path, workbook: SourceWorkbook, x: Sequence[float]) -> None:
    """Write the workbook with a solution in its decision cells, and with no value that is out of date."""
    with decimal.localcontext(decimal.Context(DIGITS)):
        book = Book(workbook.data)
        decisions = {Cell(*cell): float(value) for cell, value in zip(workbook.decisions, x, strict=True)}
        changes = {**_new_results(book, decisions), **decisions}
    with zipfile.ZipFile(io.BytesIO(workbook.data)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    by_sheet: dict[str, dict[tuple[int, int], Stored]] = defaultdict(dict)
    for cell, value in changes.items():
        by_sheet[book.parts[cell.sheet]][cell.row, cell.column] = value
    for part, values in by_sheet.items():
        parts[part] = with_values(parts[part].decode(), values).encode()
    parts[MAIN_PART] = _computed_on_opening(parts[MAIN_PART].decode()).encode()
    _suit_suffix(parts, path)
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as copy:
        for name, content in parts.items():
            copy.writestr(name, content)


def _new_results(book: Book, decisions: dict[Cell, float]) -> dict[Cell, Stored]:
    """The formulas whose stored values no longer hold. One that we cannot compute is left without."""
    calculation = Calculation(book, {cell: meant(value) for cell, value in decisions.items()})
    results: dict[Cell, Stored] = {}
    for cell in book.formulas:
        value = calculation.value(cell)
        if cell in calculation.varying or cell in calculation.outdated or cell not in book.values:
            if isinstance(value, decimal.Decimal):
                results[cell] = float(value)
            else:
                results[cell] = value if isinstance(value, str | bool) else None
    return results


def _computed_on_opening(xml: str) -> str:
    """The main part, with the setting that has the spreadsheet compute every formula as it opens the file."""
    if settings := element("calcPr").search(xml):
        prefix, attributes, _ = settings.groups()
        start, end = settings.span()
    else:  # its place is after the names, which every workbook with a model has
        names = next(element("definedNames").finditer(xml))
        prefix = names[1]
        attributes = ""
        start = end = names.end()
    attributes = with_attribute(with_attribute(attributes, "fullCalcOnLoad", "1"), "calcId", OUR_CALC_ID)
    return f"{xml[:start]}<{prefix}calcPr{attributes}/>{xml[end:]}"


def _suit_suffix(parts: dict[str, bytes], path: Path) -> None:
    """Excel opens no file whose kind differs from its suffix, and only an .xlsm file may have macros."""
    if path.suffix.lower() == ".xlsm":
        parts[_TYPES_PART] = parts[_TYPES_PART].replace(_PLAIN, _WITH_MACROS)
        return
    parts[_TYPES_PART] = parts[_TYPES_PART].replace(_WITH_MACROS, _PLAIN)
    if macros := list(filter(_MACRO_PART.fullmatch, parts)):
        warn(f"{path} cannot hold the macros of the workbook; to keep them, write an .xlsm file")
        for name in macros:
            del parts[name]
        for name in (_TYPES_PART, _LINKS_PART):
            parts[name] = _MACRO_ENTRY.sub(b"", parts[name])
