"""Numbers for a page: with separators, and in the format of their column."""

import math

from ..model.sources import ColumnFormat
from .parts import Figure

PLAIN = ColumnFormat()
MINUS = "\u2212"
EXACT_DECIMALS = 4  # a number that needs more, such as a third, is rounded
DIGITS = 3  # that a rounded number keeps at least
LARGE = 1e18  # from here on, an exponent is easier to read
TINY = 1e-9  # and below here


def figure(value: float | None, own: ColumnFormat = PLAIN) -> Figure:
    """A number with its unit, such as "$1,990k". It is empty if there is none."""
    if value is None or math.isnan(value):
        return Figure()
    size = abs(value) * (100 if own.is_share else 1)
    if size >= LARGE or 0 < size < TINY:
        digits = f"{size:.3g}"
    else:
        nudged = size * (1 + 1e-15) if size % 1 else size  # a half goes up, as in a spreadsheet
        digits = f"{nudged:{',' * own.has_separators}.{_decimals(size, own)}f}"
    return Figure(MINUS * int(value < 0) + own.prefix + digits + own.suffix)


def signed(value: float, own: ColumnFormat) -> Figure:
    """A difference, such as "+$40"."""
    return Figure("+" * int(value > 0) + figure(value, own))


def in_full(own: ColumnFormat) -> ColumnFormat:
    """The format for a limit, which may need more decimals than the column shows."""
    return own._replace(is_rounded=False)


def of_average(own: ColumnFormat) -> ColumnFormat:
    """The format for an average, which has one decimal more than its column."""
    return own._replace(decimals=own.decimals + 1, is_rounded=True)


def under_heading(own: ColumnFormat) -> ColumnFormat:
    """The format for a cell of the column itself, whose heading may already state the unit."""
    return own._replace(prefix="", suffix="") if own.is_in_heading else own


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1,200 bins"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _decimals(size: float, own: ColumnFormat) -> int:
    if size == 0 or (own.is_rounded and round(size, own.decimals)):
        return own.decimals
    for decimals in range(own.decimals, EXACT_DECIMALS + 1):
        if math.isclose(round(size, decimals), size, rel_tol=1e-12):
            is_money = own.prefix and not own.suffix
            return 2 if is_money and decimals == 1 else decimals
    return max(own.decimals, 1 if own.is_share else 2, DIGITS - 1 - math.floor(math.log10(size)))
