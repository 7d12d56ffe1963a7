"""From a table in which every cell has a role to a problem."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import FileFormatError
from ..io.printing import warn
from ..model.sources import SourceTable
from ..problem import Problem
from .categories import Categories
from .choices import AMOUNTS, Choices
from .column_formats import formats_of
from .conditions import Is, tests_in
from .grid import Grid
from .kept import plain_cells
from .limit_rows import Entries, LimitRow, cells_per, rows_of, settled
from .limits import Limit, averaged_heads
from .reading import Reading
from .rules import RuleRows
from .sentences import sentences_on, sentences_on_amounts
from .source import Source
from .units import Measure, level_of, measure_of, measure_of_sum
from .words import plain


def table_problem(source: Source, choices: Choices, decimal: str | None, name: str) -> Problem:
    """The problem in a table. A fault in a file raises a `FileFormatError`."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if choices.sense not in (None, "max", "min"):
        raise ValueError(f"sense must be 'max' or 'min', not {choices.sense!r}")
    if choices.amounts not in (None, *AMOUNTS):
        raise ValueError(f"amounts must be 'whole' or 'fractional', not {choices.amounts!r}")
    try:
        problem = _problem(Reading(source, choices), choices, decimal, name)
    except FileFormatError:
        raise
    except ValueError as error:
        raise source.sheet.refusal(str(error)) from None
    if not choices.goals:
        _warn_if_trivial(problem)
    return problem


class _Columns:
    """The `Columns` of the items of a grid."""

    def __init__(self, items: Grid, mark: str, is_taken_once: bool) -> None:
        self._is_taken_once = is_taken_once
        self._items = items
        self._mark = mark
        self.count = len(items.rows)
        self.numbers = functools.cache(self._numbers)
        self.categories = functools.cache(self._categories)

    def _numbers(self, head: str) -> np.ndarray:
        return self._items.numbers(self._items.column(head), self._mark)

    def _categories(self, head: str) -> Categories:
        return Categories.of(self._items.readable(self._items.column(head)))

    def unexpected(self, item: int, head: str, what: str) -> ValueError:
        return self._items.unexpected(item, self._items.column(head), what)

    def measure(self, head: str) -> Measure:
        column = self._items.column(head)
        cells = column.cells if column.quick is None else ()
        measure = measure_of(column.unit or head, cells, self.numbers(head))
        return measure._replace(is_taken_once=self._is_taken_once)


def _problem(reading: Reading, choices: Choices, decimal: str | None, name: str) -> Problem:
    items = reading.items
    stated = reading.layers.all
    summed = {*reading.given.profit.heads, *(head for one in stated for head in (*one.summed, *one.compared))}
    mark = decimal or items.mark(
        [column for column in items.columns if column.head in summed],
        [limit.number for limit in reading.layers.labelled],
    )
    rules = RuleRows(items, reading.names, reading.columns.rules, mark, choices.amounts)
    columns = _Columns(items, mark, bool((rules.upper <= 1).all()))
    profits = _profits(reading, columns)
    limits = _limits_in_force(reading, columns, mark, decimal is not None)
    _require_previous(limits, choices)
    _doubt_negative_costs(reading, limits, columns)
    rows = rows_of([(limit, level, cells_per(limit, columns)) for limit, level in limits])
    entries = Entries(columns)
    weights = _weights([entries.weights(row) for row in rows.rows], columns.count)
    sense: Any = choices.sense or "max"
    problem = Problem(
        profits,
        sparse.vstack([weights, rules.weights], "csr") if rules.row_names else weights,
        np.append(rows.capacities, rules.capacities),
        demands=np.append(rows.demands, np.full(len(rules.row_names), -np.inf)),
        sense=sense,
        lower=rules.lower,
        upper=rules.upper,
        integer=choices.amounts != "fractional",
        name=name,
        item_names=reading.names.shown if reading.names.column else None,
        row_names=rows.names + rules.row_names,
    )
    if repeated := reading.names.numbered:
        warn(f"names such as {repeated!r} repeat, and are numbered; name= (--name) chooses another column")
    sentences = sentences_on(reading, sense, limits, rows.rows)
    sentences += sentences_on_amounts(choices.amounts, problem, rows.rows)
    problem._table = SourceTable(
        "\n".join(sentences),
        len(rules.row_names),
        cells={column.head: plain_cells(column) for column in items.columns if column.head},
        mark=mark,
        profit=reading.given.profit.name,
        name=reading.names.column.head if reading.names.column else None,
        averages={at: entries.ratio(row) for at, row in enumerate(rows.rows) if row.limit.is_ratio},
        offsets={at: 0.0 for at, row in enumerate(rows.rows) if row.limit.counts_changes},
        summed=tuple(column.head for column in items.columns if column.head in summed),
        grouped=_grouped(rows.rows, columns),
        averaged=averaged_heads(reading.given.profit, stated),
        row_columns=tuple(row.limit.unit_column for row in rows.rows),
        formats=formats_of(items.columns, mark, summed),
    )
    return problem


