"""Seeded small tables with limits in words, against brute force in exact fractions.

`check_limits` gives the same table to `from_table` and `allocate`, in any type of pandas or Arrow.
`check_clutter` scatters notes, totals, blank rows and other columns around it.
"""

import csv
import itertools
import math
import operator
import random
import tempfile
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from pyomo_vns import FileFormatError, allocate, from_table, read, solve
from pyomo_vns.reports.workbook import write_sheets

SIGNS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}
SPELLINGS = {
    "liège": ["Liège", "Lie\u0300ge", "LIÈGE"],
    "st paul": ["St Paul", "st\u00a0paul"],
    "usd": ["USD"],
}


def _arrow(kind: Any) -> Callable[[list[Any]], Any]:
    return lambda values: pd.arrays.ArrowExtensionArray(pa.array(values).cast(kind))


def _floats(make: Callable[[list[float]], Any]) -> Callable[[list[Decimal]], Any]:
    return lambda values: make(list(map(float, values)))


NUMBERS: list[Callable[[list[Decimal]], Any]] = [
    *(
        _floats(lambda values, kind=kind: pd.array(values, kind))
        for kind in ("float64", "float32", "Float32", "Float64")
    ),
    _floats(np.float16),
    _floats(_arrow(pa.float32())),
    _floats(_arrow(pa.float64())),
    _floats(lambda values: pd.Categorical(np.float32(values))),
    _floats(lambda values: pd.arrays.SparseArray(np.float32(values))),
    _floats(lambda values: pd.array([np.float32(value) for value in values], object)),
    _arrow(pa.decimal128(9, 2)),
    list,
    lambda values: list(map(str, values)),
]
WHOLE = [
    *(
        lambda values, kind=kind: pd.array(values, kind)
        for kind in ("int8", "uint64", "Int16", "float32", "category")
    ),
    _arrow(pa.int32()),
    lambda values: list(map(str, values)),
    lambda values: list(map(Decimal, values)),
]
TEXTS = [
    *(lambda values, kind=kind: pd.array(values, kind) for kind in (object, "string", "category")),
    _arrow(pa.large_string()),
    _arrow(pa.dictionary(pa.int8(), pa.string())),
]
TRUTHS = [list, lambda values: pd.array(values, "boolean"), _arrow(pa.bool_())]


class Worded(NamedTuple):
    text: str
    holds: Callable[[list[dict[str, Any]]], bool]


def _items(rng: random.Random) -> list[dict[str, Any]]:
    return [
        {
            "value": Decimal(rng.randint(1, 99)) / 10,
            "cost": Decimal(rng.randint(0, 9)) / 10,
            "count": rng.randint(0, 4),
            "zone": rng.randint(1, 3),
            "town": rng.choice([*SPELLINGS, ""]),
            "theme": ["art"] if not item else rng.sample(["art", "sport", "green"], rng.randint(1, 2)),
            "late": rng.random() < 0.5,
        }
        for item in range(rng.randint(4, 8))
    ]


def _values(item: dict[str, Any], head: str) -> list[Any]:
    return item[head] if head == "theme" else [item[head]] * (item[head] != "")


