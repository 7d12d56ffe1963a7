"""The sentences and the cells that several kinds of page have."""

import math
from collections.abc import Collection, Sequence

from ...model.sources import ColumnFormat
from ..changes import Step, adds_and_drops
from ..document import Table
from ..figures import figure, in_full
from ..parts import MAX_ROWS, Listing, Names, Prose

NAMES_IN_A_CELL = 30  # a page with hundreds of plans would otherwise grow to many megabytes
SMALL_GAP = 1e-4  # the least that is given as a figure
_ENDS = {
    "time_limit": "ran out of time",
    "iteration_limit": "used up the work that it was given",
    "target": "reached its target",
    "gap_limit": "came as near to the best as it was asked to",
    "interrupted": "was interrupted",
}


def proof_of(
    status: str, objective: float | None, bound: float | None, own: ColumnFormat, thing: str = "plan"
) -> str:
    """How good an answer is known to be, in a sentence."""
    if status == "optimal":
        return f"No other {thing} is better."
    if objective is None or bound is None or math.isinf(bound):
        return f"A better {thing} may exist."
    if not objective or (gap := abs(bound / objective - 1)) > 1:
        return f"A better {thing} may exist, but none beats {figure(bound, in_full(own))}."
    # It is rounded up, so that it promises no more than is proven.
    percent = max(math.ceil(round(gap / SMALL_GAP, 6)), 1) * SMALL_GAP * 100
    return f"No {thing} is better by more than {figure(round(percent, 2))}%."


def method(reading: Sequence[str], status: str, runtime: float) -> Prose:
    """The last part of a page: how the table was read, and how the search ended."""
    took = "less than a second" if runtime < 1 else f"{runtime:,.1f} seconds"
    ending = f"The search {_ENDS[status]}, after {took}." if status in _ENDS else f"The search took {took}."
    return Prose("How this was worked out", [*reading, ending])


def change_cells(steps: Sequence[Step]) -> list[Names]:
    """The cells for the columns "Adds" and "Drops"."""
    return [_some(names) for names in adds_and_drops(steps, figure)]


def _some(names: Sequence[str]) -> Names:
    rest = len(names) - NAMES_IN_A_CELL
    return Names([*names[:NAMES_IN_A_CELL], f"and {rest:,} more"] if rest > 1 else names)


def listing_of(table: Table, own_headings: Collection[str]) -> Listing:
    """A plain table for a page. Our headings get a capital, and the user's stay as they are."""
    header = [head if head in own_headings else head[:1].upper() + head[1:] for head in table.header]
    rows = [
        [cell if isinstance(cell, str | Names) else figure(cell) for cell in row]
        for row in table.rows[:MAX_ROWS]
    ]
    note = f"These are the first {MAX_ROWS:,} of {len(table.rows):,}; a workbook has all."
    return Listing(table.title, header, rows, note * (len(table.rows) > MAX_ROWS))


def joined(words: Sequence[str]) -> str:
    """Some words in a sentence, such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
