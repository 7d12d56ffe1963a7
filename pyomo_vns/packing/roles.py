"""What each column of an order and of a stock stands for."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..tables import words
from ..tables.grid import Column, Grid
from ..tables.sizes import size_unit
from ..tables.units import known_unit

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
    "profit": re.compile("|".join(words.PROFIT)),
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
# Pieces that differ in one of these cannot come from one bar, and it is not used up.
_SORT = re.compile(
    r"\b(material|profile|section|grade|colou?r|finish|species|alloy|diameter|dia|thickness|gauge"
    r"|wood|timber|werkstoff|mat)\b"
)
_MEASURES = [
    re.compile(rf"\b({heads})\b")
    for heads in (
        "length|width|height|depth",
        "weight|mass|payload",
        "volume",
        "cpus?|vcpus?|cores",
        "memory|ram",
        "disk|storage",
        "time|duration",
    )
]
_FOR_EACH = re.compile(r"(?:/|\bper\b)\s*(?:running |linear )?(\w+)")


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
    parts = parts[:-1] if len(parts) > 1 and (known_unit(parts[-1]) or size_unit(parts[-1])) else parts
    return " ".join(_FILLER.sub(" ", " ".join(parts)).split()) or " ".join(parts)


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
        _require_whole_units(table, given)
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
        role = given.get(column) or _role_by_heading(column, known)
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


def _role_by_heading(column: Column, known: dict[str, re.Pattern[str]]) -> str | None:
    """A column headed "Stock" has the number of bins, unless it comes first and has their names."""
    head = words.plain(column.head)
    may_hold_names = head == "stock" and column.place == 0 and not column.has_number.any()
    if may_hold_names and not any(text.lower() in words.NO_LIMIT for text in column.texts):
        return None
    return next((role for role, heads in known.items() if heads.fullmatch(head)), None)


def _is_free(column: Column, table: Roles) -> bool:
    return column not in (*table.single.values(), *table.resources, *table.matches, *table.ignored)


def _paired(free: list[list[Column]], given: dict[Column, str]) -> list[tuple[Column, ...]]:
    """The columns that both tables have. With no stock, they are the columns of numbers."""
    free = [[one for one in columns if one in given or not _is_label(one)] for columns in free]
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
    if len(sizes[0]) == len(sizes[1]) == 1:
        lone = sizes[0][0], sizes[1][0]
        measures = {measure for measure in _MEASURES for one in lone if measure.search(stem(one.head))}
        if len(measures) < 2 and not any(one in pair for one in lone for pair in pairs):
            pairs.append(lone)
    return pairs


def _is_label(column: Column) -> bool:
    """Whether a column only tells the rows apart. "Number" may be a quantity, unless it counts the rows."""
    head = words.plain(column.head)
    if head in ("no", "nr", "number", "#") and column.is_numeric():
        return column.place == 0 and bool((np.diff(column.rough[column.has_number]) > 0).all())
    return column.is_identifier or bool(words.LABEL.fullmatch(head))


def _could_matter(column: Column) -> bool:
    """Whether a column with no role holds numbers, sorts, units or a rule."""
    head = words.plain(column.head)
    texts = set(column.texts) - {""}
    if _is_label(column):
        return False
    is_sort = _SORT.search(head) or head == "size" or any(measure.search(head) for measure in _MEASURES)
    is_unit = any(unit and unit.kind != "pieces" for unit in map(size_unit, texts))
    return bool(
        column.is_numeric()
        or (is_sort and len(set(column.cells)) > 1)
        or (is_unit and head in ("unit", "uom", "unit of measure"))
        or words.ABOUT_A_RULE.search(head)
        or words.ABOUT_A_LINK.search(head)
        or (words.is_yes_or_no(set(column.texts)) and column.place > 0)
    )


def _settle_the_rest(table: Roles, given: dict[Column, str], ignore_rest: bool) -> None:
    """The first column of text has the names. Any other is a note, unless it could change the answer."""
    for column in (column for column in table.grid.columns if _is_free(column, table)):
        if column in given or (not ignore_rest and _could_matter(column)):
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


def _require_whole_units(table: Roles, given: dict[Column, str]) -> None:
    """Refuse a price for each metre, and a size that is the total of a row's quantity."""
    for column in (table.single[role] for role in ("cost", "profit") if role in table.single):
        found = _FOR_EACH.search(f"{column.head} {column.unit}".casefold())
        if found and (unit := size_unit(found[1])) and unit.kind not in ("pieces", "time", "days"):
            raise table.grid.fail(
                None, f"{column.head!r} is for each {found[1]}; give the amount for a whole bin or piece"
            )
    for column in table.resources if "quantity" in table.single else ():
        if column not in given and "total" in stem(column.head).split():
            raise table.grid.fail(
                None,
                f"{column.head!r} may be for all the units of a row; {_how(column, 'ignore')} beside a column"
                " with the size of one unit, or with 'resource' if it is that",
            )


def _require_resources(order: Roles, given: dict[Column, str], has_stock: bool) -> None:
    if not order.resources:
        where = "that both the order and the stock have" if has_stock else "for the sizes"
        raise order.grid.fail(None, f"expected a column of numbers {where}, such as 'length'")
    dimensions = [
        column for column in order.resources if column not in given and _MEASURES[0].search(stem(column.head))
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
