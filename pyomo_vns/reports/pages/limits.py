"""The use of each limit."""

import math
from collections.abc import Sequence

from ...model.numeric import apart
from ...model.sources import ColumnFormat
from ..figures import figure, of_average
from ..parts import MAX_ROWS, Bar, Cell, Figure, Listing
from ..words import Use
from .terms import Terms

NOISE = 1e-9  # the share of a limit that is left only by the rounding of a linear solve


def allowed(demand: float, capacity: float, own: ColumnFormat) -> str:
    """A limit in words, such as "at most $700"."""
    if demand == capacity:
        return f"exactly {figure(demand, own)}"
    if demand == -math.inf:
        return "any" if capacity == math.inf else f"at most {figure(capacity, own)}"
    if capacity == math.inf:
        return f"at least {figure(demand, own)}"
    return f"{figure(demand, own)} to {figure(capacity, own)}"


def limit_listing(terms: Terms, uses: Sequence[Use]) -> Listing:
    """A line for each limit. Of very many, those that bind come first."""
    order = list(range(len(uses)))
    note = "The limits in bold hold the plan back." * any(use[4] for use in uses)
    if len(uses) > MAX_ROWS:
        order = sorted(order, key=lambda row: not uses[row][4])[:MAX_ROWS]
        note += f" These are {MAX_ROWS:,} of {len(uses):,}; a workbook has all."
    rows = [_line(terms, row, uses[row]) for row in order]
    marked = {place for place, row in enumerate(order) if uses[row][4]}
    return Listing(
        "Use of the limits", ("Limit", "Used", "Allowed", "To spare", ""), rows, note, marked=marked
    )


def _line(terms: Terms, row: int, use: Use) -> list[Cell]:
    name, load, demand, capacity, _ = use
    own = terms.limit_format(row, name)
    used = of_average(own) if row in (terms.table.averages or {}) else own
    spare = None
    if math.isfinite(load) and (math.isfinite(demand) or math.isfinite(capacity)):
        limit = capacity if math.isfinite(capacity) else demand
        is_at_limit = load % 1 != 0 and math.isclose(limit, load, rel_tol=NOISE, abs_tol=NOISE)
        spare = 0.0 if is_at_limit else abs(apart(limit, load))
        load = load if spare else limit
    bar = Bar(load / capacity) if 0 < capacity < math.inf and load >= 0 else ""
    return [name, figure(load, used), Figure(allowed(demand, capacity, own)), figure(spare, used), bar]
