"""Telling rows of totals and other statistics from items."""

import numpy as np

from .grid import Grid

CLOSE = 2e-3  # a sheet may show its cells rounded
MAX_BLOCKS = 200  # of subtotals, that a total below the grand one may span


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
    filled, boundary = np.nan_to_num(table), -1
    sums = np.vstack([np.zeros(table.shape[1]), np.cumsum(filled * is_item[:, None], axis=0)])
    counts, last_item = np.append(0, np.cumsum(is_item)), np.flatnonzero(is_item).max(initial=-1)
    # The sums and the count of the items before each labelled row. One that is an item counts after it.
    starts, late, late_count = np.zeros((len(places) + 1, table.shape[1] + 1)), np.zeros(table.shape[1]), 0

    extremes = {
        "minimum": filled[is_item].min(axis=0, initial=np.inf),
        "capacity": filled[is_item].max(axis=0, initial=-np.inf),
    }

    def before(row: int) -> np.ndarray:
        return np.append(sums[row] + late, counts[row] + late_count)

    for turn, (at, after) in enumerate(zip(places, [*places[1:], len(rows)], strict=True)):
        (kind, label, _), own, line = found[at], table[at], grid.lines[rows[at]]
        starts[turn + 1] = before(at)
        if kind == "total":
            # It may close any of the last blocks or all of them, or head the next block or the table.
            nearby = [0, boundary + 1, *range(max(turn - MAX_BLOCKS, 0), turn + 1)]
            blocks = np.vstack([before(at) - starts[nearby], before(after) - before(at), before(len(rows))])
            guesses = blocks[blocks[:, -1] > 0, :-1]
        elif last_item >= 0 and kind == "average":
            guesses = before(len(rows))[None, :-1] / before(len(rows))[-1]
        elif last_item >= 0 and label[:3] in ("min", "max"):
            guesses = extremes[kind][None]
        else:
            guesses = table[:0]
        agree = np.isclose(guesses, own, rtol=CLOSE, atol=0.01 if kind == "average" else 1e-8)
        skipped[at] = (agree | np.isnan(own)).all(axis=1).any()
        if skipped[at]:
            boundary = turn
            continue
        if kind == "total":
            is_last, partly = at > last_item, (agree & (own != 0)).any()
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
        late, late_count = late + filled[at], late_count + 1
    return skipped
