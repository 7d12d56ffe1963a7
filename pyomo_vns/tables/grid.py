"""Finding the headed columns of a table on its sheet, whichever way round it lies."""

import functools
import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..io.numbers import mark_among, past_exact
from . import words
from .amounts import amount, bare, is_amount, is_nothing, plain_numbers, rough_amount, unit_shown
from .cells import Cell, as_text, is_unreadable, key_of
from .sheet import Sheet
from .units import known_unit, unit_in

TITLE_ROWS = 100  # the header is looked for this far down
_HEADER_DEPTH = 4  # the first item comes within so many filled rows of the header
_TRUTHS = {"true": 1.0, "false": 0.0}


@dataclass(eq=False)
class Column:
    """The cells under one heading."""

    head: str
    place: int  # on the sheet
    cells: Sequence[Cell]
    unit: str = ""  # from a row of units

    @functools.cached_property
    def quick(self) -> np.ndarray | None:
        """Its numbers, if all are plain."""
        return plain_numbers(self.cells)

    @functools.cached_property
    def rough(self) -> np.ndarray:
        """Its numbers while the decimal mark is still open, and NaN for any other cell."""
        return np.array(list(map(rough_amount, self.cells))) if self.quick is None else self.quick

    @functools.cached_property
    def has_number(self) -> np.ndarray:
        """Which of its cells hold a number, or an error in place of one."""
        found = ~np.isnan(self.rough)
        for row in np.flatnonzero(~found & self.is_filled).tolist():
            found[row] = is_unreadable(self.cells[row])
        return found

    @functools.cached_property
    def is_filled(self) -> np.ndarray:
        """Which of its cells are not empty."""
        if self.quick is not None:
            return ~np.isnan(self.quick)
        return np.array([cell != "" for cell in self.cells], bool)

    @property
    def texts(self) -> list[str]:
        """Its cells as text."""
        return [cell if isinstance(cell, str) else as_text(cell) for cell in self.cells]

    @property
    def is_identifier(self) -> bool:
        """Whether its heading is one such as "ID" or "Code"."""
        return bool(words.IDENTIFIER.fullmatch(words.plain(self.head)))

    def is_numeric(self, rows: np.ndarray | bool = True) -> bool:
        """Whether numbers outnumber text, in the rows of a mask or in all."""
        numbers = int(np.count_nonzero(rows & self.has_number))
        others = np.flatnonzero(rows & self.is_filled & ~self.has_number).tolist()
        return numbers > len(others) or (
            numbers > 0 and numbers > sum(not is_nothing(self.cells[row]) for row in others)
        )

    def taking(self, rows: np.ndarray) -> "Column":
        """The column with only the rows of a mask."""
        column = replace(self, cells=list(itertools.compress(self.cells, rows.tolist())))
        if self.quick is not None:
            column.quick = self.quick[rows]
        return column


