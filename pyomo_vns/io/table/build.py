"""From a grid of cells to a problem."""

import collections
from typing import Any

import numpy as np
from scipy import sparse

from ...model.numeric import is_whole, row_sums
from ...problem import Problem, SourceTable
from ..render import warn
from . import words
from .amounts import amounts, is_amount, mark_of
from .grid import Grid, as_text, is_profit
from .limit_rows import TableLimits
from .limits import Limit, parse_limits
from .roles import ColumnChoices, Roles
from .rules import Rules
from .shape import limits_beside, shaped
from .summaries import summary_rows


def table_problem(grid: Grid, choices: ColumnChoices, decimal: str | None, name: str) -> Problem:
    """The problem in a grid of cells."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    sense: Any = "max" if choices.sense is None else choices.sense
    if sense not in ("max", "min"):
        raise ValueError(f"sense must be 'max' or 'min', not {sense!r}")
    grid = shaped(grid, choices.profit)
    given = parse_limits(choices.limits, grid.heads)
    own = parse_limits(grid.limits, grid.heads) + _beside(grid, choices, given)
    roles = Roles(grid, choices, [*own, *given])
    summed = [grid.heads.index(limit.column) for limit in (*own, *given) if limit.column]
    columns = list(dict.fromkeys([roles.profit, *roles.resources, *summed]))
    mark = decimal or mark_of(grid, columns)
    rows = np.delete(np.arange(len(grid.lines)), list(roles.limit_rows.values()))
    table = np.empty((len(columns), len(rows)))
    for place, column in enumerate(columns):
        table[place] = _numbers(grid, column, rows, mark, np.nan)
    has_limits = bool(roles.given or roles.limit_rows or own or given)
    if (skipped := summary_rows(grid, roles.special, rows, table.T, has_limits)).any():
        rows, table = rows[~skipped], table[:, ~skipped]
    _numbers(grid, roles.profit, rows[np.isnan(table[0])], mark, None)  # a missing profit is an error
    if not len(rows):
        raise grid.fail(grid.header_line, "expected items below the header")
    table[np.isnan(table)] = 0
    names = None if roles.name is None else _names(grid, roles, rows)
    lower, upper = _quantities(grid, roles, rows, mark)
    keys = [
        [as_text(cells[row]) for row in rows]
        for cells in map(grid.cells, roles.identifiers * bool(roles.rules))
    ]
    rules = Rules(grid, rows, names or [f"item {item}" for item in range(len(rows))], keys, upper)
    for rule, add in rules.by_kind.items():
        for column in (column for column in roles.rules if roles.rules[column] == rule):
            add(column)
    limits = TableLimits(grid, rows, lambda column: table[columns.index(column)], mark, decimal).rows(
        roles, own, given
    )
    try:
        problem = Problem(
            table[0],
            sparse.vstack([limits.weights, rules.weights], "csr") if rules.names else limits.weights,
            np.append(limits.bounds[:, 1], rules.capacities),
            demands=np.append(limits.bounds[:, 0], np.full(len(rules.names), -np.inf)),
            sense=sense,
            lower=np.maximum(lower, rules.required),
            upper=upper,
            name=name,
            item_names=names,
            row_names=limits.names + rules.names,
        )
    except ValueError as error:
        raise grid.fail(grid.header_line, str(error)) from None
    cells = {head: column for head, column in zip(grid.heads, grid.columns, strict=True) if head}
    heads = grid.heads[roles.profit], None if roles.name is None else grid.heads[roles.name]
    problem._table = SourceTable(roles.summary, len(rules.names), cells, rows, mark, *heads, limits.averages)
    if not choices.goals:
        _warn_if_trivial(problem, len(roles.resources))
    return problem


def _beside(grid: Grid, choices: ColumnChoices, given: list[Limit]) -> list[Limit]:
    """The limits in cells beside the table. They are needless if the user has given any."""
    if given or choices.capacities is not None or not grid.beside or not len(grid.lines):
        return []
    ends = [
        cell for row in {0, *range(len(grid.lines))[-4:]} for cell in grid.row(row) if isinstance(cell, str)
    ]
    has_row = any(words.kind_of_row(words.plain(cell)) == "capacity" for cell in ends)
    resources = [
        head
        for head, cell in zip(grid.heads, grid.row(0), strict=True)
        if head and is_amount(cell) and not is_profit(head, choices.profit)
        if grid.heads.index(head) not in grid.decisions and not words.IDENTIFIER.fullmatch(words.plain(head))
    ]
    return limits_beside(grid, resources, needed=not has_row and not grid.limits)


def _numbers(grid: Grid, column: int, rows: np.ndarray, mark: str, nothing: float | None) -> np.ndarray:
    if mark == "." and (plain := grid.plain_numbers(column, rows)) is not None:
        return plain
    cells = list(map(grid.cells(column).__getitem__, rows.tolist()))
    return amounts(grid, column, cells, grid.lines[rows], mark, nothing)


def _quantities(grid: Grid, roles: Roles, rows: np.ndarray, mark: str) -> list[np.ndarray]:
    """The least and the most of each item."""
    bounds = {"min quantity": np.zeros(len(rows)), "max quantity": np.ones(len(rows))}
    for column, rule in ((column, rule) for column, rule in roles.rules.items() if rule in bounds):
        cells, usual = grid.cells(column), float(rule == "max quantity")
        endless = np.array([bool(usual) and str(cells[row]).lower() in words.NO_LIMIT for row in rows])
        bounds[rule][endless], bounds[rule][~endless] = (
            np.inf,
            _numbers(grid, column, rows[~endless], mark, usual),
        )
        if len(bad := np.flatnonzero(~is_whole(bounds[rule]) | (bounds[rule] < 0))):
            message = f"expected a whole number, 0 or more, under {grid.heads[column]!r}"
            raise grid.fail(grid.lines[rows[bad[0]]], message)
    return list(bounds.values())


def _names(grid: Grid, roles: Roles, rows: np.ndarray) -> list[str]:
    """A name that repeats is told apart by another column, or else by a count, as in "Soup (2)"."""

    def texts(column: int) -> list[str]:
        return list(map(as_text, map(grid.cells(column).__getitem__, rows.tolist())))

    assert roles.name is not None
    if "" in (names := texts(roles.name)):
        raise grid.fail(
            grid.lines[rows[names.index("")]], "expected the item's name, but found an empty cell"
        )
    if len(counts := collections.Counter(names)) == len(names):
        return names
    for others in map(texts, roles.ignored):
        told = [
            f"{name} ({other})" if counts[name] > 1 else name
            for name, other in zip(names, others, strict=True)
        ]
        if all(others) and not any(map(is_amount, others[:1])) and len(set(told)) == len(told):
            return told
    repeated = next(name for name in names if counts[name] > 1)
    warn(f"names such as {repeated!r} repeat, and are numbered; name= (--name) chooses another column")
    taken, seen = set(names), collections.Counter[str]()
    for item, name in enumerate(names):
        while counts[name] > 1 and names[item] in taken:
            seen[name] += 1
            names[item] = f"{name} ({seen[name]})"
        taken.add(names[item])
    return names


def _warn_if_trivial(problem: Problem, resources: int) -> None:
    """Signs that leave nothing to decide are seldom meant."""
    weights, names = problem.weights, problem.row_names or ()
    is_idle = (row_sums(weights, weights.data > 0) == 0) & (row_sums(weights, weights.data < 0) > 0)
    for row in np.flatnonzero((is_idle & (problem.capacities >= 0) & np.isinf(problem.demands))[:resources]):
        warn(
            f"every number under {names[row]!r} is negative, so its limit holds nothing back. "
            f"If they are costs, give limits= (--limit) as '{names[row]} >= -{problem.capacities[row]:.12g}'"
        )
    gains = problem.profits * (1 if problem.sense == "max" else -1)
    if (
        gains.max() <= 0
        and not problem.lower.any()
        and (problem.demands <= 0).all()
        and (problem.capacities >= 0).all()
    ):
        warn("no item improves the objective and none is needed, so none is chosen. Check sense= (--sense)")
