"""What each column of an order and of a stock stands for."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..tables import words
from ..tables.amounts import unit_shown
from ..tables.grid import Column, Grid
from ..tables.units import Unit, known_unit, unit_in

ROLES = (
    "resource",
    "match",
    "name",
    "quantity",
    "replicas",
    "profit",
    "apart",
    "cost",
    "available",
    "ignore",
)
_COUNT = "|".join(
    (*words.QUANTITY, "pieces", "pcs", "demand", "(number|no|nr|#) of .*", "anzahl", "menge", "stück")
)
_COUNT = rf"((order|ordered|required) )?({_COUNT})( (required|needed|ordered))?"
_OF_ORDER = {
    "quantity": re.compile(_COUNT),
    "replicas": re.compile("replicas?"),
    "profit": re.compile("|".join(words.PROFIT + words.VALUE)),
    "apart": re.compile("(keep )?apart|anti ?affinity( group)?"),
}
_OF_STOCK = {
    "available": re.compile(
        rf"({_COUNT}) ?(available|in stock|on hand)?|available|availability|in stock|on hand"
    ),
    "cost": re.compile(
        r"((unit|fixed|monthly|daily|hourly) )?(cost|price)"
        r"( each| per (bin|bar|unit|piece|roll|server|van|hour|day|month))?"
    ),
}
_FILLER = re.compile(r"\b(max|maximum|capacity|limit|usable|stock|bar|roll|piece|part|cut|item|required)\b")
_OWN_TEXT = re.compile(
    r"name|label|description|notes?|comments?|remarks?|id|code|sku|ref|no|nr|pos(ition)?|mark"
)
# Pieces that differ in one of these cannot come from one bar, and it is not used up.
_SORT = re.compile(
    r"\b(material|profile|section|grade|colou?r|finish|species|alloy|diameter|dia|thickness|gauge)\b"
)
_DIMENSION = re.compile(r"\b(length|width|height|depth)\b")

_LENGTHS = {"mm": 10, "cm": 100, "m": 10_000, "in": 254, "inch": 254, "inches": 254, "ft": 3048, "feet": 3048}
_LENGTHS |= dict.fromkeys(("metre", "metres", "meter", "meters"), _LENGTHS["m"])


class Roles(NamedTuple):
    """The columns of one table, by their roles."""

    grid: Grid
    single: dict[str, Column]  # for each role that has one column
    resources: list[Column]  # in the same order in both tables
    matches: list[Column]  # likewise
    ignored: list[Column]


def stem(head: str) -> str:
    """A heading without its unit, and without words that only say which table it is in."""
    parts = words.plain(head).split()
    parts = parts[:-1] if len(parts) > 1 and (known_unit(parts[-1]) or parts[-1] in _LENGTHS) else parts
    return " ".join(_FILLER.sub(" ", " ".join(parts)).split()) or " ".join(parts)


def unit_of(column: Column) -> Unit | None:
    """The unit of a column of sizes. Among those, "m" is a metre and not a million."""
    label = column.unit or column.head
    last = re.findall(r"[^\W_]+|$", label.casefold())[-2:][0]
    if last in _LENGTHS:
        return Unit(last, "length of a piece", _LENGTHS[last])
    return unit_in(label) or known_unit(next(filter(None, map(unit_shown, column.cells)), ""))


def roles_of(
    order: Grid, stock: Grid | None, rules: Mapping[str, str], ignore_rest: bool
) -> tuple[Roles, Roles | None]:
    """The roles of both tables. A column that could matter and has none is refused."""
    grids = [order] if stock is None else [order, stock]
    given = _given(rules, grids)
    tables = [
        _own_roles(grid, known, given) for grid, known in zip(grids, (_OF_ORDER, _OF_STOCK), strict=False)
    ]
    free = [[column for column in table.grid.columns if _is_free(column, table)] for table in tables]
    for columns in _paired(free, given):
        role = given.get(columns[0]) or given.get(columns[-1])
        is_match = role == "match" or (
            role is None and (not columns[0].is_numeric() or _SORT.search(stem(columns[0].head)))
        )
        for table, column in zip(tables, columns, strict=True):
            (table.matches if is_match else table.resources).append(column)
    for table in tables:
        _settle_the_rest(table, given, ignore_rest)
    _require_resources(tables[0], given, stock is not None)
    return tables[0], None if stock is None else tables[1]


def _given(rules: Mapping[str, str], grids: list[Grid]) -> dict[Column, str]:
    columns = [column for grid in grids for column in grid.columns]
    given: dict[Column, str] = {}
    for head, role in rules.items():
        if role not in ROLES:
            raise ValueError(f"the rule for {head!r} must be one of {', '.join(ROLES)}, not {role!r}")
        if not (
            named := [column for column in columns if words.plain(column.head) == words.plain(str(head))]
        ):
            raise ValueError(
                f"there is no column {head!r}; "
                + words.advice(str(head), [one.head for one in columns], "the columns are")
            )
        given |= dict.fromkeys(named, role)
    return given


def _own_roles(grid: Grid, known: dict[str, re.Pattern[str]], given: dict[Column, str]) -> Roles:
    """The roles that a column has by its heading alone, or by the user's word."""
    table = Roles(grid, {}, [], [], [])
    for column in grid.columns:
        role = given.get(column) or next(
            (role for role, heads in known.items() if heads.fullmatch(words.plain(column.head))), None
        )
        role = "available" if role == "quantity" and "available" in known else role
        if role == "ignore" or not column.is_filled.any():
            table.ignored.append(column)
        elif role in (*known, "name"):
            key = "quantity" if role == "replicas" else role
            if (first := table.single.setdefault(key, column)) is not column:
                raise grid.fail(
                    None,
                    f"both {first.head!r} and {column.head!r} may be the {key};"
                    f" {_how(column, 'ignore')}, or the other",
                )
            table.single[role] = column
    return table


