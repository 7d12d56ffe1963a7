"""The order that a table of items and a table of stock come to."""

import itertools
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..model.numeric import as_typed, is_whole
from ..tables import words
from ..tables.cells import as_text, key_of
from ..tables.grid import Column
from ..tables.lists import Listed
from ..tables.sizes import unit_of, unit_stated
from ..tables.units import Unit
from .order import Order, keys_of, numbers, rooms_of
from .roles import Roles, roles_of, stem


class _Table:
    """Reads the columns of one table by their roles."""

    def __init__(self, roles: Roles, decimal: str | None) -> None:
        self.roles = roles
        self.grid = roles.grid
        if not len(self.grid.rows):
            raise self.grid.fail(None, "expected at least one row below the headings")
        numeric = [column for role, column in roles.single.items() if role not in ("name", "apart")]
        self._mark = decimal or self.grid.mark(
            [*numeric, *roles.resources, *(one for one in roles.matches if one.is_numeric())]
        )

    def numbers(self, column: Column, whole: bool = False, endless: bool = False) -> np.ndarray:
        """The numbers of a column. If they may be `endless`, a word such as "unlimited" is an infinity."""
        is_endless = np.array(
            [endless and key_of(as_text(cell)) in (*words.NO_LIMIT[:2], "inf", "∞") for cell in column.cells]
        )
        values = np.full(len(is_endless), np.inf)
        values[~is_endless] = self.grid.taking(~is_endless).numbers(column.taking(~is_endless), self._mark)
        if len(wrong := np.flatnonzero(~(values >= 0) | (whole & ~is_whole(values)))):
            what = f"a {'whole ' * whole}number, 0 or more,{' or the word unlimited' * endless}"
            if not any(other.has_number[wrong[0]] for other in self.grid.columns):
                raise self.grid.fail(
                    wrong[0],
                    "this row has no numbers; if it heads a section such as a material, make that a column,"
                    " or else delete it, or give ignore_rest=True (--ignore-rest)",
                )
            raise self.grid.unexpected(wrong[0], column, what)
        return values

    def single(self, role: str, **kind: bool) -> np.ndarray | None:
        """The numbers of the column with a role, if there is one."""
        return self.numbers(self.roles.single[role], **kind) if role in self.roles.single else None

    def sorts(self) -> list[tuple[Any, ...]]:
        """For each row, its values in the columns that must match."""
        columns = [
            self.numbers(column).tolist()
            if column.is_numeric() and column.has_number.all()
            else list(map(key_of, self.grid.readable(column)))
            for column in self.roles.matches
        ]
        return list(zip(*([as_text(value) for value in column] for column in columns), strict=True))

    def names(self) -> list[str] | None:
        """The name of each row. With no column for it, the values that must match and the sizes make one."""
        if "name" in self.roles.single:
            names = self.grid.readable(self.roles.single["name"])
            return [
                name or self.grid.sheet.row_name(row)
                for name, row in zip(names, self.grid.rows.tolist(), strict=True)
            ]
        columns = [column.texts for column in (*self.roles.matches, *self.roles.resources)]
        return [" ".join(parts) for parts in zip(*columns, strict=True)] if self.roles.matches else None

    def sentence(self, what: str) -> str:
        """How the columns were read."""
        title = f" on the sheet {self.grid.sheet.title!r}" * bool(self.grid.sheet.title)
        parts = [
            f"{column.head!r} is the {role}"
            for role, column in self.roles.single.items()
            if role not in ("replicas", "apart")
        ]
        parts = [part.replace("the available", "the number available") for part in parts]
        parts += [f"{column.head!r} is a resource" for column in self.roles.resources]
        parts += [f"{column.head!r} must match" for column in self.roles.matches]
        parts += [
            f"the units of one row or value of {self.roles.single[role].head!r} are kept apart"
            for role in ("replicas", "apart")
            if role in self.roles.single
        ]
        parts += [f"{column.head!r} is ignored" for column in self.roles.ignored if column.is_filled.any()]
        rows = f"{len(self.grid.rows):,} row{'s' * (len(self.grid.rows) != 1)}"
        return f"The {what}{title} has {rows}: {'; '.join(parts)}."


