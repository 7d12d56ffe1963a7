"""From a table in which every cell has a role to a problem."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import FileFormatError
from ...model.numeric import row_sums
from ...problem import Average, Problem, SourceTable
from ..render import warn
from .account import listing
from .categories import Categories
from .choices import Choices
from .grid import Grid
from .kept import plain_cells
from .levels import in_force
from .limit_rows import Entries, cells_per, rows_of
from .limits import Limit
from .reading import Reading
from .rules import Rules
from .source import Source
from .units import Measure, measure_of


def table_problem(source: Source, choices: Choices, decimal: str | None, name: str) -> Problem:
    """The problem in a table. A fault in a file raises a `FileFormatError`."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if choices.sense not in (None, "max", "min"):
        raise ValueError(f"sense must be 'max' or 'min', not {choices.sense!r}")
    try:
        problem = _problem(Reading(source, choices), choices.sense or "max", decimal, name)
    except FileFormatError:
        raise
    except ValueError as error:
        raise source.sheet.refusal(str(error)) from None
    if not choices.goals:
        _warn_if_trivial(problem)
    return problem


class _Columns:
    """The `Columns` of the items of a grid."""

    def __init__(self, items: Grid, mark: str) -> None:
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
        return measure_of(
            column.unit or head, column.cells if column.quick is None else (), self.numbers(head)
        )


def _problem(reading: Reading, sense: Any, decimal: str | None, name: str) -> Problem:
    items = reading.items
    summed = {reading.profit.head, *(limit.column for layer in reading.layers for limit in layer)}
    mark = decimal or items.mark(
        [column for column in items.columns if column.head in summed],
        [limit.number for limit in reading.layers[0]],
    )
    columns = _Columns(items, mark)
    profits = columns.numbers(reading.profit.head)
    if np.isnan(profits).any():
        raise items.unexpected(int(np.isnan(profits).argmax()), reading.profit, "a number")
    limits, levels = in_force(
        reading.layers, columns.measure, mark, decimal is not None, [one.head for one in items.columns]
    )
    for limit in limits:
        if (
            limit.where
            and not (values := columns.categories(limit.where))
            .holding(limit.value, limit.where_tags is not False)
            .any()
        ):
            raise limit.no_such_value(values.texts)
    rows = rows_of(limits, levels, [cells_per(limit, columns) for limit in limits])
    entries = Entries(columns)
    members = [entries.items(row) for row in rows.rows]
    weights = [entries.weights(row, own) for row, own in zip(rows.rows, members, strict=True)]
    parts = np.concatenate([profits[:0], *weights]), np.concatenate([np.zeros(0, np.int32), *members])
    matrix = sparse.csr_array((*parts, np.cumsum([0, *map(len, members)])), (len(members), columns.count))
    rules = Rules(items, reading.names, reading.rules, mark)
    problem = Problem(
        profits,
        sparse.vstack([matrix, rules.weights], "csr") if rules.row_names else matrix,
        np.append(rows.capacities, rules.capacities),
        demands=np.append(rows.demands, np.full(len(rules.row_names), -np.inf)),
        sense=sense,
        lower=rules.lower,
        upper=rules.upper,
        name=name,
        item_names=reading.names.shown if reading.names.column else None,
        row_names=rows.names + rules.row_names,
    )
    first, *rest = reading.account.sentences
    goal = f"The total of {reading.profit.head!r} is {'maximised' if sense == 'max' else 'minimised'}"
    problem._table = SourceTable(
        "\n".join([first, goal + _subject_to(limits, levels), *_on_tags(rows.rows), *rest]),
        len(rules.row_names),
        cells={column.head: plain_cells(column) for column in items.columns if column.head},
        mark=mark,
        profit=reading.profit.head,
        name=reading.names.column.head if reading.names.column else None,
        averages={
            place: Average(row.level, own, entries.amounts(row, own))
            for place, (row, own) in enumerate(zip(rows.rows, members, strict=True))
            if row.limit.average
        },
    )
    return problem


def _subject_to(limits: Sequence[Limit], levels: Sequence[float]) -> str:
    """The end of a sentence, with each limit as it was understood and the place that it came from."""
    told = [
        f"{limit.name()} {limit.sign} {level:.12g} ({limit.origin or 'given'})"
        for limit, level in zip(limits, levels, strict=True)
        if math.isfinite(level)
    ]
    return f", with {listing(told)}." if told else "."


def _on_tags(rows: Sequence[Any]) -> list[str]:
    heads = dict.fromkeys(row.limit.per for row in rows if row.limit.per_tags)
    return [f"A cell under {head!r} may list several tags, and counts for each." for head in heads]


def _warn_if_trivial(problem: Problem) -> None:
    """Signs that leave nothing to decide are seldom meant."""
    assert problem._table is not None
    weights, names = problem.weights, problem.row_names or ()
    is_idle = (row_sums(weights, weights.data > 0) == 0) & (row_sums(weights, weights.data < 0) > 0)
    for row in np.flatnonzero(is_idle & (problem.capacities >= 0) & np.isinf(problem.demands)):
        if names[row] in (problem._table.cells or ()):
            warn(
                f"every number under {names[row]!r} is negative, so its limit holds nothing back. "
                f"If they are costs, give limits= (--limit) as '{names[row]} >= -{problem.capacities[row]:.12g}'"
            )
    gains = problem.profits * (1 if problem.sense == "max" else -1)
    is_empty_plan_fine = (
        not problem.lower.any() and (problem.demands <= 0).all() and (problem.capacities >= 0).all()
    )
    if gains.max() <= 0 and is_empty_plan_fine:
        warn("no item improves the objective and none is needed, so none is chosen. Check sense= (--sense)")