@dataclass
class Grid:
    """The columns of a table, below its header."""

    sheet: Sheet
    header: list[int]  # its rows on the sheet
    columns: list[Column]
    rows: np.ndarray  # the row on the sheet of each cell of a column. None of them is blank

    def column(self, wish: str) -> Column:
        """The column with a heading, in any letter case."""
        return self.columns[words.heading_named(wish, [column.head for column in self.columns])]

    def taking(self, rows: np.ndarray) -> "Grid":
        """The grid with only the rows of a mask."""
        return replace(self, columns=[column.taking(rows) for column in self.columns], rows=self.rows[rows])

    def address(self, row: int, column: Column) -> str:
        """Where a cell is on the sheet."""
        return self.sheet.address(int(self.rows[row]), column.place)

    def fail(self, row: int | None, message: str) -> ValueError:
        """The error for a fault in a row, or with None in the header."""
        return self.sheet.fail(self.header[0] if row is None else int(self.rows[row]), message)

    def unexpected(self, row: int, column: Column, what: str) -> ValueError:
        """The error for a cell that does not hold what its column should."""
        cell = column.cells[row]
        found = repr(as_text(cell)[:100]) if cell != "" else "an empty cell"
        place = "" if self.sheet.index is not None else f" in {self.address(row, column)}"
        return self.fail(row, f"expected {what} under {column.head!r}, but found {found}{place}")

    def readable(self, column: Column) -> list[str]:
        """The cells of a column as text. An error such as #N/A might stand for any value, and is refused."""
        if errors := [cell for cell in set(column.cells) if is_unreadable(cell)]:
            raise self.unexpected(min(map(column.cells.index, errors)), column, "a value")
        return column.texts

    def mark(self, columns: Iterable[Column], others: Iterable[Cell] = ()) -> str:
        """The decimal mark of some columns and of some other cells, from one cell of each shape."""
        shapes: dict[str, tuple[int, str]] = {}
        digits = str.maketrans("23456789", "11111111")
        for column in columns:
            marked = {
                cell for cell in set(column.cells) if isinstance(cell, str) and ("." in cell or "," in cell)
            }
            for row, cell in enumerate(column.cells if marked else ()):
                if cell in marked:
                    shapes.setdefault(str(cell).translate(digits), (row, str(cell)))
        cells = [
            *sorted(shapes.values()),
            *((len(self.rows) - 1, cell) for cell in others if isinstance(cell, str)),
        ]
        return mark_among([(row, bare(cell)) for row, cell in cells], self.sheet.usual_mark, self.fail)

    def numbers(self, column: Column, mark: str) -> np.ndarray:
        """The numbers of a column, with NaN for an empty cell or a dash. Any other text is an error."""
        if mark == "." and column.quick is not None:
            return column.quick
        return numbers_of(column, mark, lambda row, what: self.unexpected(row, column, what))


def numbers_of(column: Column, mark: str, unexpected: Callable[[int, str], ValueError]) -> np.ndarray:
    """The numbers in some cells, with NaN for nothing. Durations are in the unit of their heading."""
    known: dict[Cell, float] = {}
    for row, cell in enumerate(column.cells):
        if cell not in known:
            number = amount(cell, mark)
            if number is None:
                number = np.nan if is_nothing(cell) else _TRUTHS.get(str(cell).lower())
            if number is None:
                raise unexpected(row, "a number")
            if past_exact(bare(str(cell)), number):
                raise unexpected(row, "a number that can be kept exactly, which one past 2^53 cannot,")
            known[cell] = number
    numbers = np.fromiter(map(known.__getitem__, column.cells), float, len(column.cells))
    units = [unit_shown(cell) if known[cell] > 0 else "" for cell in column.cells]
    shown = [unit for unit in dict.fromkeys(units) if unit]
    if len({(known_unit(unit) or (unit, unit))[1] for unit in shown}) > 1:
        raise unexpected(units.index(shown[-1]), f"one unit, {shown[0]!r},")
    stated = unit_in(column.unit or column.head)
    if shown == ["h"] and stated and stated.kind == "time":
        typed = (
            row for row, cell in enumerate(column.cells) if isinstance(cell, str) and cell.count(":") == 1
        )
        if stated.size < 3600 and (row := next(typed, -1)) >= 0:
            raise unexpected(row, "a plain number or h:mm:ss, since two parts may be hours or minutes,")
        return np.where(np.array(units) == "h", np.round(numbers * 3600, 6) / stated.size, numbers)
    if shown == ["h"] and stated and stated.kind == "days":
        raise unexpected(units.index("h"), "a plain number of days")
    return numbers


def is_header(cells: Sequence[Cell], profit: str | None) -> bool:
    """Whether a row has several headings, with that of the profit among them."""
    heads = [cell for cell in cells if cell != ""]
    return (
        len(heads) > 1
        and not str(heads[0]).startswith("# ")
        and any(words.is_profit(head, profit) for head in heads)
    )


def header_row(sheet: Sheet, profit: str | None) -> int | None:
    """The row with the profit's heading. Of several, it is the first with a number soon below that."""
    if sheet.index is not None:
        return 0 if any(words.is_profit(head, profit) for head in sheet.rows[0]) else None
    filled = _first_filled(sheet)
    found = [row for row in filled if is_header(sheet.rows[row], profit)]
    for row in found:
        places = [place for place, cell in enumerate(sheet.rows[row]) if words.is_profit(cell, profit)]
        below = itertools.takewhile(
            lambda other: other not in found, filled[filled.index(row) + 1 :][:_HEADER_DEPTH]
        )
        if any(is_amount(sheet.cell(other, place)) for other in below for place in places):
            return row
    return found[0] if found else None


