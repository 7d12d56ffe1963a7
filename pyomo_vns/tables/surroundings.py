"""The cells outside a table's items: limits that it takes, totals, notes, and doubts about all the rest."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from enum import Enum

import numpy as np

from . import words
from .account import Account, Role
from .cells import Cell, as_text, is_unreadable, key_of
from .grid import Column, Grid
from .labels import limit_labelled
from .limits import SIGN, Limit, parse_limit
from .loose import YEAR, Number, is_number, number_in, numbers_on, reads_as_limit
from .names import Names
from .sheet import Place, Sheet
from .totals import CLOSE
from .units import known_unit, split_unit, unit_in, with_remarks

_STATISTIC = re.compile(r"\b(totals?|sum|number|count|average|mean|objective|best|optim\w*|result)\b")


class Setting(Enum):
    """Where some cells stand, which tells how much they are believed."""

    TABLE = "on the sheet of the table"
    LIMITS = "on a sheet of limits"
    ELSEWHERE = "on another sheet"


class Surroundings:
    """Reads the cells that the table has left without a role."""

    def __init__(
        self,
        items: Grid,
        profit: Column,
        names: Names,
        known: Sequence[Limit],
        limit_rows: Sequence[int],
        account: Account,
    ) -> None:
        """`known` are the limits that the user gives and those in the `limit_rows` of the sheet."""
        self._items = items
        self._profit = profit
        self._names = names
        self._known = known
        self._limit_rows = limit_rows
        self._account = account
        self._heads = [column.head for column in items.columns]
        self._resources = {
            column.head: column
            for column in items.columns
            if column not in (profit, names.column) and column.head and not column.is_identifier
            if not words.rule_headed(column.head) and column.is_numeric()
        }
        self._sums = [float(np.nansum(column.rough)) for column in (profit, *self._resources.values())]
        self._setting = Setting.TABLE
        self._context = ""  # the line that is being read, after the title of any other sheet
        # The label of the number that each of the user's limits settles.
        self._repeated: dict[Limit, str] = {}
        self.labelled: list[Limit] = []  # as "Budget" beside 700
        self.worded: list[Limit] = []  # as "cost <= 700"
        self.notes: list[str] = []  # the lines on the table's sheet that are passed over

    def read(self, sheet: Sheet, places: Iterable[Place], setting: Setting) -> None:
        """Give a role to each of some cells, which come row by row."""
        self._setting = setting
        suffix = "" if setting is Setting.TABLE else f" of the sheet {sheet.title!r}"
        heads = {column.place: column.head for column in self._items.columns if sheet is self._items.sheet}
        tops: dict[Place, str] = {}  # the text over each of the cells below the last line
        for turn, (row, filled) in enumerate(itertools.groupby(places, lambda place: place[0])):
            line = {column: sheet.cell(row, column) for _, column in filled}
            above = {column: tops.get((row, column), "") for column in line}
            self._context = " ".join(
                [sheet.title * (setting is not Setting.TABLE), *map(as_text, line.values())]
            )
            addresses = {column: sheet.address(row, column) + suffix for column in line}
            if role := self._role_of_line(list(line.values()), addresses[min(line)], is_first=not turn):
                roles = dict.fromkeys(line, role)
            else:
                roles = self._roles_of_cells(line, above, heads, addresses)
            for column, cell in line.items() if sheet is self._items.sheet else ():
                if roles[column] is Role.NOTE and self._qualifies(as_text(cell), row, column):
                    roles[column] = self._doubt_of_words(as_text(cell), addresses[column])
            if setting is Setting.TABLE and Role.NOTE in roles.values():
                self.notes.append(
                    " ".join(as_text(line[column]) for column in line if roles[column] is Role.NOTE)
                )
            tops = {}
            for column, cell in line.items():
                self._account.give(roles[column], sheet, [row], [column])
                is_amount = is_number(cell) and not YEAR.fullmatch(as_text(cell))
                is_entry = is_amount or (above[column] and self._names.item(as_text(cell)) is not None)
                tops[row + 1, column] = above[column] if is_entry else as_text(cell)

    def doubt_headings(self, limits: Sequence[Limit]) -> None:
        """Doubt a heading such as "Cost (max 700)", unless its column is among those of the limits."""
        limited = {limit.column for limit in limits}
        for head in self._heads:
            brackets = words.BRACKETS.search(head)
            if brackets and reads_as_limit(brackets[0]) and head not in limited:
                self._account.doubt(
                    f"the heading {head!r}", "may state a limit. If so, give it with limits= (--limit)"
                )

    def doubt_goal(self) -> None:
        """Doubt a note that speaks of minimising."""
        if goal := next((note for note in self.notes if re.search("(?i)minimi[sz]", note)), None):
            self._account.doubt(repr(goal), "may state the goal. If so, give sense= (--sense) as 'min'")

    def _qualifies(self, text: str, row: int, place: int) -> bool:
        """Whether words change the meaning of the limits that they stand by, or of the items below them."""
        key = key_of(text)
        if row in self._limit_rows or row - 1 in self._limit_rows:
            values = {one for column in self._items.columns if column.place == place for one in column.texts}
            is_value = text in values and len(values) > 1
            is_unit = known_unit(text) is not None
            if words.kind_of_row(text) in ("<=", ">=") or (row in self._limit_rows and (is_value or is_unit)):
                return True
        later = int(np.searchsorted(self._items.rows, row))
        heads_items = (
            later < len(self._items.rows)
            and self._items.rows[later] == row + 1
            and row > self._items.header[0]
        )
        return bool(heads_items and (words.ABOUT_A_RULE.search(key) or words.SET_APART.search(key)))

    def _role_of_line(self, cells: list[Cell], address: str, is_first: bool) -> Role | None:
        """The role of a line that is read as a whole: a comment, a limit in words, or text with no number."""
        text = " ".join(map(as_text, cells))
        if text.startswith("#") and not is_unreadable(cells[0]) and not text[1:2].isalnum():
            return Role.NOTE
        if SIGN.search(text) and (limit := self._parsed(text, cells[-1], address)):
            return self._role_of_limit(limit)
        if any(map(is_number, cells)):
            return None
        if reads_as_limit(text):
            return self._role_of_text(text, address, "")
        # The first line of a sheet of limits may be a title, but no other may be passed over.
        return (
            self._doubt_of_words(text, address) if self._setting is Setting.LIMITS and not is_first else None
        )

    def _parsed(self, text: str, last: Cell, address: str) -> Limit | None:
        """The limit in words on a line. On a sheet of limits, a line with a sign must be one."""
        try:
            limit = parse_limit(text, self._heads)._replace(origin=address)
        except ValueError as error:
            if self._setting is Setting.LIMITS:
                raise ValueError(f"{address}: {error}") from None
            return None
        if limit.number == as_text(last):
            limit = limit._replace(number=last)  # with its format
        return limit if self._setting is Setting.LIMITS or is_number(limit.number) else None

    def _role_of_limit(self, limit: Limit) -> Role:
        """A limit in words counts on a sheet of limits, and beside the table unless it may be a result."""
        if self._setting is Setting.LIMITS or (self._setting is Setting.TABLE and limit.sign != "="):
            self.worded.append(limit)
        elif not any(
            known.subject == limit.subject and known.sign == limit.sign and not known.origin
            for known in self._known
        ):
            return self._account.doubt(
                f"{limit.text!r} in {limit.origin}",
                "reads as a limit. To use it, give it with limits= (--limit), "
                "or on a visible sheet called 'limits'",
            )
        return Role.LIMIT

    def _roles_of_cells(
        self, line: dict[int, Cell], above: dict[int, str], heads: dict[int, str], addresses: dict[int, str]
    ) -> dict[int, Role]:
        """The roles of the cells of a line. A label has that of its number."""
        roles = {}
        for column, number in numbers_on(line, above, heads).items():
            roles[column] = self._role_of_number(number, addresses[column])
            if number.label_column is not None:
                roles[number.label_column] = roles[column]
        for column, cell in line.items():
            if column not in roles:
                roles[column] = self._role_of_text(as_text(cell), addresses[column], above[column])
        return roles

    def _role_of_number(self, number: Number, address: str) -> Role:
        meanings = (
            limit_labelled(label, number.cell, list(self._resources), self._heads, self._profit.head)
            for label in number.readings
        )
        limit = next(filter(None, meanings), None)
        if limit and self._setting is not Setting.ELSEWHERE and self._is_sensible(limit, number.value):
            self.labelled.append(limit._replace(origin=address))
            return Role.LIMIT
        if self._repeats_a_limit(number):
            return Role.LIMIT
        if not number.speaks_of_a_limit and self._adds_up(number):
            return Role.TOTAL
        if not number.speaks_of_a_limit and self._is_note(number):
            return Role.NOTE
        meaning = f"If it is a limit, give limits= (--limit) such as {self._examples(number, limit)}"
        if self._setting is Setting.TABLE:
            meaning += ". If it is an item, put it among the others, with all its cells"
        label = f" ({number.label[:60]!r})" if number.label else ""
        return self._account.doubt(
            f"{as_text(number.cell)} in {address}{label}", f"has no clear role. {meaning}"
        )

    def _resource_named(self, label: str) -> str | None:
        return next((head for head in self._resources if words.plain(head) == words.plain(label)), None)

    def _is_sensible(self, limit: Limit, value: float) -> bool:
        """Whether a label can only mean a limit. "Max cost" may also give the greatest cost of an item."""
        if (
            limit.column is None
            or limit.average
            or math.isnan(value)
            or unit_in(limit.label)
            or split_unit(limit.number)[1]
        ):
            return True
        amounts = np.nan_to_num(self._items.column(limit.column).rough)
        is_extreme = value == (amounts.max() if limit.sign == "<=" else amounts.min())
        if is_extreme and re.search(r"\b(max|min)", words.plain(limit.label)):
            return False
        # A limit that lets no item in is in other units, or is one on the count.
        has_open_mark = isinstance(limit.number, str) and not limit.number.isdigit()
        return limit.sign == ">=" or value >= amounts.min() or has_open_mark

    def _examples(self, number: Number, limit: Limit | None) -> str:
        """The limits that a number most likely stands for."""
        if limit:
            return repr(limit.text)
        label = words.plain(number.readings[0])
        sign = ">=" if re.search(r"\b(min|least)", label) else "<="
        amount = as_text(number.cell) if math.isfinite(number.value) else "NUMBER"
        subjects = self._columns_in(label) or ["count"] * (number.value <= len(self._items.rows)) + list(
            self._resources
        )
        return " or ".join(repr(f"{subject} {sign} {amount}") for subject in subjects[:3] or ["count"])

    def _columns_in(self, label: str) -> list[str]:
        """The columns of numbers whose headings are among the words of a label."""
        return [
            head for head in (*self._resources, self._profit.head) if f" {words.plain(head)} " in f" {label} "
        ]

    def _repeats_a_limit(self, number: Number) -> bool:
        """Whether the user has given this number as a limit, or it is the source of one in the file."""
        label = words.plain(with_remarks(number.label))
        named = self._columns_in(label)
        for limit in (*self._known, *self.labelled, *self.worded):
            if not limit.states(number.value) or (named and limit.column not in named):
                continue
            if limit.origin and (number.speaks_of_a_limit or self._setting is not Setting.TABLE):
                return True
            # A limit of the user's settles one label, which must speak of groups if the limit does.
            fits = not limit.per or re.search(r"\b(per|each|any)\b", label) or words.plain(limit.per) in label
            if not limit.origin and fits and self._repeated.setdefault(limit, label) == label:
                return True
        return False

    def _adds_up(self, number: Number) -> bool:
        """Whether a number is the sum of a column, or is labelled as another statistic and is one."""
        label = words.plain(number.label)
        count = len(self._items.rows)
        if _STATISTIC.search(label):
            statistics = [*self._sums, count, *(total / count for total in self._sums)]
        else:
            statistics = self._sums if not label or label in map(words.plain, self._heads) else []
        return any(math.isclose(number.value, statistic, rel_tol=CLOSE) for statistic in statistics)

    def _is_note(self, number: Number) -> bool:
        """Whether a number dates the table, went into its figures, or is the profit of some earlier plan."""
        if self._setting is Setting.ELSEWHERE:  # which may hold any data
            return not (number.is_alone and self._resource_named(number.beside))
        label = words.plain(number.label)
        if YEAR.fullmatch(as_text(number.cell)) and (not number.beside or words.NOTE.fullmatch(label)):
            return True
        is_result = _STATISTIC.search(label) and (
            words.plain(self._profit.head) in label or "objective" in label
        )
        names_resource = any(f" {words.plain(head)} " in f" {label} " for head in self._resources)
        return bool(number.is_alone and (is_result or words.NOTE.fullmatch(label)) and not names_resource)

    def _role_of_text(self, text: str, address: str, above: str) -> Role:
        """Text is a note, unless it states a number or speaks of a rule for an item."""
        if number := number_in(text):
            return self._role_of_number(number, address)
        context = key_of(f"{above} {self._context}")
        is_rule = words.ABOUT_A_RULE.search(context) or words.ABOUT_A_LINK.search(context)
        if reads_as_limit(text) or (is_rule and self._names.mentioned_in(text)):
            return self._doubt_of_words(text, address)
        return Role.NOTE

    def _doubt_of_words(self, text: str, address: str) -> Role:
        return self._account.doubt(
            f"{text[:80]!r} in {address}",
            "may be a limit or a rule. If so, state it with limits= (--limit) or in a column such as "
            "'Requires', and then ignore this text",
        )
