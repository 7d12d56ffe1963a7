"""The role of every filled cell, and the doubts about those that have none."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from .sheet import Place, Sheet

SHOWN = 6  # of a list in a sentence, and of the doubts in a refusal


class Role(StrEnum):
    """What a cell is to the problem."""

    HEADING = "heading"
    ITEM = "item"
    LIMIT = "limit"
    RULE = "rule"
    TOTAL = "total"
    NOTE = "note"
    IGNORED = "ignored"  # by the user's word


class Region(NamedTuple):
    """Cells with one role: those of some rows in some columns."""

    role: Role
    sheet: Sheet
    rows: Sequence[int]
    columns: Sequence[int]


class Account:
    """How one file or frame was read."""

    def __init__(self, ignore_rest: bool) -> None:
        self.regions: list[Region] = []
        self.sentences: list[str] = []
        self._ignore_rest = ignore_rest
        self._doubts: list[tuple[str, str]] = []

    def give(self, role: Role, sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> None:
        """Record the role of some cells."""
        self.regions.append(_region(role, sheet, rows, columns))

    def unclaimed(self, sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> list[Place]:
        """The filled cells of a sheet that have no role yet, apart from those in some rows and columns."""
        items = _region(Role.ITEM, sheet, rows, columns)
        claimed = np.zeros(len(items.sheet.rows), object)  # for each row, a bit for each column
        for region in (items, *self.regions):
            if region.sheet is items.sheet:
                claimed[list(region.rows)] |= sum(1 << column for column in set(region.columns))
        return [
            (row, column)
            for row, (cells, bits) in enumerate(zip(items.sheet.rows, claimed.tolist(), strict=True))
            if ~bits & ((1 << len(cells)) - 1)
            for column, cell in enumerate(cells)
            if cell != "" and not bits >> column & 1
        ]

    def doubt(self, what: str, meanings: str) -> Role:
        """Note something that could change the answer and has no role. It is ignored, if the run goes on."""
        self._doubts.append((what, meanings))
        return Role.IGNORED

    @property
    def has_doubts(self) -> bool:
        """Whether anything will stop the run."""
        return bool(self._doubts) and not self._ignore_rest

    def settle(self, sheet: Sheet) -> None:
        """Refuse the table if anything is in doubt, unless the user has said to ignore the rest."""
        if self.has_doubts:
            told = [f"{what} {meanings}." for what, meanings in self._doubts[:SHOWN]]
            told += [f"There are {len(self._doubts) - SHOWN} more such doubts."] * (len(self._doubts) > SHOWN)
            raise sheet.refusal(
                " ".join([*told, "To ignore all this, give ignore_rest=True (--ignore-rest)"])
            )

    @property
    def ignored(self) -> list[str]:
        """What is in doubt, and is passed over by the user's word."""
        return [what for what, _ in self._doubts]

    def places(self, role: Role) -> Iterator[tuple[Sheet, int, int]]:
        """The filled cells that have a role, each as its sheet, its row and its column."""
        for _, sheet, rows, columns in (region for region in self.regions if region.role is role):
            yield from ((sheet, row, at) for row in rows for at in columns if sheet.cell(row, at) != "")


def _region(role: Role, sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> Region:
    """A region of the sheet as its user sees it, which a table may have turned."""
    return (
        Region(role, sheet.turned_from, columns, rows)
        if sheet.turned_from
        else Region(role, sheet, rows, columns)
    )


def listing(things: Iterable[str]) -> str:
    """Some things in a sentence, such as "a, b and c", with a count in place of all but the first few."""
    listed = list(things)
    if len(listed) > SHOWN + 1:
        listed[SHOWN:] = [f"{len(listed) - SHOWN} more"]
    return " and ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))