def _limit(rng: random.Random, items: list[dict[str, Any]]) -> Worded:
    what = rng.choice(["count", "count", "cost", "cost", '"count"', "late", "average cost"])
    per, where = (rng.choice([None, None, "zone", "town", "theme"]) for _ in range(2))
    value = where and rng.choice([value for item in items for value in _values(item, where)] or [None])
    sign = rng.choices(list(SIGNS), [6, 2, 1])[0]
    level = Decimal(rng.randint(0, 12 if what == "cost" else 7)) / 10 if "cost" in what else rng.randint(0, 3)
    head = what.split()[-1].strip('"')

    def meeting(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [row for row in rows if not value or value in _values(row, where)]

    def holds_on(rows: list[dict[str, Any]]) -> bool:
        total = len(rows) if what == "count" else sum(Fraction(row[head]) for row in rows)
        return SIGNS[sign](total, Fraction(level) * (len(rows) if "average" in what else 1))

    def holds(chosen: list[dict[str, Any]]) -> bool:
        if per is None:
            return holds_on(meeting(chosen))
        parts = {part for row in meeting(items) for part in _values(row, per)}
        return all(holds_on([row for row in meeting(chosen) if part in _values(row, per)]) for part in parts)

    return Worded(
        f"{what}{f' per {per}' * bool(per)}{f' where {where} is {value}' * bool(value)} {sign} {level}", holds
    )


def _best(items: list[dict[str, Any]], limits: list[Worded]) -> float | None:
    subsets = (
        list(itertools.compress(items, marks)) for marks in itertools.product([0, 1], repeat=len(items))
    )
    feasible = (chosen for chosen in subsets if all(limit.holds(chosen) for limit in limits))
    return max((float(sum(item["value"] for item in chosen)) for chosen in feasible), default=None)


def _frame(rng: random.Random, items: list[dict[str, Any]]) -> Any:
    cells = {head: [item[head] for item in items] for head in items[0]}
    cells["town"] = [rng.choice(SPELLINGS.get(town, [""])) for town in cells["town"]]
    kinds = {"value": NUMBERS, "cost": NUMBERS, "count": WHOLE, "zone": WHOLE, "town": TEXTS, "late": TRUTHS}
    kinds["theme"] = [list, _arrow(pa.list_(pa.string())), lambda tags: list(map("; ".join, tags))]
    frame = pd.DataFrame({head: rng.choice(kinds[head])(cells[head]) for head in cells})
    return frame.set_index("zone") if rng.random() < 0.2 else frame


def _differ(got: float | None, right: float | None) -> bool:
    return got != right if got is None or right is None else not math.isclose(got, right, abs_tol=1e-9)


def check_limits(seed: int) -> tuple[str, list[str]]:
    rng = random.Random(seed)
    items = _items(rng)
    limits = [_limit(rng, items) for _ in range(rng.randint(1, 3))]
    frame, texts, right = _frame(rng, items), [limit.text for limit in limits], _best(items, limits)
    result = solve(from_table(frame, limits=texts), threads=1)
    try:
        allocated = allocate(frame, profit="value", limits=texts, threads=1).objective
    except ValueError as error:
        if "cannot all be met" not in str(error) and "fewer than" not in str(error):
            raise
        allocated = None
    return result.status, ["from_table"] * _differ(result.objective, right) + ["allocate"] * _differ(
        allocated, right
    )


NOTES = [
    ["Portfolio review 2027"],
    ["Source: finance, 3 March 2027"],
    ["Discount rate", "8%"],
    ["Horizon (years)", 10],
    ["Prepared by", "Finance"],
    ["Total NPV", 115],
    ["Last year's result", 180],
    ["Headcount", 12],
    ["", "", 42],
    ["Region", "Manager", "Office"],
    ["Check", "#REF!"],
]


def cluttered(rng: random.Random) -> tuple[list[list[Any]], list[list[Any]]]:
    """The rows of a clean table, and those of the same one among other cells."""
    items = [
        [f"Project {name}", *(rng.randint(5, 99) for _ in range(3))]
        for name in "ABCDEFGH"[: rng.randint(4, 8)]
    ]
    sums = [sum(column) for column in list(zip(*items, strict=True))[1:]]
    header, budget = ["Project", "NPV", "Cost", "Staff"], ["Budget", "", sums[1] // 2, sums[2] // 2]
    clean = [header, *items, budget]
    rows = [list(row) for row in clean]
    if rng.random() < 0.3:
        rows.insert(1, rows.pop())
    for head in rng.sample(["Owner", "ID", "Comment", "Score"], rng.randint(0, 2)):
        for place, row in enumerate(rows):
            cells = {
                "Owner": rng.choice(["IT", "Sales"]),
                "ID": 100 + place,
                "Comment": rng.choice(["", "ask"]),
            }
            row.append(
                head if not place else "" if row[0] == "Budget" else cells.get(head, rng.randint(1, 9))
            )
    if rng.random() < 0.4:
        rows.insert(
            len(rows) - rng.randint(0, 1), [rng.choice(["Total", "", "All projects", "Sum"]), *sums, "", ""]
        )
    width = max(map(len, rows))
    for _ in range(rng.randint(0, 4)):
        lines = rng.choice([[[]], [[], rng.choice(NOTES)], [[], rng.choice(NOTES), []]])
        place = rng.choice([0, len(rows), rng.randint(0, len(rows))])
        rows[place:place] = lines if place and place == len(rows) else [*lines, []]
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    if rng.random() < 0.3:
        rng.choice(rows).extend(["", *rng.choice(NOTES)])
    margin = [""] * rng.randint(0, 2)
    return clean, [[*margin, *row] for row in rows]


def write_rows(path: Path, rows: list[list[Any]]) -> Path:
    if path.suffix == ".xlsx":
        write_sheets(path, {"Plan": rows})
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return path


def check_clutter(seed: int) -> tuple[str, list[str]]:
    rng = random.Random(seed)
    clean, rows = cluttered(rng)
    limits = rng.choice([None, ["count <= 3"]])
    with tempfile.TemporaryDirectory() as folder:
        right = read(write_rows(Path(folder) / "clean.csv", clean), limits=limits)
        try:
            got = read(write_rows(Path(folder) / rng.choice(["plan.csv", "plan.xlsx"]), rows), limits=limits)
        except FileFormatError:
            return "refused", []
    parts = ("item_names", "row_names", "profits", "capacities", "demands", "lower", "upper")
    faults = [part for part in parts if list(getattr(got, part)) != list(getattr(right, part))]
    return "read", faults or ["weights"] * bool((got.weights != right.weights).nnz)
