"""The role of every cell of a table's file: first the rows, then what surrounds them, then the columns."""

import re

from . import words
from .account import Account, Role
from .amounts import is_amount, is_nothing
from .cells import as_text
from .choices import Choices, given_on
from .column_roles import ColumnRoles
from .grid import Column, grid_on
from .layers import Layers
from .limits import SIGN, SIGNS, Limit
from .names import Names, name_column
from .own_output import earlier_limits, is_own_header, users_own
from .row_roles import LimitLine, RowRoles
from .source import Source, is_for_limits
from .surroundings import Setting, Surroundings
from .units import are_of_a_kind

_STARTS_AS_A_NUMBER = re.compile(r"\W{0,4}\d")


class Reading:
    """A table in which each filled cell has a role. Making one raises if any is in doubt."""

    def __init__(self, source: Source, choices: Choices) -> None:
        self.source = source
        self._sense = choices.sense
        self.account = Account(choices.ignore_rest)
        self.sheet = source.sheet if source.cells is None else source.sheet.within(source.cells)
        self._grid = users_own(grid_on(self.sheet, choices.profit), choices.profit, self.account)
        self.given = given_on(self._grid, choices)
        self.layers = Layers(list(source.limits), [], self.given.capacities, self.given.limits)
        self._read_rows()
        limits_in_rows = len(self.layers.labelled) - len(source.limits)
        self.sheets_with_limits: list[str | None] = []  # among those of an earlier solution
        for sheet in source.skipped if is_own_header(source.sheet.rows[0]) else ():
            if earlier := earlier_limits(sheet, self.items, bool(self.given.limits), self.account):
                self.layers.labelled.extend(earlier)
                self.sheets_with_limits.append(sheet.title)
        self._read_surroundings()
        used = [head for limit in self.layers.all for head in (*limit.categories, *limit.compared)]
        self.names: Names = Names(self.items, self.names.column, used)
        has_other_limits = len(self.layers.all) > limits_in_rows
        may_hold_limits = self.account.has_doubts
        self.columns = ColumnRoles(self.items, self.names, self.given, self.layers.all, self.account)
        self.columns.sort(self._rows.decisions, has_other_limits or self.given.resources is not None)
        self._require_sums_and_full_lines()
        if not (self.layers.all or self.columns.rules or may_hold_limits):
            raise self._grid.fail(
                len(self._grid.rows) - 1 if self.sheet.index is None else None,
                "expected one row named 'capacity', 'budget', 'limit' or 'available'; "
                "or give capacities= (--capacity) or limits= (--limit)",
            )
        self.account.settle(self.sheet)

    def _read_rows(self) -> None:
        """Find the items with their names, and give the other rows of the grid their roles."""
        grid = self._grid
        name = name_column(grid, self.given)
        self._rows = RowRoles(
            grid, grid.column(self.given.profit.heads[0]), name, self.layers.capacities + self.layers.limits
        )
        self.items = grid.taking(self._rows.is_item)
        self.profit = self.items.column(self.given.profit.heads[0])
        names = None if name is None else self.items.columns[grid.columns.index(name)]
        is_guess = (
            names and not self.given.name and words.plain(names.head) not in words.NAME + words.OTHER_NAMES
        )
        self.names = Names(self.items, None if names and is_guess and not names.is_filled.all() else names)
        places = [column.place for column in grid.columns]
        self.account.give(Role.HEADING, grid.sheet, grid.header, places)
        for row, role in self._rows.roles.items():
            self.account.give(role, grid.sheet, [int(grid.rows[row])], places)
        for line in self._rows.limits:
            self._read_limits(line)

    def _read_limits(self, line: LimitLine) -> None:
        """Take the limits in a row. Its text under a column of text is left to the surroundings."""
        grid = self._grid
        label = as_text(line.label.cells[line.row]) if line.label else ""
        signs = line.signs
        profit = grid.column(self.profit.head)
        if profit.head in self.given.goals and profit.has_number[line.row] and profit.rough[line.row]:
            signs = {profit.place: "<=", **signs}  # a goal of a front may have a capacity too
        limited = []
        for column, items in zip(grid.columns, self.items.columns, strict=True):
            cell = column.cells[line.row]
            is_numbered = (column.is_identifier or not column.head) and len(set(items.cells)) == len(
                items.cells
            )
            if column.place not in signs or is_nothing(cell) or (is_numbered and is_amount(cell)):
                role = Role.LIMIT
            elif not column.head or not (_STARTS_AS_A_NUMBER.match(as_text(cell)) or items.has_number.any()):
                continue
            elif self.given.leaves_out(column.head):
                role = Role.IGNORED
            else:
                role = Role.LIMIT
                limited.append(column)
            self.account.give(role, grid.sheet, [int(grid.rows[line.row])], [column.place])
        for column in limited:
            cell = column.cells[line.row]
            sign = signs[column.place]
            if isinstance(cell, str) and (own := SIGN.match(cell)) and own[0] in SIGNS:
                sign = SIGNS[own[0]]
                cell = cell[own.end() :].strip()
            if sign != "<=" and as_text(cell).lower() in words.NO_LIMIT:
                continue
            limit = Limit(f"{column.head} {sign} {as_text(cell)}", column.head, sign, cell)
            # The unit of a label over several columns is for those that have one of its kind.
            if len(limited) == 1 or are_of_a_kind(label, column.unit or column.head):
                limit = limit._replace(label=label)
            self.layers.add_labelled(limit._replace(origin=grid.address(line.row, column)), self.account)

    def _read_surroundings(self) -> None:
        """Take the limits from the rest of the sheet and from other sheets."""
        limit_rows = [int(self._grid.rows[line.row]) for line in self._rows.limits]
        around = Surroundings(self.items, self.profit, self.names, self.layers.all, limit_rows, self.account)
        places = [column.place for column in self.items.columns]
        around.read(
            self.sheet,
            self.account.unclaimed(self.items.sheet, self.items.rows.tolist(), places),
            Setting.TABLE,
        )
        for sheet in sorted(self.source.others, key=lambda sheet: not is_for_limits(sheet)):
            is_believed = is_for_limits(sheet) and not sheet.is_hidden
            around.read(sheet, sheet.filled(), Setting.LIMITS if is_believed else Setting.ELSEWHERE)
        for limit in around.labelled:
            if self.given.rules.get(limit.column or "") != "ignore":
                self.layers.add_labelled(limit, self.account)
        self.layers.worded.extend(around.worded)
        self.notes = around.notes
        around.doubt_headings(self.layers.all)
        if self._sense is None:
            around.doubt_goal()

    def _require_sums_and_full_lines(self) -> None:
        """Refuse a total that does not add up in a column that counts, and a line that is cut short."""
        summed = {
            *self.given.profit.heads,
            *(head for limit in self.layers.all if not limit.average for head in limit.summed),
        }
        counting = [column for column in self.items.columns if column.head in summed]
        for column in counting:
            if column.place in self._rows.unsummed:
                raise self._rows.unsummed_error(self._rows.unsummed[column.place])
        if self.sheet.lines is None or self.items.sheet.turned_from:
            return
        self._require_cells(self.items.rows.tolist(), counting[-1])
        if len(self._rows.limits) == 1 and self.layers.all == self.layers.labelled:
            last = [
                column
                for column in self.items.columns
                if column.has_number.all() and not column.is_identifier
            ]
            self._require_cells([int(self._grid.rows[self._rows.limits[0].row])], (last or counting)[-1])

    def _require_cells(self, rows: list[int], last: Column) -> None:
        """Some lines must reach a column. One that runs past the header has a stray delimiter."""
        width = len(self.sheet.rows[self._grid.header[0]])
        for row in rows:
            cells = self.sheet.rows[row]
            if len(cells) <= last.place:
                raise self.sheet.fail(
                    row, f"expected {width} cells, as in the header, but the row ends before {last.head!r}"
                )
            if len(cells) > width and cells[width] != "" and self.items.columns[-1].place >= width:
                raise self.sheet.fail(row, f"expected a heading above {str(cells[width])[:40]!r}")
