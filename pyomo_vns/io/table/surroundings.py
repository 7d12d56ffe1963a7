"""The cells outside a table's items: limits that it takes, totals, notes, and doubts about all the rest."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from enum import Enum

import numpy as np

from . import words
from .account import Account, Role
from .amounts import is_amount, rough_amount
from .cells import Cell, as_text, is_unreadable, key_of
from .grid import Column, Grid
from .labels import limit_labelled
from .limits import SIGN, Limit, parse_limit
from .names import Names
from .sheet import Place, Sheet
from .totals import CLOSE
from .units import split_unit, unit_in

_YEAR = re.compile(r"20[1-4]\d")
_NO_AMOUNT = re.compile(
    rf"(?<![\d,.$€£])\b{_YEAR.pattern}\b([-/]\d+)*(?![,.]\d)|\d+[-/.]\d+[-/.]\d+|\b(version|rev|draft|page|round|phase|table) \d+"
    r"|\d+(st|nd|rd|th)? (jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|\b0+s?\b(?![,.]\d)"
)
_AN_AMOUNT = re.compile(r"(?<![a-z\d])\d|\b(one|two|three|four|five|six|seven|eight|nine|ten|half|hundred)\b")
_ENDS_IN_A_NUMBER = re.compile(r"(.*[^\W\d_][\s)\]]*?)(\s*[:=]\s*|\s+)(\W?\s?\d[\d.,]*\s?\S{0,8}?)\.?")
_STATISTIC = re.compile(r"\b(totals?|sum|number|count|average|mean|objective|best|optim\w*|result)\b")


class Setting(Enum):
    """Where some cells stand, which tells how much they are believed."""

    TABLE = "on the sheet of the table"
    LIMITS = "on a sheet of limits"
    ELSEWHERE = "on another sheet"


class Surroundings:
    """Reads the cells that the table has left without a role."""

    def __init__(
        self, items: Grid, profit: Column, names: Names, known: Sequence[Limit], account: Account
    ) -> None:
        """`known` are the limits that the user gives and those in the table's own rows."""
        self._items = items
        self._profit = profit
        self._names = names
        self._known = known
        self._account = account
        self._heads = [column.head for column in items.columns]
        everything = np.ones(len(items.rows), bool)
        self._resources = {
            column.head: column
            for column in items.columns
            if column not in (profit, names.column) and column.head and not column.is_identifier
            if not words.rule_headed(column.head) and column.is_numeric(everything)
        }
        self.labelled: list[Limit] = []  # as "Budget" beside 700
        self.worded: list[Limit] = []  # as "cost <= 700"

    def read(self, sheet: Sheet, places: Iterable[Place], setting: Setting) -> None:
        """Give a role to each of some cells, which come row by row."""
        above: dict[
            int, tuple[int, str]
        ] = {}  # by column: the last row with a cell, and the text over its numbers
        for turn, (row, line) in enumerate(itertools.groupby(places, lambda place: place[0])):
            cells = {column: sheet.cell(row, column) for _, column in line}
            tops = {column: above[column][1] for column in cells if above.get(column, (-2,))[0] == row - 1}
            role = self._role_of_line(sheet, row, cells, setting, is_first=not turn)
            roles = (
                dict.fromkeys(cells, role) if role else self._roles_of_cells(sheet, row, cells, tops, setting)
            )
            for column, cell in cells.items():
                self._account.give(roles[column], sheet, [row], [column])
                goes_on = _is_number(cell) or (column in tops and self._names.item(as_text(cell)) is not None)
                above[column] = row, tops.get(column, "") if goes_on else as_text(cell)

    def _role_of_line(
        self, sheet: Sheet, row: int, cells: dict[int, Cell], setting: Setting, is_first: bool
    ) -> Role | None:
        """The role of a line that is read as a whole: a comment, a limit in words, or text with no number."""
        line = list(cells.values())
        text = " ".join(map(as_text, line))
        address = _address(sheet, row, min(cells), setting)
        if text.startswith("#") and not is_unreadable(line[0]) and not text[1:2].isalnum():
            return Role.NOTE
        if SIGN.search(text) and (limit := self._parsed(text, line[-1], address, setting)):
            if setting is Setting.LIMITS or (setting is Setting.TABLE and limit.sign != "="):
                self.worded.append(limit)
                return Role.LIMIT
            if not any(known.subject == limit.subject and known.sign == limit.sign for known in self._known):
                return self._account.doubt(
                    f"{text!r} in {address}", "reads as a limit. To use it, give it with limits= (--limit), "
                    "or move it to a visible sheet called 'limits'"
                )  # fmt: skip
            return Role.LIMIT
        if len(line) > 1 and not any(map(_is_number, line)) and _reads_as_limit(text):
            return self._role_of_text(text, address, "", setting)
        if (
            setting is Setting.LIMITS
            and not is_first
            and not any(map(_is_number, line))
            and not _reads_as_limit(text)
        ):
            return self._doubt_of_words(text, address)
        return None

    def _parsed(self, text: str, last: Cell, address: str, setting: Setting) -> Limit | None:
        """The limit in words on a line. On a sheet of limits, a line with a sign must be one."""
        try:
            limit = parse_limit(text, self._heads)._replace(origin=address)
        except ValueError as error:
            if setting is Setting.LIMITS:
                raise ValueError(f"{address}: {error}") from None
            return None
        if limit.number == as_text(last):
            limit = limit._replace(number=last)
        return limit if setting is Setting.LIMITS or _is_number(limit.number) else None

    def _roles_of_cells(
        self, sheet: Sheet, row: int, cells: dict[int, Cell], tops: dict[int, str], setting: Setting
    ) -> dict[int, Role]:
        """Each number goes with the text to its left, and with that above it."""
        roles: dict[int, Role] = {}
        numbers = [column for column, cell in cells.items() if _is_number(cell)]
        texts = [
            column
            for column, cell in cells.items()
            if column not in numbers and not SIGN.fullmatch(as_text(cell))
        ]
        lefts = {column: max((text for text in texts if text < column), default=None) for column in numbers}
        on_table = sheet is self._items.sheet
        heads = {column.place: column.head for column in self._items.columns if on_table}
        for column, left in lefts.items():
            is_alone = left is None or list(lefts.values()).count(left) == 1
            label = "" if left is None else as_text(cells[left])
            top = tops.get(column, "")
            if not top and (left != column - 1 or not is_alone):
                top = heads.get(column, "")
            after = as_text(cells.get(column + 1, ""))
            if unit_in(f"({after})") and unit_in(f"x {after}"):
                label += f" ({after})"
            elif not label and not top and column + 1 in texts:
                label = after
            labels = [f"{label} {top}", *[label] * is_alone] if label else [top]
            roles[column] = self._role_of_number(
                cells[column], label or top, labels, _address(sheet, row, column, setting), setting, is_alone
            )
            if left is not None:
                roles[left] = roles[column]
        for column in cells.keys() - roles.keys():
            address = _address(sheet, row, column, setting)
            roles[column] = self._role_of_text(as_text(cells[column]), address, tops.get(column, ""), setting)
        return roles

    def _role_of_number(
        self, cell: Cell, label: str, readings: Sequence[str], address: str, setting: Setting, is_alone: bool
    ) -> Role:
        """`readings` are the ways to put its labels together, with the fullest first."""
        number = rough_amount(split_unit(cell)[0])
        text = words.plain(label)
        speaks = any(
            words.ABOUT_A_LIMIT.search(key_of(reading))
            for reading in readings[:1]
            if not words.NOTE.fullmatch(text)
        ) or bool(words.ABOUT_A_LIMIT.search(text))
        limits = (
            limit_labelled(reading, cell, list(self._resources), self._heads, self._profit.head)
            for reading in readings
        )
        limit = next(filter(None, limits), None)
        if limit and setting is not Setting.ELSEWHERE and self._is_sensible(limit, number):
            self.labelled.append(limit._replace(origin=address))
            return Role.LIMIT
        if any(
            known.states(number) and (not known.origin or speaks or setting is not Setting.TABLE)
            for known in self._known
        ):
            return Role.LIMIT
        is_resource = any(text == words.plain(head) for head in self._resources)
        if not speaks and self._adds_up(text, number):
            return Role.TOTAL
        if not speaks and (
            (is_alone and self._is_note(text, cell))
            or (setting is Setting.ELSEWHERE and not (is_resource and is_alone and len(readings) > 1))
        ):
            return Role.NOTE
        column = label if is_resource else next(iter(self._resources), "count")
        example = (
            limit.text if limit else f"{column} <= {as_text(cell) if math.isfinite(number) else 'NUMBER'}"
        )
        as_item = ". If it is an item, put it among the others, with all its cells" * (
            setting is Setting.TABLE
        )
        what = f"{as_text(cell)} in {address}" + f", labelled {label[:60]!r}," * bool(label)
        return self._account.doubt(
            what, f"has no clear role. If it is a limit, give limits= (--limit) such as {example!r}{as_item}"
        )

    def _is_sensible(self, limit: Limit, number: float) -> bool:
        """A label such as "Max cost" may also give a column's greatest value, and a budget lets something in."""
        if limit.column is None or math.isnan(number) or unit_in(limit.label) or split_unit(limit.number)[1]:
            return True
        amounts = np.nan_to_num(self._resources[limit.column].rough)
        is_extreme = number == (amounts.max() if limit.sign == "<=" else amounts.min())
        if is_extreme and re.search(r"\b(max|min)", words.plain(limit.label)):
            return False
        return (
            limit.sign == ">="
            or number >= amounts.min()
            or (isinstance(limit.number, str) and not limit.number.isdigit())
        )

    def _adds_up(self, label: str, number: float) -> bool:
        if label and not _STATISTIC.search(label) and label not in map(words.plain, self._heads):
            return False
        columns = (self._profit, *self._resources.values())
        count = len(self._items.rows)
        sums = [float(np.nansum(column.rough)) for column in columns]
        statistics = [
            *sums,
            *([count, *(total / count for total in sums)] if _STATISTIC.search(label) else []),
        ]
        return any(math.isclose(number, statistic, rel_tol=CLOSE) for statistic in statistics)

    def _is_note(self, label: str, cell: Cell) -> bool:
        """Whether a number dates the table, went into its figures, or is the profit of some earlier plan."""
        is_result = _STATISTIC.search(label) and (
            words.plain(self._profit.head) in label or "objective" in label
        )
        is_resource = any(words.plain(head) in label for head in self._resources)
        is_year = _YEAR.fullmatch(as_text(cell)) and (not label or label in map(words.plain, self._heads))
        return bool(is_year or ((is_result or words.NOTE.fullmatch(label)) and not is_resource))

    def _role_of_text(self, text: str, address: str, top: str, setting: Setting) -> Role:
        """Text is a note, unless it states a number or speaks of a rule for an item."""
        found = _ENDS_IN_A_NUMBER.fullmatch(text)
        if (
            found
            and _is_number(found[3])
            and _states_amount(found[3])
            and (found[2].strip() or _reads_as_limit(text))
        ):
            return self._role_of_number(found[3], found[1], [found[1]], address, setting, True)
        context = key_of(f"{top} {text}")
        is_rule = words.ABOUT_A_RULE.search(context) or words.ABOUT_A_LINK.search(context)
        if _reads_as_limit(text) or (is_rule and self._names.mentioned_in(text)):
            return self._doubt_of_words(text, address)
        return Role.NOTE

    def _doubt_of_words(self, text: str, address: str) -> Role:
        return self._account.doubt(
            f"{text[:80]!r} in {address}",
            "may be a limit or a rule. If so, state it with limits= (--limit) or in a column such as 'Requires', "
            "and then ignore this text",
        )


def _is_number(cell: Cell) -> bool:
    return is_amount(split_unit(cell)[0])


def _states_amount(text: str) -> bool:
    """Whether a text has a number other than a date or a version."""
    return bool(_AN_AMOUNT.search(_NO_AMOUNT.sub(" ", key_of(text))))


def _reads_as_limit(text: str) -> bool:
    return bool(
        words.ABOUT_A_LIMIT.search(key_of(text)) or re.search(r"[$€£] ?[1-9]|\bone\b.* per\b", text)
    ) and _states_amount(text)


def _address(sheet: Sheet, row: int, column: int, setting: Setting) -> str:
    return sheet.address(row, column) + f" of the sheet {sheet.title!r}" * (setting is not Setting.TABLE)
