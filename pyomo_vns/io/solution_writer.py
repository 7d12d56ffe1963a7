"""Writing a solution as JSON, CSV or a workbook."""

import csv
import json
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..problem import Problem, amounts_of
from .files import replacing
from .render import number, render, spreadsheet_text
from .summary import difference
from .workbook import library, write_sheets

SOLUTION_FORMAT_VERSION = 1
MAX_CELL_LENGTH = 32_000  # Excel's limit is 32,767 characters
_HEADER = ("name", "value", "profit", "version")


def solution_format(path: Path) -> str:
    """The suffix of a solution file. It raises if that kind of file cannot be written."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".json", ".xlsx"):
        raise ValueError(f"{path}: a solution file must end in .xlsx, .csv or .json")
    if suffix == ".xlsx":
        library()
    return suffix


def write_json(path: Path, data: dict[str, Any]) -> None:
    """Write data as one line of JSON."""
    with replacing(path) as draft:
        draft.write_text(json.dumps(data, ensure_ascii=False) + "\n", encoding="utf-8")


def write_table(
    path: Path, data: Callable[[], dict[str, Any]], sheets: Callable[[], dict[str, list[Any]]]
) -> None:
    """Write a front or a sweep: its data as JSON, its sheets as a workbook, or the first of them as CSV."""
    if (suffix := solution_format(path)) == ".json":
        write_json(path, data())
    elif suffix == ".csv":
        _write_lines(path, *next(iter(sheets().values())))
    else:
        with replacing(path) as draft:
            write_sheets(draft, sheets())


def _write_lines(path: Path, *lines: Sequence[Any]) -> None:
    # Excel needs the byte-order mark to read accents.
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in line] for line in lines
        )


def write_csv(path: Path, problem: Problem, x: np.ndarray) -> None:
    """Write a line for each item."""
    rows = [
        (name, str(value), number(profit), str(version))
        for name, value, profit, version in _items(problem, x)
    ]
    with replacing(path) as draft:
        # Excel needs the byte-order mark to read accents.
        draft.write_text(render(_HEADER, rows, "csv") + "\n", encoding="utf-8-sig", newline="")


def write_workbook(
    path: Path,
    problem: Problem,
    solutions: Sequence[tuple[np.ndarray, float, Sequence[Any]]],
    resources: Sequence[tuple[str, float, float, float, bool]],
    facts: Sequence[tuple[str, str]],
) -> None:
    """Write the sheets of a result.

    Each of the `solutions`, best first, is x, its objective and its items.
    """

    def finite(value: float) -> float | None:
        return value if math.isfinite(value) else None

    best = solutions[0][0]
    uses = [
        (name, load, finite(demand), finite(capacity), finite(capacity - load), binding)
        for name, load, demand, capacity, binding in resources
    ]
    sheets: dict[str, list[Any]] = {
        "Items": [_HEADER, *_items(problem, best)],
        "Resources": [("resource", "used", "minimum", "capacity", "left", "binding"), *uses],
        "Summary": [("fact", "text"), *facts],
    }
    if len(solutions) > 1:
        listed = [
            (rank, objective, difference(problem, best, x), ", ".join(map(str, selected))[:MAX_CELL_LENGTH])
            for rank, (x, objective, selected) in enumerate(solutions, 1)
        ]
        sheets["Alternatives"] = [("rank", "objective", "changes", "selected"), *listed]
    with replacing(path) as draft:
        write_sheets(draft, sheets)


def _items(problem: Problem, x: np.ndarray) -> list[tuple[str, float, float, int]]:
    names = problem.item_names or map(str, range(problem.n))
    lines = zip(names, amounts_of(problem, x), problem.profits.tolist(), strict=True)
    return [(*line, SOLUTION_FORMAT_VERSION) for line in lines]