def _profits(reading: Reading, columns: _Columns) -> np.ndarray:
    """The profit of each item. No cell of it may be empty, though in a sum a dash is 0."""
    profit = reading.given.profit
    measure_of_sum(profit, columns.measure)  # which refuses unlike units
    for head in (*profit.heads, *reading.given.goals[:1]):  # the main goal of a front is as a profit
        needs_number = profit.is_column and head in profit.heads
        is_given = ~np.isnan(columns.numbers(head)) if needs_number else reading.items.column(head).is_filled
        if not is_given.all():
            raise columns.unexpected(int(is_given.argmin()), head, "a number")
    return profit.amounts(lambda head: np.nan_to_num(columns.numbers(head)))


def _limits_in_force(
    reading: Reading, columns: _Columns, mark: str, is_mark_stated: bool
) -> list[tuple[Limit, float]]:
    """The limits with their levels. Those on whole columns come first, in the order of the columns."""

    def level(limit: Limit, present: float = math.inf) -> float:
        return level_of(limit, columns.measure, mark, is_mark_stated, present)

    limits = [
        (
            settled(
                limit.under(reading.given.rules), lambda test: columns.categories(test.head).texts, level
            ),
            own,
        )
        for limit, own in reading.layers.in_force(level)
    ]
    places = {column.head: column.place for column in reading.items.columns}
    return sorted(limits, key=lambda pair: places[pair[0].column or ""] if pair[0].is_plain else math.inf)


def _require_previous(limits: list[tuple[Limit, float]], choices: Choices) -> None:
    """Changes are counted from a previous plan, and cannot be told from a column of that name."""
    for limit, _ in limits:
        if limit.counts_changes and choices.previous is None:
            raise limit.refusal("give the plan to count the changes from with previous= (--previous)")
        is_unquoted = not limit.origin and limit.text.strip().lower().startswith("changes")
        if choices.previous is not None and is_unquoted and plain(limit.column or "") == "changes":
            raise limit.refusal(f"it may be on the column {limit.column!r}; put that in quotes, or rename it")


def _weights(rows: list[tuple[np.ndarray, np.ndarray]], count: int) -> sparse.csr_array:
    """The matrix with these items and weights in each row."""
    items = np.concatenate([np.zeros(0, np.int32), *(members for members, _ in rows)])
    weights = np.concatenate([np.zeros(0), *(own for _, own in rows)])
    starts = np.cumsum([0, *(len(members) for members, _ in rows)])
    return sparse.csr_array((weights, items, starts), (len(rows), count))


def _grouped(rows: Sequence[LimitRow], columns: _Columns) -> tuple[tuple[str, bool], ...]:
    """The headings by which the limits group or select, each with whether its cells are lists of tags."""
    grouped = {row.limit.per: bool(row.limit.per_tags) for row in rows if row.limit.per}
    for condition in dict.fromkeys(row.limit.where for row in rows):
        for test in tests_in(condition):
            if isinstance(test, Is) and test.head not in grouped:
                categories = columns.categories(test.head)
                grouped[test.head] = bool(test.has_tags) or any(
                    (categories.holding(value, True) != categories.holding(value, False)).any()
                    for value in test.values
                    if test.has_tags is None
                )
    return tuple(grouped.items())


def _doubt_negative_costs(reading: Reading, limits: list[tuple[Limit, float]], columns: _Columns) -> None:
    """Refuse a budget over costs that are written as negative numbers, since it would hold nothing back."""
    floors = {limit.column for limit, _ in limits if limit.sign != "<="}
    for limit, level in limits:
        is_budget = limit.column and not (limit.is_ratio or limit.formula or limit.column in floors)
        if not is_budget or not 0 < level < math.inf:
            continue
        amounts = np.nan_to_num(columns.numbers(limit.column))
        if amounts.max() <= 0 and amounts.min() < 0:
            reading.account.doubt(
                f"the sign of the numbers under {limit.column!r}",
                "is negative, so their limit holds nothing back. If they are costs, give limits= (--limit) "
                f"as '{limit.name()} >= -{level:.12g}'",
            )
    reading.account.settle(reading.sheet)


def _warn_if_trivial(problem: Problem) -> None:
    """Warn of a goal that is best served by choosing nothing, which is seldom meant."""
    gains = problem.profits * (1 if problem.sense == "max" else -1)
    is_empty_plan_fine = (
        not problem.lower.any() and (problem.demands <= 0).all() and (problem.capacities >= 0).all()
    )
    if gains.max() <= 0 and is_empty_plan_fine:
        warn("no item improves the objective and none is needed, so none is chosen. Check sense= (--sense)")
