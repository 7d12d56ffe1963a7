"""From limits to rows, for `read`, `from_table` and `allocate` alike."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..model.numeric import above_level
from .categories import Categories, holds_tags, values_among
from .cells import key_of
from .limits import Limit, tighten


class Columns(Protocol):
    """The items of a table, or of one partition of it."""

    count: int

    def numbers(self, head: str, /) -> np.ndarray:
        """The numbers of a column, with NaN for an empty cell."""

    def categories(self, head: str, /) -> Categories:
        """The values of a column."""

    def unexpected(self, item: int, head: str, what: str) -> ValueError:
        """The error for a cell that does not hold what it should."""


class LimitRow(NamedTuple):
    """One row of a limit."""

    limit: Limit
    part: str | None  # the value of the column after `per`
    level: float


class LimitRows(NamedTuple):
    """The rows of some limits. That of an average holds each amount less the level, against a bound of 0."""

    rows: list[LimitRow]
    names: list[str]
    demands: np.ndarray
    capacities: np.ndarray


def items_where(limit: Limit, columns: Columns) -> np.ndarray:
    """A mask of the items that meet the condition of a limit."""
    if limit.where is None:
        return np.ones(columns.count, bool)
    return columns.categories(limit.where).holding(limit.value, limit.where_tags is not False)


def cells_per(limit: Limit, columns: Columns) -> list[str]:
    """The different cells in the column after `per`, among the items that meet the condition."""
    if limit.per is None:
        return []
    categories = columns.categories(limit.per)
    counts = np.bincount(categories.codes[items_where(limit, columns)], minlength=len(categories.texts))
    return [text for text, count in zip(categories.texts, counts.tolist(), strict=True) if count]


def rows_of(limits: Sequence[tuple[Limit, float, Sequence[str]]]) -> LimitRows:
    """The rows for some limits, each with its level and its `cells_per`. Limits on one sum share a row."""
    rows: dict[object, LimitRow] = {}
    bounds: dict[object, list[float]] = {}
    for limit, level, texts in limits:
        parts: Sequence[str | None] = [None]
        if limit.per is not None:
            if limit.per_tags is None:
                limit = limit._replace(per_tags=holds_tags(limit.per, texts))
            parts = list(values_among(texts, bool(limit.per_tags)).values())
        for part in parts:
            key = limit.subject, part and key_of(part), (limit.sign, level) if limit.average else None
            rows.setdefault(key, LimitRow(limit, part, level))
            tighten(
                bounds.setdefault(key, [-math.inf, math.inf]), limit.sign, 0.0 if limit.average else level
            )
    demands, capacities = np.reshape(list(bounds.values()), (-1, 2)).T
    return LimitRows(list(rows.values()), _names(list(rows.values())), demands, capacities)


def _names(rows: Sequence[LimitRow]) -> list[str]:
    """A name of its own for each row. A column headed "count" is quoted where the count has a row too."""
    names = [row.limit.name(row.part) for row in rows]
    counts = {name for name, row in zip(names, rows, strict=True) if row.limit.column is None}
    seen = Counter[str]()
    for place, (limit, part, level) in enumerate(rows):
        name = names[place]
        if limit.column is not None and name in counts:
            name = limit._replace(column=f'"{limit.column}"').name(part)
        seen[name] += 1
        names[place] = " ".join([name, limit.sign, f"{level:.12g}"][: seen[name]])
    return names


class Entries:
    """The items and the weights of the rows of limits, on one table or partition."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._conditions: dict[Limit, np.ndarray] = {}
        self._everything = np.arange(columns.count, dtype=np.int32)

    def items(self, row: LimitRow) -> np.ndarray:
        """The items of a row, in rising order."""
        limit = row.limit
        items = self._everything
        if limit.per is not None and row.part is not None:
            members = self._columns.categories(limit.per).members(bool(limit.per_tags))
            items = members.get(key_of(row.part), items[:0])
        if limit.where is None:
            return items
        if limit not in self._conditions:
            self._conditions[limit] = items_where(limit, self._columns)
        return items[self._conditions[limit][items]]

    def amounts(self, row: LimitRow, items: np.ndarray) -> np.ndarray:
        """What some items have of a row's column. An empty cell is 0 in a sum, and an error in an average."""
        if (head := row.limit.column) is None:
            return np.ones(len(items))
        amounts = self._columns.numbers(head)[items]
        empty = np.isnan(amounts)
        if row.limit.average and empty.any():
            raise self._columns.unexpected(int(items[empty.argmax()]), head, "a number to average")
        amounts[empty] = 0
        return amounts

    def weights(self, row: LimitRow, items: np.ndarray) -> np.ndarray:
        """The weights of some items in a row."""
        amounts = self.amounts(row, items)
        return above_level(amounts, row.level) if row.limit.average else amounts
