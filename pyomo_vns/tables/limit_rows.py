"""From limits to rows, for `read`, `from_table` and `allocate` alike."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from ..model.sources import Average
from .categories import Categories, holds_tags, values_among
from .cells import key_of
from .conditions import Comparison, Condition, Is, Joined, Test, with_tests
from .limits import Limit, tighten

_COMPARE = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.equal,
    "!=": np.not_equal,
}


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
    """The rows of some limits. That of a ratio holds its numerator less the level times its denominator."""

    rows: list[LimitRow]
    names: list[str]
    demands: np.ndarray
    capacities: np.ndarray


def settled(limit: Limit, cells_of: Callable[[Is], Iterable[str]], level: Callable[[Limit], float]) -> Limit:
    """The limit with the values and the levels of its condition, which depend on the table.

    `cells_of` gives the cells of a tested column, and `level` the number of a limit in its column's unit.
    """

    def known(test: Test) -> Test:
        if isinstance(test, Comparison):
            # Its number is read as that of an average is, since both are on the scale of one item.
            alike = Limit(limit.text, test.sum.name, ">=", test.number, True, origin=limit.origin)
            return replace(test, level=level(alike._replace(formula=test.sum)))
        try:
            return test.among(cells_of(test))
        except ValueError as error:
            raise limit.refusal(str(error)) from None

    return limit._replace(where=limit.where and with_tests(limit.where, known))


def items_where(condition: Condition | None, columns: Columns) -> np.ndarray:
    """A mask of the items that meet a settled condition."""
    match condition:
        case Is(head, _, values, is_negated, has_tags):
            masks = [columns.categories(head).holding(value, has_tags is not False) for value in values]
            return np.any(masks, axis=0) != is_negated
        case Comparison(total, sign, _, level):
            for head in total.heads:
                if (is_empty := np.isnan(columns.numbers(head))).any():
                    raise columns.unexpected(int(is_empty.argmax()), head, "a number to compare")
            return _COMPARE[sign](total.amounts(columns.numbers), level)
        case Joined(word, parts):
            masks = [items_where(part, columns) for part in parts]
            return ~masks[0] if word == "not" else (np.all if word == "and" else np.any)(masks, axis=0)
    return np.ones(columns.count, bool)


def cells_per(limit: Limit, columns: Columns) -> list[str]:
    """The different cells in the column after `per`, among the items that meet the condition."""
    if limit.per is None:
        return []
    categories = columns.categories(limit.per)
    counts = np.bincount(categories.codes[items_where(limit.where, columns)], minlength=len(categories.texts))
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
            key = limit.subject, part and key_of(part), (limit.sign, level) if limit.is_ratio else None
            rows.setdefault(key, LimitRow(limit, part, level))
            tighten(
                bounds.setdefault(key, [-math.inf, math.inf]), limit.sign, 0.0 if limit.is_ratio else level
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
    """Finds the entries of the rows of limits, on one table or partition."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._conditions: dict[Condition, np.ndarray] = {}
        self._everything = np.arange(columns.count, dtype=np.int32)

    def weights(self, row: LimitRow) -> tuple[np.ndarray, np.ndarray]:
        """The items of a row in rising order, and their weights."""
        if row.limit.is_ratio:
            ratio = self.ratio(row)
            return ratio.items, ratio.weights_at(row.level)
        members = self._members(row)
        return members, self._amounts(row.limit, members)

    def ratio(self, row: LimitRow) -> Average:
        """The amounts behind the row of an average or a share. That of a share has every item."""
        members = self._members(row)
        if row.limit.average:
            return Average(row.level, members, self._amounts(row.limit, members))
        bases = self._amounts(row.limit, self._everything)
        amounts = np.zeros(len(bases))
        amounts[members] = bases[members]
        return Average(row.level, self._everything, amounts, bases)

    def _members(self, row: LimitRow) -> np.ndarray:
        limit = row.limit
        items = self._everything
        if limit.per is not None and row.part is not None:
            members = self._columns.categories(limit.per).members(bool(limit.per_tags))
            items = members.get(key_of(row.part), items[:0])
        if limit.where is None:
            return items
        if limit.where not in self._conditions:
            self._conditions[limit.where] = items_where(limit.where, self._columns)
        return items[self._conditions[limit.where][items]]

    def _amounts(self, limit: Limit, items: np.ndarray) -> np.ndarray:
        """What some items add to a limit. An empty cell is 0 in a sum, and an error in an average."""

        def numbers(head: str) -> np.ndarray:
            found = self._columns.numbers(head)[items]
            is_empty = np.isnan(found)
            if limit.average and is_empty.any():
                raise self._columns.unexpected(int(items[is_empty.argmax()]), head, "a number to average")
            found[is_empty] = 0
            return found

        return limit.sum.amounts(numbers) if limit.sum else np.ones(len(items))
