"""OpenDocument's spreadsheets, through odfpy."""

import contextlib
import datetime
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

from odf import namespaces, opendocument, style, table, teletype

from ..amounts import unit_shown
from ..cells import Cell, as_cell, formatted, is_unreadable
from .drawn import MAX_CELLS, NOT_COMPUTED, DrawnSheet

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def drawn_sheets(data: bytes) -> Iterator[DrawnSheet]:
    """The sheets of a workbook."""
    with contextlib.redirect_stdout(io.StringIO()) as complaint:  # odfpy prints a damaged part, and goes on
        book = opendocument.load(io.BytesIO(data))
    if complaint.getvalue():
        raise ValueError("its XML is damaged")
    hidden = {
        shape.parentNode.getAttribute("name")
        for shape in book.getElementsByType(style.TableProperties)
        if shape.getAttribute("display") == "false"
    }
    for sheet in book.spreadsheet.getElementsByType(table.Table):
        drawn = DrawnSheet(sheet.getAttribute("name"), sheet.getAttribute("stylename") in hidden)
        _draw_rows(drawn, sheet)
        yield drawn


def _draw_rows(drawn: DrawnSheet, sheet: Any) -> None:
    """A row or a cell may stand for many like ones, and the empty ones run to the edge of the sheet."""
    top = 0
    filled = 0
    for line in sheet.getElementsByType(table.TableRow):
        rows = range(top, top + _count(line, "rows-repeated"))
        left = 0
        for element in (node for node in line.childNodes if node.tagName.endswith("table-cell")):
            columns = range(left, left + _count(element, "columns-repeated"))
            if element.tagName == "table:table-cell" and (cell := _cell(element)) != "":
                filled += len(rows) * len(columns)
                if filled > MAX_CELLS or rows.stop > MAX_CELLS:
                    raise ValueError(f"the sheet {drawn.title!r} spans over {MAX_CELLS:,} cells")
                for row, column in itertools.product(rows, columns):
                    drawn.put(row, column, cell)
                if (height := _count(element, "rows-spanned")) > 1:
                    drawn.merged.append((range(top, top + height), left))
            left = columns.stop
        if line.getAttribute("visibility") in ("collapse", "filter") and top in drawn.cells:
            drawn.hidden_rows.update(rows)
        top = rows.stop


def _count(element: Any, what: str) -> int:
    return int(element.attributes.get((namespaces.TABLENS, f"number-{what}"), 1))


def _cell(element: Any) -> Cell:
    office = {
        name: value for (space, name), value in element.attributes.items() if space == namespaces.OFFICENS
    }
    paragraphs = [teletype.extractText(node) for node in element.childNodes if node.tagName == "text:p"]
    shown = "\n".join(paragraphs).strip()
    if is_unreadable(shown):
        return shown
    match office.get("value-type"):
        case "float" if "value" in office:
            return float(office["value"])
        case "percentage" if "value" in office:
            return formatted(float(office["value"]), "%")
        case "currency" if "value" in office:
            return formatted(float(office["value"]), office.get("currency") or unit_shown(shown))
        case "boolean":
            return str(office.get("boolean-value", "").lower() == "true")
        case "date":
            return office.get("date-value", shown).removesuffix("T00:00:00")
        case "time" if found := _DURATION.fullmatch(office.get("time-value", "")):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
            duration = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
            return as_cell(-duration if found[1] else duration)
    has_result = paragraphs or "string-value" in office
    if element.getAttribute("formula") and not has_result:
        return NOT_COMPUTED
    return office.get("string-value", shown).strip()
