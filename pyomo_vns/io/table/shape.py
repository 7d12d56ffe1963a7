"""What surrounds the items of a sheet: a second header, cells beside it, and the parts of a Solver model."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from ..render import warn
from . import words
from .amounts import is_amount, is_nothing, rough_amount
from .grid import JOINT, MISSING, Grid, as_text, is_header, is_profit
from .limits import SIGNS, Limit
from .summaries import CLOSE

LAST_ROWS = 4  # of a sheet, which may be totals, signs and limits
_SAMPLE = 40  # rows that rule most columns out as decisions


def shaped(grid: Grid, profit: str | None) -> Grid:
    """The grid with one header, and with the items and the labelled rows alone."""
    for step in (_without_side_cells, _with_one_header, _without_signs):
        grid = step(grid, profit) if len(grid.lines) else grid
    return _without_decision_totals(grid)


def _is_empty(grid: Grid, column: int) -> bool:
    cells = grid.columns[column]
    return not cells.strip(JOINT + MISSING + " ") if isinstance(cells, str) else not any(map(as_text, cells))


def _without_side_cells(grid: Grid, profit: str | None) -> Grid:
    """Empty columns part a sheet into blocks. One whose first line is no header lies beside the table."""
    gaps = [not head and _is_empty(grid, column) for column, head in enumerate(grid.heads)]
    blocks = [list(block) for gap, block in itertools.groupby(range(len(gaps)), gaps.__getitem__) if not gap]
    aside: list[int] = []
    for block in blocks if len(blocks) > 1 else ():
        heads = [grid.heads[column] for column in block]
        is_pair = len(block) == 2 and not is_amount(heads[0]) and is_amount(heads[1])
        if not any(is_profit(head, profit) for head in heads) and (is_pair or "" in heads[block[0] == 0 :]):
            aside += block
    if not aside:
        return grid
    lines = zip(*([grid.heads[column], *grid.cells(column)] for column in aside), strict=True)
    beside = [*grid.beside, *zip([grid.header_line, *grid.lines.tolist()], lines, strict=True)]
    kept = [column for column in range(len(gaps)) if column not in aside]
    grid = grid._replace(
        heads=[grid.heads[at] for at in kept], columns=list(map(grid.cells, kept)), beside=beside
    )
    rows = enumerate(zip(*grid.columns, strict=True))
    return grid.without(row for row, cells in rows if not any(map(as_text, cells)))


def _with_one_header(grid: Grid, profit: str | None) -> Grid:
    """A first row with no profit is part of the header if it has no number under a heading of its own."""
    upper, lower = grid.heads, list(map(as_text, grid.row(0)))
    named = [head for head in upper if head]
    if len(set(named)) < len(named) and grid.beside and grid.beside[-1][0] == grid.header_line - 1:
        above = [*map(as_text, grid.beside[-1][1]), *[""] * len(upper)][: len(upper)]
        return grid._replace(heads=_joined(above, upper, False))
    paid = any(is_profit(head, profit) and is_amount(cell) for head, cell in zip(upper, lower, strict=True))
    spans = any(cell and not head for head, cell in zip(upper[1:], lower[1:], strict=True))
    own = [cell for head, cell, after in zip(upper, lower, [*upper[1:], "-"], strict=True) if head and after]
    if paid or any(map(is_amount, own if spans else lower)) or len(grid.lines) < 2:
        return grid
    if is_header(lower, profit):
        return grid.without([0])._replace(heads=_joined(upper, lower, False))
    if (spans and not lower[0].strip()) or (spans and lower[0] == upper[0]):
        return grid.without([0])._replace(heads=_joined(upper, lower, True))
    # Units stand over numbers only, while an item has its name over the next name.
    over_text = [
        cell and after != "" and not is_amount(after) for cell, after in zip(lower, grid.row(1), strict=True)
    ]
    is_units = not any(over_text) or words.plain(lower[over_text.index(True)]) in (
        "unit",
        "units",
        *words.NAME,
    )
    return grid.without([0]) if is_units or lower[0] == upper[0] else grid


def _joined(upper: Sequence[str], lower: Sequence[str], always: bool) -> list[str]:
    """A heading over several columns goes before their own, if those need it."""
    spread = [next(filter(None, upper[column::-1]), "") for column in range(len(upper))]
    return [
        f"{over} {own}".strip() if own and own != over and (always or lower.count(own) > 1) else own or head
        for head, over, own in zip(upper, spread, lower, strict=True)
    ]


def _without_signs(grid: Grid, profit: str | None) -> Grid:
    """A row of signs such as <= has the limits after it, and may have their left-hand sides before it."""
    for row in range(max(len(grid.lines) - LAST_ROWS, 1), len(grid.lines) - 1):
        signs, numbers = grid.row(row), grid.row(row + 1)
        limited = [column for column, sign in enumerate(signs) if sign in SIGNS]
        if limited and not any(map(is_amount, signs)):
            limits = [
                Limit(f"{head} {signs[at]} {numbers[at]}", head, SIGNS[str(signs[at])], as_text(numbers[at]))
                for at, head in enumerate(grid.heads)
                if at in limited
            ]
            before = zip(grid.heads, grid.row(row - 1), strict=True)
            unpaid = any(is_profit(head, profit) and is_nothing(cell) for head, cell in before)
            return grid.without(range(row - unpaid, row + 2))._replace(limits=[*grid.limits, *limits])
    return grid


def _without_decision_totals(grid: Grid) -> Grid:
    """A column of 0 and 1 holds decisions if a row near the end has the totals of the items that it takes."""
    count, rules = len(grid.lines), list(itertools.chain(*words.RULES.values()))
    for column, head in enumerate(grid.heads):
        first = (grid.cell(column, row) for row in range(min(_SAMPLE, max(count - LAST_ROWS, 1), count)))
        if not head or words.plain(head) in rules or not set(map(as_text, first)) <= {"", "0", "1"}:
            continue
        marks = list(map(as_text, grid.cells(column)))
        for row in range(max(count - LAST_ROWS, 2), count):
            kinds = {words.kind_of_row(words.plain(cell)) for cell in grid.row(row) if isinstance(cell, str)}
            stands_out = "total" in kinds or (marks[row] == "" and "" not in marks[:row])
            if set(marks[:row]) <= {"", "0", "1"} and stands_out and not kinds & {"capacity", "minimum"}:
                if _has_totals(grid, row, [item for item in range(row) if marks[item] == "1"]):
                    return grid.without([row])._replace(decisions=[column])
    return grid


def _has_totals(grid: Grid, row: int, taken: list[int]) -> bool:
    totals = [(grid.cells(column), total) for column, total in enumerate(grid.row(row)) if is_amount(total)]
    return bool(totals) and all(
        np.isclose(sum(rough_amount(cells[item]) for item in taken), rough_amount(total), rtol=CLOSE, atol=0)
        for cells, total in totals
    )


def limits_beside(grid: Grid, resources: Sequence[str], needed: bool) -> list[Limit]:
    """The limits in labelled cells beside a table, if it has no others. One that is not used gets a warning.

    A label such as "Max cost" names its column. "Budget" will do if `resources` has just one.
    """
    limits = []
    for line, cells in grid.beside:
        filled = [text for text in (as_text(cell).strip() for cell in cells) if text]
        for text, number in itertools.pairwise(filled):
            label = words.plain(text)
            if not is_amount(number) or is_amount(text) or not (named := _meanings(label, resources)):
                continue
            if needed and len(named) == 1 and named[0][0]:
                limits.append(Limit(f"{text} {number}", *named[0], number))
            else:
                warn(f"{text!r} in line {line} is ignored; if it is a limit, give it with limits= (--limit)")
    return limits


def _meanings(label: str, resources: Sequence[str]) -> list[tuple[str, str]]:
    """The columns that a label may limit, each with its sign. An empty heading stands for an unknown one."""
    signs = {"capacity": "<=", "minimum": ">="}
    rests = {head: re.sub(rf"\b{re.escape(words.plain(head))}\b", "", label).strip() for head in resources}
    if found := [
        (head, signs[kind]) for head in rests if (kind := words.kind_of_row(rests[head]) or "") in signs
    ]:
        return found
    return [("", "")] * any(words.kind_of_row(word) in signs for word in label.split())
