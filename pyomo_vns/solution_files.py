"""Writing a solution as JSON, CSV or a workbook."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .files import replacing
from .problem import amounts_of
from .summary import difference, facts_of, resources_in
from .tables import number, render
from .workbook import library, write_sheets

if TYPE_CHECKING:
    from .result import Result

SOLUTION_FORMAT_VERSION = 1
_HEADER = ("name", "value", "profit", "version")


def solution_format(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".json", ".xlsx"):
        raise ValueError(f"{path}: a solution file must end in .xlsx, .csv or .json")
    if suffix == ".xlsx":
        library()
    return suffix


def write_solution(result: "Result", path: Path) -> None:
    suffix, problem = solution_format(path), result.problem
    if suffix == ".json":
        with replacing(path) as draft:
            draft.write_text(json.dumps(result.to_dict(), ensure_ascii=False) + "\n", encoding="utf-8")
        return
    if result.x is None:
        raise ValueError(f"there is no solution to write to {path}: the status is {result.status}")
    names = problem.item_names or map(str, range(problem.n))
    items = list(zip(names, amounts_of(problem, result.x), problem.profits.tolist(), strict=True))
    with replacing(path) as draft:
        if suffix == ".xlsx":
            write_sheets(
                draft,
                {
                    "Items": [_HEADER, *((*item, SOLUTION_FORMAT_VERSION) for item in items)],
                    **_further_sheets(result),
                },
            )
        else:
            rows = [
                (name, str(value), number(profit), str(SOLUTION_FORMAT_VERSION))
                for name, value, profit in items
            ]
            # Excel needs the byte-order mark to read accents.
            draft.write_text(render(_HEADER, rows, "csv") + "\n", encoding="utf-8-sig", newline="")


def _further_sheets(result: "Result") -> dict[str, list[Any]]:
    def finite(value: float) -> float | None:
        return value if math.isfinite(value) else None

    resources = [
        (name, load, finite(demand), finite(capacity), finite(capacity - load), binding)
        for name, load, demand, capacity, binding in resources_in(result)
    ]
    sheets: dict[str, list[Any]] = {
        "Resources": [("resource", "used", "minimum", "capacity", "left", "binding"), *resources],
        "Summary": [("fact", "text"), *facts_of(result)],
    }
    if len(result.alternatives) > 1:
        listed = [
            (rank, one.objective, difference(result, one), ", ".join(map(str, one.selected))[:32_000])
            for rank, one in enumerate(result.alternatives, 1)
        ]
        sheets["Alternatives"] = [("rank", "objective", "changes", "selected"), *listed]
    return sheets
