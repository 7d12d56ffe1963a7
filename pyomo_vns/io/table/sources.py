"""The table in a workbook, a DataFrame, a Parquet file or a file of Pabulib."""

import collections
import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import missing_extra
from ..render import warn
from ..text import MAX_ITEMS, fault
from ..workbook import Rows, read_sheets
from .delimited import csv_rows
from .grid import TITLE_LINES, Cell, Grid, Line, as_cell, as_text, is_header
from .limits import SIGN, Limit
from .sheets import sheet_grid


def workbook_grid(path: Path, wish: str | int | None, profit: str | None, cells: str | None) -> Grid:
    """The table on the sheet that is named or else has one, with the lines of a sheet called "limits"."""
    sheets = read_sheets(path)
    rules = next((title for title in sheets if title.strip().lower() == "limits"), None)
    if wish is None:
        titles = [
            title
            for title, rows in sheets.items()
            if any(is_header(row, profit) for _, row in rows[:TITLE_LINES])
        ] or [*sheets][:1]
        titles = [title for title in titles if title != rules] or titles
    elif str(wish) not in sheets and isinstance(wish, int):
        titles = [*sheets][wish:][:1]
    else:
        titles = [title for title in sheets if title.strip().lower() == str(wish).strip().lower()]
    if len(titles) != 1:
        choices = ", ".join(map(repr, titles or sheets))
        raise fault(path, None, f"choose one of the sheets {choices} with sheet= (--sheet)")
    grid = sheet_grid(sheets[titles[0]], profit, cells, failure_on(path, titles[0]))
    return grid if rules is None or rules == titles[0] else grid._replace(limits=_rules(path, sheets[rules]))


def failure_on(path: Path, title: str) -> Callable[[int, str], ValueError]:
    """What makes the error for a row of a sheet."""
    return lambda line, message: fault(path, None, f"sheet {title!r}, row {line}: {message}")


def _rules(path: Path, rows: Rows) -> list[str]:
    """A rule may be spread over several cells. The first line may be a title."""
    lines = [" ".join(filter(None, (as_text(as_cell(cell)) for cell in row))) for _, row in rows]
    lines = [line for line in lines if line and not line.startswith("#")]
    if lines and not any(map(SIGN.search, lines)):
        warn(f"{path}: the sheet 'limits' is ignored, since it has no line such as 'cost <= 700'")
        return []
    return lines[1:] if lines and not SIGN.search(lines[0]) else lines


def frame_grid(frame: Any) -> Grid:
    """An index that is more than a count of the rows comes first, as a column."""
    if not (hasattr(frame, "columns") and hasattr(frame, "iloc")):
        raise TypeError(
            f"from_table takes a pandas DataFrame, not {type(frame).__name__}. Use read(path) for a file."
        )
    columns = [(as_text(head), frame.iloc[:, at]) for at, head in enumerate(frame.columns)]
    index = frame.index
    if index.name is not None or index.dtype.kind not in "iu":
        columns.insert(
            0, ("" if index.name is None else as_text(index.name), index.to_flat_index().to_series())
        )
    cells = [
        ["" if gap else as_cell(cell) for cell, gap in zip(part.tolist(), part.isna(), strict=True)]
        for _, part in columns
    ]

    def fail(line: int, message: str) -> ValueError:
        return ValueError(message if line < 0 else f"row {index[line]!r}: {message}")

    return _of_columns([head for head, _ in columns], cells, fail)


def parquet_grid(path: Path) -> Grid:
    """The table in a Parquet file."""
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise missing_extra("parquet", "A Parquet file") from None
    with path.open("rb") as file:
        try:
            source = parquet.ParquetFile(file)
            table = source.read() if source.metadata.num_rows <= MAX_ITEMS else None
            values = [] if table is None else [column.to_pylist() for column in table.columns]
        except (ArrowException, OSError, ValueError, OverflowError) as error:
            raise fault(path, None, f"expected a Parquet file ({error})") from None
    if table is None:
        raise fault(path, None, f"the table has more than {MAX_ITEMS:,} rows; use allocate")

    def fail(line: int, message: str) -> ValueError:
        return fault(path, None, message if line < 0 else f"row {line + 1}: {message}")

    heads, cells = (
        list(table.column_names),
        [[as_cell(cell) if cell == cell else "" for cell in part] for part in values],
    )
    if heads and heads[-1] == "__index_level_0__":  # of pandas
        heads, cells = ["", *heads[:-1]], [cells[-1], *cells[:-1]]
    return _of_columns(heads, cells, fail)


def _of_columns(heads: list[str], cells: list[list[Cell]], fail: Callable[[int, str], ValueError]) -> Grid:
    empty = [row for row, line in enumerate(zip(*cells, strict=True)) if line.count("") == len(line)]
    return Grid(heads, cells, np.arange(len(cells[0]) if cells else 0), -1, fail, None).without(empty)


def pabulib_grid(path: Path, text: str) -> Grid:
    """The projects of a participatory budget (Faliszewski et al. 2023). Votes that it does not add up are."""

    def fail(line: int, message: str) -> ValueError:
        return fault(path, line, message)

    sections: dict[str, list[Line]] = {}
    for line, row in csv_rows(path, text, ";"):
        if row[0].strip().upper() in ("META", "PROJECTS", "VOTES") and not any(row[1:]):
            sections[row[0].strip().upper()] = []
        elif sections:
            sections[next(reversed(sections))].append((line, list(map(str.strip, row))))
    meta = {row[0].lower(): row[1] for _, row in sections.get("META", ()) if len(row) > 1}
    if "budget" not in meta or not sections.get("PROJECTS"):
        raise fail(1, "expected the section META with a budget, and the section PROJECTS")
    grid = sheet_grid(sections["PROJECTS"], "cost", None, fail)
    heads = [head.lower() for head in grid.heads]
    if "project_id" not in heads:
        raise fail(grid.header_line, "expected the column 'project_id'")
    if "votes" not in heads:
        ballots = sheet_grid(sections.get("VOTES", ()), "vote", None, fail)
        votes: Sequence[Any] = ballots.cells([head.lower() for head in ballots.heads].index("vote"))
        counts = collections.Counter(map(str.strip, itertools.chain(*(vote.split(",") for vote in votes))))
        counted = [counts[str(project)] for project in grid.cells(heads.index("project_id"))]
        grid = grid._replace(heads=[*grid.heads, "votes"], columns=[*grid.columns, counted])
    if {"budget_per_category", "budget_per_neighborhood"} & meta.keys():
        warn(f"{path}: its budgets for parts are ignored; give them with limits= (--limit)")
    budget = Limit("budget", grid.heads[heads.index("cost")], "<=", meta["budget"])
    return grid._replace(limits=[budget], usual_mark=".")