def _is_free(column: Column, table: Roles) -> bool:
    return column not in (*table.single.values(), *table.resources, *table.matches, *table.ignored)


def _paired(free: list[list[Column]], given: dict[Column, str]) -> list[tuple[Column, ...]]:
    """The columns that both tables have. With no stock, they are the columns of numbers."""
    free = [
        [
            one
            for one in columns
            if one in given or not (one.is_identifier or _OWN_TEXT.fullmatch(words.plain(one.head)))
        ]
        for columns in free
    ]
    sizes = [
        [
            one
            for one in columns
            if one.is_numeric()
            and given.get(one, "resource") == "resource"
            and (one in given or not _SORT.search(stem(one.head)))
        ]
        for columns in free
    ]
    if len(free) == 1:
        return [(column,) for column in sizes[0]]
    by_stem = {stem(column.head): column for column in free[1] if column.head}
    pairs: list[tuple[Column, ...]] = [
        (column, by_stem.pop(stem(column.head))) for column in free[0] if stem(column.head) in by_stem
    ]
    if len(sizes[0]) == len(sizes[1]) == 1 and not any(
        sizes[0][0] in pair or sizes[1][0] in pair for pair in pairs
    ):
        pairs.append((sizes[0][0], sizes[1][0]))
    return pairs


def _settle_the_rest(table: Roles, given: dict[Column, str], ignore_rest: bool) -> None:
    """The first column of text has the names. Any other is a note, unless it could change the answer."""
    for column in (column for column in table.grid.columns if _is_free(column, table)):
        head = words.plain(column.head)
        is_label = column.is_identifier or _OWN_TEXT.fullmatch(head)
        may_matter = _SORT.search(head) and len(set(column.cells)) > 1
        is_rule = (
            words.ABOUT_A_RULE.search(head)
            or words.ABOUT_A_LINK.search(head)
            or words.is_yes_or_no(set(column.texts))
        )
        if column in given or (
            not ignore_rest and (may_matter or is_rule or (column.is_numeric() and not is_label))
        ):
            roles = (
                "'quantity', 'profit', 'cost', 'available' or 'ignore'"
                if column.is_numeric()
                else "'apart', 'name' or 'ignore'"
            )
            raise table.grid.fail(
                None,
                f"the column {column.head!r} could change the answer, and has no role; if it is a resource"
                " or must match, give the order and a table of the stock this same heading,"
                f" or else {_how(column, 'ignore')}, with one of {roles}",
            )
        table.ignored.append(column)
    labels = [
        one
        for one in table.ignored
        if one not in given and one.is_filled.any() and (one.is_identifier or not one.is_numeric())
    ]
    if "name" not in table.single and labels:
        table.single["name"] = min(
            labels, key=lambda one: (words.plain(one.head) not in words.NAME, one.is_numeric())
        )
        table.ignored.remove(table.single["name"])


def _require_resources(order: Roles, given: dict[Column, str], has_stock: bool) -> None:
    if not order.resources:
        where = "that both the order and the stock have" if has_stock else "for the sizes"
        raise order.grid.fail(None, f"expected a column of numbers {where}, such as 'length'")
    dimensions = [
        column for column in order.resources if column not in given and _DIMENSION.search(stem(column.head))
    ]
    if len(dimensions) > 1:
        raise order.grid.fail(
            None,
            f"{dimensions[0].head!r} and {dimensions[1].head!r} would each be added up, which does not lay"
            f" out sheets or boxes; {_how(dimensions[1], 'match')} if it must equal that of the stock,"
            " or with 'resource' or 'ignore'",
        )


def _how(column: Column, role: str) -> str:
    return f"give rules={{{column.head!r}: {role!r}}} (--rule '{column.head}={role}')"
