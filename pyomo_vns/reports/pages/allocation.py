"""The page of an allocation, whose chosen rows may be too many for memory."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.sources import SourceTable
from ...tables.cells import Cell
from ...tables.column_formats import SAMPLE, formats_of
from ...tables.frames import FrameColumns, coded
from ...tables.grid import Column
from ..figures import counted, figure, in_full
from ..parts import MAX_ROWS, Figure, Listing, Page, Part
from ..words import Use
from .common import method, proof_of
from .items import cells_as_shown
from .limits import limit_listing
from .result import LONG_PLAN
from .terms import Terms
from .totals import Totals

FIRST_ROWS = 100  # that stand for a plan with too many for a page


class ShownAllocation(NamedTuple):
    """What the page needs of a plan."""

    table: SourceTable  # with the headings that were used, and no cells
    candidates: int  # the rows of the table, or 0 if that is not known
    pieces: Iterable[Any]  # frames of the chosen rows
    objective: float
    bound: float
    uses: Sequence[Use]
    prices: Mapping[str, float]
    status: str
    runtime: float


def allocation_page(plan: ShownAllocation) -> Page:
    """The decision, its totals, the use and the price of each limit, and the chosen rows."""
    table = plan.table
    formats: dict[str, Any] = {}
    terms = Terms(table._replace(formats=formats))  # which the first rows fill in
    terms.noun = "row"
    totals = Totals(terms, table.summed)
    cells: dict[str, list[Cell]] = {}
    count = 0
    for piece in plan.pieces:
        columns = FrameColumns(piece)
        categories = {head: columns.categories(head) for head, _ in table.grouped}
        totals.add(np.ones(len(piece)), map(columns.numbers, table.summed), categories)
        for head in columns.heads:
            codes, values = coded(columns.series(head).iloc[: max(MAX_ROWS - count, 0)])
            cells.setdefault(head, []).extend(values[code] for code in codes.tolist())
        count += len(piece)
    labels = {table.name, *(head for head, _ in table.grouped)}.difference(table.summed)
    samples = [Column(head, 0, own[:SAMPLE]) for head, own in cells.items() if head not in labels]
    formats |= formats_of(samples, ".", table.summed)
    parts: list[Part] = [
        *totals.listings(has_amounts=False),
        limit_listing(terms, plan.uses),
        _prices(plan, terms),
    ]
    parts.insert(len(parts) if count > LONG_PLAN else 0, _chosen(terms, cells, count))
    choice = (
        f"{count:,} of the {counted(plan.candidates, 'row')}" if plan.candidates else counted(count, "row")
    )
    lead = f"Choose {choice}, for {terms.total(terms.goal, plan.objective)}."
    proof = proof_of(plan.status, plan.objective, plan.bound, terms.format_of(terms.goal))
    return Page("Allocation", lead, [proof], [*parts, method([], plan.status, plan.runtime)])


def _prices(plan: ShownAllocation, terms: Terms) -> Listing:
    own = in_full(terms.format_of(terms.goal))
    rows = [[name, Figure(figure(price, own))] for name, price in plan.prices.items() if price]
    header = "Limit", f"Change in {terms.called(terms.goal)}"
    return Listing(
        "If a limit were higher by one", header, rows, "These are estimates, which hold for small steps."
    )


def _chosen(terms: Terms, cells: Mapping[str, Sequence[Cell]], count: int) -> Listing:
    table = terms.table
    used = [table.name or "", *table.summed, *(head for head, _ in table.grouped)]
    header = [head for head in dict.fromkeys([*used, *cells]) if head in cells]
    shown = count if count <= MAX_ROWS else FIRST_ROWS
    columns = [cells_as_shown(terms, head, cells[head][:shown]) for head in header]
    note = f"These are the first {shown:,} of {count:,}; a CSV or Parquet file has all." * (shown < count)
    return Listing(
        "Chosen rows",
        header,
        list(zip(*columns, strict=True)),
        note,
        minor=len(set(header) - set(used)) if table.summed else 0,
    )
