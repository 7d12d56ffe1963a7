"""The rows for the limits on a table, from its own rows of limits and from the user."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...model.numeric import above_level
from ...problem import Average
from .amounts import amount, amounts, bare, is_nothing
from .grid import MISSING, Grid, as_cell, as_text
from .limits import SIDES, Limit, tighten
from .roles import Roles
from .words import NO_LIMIT


class LimitRows(NamedTuple):
    """The rows of the resources, and then those of the other limits."""

    weights: sparse.csr_array
    bounds: np.ndarray  # by row: its demand and its capacity
    names: list[str]
    averages: dict[int, Average]


class TableLimits:
    """Turns limits into rows, for the items in some rows of a grid."""

    def __init__(
        self,
        grid: Grid,
        rows: np.ndarray,
        numbers: Callable[[int], np.ndarray],
        mark: str,
        decimal: str | None,
    ) -> None:
        """`numbers` gives those of a column. `decimal` is the mark if the user has stated it."""
        self._grid, self._rows, self._numbers, self._mark, self._decimal = grid, rows, numbers, mark, decimal

    def rows(self, roles: Roles, own: Sequence[Limit], given: Sequence[Limit]) -> LimitRows:
        """A limit that the user gives on a whole column replaces the table's `own`."""
        heads = self._grid.heads
        bounds = {
            heads[column]: [self._in_row(roles, column, kind) for kind in ("minimum", "capacity")]
            for column in roles.resources
        }
        self._apply(bounds, [limit for limit in own if limit.is_plain])
        for column, capacity in roles.given.items():
            limit = Limit(f"{heads[column]}={capacity}", heads[column], "<=", capacity)
            self._apply(bounds, [limit])
        self._apply(bounds, [limit for limit in given if limit.is_plain])
        count = len(self._rows)
        dense = np.array([self._numbers(column) for column in roles.resources]).reshape(-1, count)
        blocks, averages, names, pairs = [sparse.csr_array(dense)], {}, list(bounds), list(bounds.values())
        places: dict[str, int] = {}
        for limit in (limit for limit in (*own, *given) if not limit.is_plain):
            level, kept = self._number(limit, None), []
            values = np.ones(count) if limit.column is None else self._numbers(heads.index(limit.column))
            weights = above_level(values, level) if limit.average else values
            for part, items in self._parts(limit).items():
                name = limit.name(part)
                name = f"{name} {limit.sign}" if limit.average and name in places else name
                if name not in places or limit.average:
                    places[name] = len(names)
                    names.append(name)
                    pairs.append([-np.inf, np.inf])
                    kept.append(items)
                if limit.average:
                    averages[places[name]] = Average(level, items, values[items])
                tighten(pairs[places[name]], limit.sign, 0.0 if limit.average else level)
            members = np.concatenate([self._rows[:0], *kept])
            entries = weights[members], members, np.cumsum([0, *map(len, kept)])
            blocks.append(sparse.csr_array(entries, (len(kept), count)))
        weights = sparse.vstack(blocks, "csr") if len(blocks) > 1 else blocks[0]
        return LimitRows(weights, np.reshape(pairs, (-1, 2)), names, averages)

    def _apply(self, bounds: dict[str, list[float]], limits: Sequence[Limit]) -> None:
        """These limits all hold, in place of those before them."""
        levels = [self._number(limit, bounds[limit.column or ""]) for limit in limits]
        for limit in limits:
            for side in SIDES[limit.sign]:
                bounds[limit.column or ""][side] = np.inf if side else -np.inf
        for limit, level in zip(limits, levels, strict=True):
            tighten(bounds[limit.column or ""], limit.sign, level)

    def _parts(self, limit: Limit) -> dict[str | None, np.ndarray]:
        """The items of each of a limit's rows, by their value in the column after `per`."""
        items = list(range(len(self._rows)))
        if limit.where is not None:
            cells = self._texts(limit.where)
            items = [item for item in items if cells[item].casefold() == limit.value.casefold()]
            if not items:
                raise limit.no_such_value(cells)
        if limit.per is None:
            return {None: np.array(items)}
        cells, parts = self._texts(limit.per), dict[str, list[int]]()
        for item in items:
            if not is_nothing(cells[item]):
                parts.setdefault(cells[item].casefold(), []).append(item)
        return {cells[members[0]]: np.array(members) for members in parts.values()}

    def _texts(self, head: str) -> list[str]:
        cells = self._grid.cells(self._grid.heads.index(head))
        return [as_text(cells[row]) for row in self._rows.tolist()]

    def _number(self, limit: Limit, present: Sequence[float] | None) -> float:
        """A percentage is one of the present limit, unless the column itself holds shares."""
        cell: Any = as_cell(limit.number)
        if limit.sign == "<=" and limit.is_plain and str(cell).lower() in NO_LIMIT:
            return np.inf
        first = self._decimal or self._mark
        readings = [amount(cell, mark) for mark in (first, "." if first == "," else ",")]
        if not (found := [number for number in readings if number is not None]):
            raise limit.refusal(f"the limit must be a number, not {limit.number!r}")
        if len(set(found)) > 1 and first == "," and not self._decimal:
            raise limit.refusal(
                f"{cell!r} may have a decimal mark or a thousands separator; give decimal= (--decimal)"
            )
        if not bare(str(cell))[1] or self._holds_shares(limit.column):
            return found[0]
        if present is None or np.isinf(whole := present[SIDES[limit.sign][-1]]):
            raise limit.refusal("the table has no such limit of which to take a percentage; give a number")
        return float(f"{found[0] * whole:.14g}")  # 80% of 700 is 560, and not a rounding below it

    def _holds_shares(self, head: str | None) -> bool:
        if head is None:
            return False
        numbers = np.abs(self._numbers(self._grid.heads.index(head)))
        return (numbers.max() <= 1 and (numbers % 1).any()) or any("%" in cell for cell in self._texts(head))

    def _in_row(self, roles: Roles, column: int, kind: str) -> float:
        grid, none = self._grid, np.inf if kind == "capacity" else -np.inf
        if kind not in roles.limit_rows:
            return none
        row = roles.limit_rows[kind]
        cell = grid.cell(column, row)
        if str(cell).lower() in NO_LIMIT or (is_nothing(cell) and cell != MISSING):
            return none
        if kind == "capacity" and column in roles.given and amount(cell, self._mark) is None:
            return none
        return float(amounts(grid, column, [cell], grid.lines[[row]], self._mark, None)[0])
