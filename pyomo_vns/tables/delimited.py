"""The sheet in the text of a CSV file."""

import csv
import functools
import itertools
from collections.abc import Iterator
from pathlib import Path

from ..io.text import MAX_ITEMS, fault
from .grid import TITLE_ROWS, is_header
from .sheet import Sheet

_DELIMITERS = ",;\t|"
_LONGEST = 100_000  # characters of a line, in which to look for a header


def header_delimiter(text: str, profit: str | None) -> str | None:
    """The delimiter with which one of the first lines is the header of an item table, if there is one."""
    for line in itertools.islice(_lines_of(text), TITLE_ROWS):
        for delimiter in sorted(set(_DELIMITERS) & set(line), key=lambda one: (-line.count(one), one)):
            cells = next(csv.reader([line[:_LONGEST]], delimiter=delimiter, skipinitialspace=True))
            if is_header(cells, profit):
                return delimiter
    return None


def csv_sheet(path: Path, text: str, profit: str | None, delimiter: str | None = None) -> Sheet:
    """The cells of a text. By default they are parted as those of its header are."""
    delimiter = delimiter or header_delimiter(text, profit) or max(_DELIMITERS, key=text[:_LONGEST].count)
    reader = csv.reader(_lines_of(text), delimiter=delimiter, skipinitialspace=True)
    stripped = functools.lru_cache(maxsize=2**16)(str.strip)  # so that like cells share their memory
    rows = []
    lines = []
    try:
        for cells in reader:
            rows.append(tuple(map(stripped, cells)))
            lines.append(reader.line_num)
            if len(rows) > MAX_ITEMS:
                raise fault(path, None, f"the table has more than the limit of {MAX_ITEMS:,} items")
    except csv.Error as error:
        raise fault(path, reader.line_num, f"expected a CSV row ({error})") from None
    # Where commas part the cells, the locale is one with a decimal point.
    return Sheet(rows, path, lines=lines, usual_mark="." if delimiter == "," else None)


def _lines_of(text: str) -> Iterator[str]:
    """The lines of a text. A StringIO would hold four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end
