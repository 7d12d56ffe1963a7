"""Cells as numbers: with currency signs, percentages, durations, and brackets for a negative."""

import functools
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from ..io.numbers import parse_number
from ..model.numeric import EXACT_RANGE
from .cells import DASHES, Cell, Formatted, is_unreadable

CURRENCY = re.compile(
    r"(?:US|R|A|C|NZ|HK)?[$€£¥₹₩₽₺₪]|\b(?:USD|EUR|GBP|CHF|JPY|CAD|AUD|BRL|INR|SEK|NOK|DKK|kr|zł)\b"
)
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_PLAIN = re.compile(r"[-+0-9.eE]*")
_DIGIT = re.compile(r"[0-9]")


def bare(text: str) -> str:
    """The number in a cell's text, without its unit."""
    text = CURRENCY.sub("", text).strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    return re.sub(r"^([-+\u2212])\s+", r"\1", text.removesuffix("%").strip())


def unit_shown(cell: Cell) -> str:
    """The unit that a number carries: "%", a currency, "h" for a duration, or none."""
    if not isinstance(cell, str):
        return cell.unit if isinstance(cell, Formatted) else ""
    if currency := CURRENCY.search(cell):
        return currency[0]
    return "%" if "%" in cell else "h" if _DURATION.fullmatch(cell) else ""


def amount(cell: Cell, mark: str) -> float | None:
    """The number in a cell with this decimal mark, or None. A duration is in hours."""
    if not isinstance(cell, str):
        return float(cell) if math.isfinite(cell) else None
    if not _DIGIT.search(cell) or (cell[0].isalpha() and not CURRENCY.match(cell)):
        return None
    if duration := _DURATION.fullmatch(cell):
        hours, minutes, seconds = map(int, duration.groups(0))
        return (3600 * hours + 60 * minutes + seconds) / 3600
    number = parse_number(bare(cell), mark)
    return float(Decimal(repr(number)) / 100) if "%" in cell and number is not None else number


@functools.lru_cache(maxsize=4096)
def rough_amount(cell: Cell) -> float:
    """The number in a cell while the decimal mark is still open, or NaN."""
    return next((number for mark in ".," if (number := amount(cell, mark)) is not None), math.nan)


def is_amount(cell: Cell) -> bool:
    """Whether a cell holds a number with either decimal mark, or an error in place of one."""
    return not math.isnan(rough_amount(cell)) or is_unreadable(cell)


def is_nothing(cell: Cell) -> bool:
    """Whether a cell is empty or holds only a sign for nothing, such as a dash."""
    return isinstance(cell, str) and (cell in DASHES or (len(cell) < 16 and bare(cell) in DASHES))


def plain_numbers(cells: Sequence[Cell]) -> np.ndarray | None:
    """The quick way to read cells that are all empty, as NaN, or plain numbers with a decimal point."""
    kinds = set(map(type, cells))
    if Formatted in kinds:
        return None
    texts: Iterable = cells if kinds == {str} else (cell for cell in cells if isinstance(cell, str))
    if not _PLAIN.fullmatch("".join(texts)):
        return None
    try:
        numbers = np.array([math.nan if cell == "" else cell for cell in cells], float)
    except (ValueError, OverflowError):
        return None
    return None if (np.abs(numbers) >= EXACT_RANGE).any() else numbers
