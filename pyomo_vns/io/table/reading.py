"""The role of every cell of a table's file: cells, then rows, then what surrounds them, then columns."""

from collections.abc import Sequence

from . import words
from .account import Account, Role, listing
from .amounts import is_nothing
from .cells import as_text
from .choices import Choices, stated_rules
from .column_roles import ColumnRoles
from .grid import Column, grid_on
from .limits import SIDES, Limit, parse_limits
from .names import Names, name_column
from .own_output import users_own
from .row_roles import LimitLine, RowRoles
from .rules import MEANINGS
from .source import Source, is_for_limits
from .surroundings import Setting, Surroundings
from .units import unit_in


class Reading:
    """A table in which each filled cell has a role. Making one raises if any is in doubt.

    Attributes
    ----------
    items
        The grid of the items alone.
    layers
        The limits: those with a label, those in words, the user's `capacities` and the user's `limits`. Each
        replaces the same limit in the layers before it.
    rules
        The rule of each column that has one.
    """

    def __init__(self, source: Source, choices: Choices) -> None:
        self._choices = choices
        self.account = Account(choices.ignore_rest)
        self.sheet = source.sheet if source.cells is None else source.sheet.within(source.cells)
        self.grid = users_own(grid_on(self.sheet, choices.profit), choices.profit, self.account)
        heads = [column.head for column in self.grid.columns]
        self._stated = stated_rules(choices.rules, heads)
        resources = [choices.resources] if isinstance(choices.resources, str) else choices.resources
        self._listed = None if resources is None else [self._named(head, "resources") for head in resources]
        self.layers = [[], [], self._capacities(), parse_limits(choices.limits, heads)]
        profit, name = self._profit_and_name()
        if not len(self.grid.rows):
            raise self.grid.fail(None, "expected items below the header")
        rows = RowRoles(self.grid, profit, name, self.layers[2] + self.layers[3])
        if not rows.is_item.any():
            raise self.grid.fail(None, "expected items below the header")
        self.items = self.grid.taking(rows.is_item)
        twins = dict(zip(self.grid.columns, self.items.columns, strict=True))
        self.profit = twins[profit]
        if (
            name
            and not twins[name].is_filled.all()
            and choices.name is None
            and words.plain(name.head) not in words.NAME + words.OTHER_NAMES
        ):
            name = None  # it was only a guess
        self.names = Names(self.items, None if name is None else twins[name])
        self._account_for_rows(rows, name)
        in_rows = len(self.layers[0])
        self._read_surroundings(source)
        has_loose_doubts = self.account.has_doubts
        self.layers = [[limit.under(self._stated) for limit in layer] for layer in self.layers]
        limits = [limit for layer in self.layers for limit in layer]
        columns = ColumnRoles(self.items, self.names, choices, self._stated, limits, self.account)
        used = [
            self.profit,
            self.names.column,
            *(twins[self._named(head, "an objective")] for head in choices.goals or ()),
        ]
        columns.sort(
            list(filter(None, used)), rows.decisions, len(limits) > in_rows or self._listed is not None
        )
        self.rules = columns.rules
        self._require_whole(rows, limits, has_loose_doubts)
        self.account.settle(self.sheet)
        self._describe(source, columns.unused)

    def _named(self, head: object, keyword: str) -> Column:
        try:
            return self.grid.column(as_text(head))
        except ValueError:
            heads = ", ".join(repr(column.head) for column in self.grid.columns if column.head)
            raise self.grid.fail(None, f"{keyword} names {head!r}, but the columns are {heads}") from None

    def _capacities(self) -> list[Limit]:
        given = dict(self._choices.capacities if self._choices.capacities is not None else {})
        heads = [self._named(head, "capacities").head for head in given]
        return [
            Limit(f"{head} <= {most}", head, "<=", most)
            for head, most in zip(heads, given.values(), strict=True)
        ]

    def _profit_and_name(self) -> tuple[Column, Column | None]:
        limited = {limit.column for layer in self.layers for limit in layer if limit.is_plain}
        taken = [
            column for column in self.grid.columns if column.head in limited or column in (self._listed or ())
        ]
        profit = (
            self._usual_profit(taken)
            if self._choices.profit is None
            else self._named(self._choices.profit, "profit")
        )
        if self._choices.name is not None:
            return profit, self._named(self._choices.name, "name")
        summed = {limit.column for layer in self.layers for limit in layer}
        taken += [column for column in self.grid.columns if column.head in (*self._stated, *summed)]
        mentioned = {head for layer in self.layers for limit in layer for head in limit.columns}
        taken += [
            one
            for one in self.grid.columns
            if one.head in mentioned and not one.is_filled[profit.has_number].all()
        ]
        return profit, name_column(self.grid, profit, [profit, *taken])

    def _usual_profit(self, limited: Sequence[Column]) -> Column:
        for heads in (words.PROFIT, words.VALUE):
            found = [column for column in self.grid.columns if words.plain(column.head) in heads]
            found = [column for column in found if column not in limited] or found
            if len(found) > 1:
                both = " and ".join(repr(column.head) for column in found)
                raise self.grid.fail(None, f"{both} may each be the profit; choose with profit= (--profit)")
            if found:
                return found[0]
        raise self.grid.fail(None, "expected one column of profits; name it with profit= (--profit)")

    def _account_for_rows(self, rows: RowRoles, name: Column | None) -> None:
        sheet = self.grid.sheet
        places = [column.place for column in self.grid.columns]
        self.account.give(Role.HEADING, sheet, self.grid.header, places)
        for row, role in rows.roles.items():
            self.account.give(role, sheet, [int(self.grid.rows[row])], places)
        for line in rows.limits:
            self._take_limits(line, name)

    def _take_limits(self, line: LimitLine, name: Column | None) -> None:
        """The limits in a row. Text under a column of text is left to the surroundings."""
        label = as_text(line.label.cells[line.row]) if line.label else ""
        row = [int(self.grid.rows[line.row])]
        columns = {
            column: own
            for column, own in zip(self.grid.columns, self.items.columns, strict=True)
            if column.place in line.signs and not is_nothing(column.cells[line.row]) and column.head
            if column.has_number[line.row] or own.has_number.any()
        }
        for column, own in columns.items():
            cell, sign = column.cells[line.row], line.signs[column.place]
            is_numbered = column.is_identifier and len(set(own.cells)) == len(own.cells)
            is_left_out = self._stated.get(column.head) == "ignore" or column not in (
                self._listed or self.grid.columns
            )
            self.account.give(
                Role.IGNORED if is_left_out else Role.LIMIT, self.grid.sheet, row, [column.place]
            )
            if is_numbered or is_left_out or (sign != "<=" and as_text(cell).lower() in words.NO_LIMIT):
                continue
            # The unit of one label over several columns is for those that have one of its kind.
            units = unit_in(label), unit_in(column.unit or column.head)
            is_alike = (
                units[0]
                and units[1]
                and (units[0].kind == units[1].kind or (units[0].is_money and units[1].is_money))
            )
            limit = Limit(f"{column.head} {sign} {as_text(cell)}", column.head, sign, cell)
            origin = self.grid.address(line.row, column)
            self._add_labelled(
                limit._replace(origin=origin, label=label if is_alike or len(columns) == 1 else "")
            )
        rest = [
            column.place
            for column in self.grid.columns
            if column not in columns
            and (
                column in (line.label, name)
                or column.place == self.profit.place
                or is_nothing(column.cells[line.row])
            )
        ]
        self.account.give(Role.LIMIT, self.grid.sheet, row, rest)

    def _add_labelled(self, limit: Limit) -> None:
        """Two labels for one limit are in doubt, unless they agree or the user replaces it."""
        first = next((one for one in self.layers[0] if _is_same(one, limit)), None)
        if first is None:
            self.layers[0].append(limit)
        elif first.number != limit.number and not any(
            _is_same(one, limit) for layer in self.layers[2:] for one in layer
        ):
            self.account.doubt(
                f"{limit.text!r} in {limit.origin}",
                f"differs from {first.text!r} in {first.origin}. Give the right one with limits= (--limit)",
            )

    def _read_surroundings(self, source: Source) -> None:
        self.layers[0] += source.limits
        known = [limit for layer in self.layers for limit in layer]
        around = Surroundings(self.items, self.profit, self.names, known, self.account)
        places = [column.place for column in self.items.columns]
        around.read(
            self.sheet,
            self.account.unclaimed(self.items.sheet, self.items.rows.tolist(), places),
            Setting.TABLE,
        )
        for sheet in sorted(source.others, key=lambda sheet: not is_for_limits(sheet)):
            is_believed = is_for_limits(sheet) and not sheet.is_hidden
            known += around.labelled + around.worded
            around.read(sheet, sheet.filled(), Setting.LIMITS if is_believed else Setting.ELSEWHERE)
        for limit in around.labelled:
            if self._stated.get(limit.column or "") != "ignore":
                self._add_labelled(limit)
        self.layers[1] = around.worded

    def _require_whole(self, rows: RowRoles, limits: Sequence[Limit], has_loose_doubts: bool) -> None:
        """Refuse a table with no limits, a total that does not add up, and a line of text that is cut short."""
        grid = self.grid
        limited = {limit.column for limit in limits if limit.is_plain}
        used = {self.profit.head, *(head for limit in limits for head in limit.columns)}
        for column in grid.columns:
            if column.place in rows.unsummed and column.head in (self.profit.head, *limited):
                raise rows.unsummed_error(rows.unsummed[column.place])
            if column in (self._listed or ()) and column.head not in used:
                raise grid.fail(
                    None,
                    f"the resource {column.head!r} has no limit; give it one with capacities= (--capacity)",
                )
        if grid.sheet.lines is not None and grid.sheet.turned_from is None:
            self._require_full_lines(rows, {self.profit.head, *(limit.column for limit in limits)})
        if not limits and not self.rules and not has_loose_doubts:
            raise grid.fail(
                len(grid.rows) - 1 if grid.sheet.index is None else None,
                "expected one row named 'capacity', 'budget', 'limit' or 'available'; "
                "or give capacities= (--capacity) or limits= (--limit)",
            )

    def _require_full_lines(self, rows: RowRoles, summed: set[str | None]) -> None:
        """In a CSV file, a line with too few cells is cut short, and one with too many has a stray delimiter."""
        sheet, columns = self.items.sheet, self.items.columns
        width = len(sheet.rows[self.grid.header[0]])
        last = max((column for column in columns if column.head in summed), key=lambda column: column.place)
        needs = dict.fromkeys(self.items.rows.tolist(), last)
        if len(rows.limits) == 1:
            numeric = [column for column in columns if column.has_number.all() and not column.is_identifier]
            needs[int(self.grid.rows[rows.limits[0].row])] = (
                numeric[-1] if numeric and not any(self.layers[1:]) else columns[0]
            )
        for row, column in needs.items():
            cells = sheet.rows[row]
            if len(cells) <= column.place:
                raise sheet.fail(
                    row, f"expected {width} cells, as in the header, but the row ends before {column.head!r}"
                )
            if len(cells) > width and cells[width] != "" and columns[-1].place >= width:
                raise sheet.fail(row, f"expected a heading above {str(cells[width])[:40]!r}")

    def _describe(self, source: Source, unused: Sequence[Column]) -> None:
        """Add the sentences on the items, the rules, and all that is not used."""
        sheet, rows = self.items.sheet, self.items.rows.tolist()
        place = f" on the sheet {sheet.title!r}" * bool(sheet.title) + f" in the range {source.cells}" * bool(
            source.cells
        )
        span = (
            ""
            if sheet.index is not None
            else f", from {sheet.row_name(rows[0])} to {sheet.row_name(rows[-1])}"
        )
        named = (
            f", named by {self.names.column.head!r}" if self.names.column and self.names.column.head else ""
        )
        told = [
            f"The table{place} has {len(rows):,} item{'s' * (len(rows) != 1)}{span}{named}.",
            *source.remarks,
        ]
        hidden = self.sheet.hidden_rows & {*rows} if sheet is self.sheet else set()
        if hidden:
            told.append(f"Hidden rows count as items too: {listing(str(row + 1) for row in sorted(hidden))}.")
        told += [f"The column {column.head!r} {MEANINGS[rule]}." for column, rule in self.rules.items()]
        if heads := [repr(column.head) for column in unused if column.head]:
            told.append(f"It does not use the column{'s' * (len(heads) > 1)} {listing(heads)}.")
        totals = dict.fromkeys(
            self.sheet.row_name(row) for own, row, _ in self.account.places(Role.TOTAL) if own is self.sheet
        )
        if totals and sheet is self.sheet:
            told.append(f"It skips the totals in {listing(totals)}.")
        notes = [
            repr(as_text(self.sheet.cell(rows[0], columns[0]))[:40])
            for role, own, rows, columns in self.account.regions
            if role is Role.NOTE
            and own is self.sheet
            and len(rows) == len(columns) == 1
            and self.sheet.cell(rows[0], columns[0]) != ""
        ]
        if notes:
            told.append(f"It takes {listing(notes)} for {'notes' if len(notes) > 1 else 'a note'}.")
        if titles := [
            repr(one.title) + " (hidden)" * one.is_hidden
            for one in (*source.skipped, *source.others)
            if not is_for_limits(one) or one.is_hidden
        ]:
            told.append(f"It does not use the sheet{'s' * (len(titles) > 1)} {listing(titles)}.")
        self.account.sentences[:0] = told


def _is_same(limit: Limit, other: Limit) -> bool:
    """Whether two limits bound the same sum on the same side."""
    return limit.subject == other.subject and bool(set(SIDES[limit.sign]) & set(SIDES[other.sign]))
