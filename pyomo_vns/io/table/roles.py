"""What each column of an item table is for. Where that is in doubt, it asks for the keyword."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..render import warn
from . import words
from .amounts import is_amount, is_nothing
from .grid import MISSING, Cell, Grid, as_text, no_header
from .limits import Limit
from .row_roles import RowRoles

_SAMPLE = 40  # cells that tell whether a column is text
_NO_LETTER = re.compile(r"[ -@\x1f]*")


class ColumnChoices(NamedTuple):
    """The keywords of `read` and `from_table`."""

    profit: str | None = None
    name: str | None = None
    resources: Sequence[str] | None = None
    capacities: Mapping[str, Any] | None = None
    limits: Sequence[str] | None = None
    rules: Mapping[str, str] | None = None
    sense: str | None = None
    goals: Sequence[str] | None = None  # columns that need no limit, from `pyomo-vns pareto`


class Roles:
    """What each column of a table is used for, and which rows hold its limits."""

    def __init__(self, grid: Grid, choices: ColumnChoices, limits: Sequence[Limit]) -> None:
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
        self._limited = {grid.heads.index(limit.column or "") for limit in limits if limit.is_plain}
        self._mentioned = {grid.heads.index(head) for limit in limits for head in limit.columns}
        self._has_given = bool(self.given or limits)
        self._stated = self._stated_rules(choices.rules or {})
        rows = RowRoles(grid, self._texts)
        self.profit = self._profit(choices.profit)
        self.name = self._name(choices.name, rows.special)
        self.special, self.limit_rows = rows.settled(self.profit, self.name, self._has_given)
        self.rules: dict[int, str] = {}  # by column
        self.resources: list[int] = []
        self.ignored: list[int] = []
        for column in range(len(grid.heads)):
            self._assign(column)
        if self.name is None:
            self.name = self._any_name()
        self.ignored = [column for column in self.ignored if column != self.name]
        if not self.resources and not self.rules and not limits:
            raise self._no_limits()

    @property
    def summary(self) -> str:
        """The use of the columns, in one line for the reader."""
        heads = self._grid.heads
        parts = {
            "name": [] if self.name is None else [heads[self.name] or "the first"],
            "profit": [heads[self.profit]],
            "resources": [heads[column] for column in self.resources],
            **{
                rule: [heads[column] for column in self.rules if self.rules[column] == rule]
                for rule in self.rules.values()
            },
            "ignored": [
                heads[column] for column in self.ignored if heads[column] and column not in self._mentioned
            ],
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
            "or give capacities= (--capacity) or limits= (--limit)",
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

    def _stated_rules(self, rules: Mapping[str, str]) -> dict[int, str]:
        if wrong := [rule for rule in dict(rules).values() if rule not in (*words.RULES, "ignore")]:
            raise ValueError(f"a rule must be one of {', '.join(words.RULES)} or ignore, not {wrong[0]!r}")
        return {self._column(head, "rules"): rule for head, rule in dict(rules).items()}

    def _filled(self, column: int) -> list[Cell]:
        return [cell for cell in self._grid.cells(column) if cell not in ("", "-", MISSING)]

    def _is_text(self, column: int) -> bool:
        """Whether any cell is: it may be the label of a row."""
        joined = self._grid.columns[column]
        if isinstance(joined, str) and _NO_LETTER.fullmatch(joined):
            return False
        texts = {cell for cell in self._grid.cells(column) if isinstance(cell, str)} - {"", "-", MISSING}
        return not all(map(is_amount, texts))

    def _is_mostly_numbers(self, column: int) -> bool:
        first = (self._grid.cell(column, row) for row in range(min(_SAMPLE, len(self._grid.lines))))
        sample = [cell for cell in first if not is_nothing(cell)] or self._filled(column)[:_SAMPLE]
        return 2 * sum(map(is_amount, sample)) > len(sample)

    def _profit(self, wish: str | None) -> int:
        if wish is not None:
            return self._column(wish, "profit")
        for choices in (words.PROFIT, words.VALUE):
            found = [column for column, head in enumerate(self._heads) if head in choices]
            found = [
                column
                for column in found
                if column not in (*self.given, *self._limited, *(self._listed or ()))
            ] or found
            if len(found) > 1:
                heads = " and ".join(repr(self._grid.heads[column]) for column in found)
                raise self._refusal(f"{heads} may each be the profit; choose with profit= (--profit)")
            if found:
                return found[0]
        raise self._refusal(no_header(None))

    def _name(self, wish: str | None, special: dict[int, tuple[str, str, int]]) -> int | None:
        taken = (self.profit, *self.given, *self._limited, *self._stated, *(self._listed or ()))
        rules = [head for heads in words.RULES.values() for head in heads]
        free = [
            column for column, head in enumerate(self._heads) if column not in taken and head not in rules
        ]
        found = [] if wish is None else [self._column(wish, "name")]
        found += [column for column in free if self._heads[column] in words.NAME]
        found += [
            column
            for kind, label, column in special.values()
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
        return found[0] if found else None

    def _any_name(self) -> int | None:
        """The first unused column that labels every item, though with repeats or by rising numbers."""
        items = [row for row in range(len(self._grid.lines)) if row not in self.special]
        for column in self.ignored:
            if column in self._texts or column == 0 or words.IDENTIFIER.fullmatch(self._heads[column]):
                labels = list(map(as_text, map(self._grid.cells(column).__getitem__, items)))
                rising = all(map(str.isdecimal, labels)) and all(
                    (len(one), one) < (len(other), other) for one, other in itertools.pairwise(labels)
                )
                is_label = column in self._texts or words.IDENTIFIER.fullmatch(self._heads[column])
                if all(labels) and (is_label or (rising and column not in self._mentioned)):
                    return column
        return None

    def _has_limit(self, column: int) -> bool:
        return column in (*self.given, *self._limited) or any(
            not is_nothing(self._grid.cell(column, row)) for row in self.limit_rows.values()
        )

    def _assign(self, column: int) -> None:
        head, shown = self._heads[column], self._grid.heads[column]
        asked = column in (*self.given, *self._limited, *(self._listed or ()))
        if column in (self.profit, self.name) and not asked:
            return
        if not shown:
            self._require_empty(column)
            return
        rule = next((rule for rule, heads in words.RULES.items() if head in heads), None)
        limited = self._has_limit(column)
        is_label = any(
            found[2] == column for row, found in self.special.items() if row in self.limit_rows.values()
        )
        numeric = asked or self._is_mostly_numbers(column) or (limited and not self._filled(column)[1:])
        if asked and not limited and column not in self._mentioned:
            raise self._refusal(
                f"the resource {shown!r} has no limit; give it one with capacities= (--capacity)"
            )
        if asked:
            self.resources.append(column)
        elif self._stated.get(column, "ignore") != "ignore":
            self.rules[column] = self._stated[column]
        elif column in self._goals and not limited:
            return
        elif column in self._stated or (column in (*self._mentioned, *self._grid.decisions) and not limited):
            if rule and rule != "group" and column not in self._stated:
                self.rules[column] = rule
            else:
                self.ignored.append(column)
        elif rule and not (limited and numeric):
            self.rules[column] = rule
        elif not limited and (rule := self._rule_by_shape(column, numeric)):
            self.rules[column] = rule
        elif self._listed is not None or self._is_identifier(column) or is_label:
            self.ignored.append(column)
        elif head in words.QUANTITY and numeric and not limited and not self._mentioned:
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
        elif numeric and not self._has_given:
            if not self.limit_rows:
                raise self._no_limits()
            raise self._grid.fail(
                self._grid.lines[next(iter(self.limit_rows.values()))],
                f"expected a limit under {shown!r}. Give it one with capacities= (--capacity), "
                "or leave it out with resources= (--resources)",
            )
        else:
            self.ignored.append(column)

    def _rule_by_shape(self, column: int, numeric: bool) -> str | None:
        """The rule that a heading hints at, if the cells bear it out. Cells that name items get a warning."""
        hint = words.rule_hinted_at(self._heads[column])
        if (numeric and not hint) or self.name is None:
            return None
        keys = [
            key
            for key, head in enumerate(self._heads)
            if key == self.name or words.IDENTIFIER.fullmatch(head)
        ]
        cells = list(map(as_text, self._grid.cells(column)))
        filled = [row for row, cell in enumerate(cells) if cell.lower() not in (*words.NO, "none")][:_SAMPLE]
        known = {
            as_text(name).casefold(): row
            for key in keys
            if key != column and filled
            for row, name in enumerate(self._grid.cells(key))
        }
        naming = sum(
            all(known.get(part.casefold(), row) != row for part in words.LIST.split(cells[row]) if part)
            or known.get(cells[row].casefold(), row) != row
            for row in filled
        )
        if 2 * naming > len(filled):
            if not hint:
                warn(
                    f"the column {self._grid.heads[column]!r} names other items, but is ignored. Say what it "
                    f"means with rules= (--rule), as in '{self._grid.heads[column]}=requires', or 'ignore'"
                )
            return hint
        labels = [cells[row].casefold() for row in filled]
        return (
            "group"
            if hint == "excludes" and len(set(labels)) < len(labels) and not {*labels} & {*words.YES[:4]}
            else None
        )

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