def grid_on(sheet: Sheet, profit: str | None) -> Grid:
    """The table on a sheet, which is found by the heading of its profit."""
    if (top := header_row(sheet, profit)) is None:
        raise _no_header(sheet, profit)
    if sheet.index is None and (kept := _rows_of_turned_table(sheet, top, profit)):
        top = next(place for place, cell in enumerate(sheet.rows[top]) if words.is_profit(cell, profit))
        sheet = sheet.turned(kept)
    lines = (
        itertools.zip_longest(*sheet.rows[top:], fillvalue="")
        if len(sheet.rows) - top > 1
        else zip(sheet.rows[top])
    )
    columns = [Column(as_text(cells[0]), place, cells[1:]) for place, cells in enumerate(lines)]
    grid = Grid(sheet, [top], _of_table(columns, sheet, profit), np.arange(top + 1, len(sheet.rows)))
    grid = grid.taking(np.any([column.is_filled for column in grid.columns], axis=0))
    grid = _with_whole_header(grid, profit)
    require_own_headings(grid)
    return grid


def require_own_headings(grid: Grid) -> None:
    """Refuse a table in which a heading stands twice."""
    sheet = grid.sheet
    top = grid.header[0]
    seen: dict[str, Column] = {}
    for column in grid.columns:
        if column.head and (first := seen.setdefault(key_of(column.head), column)) is not column:
            places = " and ".join(sheet.address(top, one.place) for one in (first, column))
            raise grid.fail(
                None,
                f"expected each column to have a heading of its own, but {column.head!r} stands twice"
                + f", in {places}" * (sheet.index is None)
                + "; rename one of them, or delete its column",
            )


def _first_filled(sheet: Sheet) -> list[int]:
    rows = (row for row, cells in enumerate(sheet.rows) if cells.count("") < len(cells))
    return list(itertools.islice(rows, TITLE_ROWS))


def _no_header(sheet: Sheet, profit: str | None) -> ValueError:
    """The error for a table with no column of profits, with advice that suits its widest row."""
    top = max(
        _first_filled(sheet), key=lambda row: len(sheet.rows[row]) - sheet.rows[row].count(""), default=0
    )
    top = 0 if sheet.index is not None else top
    heads = [as_text(cell) for cell in sheet.rows[top] if cell != ""]
    wanted = "a column 'profit', 'value', 'NPV' or 'benefit'" if profit is None else f"the column {profit!r}"
    if 2 * sum(map(is_amount, heads)) >= len(heads):
        advice = "the table seems to have no headings; give it a first row such as 'name,profit,cost'"
    else:
        advice = f"name one of {', '.join(map(repr, heads[:12]))} with profit= (--profit)"
    return sheet.fail(top, f"expected a header with {wanted}; {advice}")


def _rows_of_turned_table(sheet: Sheet, top: int, profit: str | None) -> set[int]:
    """If the profit's heading has numbers to its right and none below it, the rows that span the items."""
    left = next(place for place, cell in enumerate(sheet.rows[top]) if words.is_profit(cell, profit))
    items = [place for place, cell in enumerate(sheet.rows[top]) if place > left and cell != ""]
    below = (sheet.cell(row, left) for row in range(top + 1, min(top + TITLE_ROWS, len(sheet.rows))))
    numbers = sum(is_amount(sheet.cell(top, place)) for place in items)
    if numbers < 2 or 2 * numbers <= len(items) or any(map(is_amount, below)):
        return set()

    def spans(cells: Sequence[Cell]) -> bool:
        filled = [place for place, cell in enumerate(cells) if place > left and cell != ""]
        is_one_of_text = len(filled) == 1 and cells[left] != "" and not is_amount(cells[filled[0]])
        return len(filled) > 1 or is_one_of_text or (bool(filled) and filled[0] > items[0])

    return {row for row, cells in enumerate(sheet.rows) if spans(cells)}


