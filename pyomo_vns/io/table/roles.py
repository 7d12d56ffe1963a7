"""What each column and row of an item table is for. Where that is in doubt, it asks for the keyword."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from . import words
from .amounts import amount, is_amount, is_nothing
from .grid import MISSING, Cell, Grid, as_text, no_header

_SAMPLE = 40  # cells that tell whether a column is text
_NO_LETTER = re.compile(r"[ -@\x1f]*")
_MAY_BE_SPECIAL = re.compile(
    "capac|budget|limit|avail|max|min|demand|at |bound|tot|sum|mean|average", re.IGNORECASE
)


class ColumnChoices(NamedTuple):
    """The keywords of `read` and `from_table`."""

    profit: str | None = None
    name: str | None = None
    resources: Sequence[str] | None = None
    capacities: Mapping[str, Any] | None = None
    goals: Sequence[str] | None = None  # columns that need no limit, from `pyomo-vns pareto`


class Roles:
    """What each column of a table is used for, and which rows hold its limits."""

    def __init__(self, grid: Grid, choices: ColumnChoices) -> None:
        self._grid, self._heads = grid, [words.plain(head) if head != "#" else head for head in grid.heads]
        named = [head.lower() for head in grid.heads if head]
        if len(set(named)) < len(named):
            raise self._refusal("expected each column to have a heading of its own")
        self._texts = [column for column in range(len(grid.heads)) if self._is_text(column)]
        self.given = {
            self._column(head, "capacities"): limit
            for head, limit in dict(choices.capacities if choices.capacities is not None else {}).items()
        }
        listed = [choices.resources] if isinstance(choices.resources, str) else choices.resources
        self._listed = None if listed is None else [self._column(head, "resources") for head in listed]
        self._goals = [self._column(head, "an objective") for head in choices.goals or ()]
        self.special = self._labelled_rows()  # by row: its kind and label
        self.profit = self._profit(choices.profit)
        self.name = self._name(choices.name)
        self.special = {row: found for row, found in self.special.items() if self._is_labelled(row, found)}
        self.limit_rows = self._limit_rows()
        self.rules: dict[str, int] = {}
        self.resources: list[int] = []
        self.ignored: list[int] = []
        for column in range(len(grid.heads)):
            self._assign(column)
        if not self.resources and not self.rules:
            raise self._no_limits()

    @property
    def summary(self) -> str:
        """The use of the columns, in one line for the reader."""
        heads = self._grid.heads
        parts = {
            "name": [] if self.name is None else [heads[self.name] or "the first"],
            "profit": [heads[self.profit]],
            "resources": [heads[column] for column in self.resources],
            **{rule: [heads[column]] for rule, column in self.rules.items()},
            "ignored": [heads[column] for column in self.ignored if heads[column]],
        }
        return "; ".join(f"{role}: {', '.join(columns)}" for role, columns in parts.items() if columns)

    @property
    def identifiers(self) -> list[int]:
        """The unused columns by which a rule may still name an item."""
        return [column for column in self.ignored if words.IDENTIFIER.fullmatch(self._heads[column])]

    def _refusal(self, message: str) -> ValueError:
        return self._grid.fail(self._grid.header_line, message)

    def _no_limits(self) -> ValueError:
        line = (
            self._grid.lines[-1]
            if len(self._grid.lines) and self._grid.header_line >= 0
            else self._grid.header_line
        )
        return self._grid.fail(
            line,
            "expected one row named 'capacity', 'budget', 'limit' or 'available'; "
            "or give capacities= (--capacity)",
        )

    def _column(self, head: Any, keyword: str) -> int:
        exact = [
            column
            for column, own in enumerate(self._grid.heads)
            if own.lower() == as_text(head).strip().lower()
        ]
        near = exact or [column for column, own in enumerate(self._heads) if own and own == words.plain(head)]
        if len(near) != 1:
            columns = ", ".join(repr(own) for own in self._grid.heads if own)
            raise self._refusal(f"{keyword} names {head!r}, but the columns are {columns}")
        return near[0]

    def _filled(self, column: int) -> list[Cell]:
        return [cell for cell in self._grid.cells(column) if cell not in ("", "-", MISSING)]

    def _is_text(self, column: int) -> bool:
        """Whether any cell is: it may be the label of a row."""
        joined = self._grid.columns[column]
        if isinstance(joined, str) and _NO_LETTER.fullmatch(joined):
            return False
        return any(isinstance(cell, str) and not is_amount(cell) for cell in set(self._filled(column)))

    def _is_mostly_numbers(self, column: int) -> bool:
        first = (self._grid.cell(column, row) for row in range(min(_SAMPLE, len(self._grid.lines))))
        sample = [cell for cell in first if not is_nothing(cell)] or self._filled(column)[:_SAMPLE]
        return 2 * sum(map(is_amount, sample)) > len(sample)

    def _labelled_rows(self) -> dict[int, tuple[str, str, int]]:
        found: dict[int, tuple[str, str, int]] = {}
        for column in self._texts:
            for row, cell in enumerate(self._grid.cells(column)):
                if (
                    isinstance(cell, str)
                    and _MAY_BE_SPECIAL.search(cell)
                    and (kind := words.kind_of_row(words.plain(cell)))
                ):
                    if row not in found or self._heads[column] in words.NAME + words.OTHER_NAMES:
                        found[row] = kind, words.plain(cell), column
        return found

    def _is_labelled(self, row: int, found: tuple[str, str, int]) -> bool:
        """A word in another column, such as a status of "available", does not label a named item."""
        return self.name is None or found[2] == self.name or is_nothing(self._name_cells[row])

    def _profit(self, wish: str | None) -> int:
        if wish is not None:
            return self._column(wish, "profit")
        for choices in (words.PROFIT, words.VALUE):
            found = [column for column, head in enumerate(self._heads) if head in choices]
            found = [
                column for column in found if column not in (*self.given, *(self._listed or ()))
            ] or found
            if len(found) > 1:
                heads = " and ".join(repr(self._grid.heads[column]) for column in found)
                raise self._refusal(f"{heads} may each be the profit; choose with profit= (--profit)")
            if found:
                return found[0]
        raise self._refusal(no_header(None))

    def _name(self, wish: str | None) -> int | None:
        taken = (self.profit, *self.given, *(self._listed or ()))
        rules = [head for heads in words.RULES.values() for head in heads]
        free = [
            column for column, head in enumerate(self._heads) if column not in taken and head not in rules
        ]
        found = [] if wish is None else [self._column(wish, "name")]
        found += [column for column in free if self._heads[column] in words.NAME]
        found += [
            column
            for kind, label, column in self.special.values()
            if label.startswith("capacit") and column in free[:1]
        ]
        found += [column for column in free if self._heads[column] in words.OTHER_NAMES]
        if not found:
            labels = [
                column
                for column in free
                if column in self._texts or words.IDENTIFIER.fullmatch(self._heads[column])
            ]
            labels.sort(key=self._is_mostly_numbers)
            found = [
                column
                for column in labels
                if len(set(cells := self._filled(column))) == len(cells) > len(self._grid.lines) / 2
            ]
        self._name_cells = self._grid.cells(found[0]) if found else []
        return found[0] if found else None

    def _limit_rows(self) -> dict[str, int]:
        """A row of limits has no profit. One that has is an item, a statistic, or in doubt."""
        rows: dict[str, int] = {}
        profits = self._grid.cells(self.profit)
        for row, (kind, label, _) in self.special.items():
            unpaid = (
                is_nothing(profits[row])
                or not is_amount(profits[row])
                or 0 in (amount(profits[row], mark) for mark in ".,")
            )
            if kind in ("capacity", "minimum") and (unpaid or label in ("capacity", "capacities")):
                if rows.setdefault(kind, row) != row:
                    raise self._grid.fail(
                        self._grid.lines[row],
                        f"expected one row named {kind!r} or the like, but found a second",
                    )
        return rows

    def _has_limit(self, column: int) -> bool:
        return column in self.given or any(
            not is_nothing(self._grid.cell(column, row)) for row in self.limit_rows.values()
        )

    def _assign(self, column: int) -> None:
        head, shown = self._heads[column], self._grid.heads[column]
        if column in (self.profit, self.name) and column not in (*self.given, *(self._listed or ())):
            return
        if not shown:
            self._require_empty(column)
            return
        rule = next((rule for rule, heads in words.RULES.items() if head in heads), None)
        asked, limited = column in (*self.given, *(self._listed or ())), self._has_limit(column)
        is_label = any(
            found[2] == column for row, found in self.special.items() if row in self.limit_rows.values()
        )
        numeric = asked or self._is_mostly_numbers(column) or (limited and not self._filled(column)[1:])
        if asked and not limited:
            raise self._refusal(
                f"the resource {shown!r} has no limit; give it one with capacities= (--capacity)"
            )
        if asked:
            self.resources.append(column)
        elif column in self._goals and not limited:
            return
        elif rule and not (limited and numeric):
            self.rules[rule] = column
        elif self._listed is not None or self._is_identifier(column) or is_label:
            self.ignored.append(column)
        elif head in words.QUANTITY and numeric and not limited:
            raise self._refusal(
                f"{shown!r} may be a resource or the most of each item. Head it 'max quantity' for that, "
                "give it a limit, or list the resources with resources= (--resources)"
            )
        elif limited and (numeric or self._limit_is_number(column)):
            self.resources.append(column)
        elif (
            numeric and self.limit_rows and self._grid.cell(column, max(self.limit_rows.values())) == MISSING
        ):
            self.resources.append(column)  # to be refused as a row that is cut short
        elif numeric and not self.given:
            if not self.limit_rows:
                raise self._no_limits()
            raise self._grid.fail(
                self._grid.lines[next(iter(self.limit_rows.values()))],
                f"expected a limit under {shown!r}. Give it one with capacities= (--capacity), "
                "or leave it out with resources= (--resources)",
            )
        else:
            self.ignored.append(column)

    def _is_identifier(self, column: int) -> bool:
        """The row of limits may be numbered with the items, but a number that repeats is an amount."""
        cells = self._filled(column)
        is_amounts = self._limit_is_number(column) and len(set(cells)) < len(cells)
        return bool(words.IDENTIFIER.fullmatch(self._heads[column])) and not is_amounts

    def _limit_is_number(self, column: int) -> bool:
        return any(is_amount(self._grid.cell(column, row)) for row in self.limit_rows.values())

    def _require_empty(self, column: int) -> None:
        """Cells with no heading come from a stray delimiter, except pandas's row count on the left."""
        for row, cell in enumerate(self._grid.cells(column) if any(self._grid.heads[:column]) else ()):
            if cell not in ("", MISSING):
                raise self._grid.fail(
                    self._grid.lines[row],
                    f"expected a heading above {as_text(cell)[:40]!r}, in column {column + 1}",
                )
