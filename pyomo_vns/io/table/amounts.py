"""Cells as numbers: with currency signs, percentages, and brackets for a negative."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from ..numbers import mark_among, parse_number, past_exact
from .grid import MISSING, Cell, Grid

NOTHING = ("", "-", "\u2013", "\u2014")
_CURRENCY = re.compile(
    r"(?:US|R|A|C|NZ|HK)?[$€£¥₹₩₽₺₪]|\b(?:USD|EUR|GBP|CHF|JPY|CAD|AUD|BRL|INR|SEK|NOK|DKK|kr|zł)\b"
)


def bare(text: str) -> tuple[str, bool]:
    """The number in a cell's text, and whether it is a percentage."""
    text = _CURRENCY.sub("", text).strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    if text.endswith("%"):
        return text[:-1].strip(), True
    return re.sub(r"^([-+\u2212])\s+", r"\1", text), False


def amount(cell: Cell, mark: str) -> float | None:
    """The number in a cell with this decimal mark, or None. It may have a currency or a percent sign."""
    if not isinstance(cell, str):
        return float(cell) if np.isfinite(float(cell)) else None
    text, percentage = bare(cell)
    number = parse_number(text, mark)
    return float(Decimal(repr(number)) / 100) if percentage and number is not None else number


def rough_amount(cell: Cell) -> float:
    """The number in a cell while the decimal mark is still open, or 0."""
    return amount(cell, ".") or amount(cell, ",") or 0.0


def is_amount(cell: Cell) -> bool:
    """Whether a cell holds a number with either decimal mark."""
    return any(amount(cell, mark) is not None for mark in ".,")


def is_nothing(cell: Cell) -> bool:
    """Whether a cell is empty or holds only a sign for nothing, such as a dash."""
    return isinstance(cell, str) and bare(cell)[0] in (*NOTHING, MISSING)


def mark_of(grid: Grid, columns: Iterable[int]) -> str:
    """The decimal mark, from one cell of each shape."""
    shapes: dict[str, tuple[int, str]] = {}
    digits = str.maketrans("23456789", "11111111")
    for column in columns:
        joined = grid.columns[column]
        if not isinstance(joined, str) or "." in joined or "," in joined:
            cells = grid.cells(column)
            for row, cell in enumerate(cells):
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    shapes.setdefault(cell.translate(digits), (int(grid.lines[row]), cell))
    found = sorted((line, bare(cell)[0]) for line, cell in shapes.values())
    return mark_among(found, grid.usual_mark, grid.fail)


def amounts(
    grid: Grid, column: int, cells: Sequence[Cell], lines: np.ndarray, mark: str, nothing: float | None
) -> np.ndarray:
    """`nothing` is what an empty cell or a dash stands for; with None, that is an error."""
    known: dict[Cell, float] = {}
    for row, cell in enumerate(cells):
        if cell not in known:
            number = nothing if cell != MISSING and is_nothing(cell) else amount(cell, mark)
            if cell == MISSING:
                raise grid.fail(
                    lines[row],
                    f"expected {len(grid.heads)} cells, as in the header, "
                    f"but the row ends before {grid.heads[column]!r}",
                )
            if number is None:
                seen = repr(str(cell)[:40]) if cell != "" else "an empty cell"
                raise grid.fail(
                    lines[row], f"expected a number under {grid.heads[column]!r}, but found {seen}"
                )
            if message := past_exact(bare(str(cell))[0], number):
                raise grid.fail(lines[row], message)
            known[cell] = number
    return np.fromiter(map(known.__getitem__, cells), float, len(cells))
