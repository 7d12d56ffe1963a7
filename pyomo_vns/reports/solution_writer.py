"""Writing a result, a front or a sweep as JSON, CSV, a workbook or a page."""

import csv
import json
import numbers
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..io.files import replacing
from ..io.printing import number
from ..model.numeric import EXACT_RANGE
from ..problem import Problem, amounts_of
from ..tables.kept import own_columns
from ..tables.own_output import OWN_HEADER
from .render import spreadsheet_text
from .summary import Table
from .workbook import write_sheets, writer

SOLUTION_FORMAT_VERSION = 1


def solution_format(path: Path) -> str:
    """The suffix of a solution file. It raises if that kind of file cannot be written."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".json", ".xlsx", ".html"):
        raise ValueError(
            f"{path}: a solution file must end in .xlsx, .csv or .json, or in .html for a report"
        )
    if suffix == ".xlsx":
        writer()
    return suffix


def write_file(
    path: Path,
    data: Callable[[], dict[str, Any]],
    tables: Callable[[], Sequence[Table]],
    page: Callable[[], str],
) -> None:
    """Write what the suffix asks for: the data, the tables as sheets, the first table alone, or the page."""
    suffix = solution_format(path)
    with replacing(path) as draft:
        if suffix == ".json":
            draft.write_text(json.dumps(data(), ensure_ascii=False) + "\n", encoding="utf-8")
        elif suffix == ".html":
            draft.write_text(page(), encoding="utf-8")
        elif suffix == ".xlsx":
            write_sheets(draft, {table.title: [table.header, *table.rows] for table in tables()})
        else:
            _, header, rows, _ = tables()[0]
            write_csv(draft, [header, *rows])


def write_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    """Write rows of cells for a spreadsheet, which will run none of them as a formula."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # Excel needs the mark to read accents
        csv.writer(file, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, float):
        return number(cell) if cell.is_integer() and abs(cell) < EXACT_RANGE else cell
    if cell is None or isinstance(cell, int | numbers.Number):
        return cell
    return spreadsheet_text(str(cell).replace("\r\n", "\n").replace("\r", "\n"))


def item_table(problem: Problem, x: np.ndarray) -> Table:
    """A line for each item: its amount, and then the user's own columns."""
    names, own = problem.item_names or list(map(str, range(problem.n))), own_columns(problem)
    count = len(x)  # which leaves out any helpers
    ours = (
        names[:count],
        amounts_of(problem, x),
        problem.profits[:count].tolist(),
        [SOLUTION_FORMAT_VERSION] * count,
    )
    return Table("Items", (*OWN_HEADER, *own), list(zip(*ours, *own.values(), strict=True)))
