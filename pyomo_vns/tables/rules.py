"""The columns of rules, as bounds and rows."""

import re

import numpy as np
from scipy import sparse

from ..model.numeric import is_whole
from . import words
from .categories import Categories, holds_tags, values_among
from .cells import key_of
from .grid import Column, Grid
from .names import Names

MEANINGS = {  # in the order in which they are added, since the others depend on the quantities
    "max quantity": "gives the most of each item",
    "min quantity": "gives the least of each item",
    "required": "forces items in",
    "group": "allows one item of each group",
    "requires": "lists the items that each one needs",
    "required by": "lists the items that need each one",
    "excludes": "lists the items that each one cannot go with",
}


class RuleRows:
    """The bounds and the rows that the columns of rules add to a table's problem."""

    def __init__(
        self, items: Grid, names: Names, rules: dict[Column, str], mark: str, amounts: str | None
    ) -> None:
        """`amounts` is "whole" or "fractional" if an item may be taken in any amount."""
        self._amounts = amounts
        self._items = items
        self._names = names
        self._mark = mark
        self._entries: list[tuple[int, int, float]] = []
        self.capacities: list[float] = []
        self.row_names: list[str] = []
        self.lower = np.zeros(len(items.rows))
        self.upper = np.full(len(items.rows), np.inf if amounts else 1.0)
        adders = (
            self._add_most,
            self._add_least,
            self._add_required,
            self._add_groups,
            self._add_needs,
            self._add_dependants,
            self._add_exclusions,
        )
        for rule, add in zip(MEANINGS, adders, strict=True):
            for column in (column for column in rules if rules[column] == rule):
                if amounts == "fractional" and not rule.endswith("quantity"):
                    raise items.fail(
                        None,
                        f"the column {column.head!r} {MEANINGS[rule]}, which is no rule for fractional "
                        f"amounts. If it means nothing, give rules= (--rule) as '{column.head}=ignore'",
                    )
                add(column)

    @property
    def weights(self) -> sparse.csr_array:
        """The weights of those rows."""
        rows, items, weights = zip(*self._entries, strict=True) if self._entries else ((), (), ())
        return sparse.csr_array((weights, (rows, items)), (len(self.row_names), len(self.upper)), float)

    def _add_most(self, column: Column) -> None:
        is_endless = np.array([text.lower() in words.NO_LIMIT for text in column.texts])
        self.upper[is_endless] = np.inf
        self.upper[~is_endless] = self._quantities(column, ~is_endless, np.inf if self._amounts else 1)

    def _add_least(self, column: Column) -> None:
        self.lower = self._quantities(column, np.ones(len(self.lower), bool), 0)
        if len(above := np.flatnonzero(self.lower > self.upper)):
            item = int(above[0])
            raise self._items.fail(
                item,
                f"the {column.head!r} of {self.lower[item]:.12g} is above the item's most, which is "
                f"{self.upper[item]:.12g}; give a greater 'max quantity', or amounts= (--amounts)",
            )

    def _quantities(self, column: Column, rows: np.ndarray, usual: float) -> np.ndarray:
        items = self._items.taking(rows)
        column = column.taking(rows)
        numbers = items.numbers(column, self._mark)
        is_given = ~np.isnan(numbers)
        must_be_whole = self._amounts != "fractional"
        if len(bad := np.flatnonzero(is_given & ((must_be_whole & ~is_whole(numbers)) | (numbers < 0)))):
            raise items.unexpected(bad[0], column, f"a {'whole ' * must_be_whole}number, 0 or more,")
        return np.where(is_given, numbers, usual)

    def _add_required(self, column: Column) -> None:
        for item, key in enumerate(map(key_of, column.texts)):
            if key in words.YES:
                self.lower[item] = max(self.lower[item], 1)
            elif key not in words.NO:
                raise self._items.unexpected(item, column, "yes or no")

    def _add_groups(self, column: Column) -> None:
        groups = Categories.of(
            "" if key_of(text) in words.NONE else text for text in self._items.readable(column)
        )
        has_tags = holds_tags(column.head, groups.texts)
        for key, value in values_among(groups.texts, has_tags).items():
            if len(members := groups.members(has_tags)[key].tolist()) > 1:
                self._at_most_one(members, f"group {value}")

    def _add_needs(self, column: Column) -> None:
        shown = self._names.shown
        for item, others in self._references(column):
            name = f"{shown[item]} requires {' or '.join(shown[other] for other in others)}"
            self._add({item: 1, **dict.fromkeys(others, -self._most(item))}, 0, name)

    def _add_dependants(self, column: Column) -> None:
        shown = self._names.shown
        for item, others in self._references(column):
            for other in others:
                self._add({other: 1, item: -self._most(other)}, 0, f"{shown[other]} requires {shown[item]}")

    def _add_exclusions(self, column: Column) -> None:
        shown = self._names.shown
        pairs = ((item, other) for item, others in self._references(column) for other in others)
        for item, other in sorted({(min(pair), max(pair)) for pair in pairs}):
            self._at_most_one([item, other], f"{shown[item]} excludes {shown[other]}")

    def _at_most_one(self, items: list[int], name: str) -> None:
        several = [item for item in items if self.upper[item] > 1]
        if len(several) > 1:
            raise self._items.fail(
                several[1], f"in the rule {name!r}, only one item may have a quantity above 1"
            )
        most = self._most(several[0]) if several else 1
        self._add({item: 1 if item in several else most for item in items}, most, name)

    def _most(self, item: int) -> float:
        if np.isinf(self.upper[item]):
            raise self._items.fail(item, "an item that has a rule needs a number as its max quantity")
        return float(self.upper[item])

    def _add(self, weights: dict[int, float], capacity: float, name: str) -> None:
        self._entries += [(len(self.row_names), item, weight) for item, weight in weights.items()]
        self.capacities.append(capacity)
        self.row_names.append(name)

    def _references(self, column: Column) -> list[tuple[int, tuple[int, ...]]]:
        """Each item with each entry of its list, which is one item or several that "or" joins."""
        pairs = []
        for item, text in enumerate(column.texts):
            entries = self._names.entries(text)
            if (
                len(entries) > 1
                and max(map(len, entries)) > 1
                and re.search(r"(?i)\sand\s", text)
                and ";" not in text
            ):
                raise self._items.unexpected(item, column, "';' in place of 'and' beside an 'or'")
            pairs += [
                (item, tuple(dict.fromkeys(self._other(item, column, name) for name in entry)))
                for entry in entries
            ]
        return list(dict.fromkeys(pairs))

    def _other(self, item: int, column: Column, name: str) -> int:
        other = self._names.item(name)
        if other is not None and other != item:
            return other
        advice = (
            words.advice(name, self._names.shown, "the items are")
            if other is None
            else "it is the item itself"
        )
        raise self._items.fail(
            item,
            f"expected other items under {column.head!r}, but found {name[:40]!r}; {advice.rstrip('?')}. "
            "If the column is no "
            f"rule, give rules= (--rule) as '{column.head}=ignore'",
        )