def _of_table(columns: list[Column], sheet: Sheet, profit: str | None) -> list[Column]:
    """The columns of the table. Empty ones part a sheet into blocks, of which some only lie beside it."""
    if sheet.index is not None:
        return columns
    parts = itertools.groupby(
        columns, lambda column: column.head != "" or any(cell != "" for cell in column.cells)
    )
    blocks = [list(block) for is_filled, block in parts if is_filled]
    paid = next(column for column in columns if words.is_profit(column.head, profit)).has_number
    kept = []
    for block in blocks:
        heads = [column.head for column in block]
        is_headed = all(heads[block is blocks[0] :]) and not is_amount(heads[-1])
        is_list = len(block) > 1 and not words.rule_headed(heads[0]) and not block[0].is_filled[paid].all()
        has_limits = any(
            words.ABOUT_A_LIMIT.search(key_of(text)) for text in (*heads, *block[0].texts[:TITLE_ROWS])
        )
        is_small = len(block) == 2 or np.count_nonzero(block[0].is_filled) == 1
        is_aside = not is_headed or is_list or (has_limits and is_small and block is not blocks[0])
        if sheet.turned_from or any(words.is_profit(head, profit) for head in heads) or not is_aside:
            kept += block
    # A label and its number may stand in the header's row, with nothing below them.
    while len(kept) > 3 and is_amount(kept[-1].head) and not (kept[-1].is_filled | kept[-2].is_filled).any():
        kept = kept[:-2]
    return kept


def _with_whole_header(grid: Grid, profit: str | None) -> Grid:
    """The grid with headings that may come from two rows, and with the units from a row below them."""
    sheet = grid.sheet
    top = grid.header[0]
    heads = [column.head for column in grid.columns]
    above = [as_text(sheet.cell(top - 1, column.place)) if top else "" for column in grid.columns]
    named = [key_of(head) for head in heads if head]
    if any(above) and (
        len(set(named)) < len(named) or (is_header(above, profit) and not any(map(is_amount, above)))
    ):
        grid.header.append(top - 1)
        _join(grid.columns, above, heads, always=False)
    if len(grid.rows) < 2:
        return grid
    cells = [as_text(column.cells[0]) for column in grid.columns]
    if any(
        words.is_profit(head, profit) and is_amount(cell) for head, cell in zip(heads, cells, strict=True)
    ):
        return grid
    spans = any(cell and not head for head, cell in zip(heads[1:], cells[1:], strict=True))
    own = [cell for head, cell, after in zip(heads, cells, [*heads[1:], "-"], strict=True) if head and after]
    if is_header(cells, profit) and not any(map(is_amount, own if spans else cells)):
        _join(grid.columns, heads, cells, always=False)
    elif spans and cells[0] in ("", heads[0]) and not any(map(is_amount, own)):
        _join(grid.columns, heads, cells, always=True)
    elif _are_units(grid.columns, cells):
        for column, cell in zip(grid.columns, cells, strict=True):
            is_unit = cell.strip(":-") not in (*words.NONE, column.head)
            column.unit = f"({cell.strip('()[]')})" if is_unit else ""
    else:
        return grid
    grid.header.append(int(grid.rows[0]))
    return grid.taking(np.arange(len(grid.rows)) > 0)


def _are_units(columns: Sequence[Column], cells: Sequence[str]) -> bool:
    """Whether a row holds units, with at most a remark where an item would have its name."""
    over_numbers = [cell for column, cell in zip(columns, cells, strict=True) if column.has_number[1]]
    remarks = [
        re.fullmatch(r"\(.*\)|\[.*\]|units?|text|name|:?-+:?|", cell.lower()) or cell == column.head
        for column, cell in zip(columns, cells, strict=True)
        if column.is_filled[1] and not column.has_number[1]
    ]
    return (
        any(over_numbers) and all(remarks) and all(known_unit(cell) or not is_amount(cell) for cell in cells)
    )


def _join(columns: Sequence[Column], upper: Sequence[str], lower: Sequence[str], always: bool) -> None:
    """Head the columns from two rows. A heading over several goes before any of theirs that need it."""
    spread = [next(filter(None, upper[place::-1]), "") for place in range(len(upper))]
    for column, head, over, own in zip(columns, upper, spread, lower, strict=True):
        needs_both = own and own != over and (always or lower.count(own) > 1)
        column.head = f"{over} {own}".strip() if needs_both else own or head
        column.unit = over if words.BRACKETS.search(over) and not words.BRACKETS.search(own) else ""
