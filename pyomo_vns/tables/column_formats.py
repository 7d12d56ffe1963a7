"""How a column writes its numbers, so that a page can write them in the same way."""

import math
import re
import statistics
from collections.abc import Iterable, Mapping, Sequence

from ..model.sources import ColumnFormat
from . import words
from .amounts import CURRENCY, amount, bare, is_nothing, unit_shown
from .cells import CODE, Cell, Rounded
from .grid import Column
from .sums import Sum
from .units import CONVERTS, Unit, known_unit, unit_in

SAMPLE = 1000  # cells that tell a column's format. All of a long one would slow its reading
MAX_DECIMALS = 4  # more come from a computation, and not from a person
YEARS = range(1900, 2101)
_SCALE_LETTERS = {1: "", 10**3: "k", 10**6: "m", 10**9: "bn"}
_LABEL = re.compile(r".*\b(zip|postcode|phone|number|no|id)")


def formats_of(columns: Iterable[Column], mark: str, summed: Iterable[str | None]) -> dict[str, ColumnFormat]:
    """By heading, the format of each column of numbers. The goal or a limit uses those in `summed`."""
    used = set(summed)
    found = {column.head: _format_of(column, mark, column.head in used) for column in columns}
    return {head: own for head, own in found.items() if own is not None}


def format_in(heading: str) -> ColumnFormat:
    """The format of numbers of which only the heading is known, such as "Cost ($k)"."""
    stated = unit_in(heading)
    if stated is None or known_unit(stated.text) is None:
        return ColumnFormat()
    return _with_unit(stated)._replace(is_in_heading=True)


def format_of_sum(total: Sum, formats: Mapping[str, ColumnFormat]) -> ColumnFormat:
    """The format of the first term that is surely in the unit of a column. With none, a sum has no unit."""
    for factor, heads in total.terms:
        columns = [formats[head] for head in heads]
        if len(columns) > 1:  # a per cent in a product is only a factor
            factor *= 100 ** sum(one.suffix == "%" and not one.is_share for one in columns)
            columns = [one for one in columns if one.suffix != "%"] or [ColumnFormat()]
        with_units = [one for one in columns if one.prefix or one.suffix]
        if len(with_units) < 2 and 1 / CONVERTS < abs(factor) < CONVERTS:
            return (with_units or columns)[0]._replace(is_in_heading=False)
    return ColumnFormat()


def _format_of(column: Column, mark: str, is_summed: bool) -> ColumnFormat | None:
    cells = [cell for cell in column.cells[:SAMPLE] if not is_nothing(cell)]
    if not is_summed and any(amount(cell, mark) is None or CODE.match(_typed(cell)) for cell in cells):
        return None
    numbers = [amount(cell, mark) or 0.0 for cell in cells]
    units = list(dict.fromkeys(filter(None, map(unit_shown, cells))))
    if len(units) > 1 and not is_summed:
        return None
    own = _unit_of(column, units[0] if units else "", cells, numbers)
    if own == ColumnFormat() and _holds_labels(column, numbers, is_summed):
        own = own._replace(has_separators=False)
    return _with_decimals(own, cells, numbers, mark)


def _typed(cell: Cell) -> str:
    return cell if isinstance(cell, str) else ""


def _unit_of(column: Column, shown: str, cells: Sequence[Cell], numbers: Sequence[float]) -> ColumnFormat:
    """A format with the unit that the heading states, or else with that which the cells show."""
    if shown == "%":
        return ColumnFormat(suffix="%", is_share=True)
    stated = format_in(column.unit or column.head)
    if stated.suffix == "%" and max(map(abs, numbers), default=0) <= 1:
        return ColumnFormat()  # 0.3 under "Risk (%)" may be either 30% or 0.3%
    if stated.is_in_heading and (stated.prefix or not CURRENCY.fullmatch(shown)):
        return stated._replace(is_in_heading=not column.unit)
    if CURRENCY.fullmatch(shown):
        if any(_typed(cell).endswith(shown) for cell in cells):
            return ColumnFormat(suffix=f"{stated.suffix} {shown}")
        return ColumnFormat(_as_prefix(shown), stated.suffix)
    unit = known_unit(shown)
    return ColumnFormat() if unit is None else _with_unit(unit)


def _with_unit(unit: Unit) -> ColumnFormat:
    if unit.is_money:
        sign = CURRENCY.search(unit.text)
        rate = re.search(r"(/|\sper\b).*", unit.text)
        prefix = sign[0] if sign and not sign[0].isalpha() else unit.kind.upper()
        return ColumnFormat(_as_prefix(prefix), _SCALE_LETTERS[unit.size] + (rate[0] if rate else ""))
    if unit.kind == "%":
        return ColumnFormat(suffix="%")
    if not unit.kind and unit.text.lower() not in ("m", "mm"):  # which may be lengths
        return ColumnFormat(suffix=_SCALE_LETTERS[unit.size])
    return ColumnFormat(suffix=" " + unit.text.removeprefix("in "))


def _as_prefix(currency: str) -> str:
    return currency + " " * currency.isalpha()


def _holds_labels(column: Column, numbers: Sequence[float], is_summed: bool) -> bool:
    """Whether its numbers are identifiers or years."""
    heading = words.plain(column.head)
    are_years = all(number % 1 == 0 and int(number) in YEARS for number in numbers)
    if is_summed:
        return are_years and "year" in heading
    return are_years or column.is_identifier or bool(_LABEL.fullmatch(heading))


def _with_decimals(own: ColumnFormat, cells: Sequence[Cell], numbers: list[float], mark: str) -> ColumnFormat:
    stated = [cell.decimals for cell in cells if isinstance(cell, Rounded) and cell.decimals is not None]
    if stated:
        return own._replace(decimals=max(stated), is_rounded=True)
    shown = [100 * number if own.is_share else number for number in numbers]
    needed = [len(f"{number:.9f}".rstrip("0").partition(".")[2]) for number in shown]
    typed = [len(bare(_typed(cell)).lower().partition("e")[0].partition(mark)[2]) for cell in cells]
    decimals = max(needed + typed, default=0)
    if decimals <= MAX_DECIMALS:
        return own._replace(decimals=decimals)
    typical = statistics.median(map(abs, shown)) or 1
    return own._replace(decimals=max(2, 2 - math.floor(math.log10(typical))), is_rounded=True)
