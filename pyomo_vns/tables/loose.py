"""Cells that stand outside a table: which words go with which number, and whether words state an amount."""

import re
from collections import Counter
from typing import NamedTuple

from . import words
from .amounts import is_amount, rough_amount
from .cells import Cell, as_text, key_of
from .limits import SIGN
from .units import known_unit, split_unit

YEAR = re.compile(r"20[1-4]\d")  # 2000 is more often an amount
_NO_AMOUNT = re.compile(
    rf"(?<![\d,.$€£])\b{YEAR.pattern}\b([-/]\d+)*(?![,.]\d)"
    r"|\d+[-/.]\d+[-/.]\d+"
    r"|\d+(st|nd|rd|th)? (jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|\b(version|rev|draft|page|round|phase|table) \d+"
    r"|\b0+s?\b(?![,.]\d)"  # as in "$000"
)
_AN_AMOUNT = re.compile(r"(?<![a-z\d])\d|\b(one|two|three|four|five|six|seven|eight|nine|ten|half|hundred)\b")
_MONEY_OR_A_QUOTA = re.compile(r"[$€£] ?[1-9]|\bone\b.* per\b")
_ENDS_IN_A_NUMBER = re.compile(r"(.*[^\W\d_][\s)\]]*?)(\s*[:=]\s*|\s+)(\W?\s?\d[\d.,]*\s?\S{0,8}?)\.?")
MAX_LABEL = 200  # characters. A longer text is prose


class Number(NamedTuple):
    """A number outside the items, with the words that go with it."""

    cell: Cell
    beside: str  # the text before it, or else after it
    above: str = ""  # the text over it, or over the numbers above it
    is_alone: bool = True  # whether no other number has the same text beside it
    label_column: int | None = None

    @property
    def value(self) -> float:
        """Its value while the decimal mark is still open, or NaN for an error."""
        return rough_amount(split_unit(self.cell)[0])

    @property
    def label(self) -> str:
        """The text that its user would call its label."""
        return self.beside or self.above

    @property
    def readings(self) -> list[str]:
        """The labels that it may have, with the fullest first."""
        return [f"{self.beside} {self.above}", *[self.beside] * self.is_alone]

    @property
    def speaks_of_a_limit(self) -> bool:
        """Whether its words do. Those above it do not count against a label such as "Discount rate"."""
        is_note = words.NOTE.fullmatch(words.plain(self.label))
        if is_note and YEAR.fullmatch(as_text(self.cell)):
            return False  # as in "Budget year"
        return bool(words.ABOUT_A_LIMIT.search(key_of(self.label if is_note else self.readings[0])))


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, perhaps with a unit such as k."""
    return is_amount(split_unit(cell)[0])


def numbers_on(line: dict[int, Cell], above: dict[int, str], heads: dict[int, str]) -> dict[int, Number]:
    """The numbers on a line, by column. `above` has the texts over its cells, and `heads` the table's."""
    lefts: dict[int, int | None] = {}
    left = None
    for column, cell in line.items():
        if is_number(cell):
            lefts[column] = left
        elif not SIGN.fullmatch(as_text(cell)):
            left = column
    shares = Counter(lefts.values())
    numbers = {}
    for column, left in lefts.items():
        is_alone = left is None or shares[left] == 1
        beside = "" if left is None else as_text(line[left])
        # A number that directly follows its label stands under a heading only by chance.
        top = above.get(column) or ("" if is_alone and left == column - 1 else heads.get(column, ""))
        after = "" if column + 1 in lefts else as_text(line.get(column + 1, ""))
        if after and known_unit(after):
            beside += f" ({after})"
        numbers[column] = Number(line[column], beside or ("" if top else after), top, is_alone, left)
    return numbers


def number_in(text: str) -> Number | None:
    """The number at the end of a text such as "Budget: $700"."""
    found = _ENDS_IN_A_NUMBER.fullmatch(text) if len(text) <= MAX_LABEL else None
    if not found or not is_number(found[3]) or not _states_amount(found[3]):
        return None
    has_colon = found[2].strip()
    return Number(found[3], found[1]) if has_colon or reads_as_limit(text) else None


def reads_as_limit(text: str) -> bool:
    """Whether a text speaks of a limit, and states an amount."""
    key = key_of(text)
    return bool(words.ABOUT_A_LIMIT.search(key) or _MONEY_OR_A_QUOTA.search(key)) and _states_amount(text)


def _states_amount(text: str) -> bool:
    """Whether a text has a number other than a date or a version."""
    return bool(_AN_AMOUNT.search(_NO_AMOUNT.sub(" ", key_of(text))))
