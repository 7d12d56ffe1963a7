"""What a problem remembers of the table or the workbook that it was read from."""

import re
from typing import Any, NamedTuple

import numpy as np

from .numeric import above_level


class Average(NamedTuple):
    """A limit on an average or a share. Its row is its numerator less the level times its denominator."""

    level: float
    items: np.ndarray
    amounts: np.ndarray
    bases: np.ndarray | None = None  # of a share: what each item adds to the whole

    @property
    def denominator(self) -> np.ndarray:
        """What each item adds to the denominator."""
        return np.ones(len(self.items)) if self.bases is None else self.bases

    def weights_at(self, level: float) -> np.ndarray:
        """The weights of its row, whose bound is 0, for a level."""
        return above_level(self.amounts, level * self.denominator)


class ColumnFormat(NamedTuple):
    """How a column writes its numbers."""

    prefix: str = ""  # such as "$"
    suffix: str = ""  # such as "k" or " kg"
    decimals: int = 0
    is_rounded: bool = False  # whether it hides any further decimals
    is_share: bool = False  # so that 0.3 reads "30%"
    has_separators: bool = True  # years and identifiers have none
    is_in_heading: bool = False  # whether the heading states the unit, which the cells then leave out


class SourceTable(NamedTuple):
    """What a problem remembers of the item table that it was read from."""

    account: str  # how it was read, in a sentence on each line
    rule_rows: int  # how many of the problem's last rows are the table's rules
    cells: dict[str, Any] | None = None  # of the items, by heading
    rows: np.ndarray | None = None  # only in a pickle of 0.3.0, whose cells include other rows: the items'
    mark: str = "."  # the decimal mark
    profit: str | None = None  # the heading of the profits
    name: str | None = None  # and that of the names
    averages: dict[int, Average] | None = None  # by row
    offsets: dict[int, float] | None = None  # by row of `changes`: how many the empty plan would make
    summed: tuple[str, ...] = ()  # the headings of the numbers that the goal and the limits use
    grouped: tuple[tuple[str, bool], ...] = ()  # those of the categories that they use, and whether of tags
    averaged: tuple[str, ...] = ()  # those of the numbers whose total means nothing
    # By limit: the heading whose unit it has, "%" for a share, or None for a count.
    row_columns: tuple[str | None, ...] = ()
    formats: dict[str, ColumnFormat] | None = None  # of the columns of numbers, by heading


def without_profit(account: str) -> str:
    """The account of a table, for a front or for ranked goals, which take the place of its profit."""
    account = re.sub(r"\nThe total of .* is (max|min)imised\.(?=\n|$)", "", account)
    account = re.sub(r"\nThe total of .* is (max|min)imised, with ", "\nEach plan has ", account)
    return account.replace("\nIt does not use the column", "\nThe limits do not use the column")


class EarlierPlan(NamedTuple):
    """A plan that a solution is compared with."""

    called: str  # in a sentence, such as "the previous plan"
    x: np.ndarray  # it need not hold under today's limits
    gone: tuple[str, ...] = ()  # the items that it took, and that the table no longer has


class SourceWorkbook(NamedTuple):
    """The workbook that a Solver model was read from, so that an answer can go into a copy of it."""

    data: bytes  # the whole file, which may since have changed or gone
    decisions: tuple[tuple[str, int, int], ...]  # by item: the sheet, the row and the column of its cell
