"""Telling rows of totals and other statistics from items."""

from typing import Any

import numpy as np

from .grid import Grid

CLOSE = 2e-3  # a sheet may show its cells rounded


def summary_rows(
    grid: Grid,
    special: dict[int, tuple[str, str, int]],
    rows: np.ndarray,
    table: np.ndarray,
    has_limits: bool,
) -> np.ndarray:
    """Mark the lines that are totals or averages, and not items.

    `table` has the profit and the resources of these rows, and NaN for an empty cell.
    """
    found = {at: special[row] for at, row in enumerate(rows.tolist()) if row in special}
    skipped = np.zeros(len(rows), bool)
    if not found:
        return skipped
    is_item, places = ~np.isin(np.arange(len(rows)), list(found)), sorted(found)
    filled = np.nan_to_num(table)
    # A row that turns out to be an item counts in the totals after it.
    for at, (kind, label, _) in sorted(found.items()):
        own, line, items = table[at], grid.lines[rows[at]], filled[is_item]
        if kind == "total":
            before = max((place for place in places if place < at and skipped[place]), default=-1)
            after = min((place for place in places if place > at), default=len(rows))
            blocks = [slice(start + 1, at) for start in (before, *places, -1) if start < at] + [
                slice(at, after),
                slice(None),
            ]
            guesses = [filled[block][is_item[block]].sum(axis=0) for block in blocks if is_item[block].any()]
        else:
            statistic: Any = {"average": np.mean, "minimum": np.min, "capacity": np.max}[kind]
            guesses = (
                [statistic(items, axis=0)]
                if len(items) and (kind == "average" or label[:3] in ("min", "max"))
                else []
            )
        agree = [np.isclose(guess, own, rtol=CLOSE, atol=0.01 * (kind == "average")) for guess in guesses]
        skipped[at] = any((columns | np.isnan(own)).all() for columns in agree)
        if skipped[at]:
            continue
        if kind == "total":
            is_last, partly = not is_item[at:].any(), any((columns & (own != 0)).any() for columns in agree)
            may_be_a_name = (label == "total" and not is_last) or not label.endswith(("total", "totals"))
            if (
                partly
                or "subtotal" in label.replace(" ", "")
                or not may_be_a_name
                or (label == "sum" and is_last)
            ):
                raise grid.fail(line, "expected the sums of the items in a totals row; remove or rename it")
        elif label in ("minimum", "min") or (kind == "capacity" and not has_limits):
            raise grid.fail(
                line, f"{label!r} may be an item or a row of limits; empty its profit, or rename it"
            )
        is_item[at] = True
    return skipped
