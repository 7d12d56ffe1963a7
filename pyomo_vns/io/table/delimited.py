"""The table in the text of a CSV file."""

import csv
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..text import MAX_ITEMS, fault
from .grid import JOINT, MISSING, TITLE_LINES, Grid, Line, is_header, no_header
from .sheets import has_items_in_columns, sheet_grid

_DELIMITERS = ",;\t|"
_CHUNK = 200  # rows; more would wake the garbage collector


def find_header(text: str, profit: str | None) -> tuple[int, str] | None:
    """The index of the header's line and the delimiter, if the text is an item table."""
    start = 0
    for index in range(TITLE_LINES):
        end = text.find("\n", start) % (len(text) + 1)
        line, start = text[start : min(end, start + 100_000)], min(end + 1, len(text))
        for delimiter in (
            sorted(_DELIMITERS, key=line.count, reverse=True) if not line.startswith("# ") else ""
        ):
            if delimiter in line and is_header(
                next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)), profit
            ):
                return index, delimiter
    return None


def csv_grid(path: Path, text: str, profit: str | None, cells: str | None = None) -> Grid:
    """The table in the text, or in a range of its cells. A plain one is read in little memory."""
    if (found := find_header(text, profit)) is None and cells is None:
        raise fault(path, 1, no_header(profit))
    skipped, delimiter = found or (0, max(_DELIMITERS, key=text[:100_000].count))
    # Where commas part the cells, the locale is one with a decimal point.
    mark = "." if delimiter == "," else None

    def fail(line: int, message: str) -> ValueError:
        return fault(path, line, message)

    def as_sheet() -> Grid:
        return sheet_grid(list(csv_rows(path, text, delimiter)), profit, cells, fail)._replace(
            usual_mark=mark
        )

    titles = [next(csv.reader([line], delimiter=delimiter), []) for line in _first_lines(text, skipped)]
    above, lines = list(enumerate(titles, 1)), csv_rows(path, text, delimiter, skipped)
    first = list(itertools.islice(lines, _CHUNK))
    if cells is not None or not first or has_items_in_columns([*above, *first], len(above), profit):
        return as_sheet()
    (header_line, heads), lines = first[0], itertools.chain(first[1:], lines)
    parts: list[list[str]] = [[] for _ in heads]
    numbered: list[int] = []
    while chunk := list(itertools.islice(lines, _CHUNK)):
        for line, row in chunk:
            if len(row) > len(heads) and any(map(str.strip, extra := row[len(heads) :])):
                if not extra[0].strip():  # an empty column sets cells beside the table apart
                    return as_sheet()
                raise fail(line, f"expected a heading above {extra[0].strip()[:40]!r}")
        numbered += [line for line, _ in chunk]
        if len(numbered) > MAX_ITEMS:
            raise fault(path, None, f"the table has more than the limit of {MAX_ITEMS:,} items")
        columns = itertools.zip_longest(heads, *(row for _, row in chunk), fillvalue=MISSING)
        for part, column in zip(parts, columns, strict=False):
            part.append(JOINT.join(column[1:]))
    joined = [JOINT.join(part) if numbered else [] for part in parts]
    return Grid(
        [head.strip() for head in heads], joined, np.array(numbered, int), header_line, fail, mark, above
    )


def csv_rows(path: Path, text: str, delimiter: str, skipped: int = 0) -> Iterator[Line]:
    """The rows that are neither empty nor comments, after so many lines."""
    reader = csv.reader(
        itertools.islice(_lines_of(text), skipped, None), delimiter=delimiter, skipinitialspace=True
    )
    try:
        for cells in reader:
            is_comment = cells and cells[0].startswith("#") and not any(cells[1:])
            if not is_comment and any(map(str.strip, cells)):
                yield skipped + reader.line_num, cells
    except csv.Error as error:
        raise fault(path, skipped + reader.line_num, f"expected a CSV row ({error})") from None


def _first_lines(text: str, count: int) -> Iterator[str]:
    return (line[:100_000] for line in itertools.islice(_lines_of(text), count))


def _lines_of(text: str) -> Iterator[str]:
    """A StringIO would hold four bytes for each character."""
    text, start = text.replace(JOINT, " "), 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end