def order_of_tables(
    items: Listed,
    stock: Listed | None,
    capacities: Any,
    rules: Mapping[str, str],
    decimal: str | None,
    ignore_rest: bool,
) -> Order:
    """The order of a list of items, with a list of stock or else with `capacities`."""
    if stock is None and any(isinstance(head, str) for head in keys_of(capacities) or ()):
        capacities = dict(capacities.items())
        rules = {**dict.fromkeys(capacities, "resource"), **rules}
    own, others = roles_of(items.grid, stock and stock.grid, rules, ignore_rest)
    order = _Table(own, decimal)
    fields: dict[str, Any] = {
        "sizes": np.column_stack([order.numbers(column) for column in own.resources]),
        "quantities": order.single("quantity", whole=True),
        "profits": order.single("profit"),
        **_apart(order),
        "item_names": order.names(),
        "resource_names": [f"{column.head} {column.unit}".strip() for column in own.resources],
    }
    reading = [order.sentence("order"), *items.remarks]
    if stock is None or others is None:
        return Order(capacities=_given_capacities(own, capacities, reading), reading=reading, **fields)
    bins = _Table(others, decimal)
    pairs = zip(own.resources, others.resources, strict=True)
    rooms = [
        _converted(bins.numbers(theirs, endless=True), unit_of(theirs), mine, reading)
        for mine, theirs in pairs
    ]
    sorts = order.sorts()
    return Order(
        capacities=np.column_stack(rooms),
        costs=bins.single("cost"),
        available=bins.single("available", whole=True, endless=True),
        allowed=np.array([[sort == kind for sort in sorts] for kind in bins.sorts()]) if sorts else None,
        kind_names=bins.names(),
        reading=[*reading, bins.sentence("stock"), *stock.remarks],
        **fields,
    )


def _apart(order: _Table) -> dict[str, Any]:
    """The sets and the pairs that are kept apart. A cell names a set, or another row."""
    rows = range(len(order.grid.rows))
    sets: dict[Any, list[int]] = {row: [row] for row in rows if "replicas" in order.roles.single}
    if "apart" not in order.roles.single:
        return {"apart": list(sets.values())}
    for row, text in enumerate(order.grid.readable(order.roles.single["apart"])):
        if key_of(text) in ("yes", "y", "true", "x"):
            sets[row] = [row]
        elif key_of(text) not in words.NONE:
            for tag in filter(None, map(key_of, text.replace(",", ";").split(";"))):
                sets.setdefault(tag, []).append(row)
    named: dict[str, list[int]] = {}
    for row, name in enumerate(order.names() or ()):
        named.setdefault(key_of(name), []).append(row)
    # A set may be called after one of its own members.
    others = [tag for tag in sets if tag in named and not set(named[tag]) & set(sets[tag])]
    pairs = [pair for tag in others for pair in itertools.product(sets.pop(tag), named[tag])]
    return {"apart": list(sets.values()), "foes": pairs}


def _given_capacities(order: Roles, capacities: Any, reading: list[str]) -> np.ndarray:
    """Capacities by heading, or as plain numbers if there is only one column of sizes."""
    heads = [column.head for column in order.resources]
    if isinstance(capacities, Mapping):
        by_stem = {stem(str(head)): head for head in capacities}
        if not (missing := [head for head in heads if stem(head) not in by_stem]):
            columns = []
            for column in order.resources:
                head = by_stem[stem(column.head)]
                rooms = numbers(capacities[head], f"the capacity of {head!r}", may_be_infinite=True)
                columns.append(_converted(rooms.ravel(), unit_stated(str(head)), column, reading))
            if len(set(map(len, columns))) > 1:
                raise ValueError("give each heading as many capacities as there are kinds of bin")
            return rooms_of(np.column_stack(columns), len(heads))
    elif len(heads) == 1 or capacities is None:
        return rooms_of(capacities, 1)
    else:
        missing = heads
    raise order.grid.fail(
        None,
        f"the columns {', '.join(map(repr, heads))} hold numbers; give {missing[-1]!r} a capacity by its"
        f" heading, as in {{{missing[-1]!r}: 100}} (--capacity '{missing[-1]}=100'),"
        " or a role such as 'quantity' or 'ignore' with rules= (--rule)",
    )


def _converted(rooms: np.ndarray, source: Unit | None, mine: Column, reading: list[str]) -> np.ndarray:
    """Some capacities in the unit of a column of the order."""
    target = unit_of(mine)
    if source is None or target is None or source[1:3] == target[1:3]:
        return rooms
    if source.kind != target.kind:
        raise ValueError(
            f"a capacity in {source.text!r} cannot be converted to {target.text!r}, the unit of"
            f" {mine.head!r}; give both in the same one"
        )
    reading.append(f"The stock's {source.text} are converted to {target.text}.")
    factor = Fraction(source.size, target.size)
    return np.array([float(as_typed(room) * factor) if room < np.inf else room for room in rooms.tolist()])
