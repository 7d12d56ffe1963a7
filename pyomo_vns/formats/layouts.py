"""The layouts in which knapsack instances circulate as plain numbers, and how they are told apart."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import FileFormatError
from ..io.text import MAX_ITEMS, MAX_ROWS, fault
from .tokens import Cursor, Tokens

Arguments = dict[str, Any]  # of a Problem
Part = tuple[np.ndarray, np.ndarray]  # some rows, and their bounds


def _knapsack(profits: np.ndarray, weights: Any, capacities: Any, **more: Any) -> list[Arguments]:
    return [{"profits": profits, "weights": weights, "capacities": capacities, **more}]


def _items(cursor: Cursor) -> int:
    return cursor.count("items", MAX_ITEMS, least=1)


def _rows(cursor: Cursor) -> int:
    return cursor.count("rows", MAX_ROWS)


def _by_rows(cursor: Cursor, items: int, rows: int) -> list[Arguments]:
    cursor.end_part()
    profits = cursor.vector(items, "the profits")
    weights = cursor.matrix(rows, items, "the weights")
    return _knapsack(profits, weights, cursor.vector(rows, "the capacities"))


def _orlib(cursor: Cursor) -> list[Arguments]:
    items = _items(cursor)
    rows = _rows(cursor)
    cursor.take(1, "the optimum, or 0")  # read past, and never kept
    return _by_rows(cursor, items, rows)


def _orlib_collection(cursor: Cursor) -> list[Arguments]:
    count = cursor.count("problems", MAX_ROWS, least=1)
    cursor.end_part()
    return [problem for _ in range(count) for problem in _orlib(cursor)]


def _row_major(cursor: Cursor) -> list[Arguments]:
    return _by_rows(cursor, _items(cursor), _rows(cursor))


def _item_major(cursor: Cursor) -> list[Arguments]:
    items = _items(cursor)
    rows = _rows(cursor)
    cursor.end_part()
    table = cursor.matrix(items, rows + 1, "a profit and the weights of each item")
    cursor.part_ends += cursor.row_ends[-1]  # a line for each item is all that marks this layout
    return _knapsack(table[:, 0], table[:, 1:].T, cursor.vector(rows, "the capacities"))


def _mknap2(cursor: Cursor) -> list[Arguments]:
    rows = _rows(cursor)
    items = _items(cursor)
    cursor.end_part()
    profits = cursor.vector(items, "the profits")
    capacities = cursor.vector(rows, "the capacities")
    weights = cursor.matrix(rows, items, "the weights")
    cursor.vector(1, "the optimum")
    return _knapsack(profits, weights, capacities)


def _pisinger(cursor: Cursor) -> list[Arguments]:
    items = _items(cursor)
    capacity = cursor.vector(1, "the capacity")
    table = cursor.matrix(items, 2, "a profit and a weight for each item")
    cursor.part_ends += cursor.row_ends[-1]
    if cursor.left == items and np.isin(cursor.tokens.values[cursor.position :], (0, 1)).all():
        cursor.vector(items, "the solution")
    return _knapsack(table[:, 0], table[:, 1:].T, capacity)


def _jooken(cursor: Cursor) -> list[Arguments]:
    items = _items(cursor)
    cursor.end_part()
    table = cursor.matrix(items, 3, "a number, a profit and a weight for each item")
    cursor.part_ends += cursor.row_ends[-1]
    if table[0, 0] not in (0, 1) or (np.diff(table[:, 0]) != 1).any():
        raise cursor.tokens.fault(1, "expected the items to be numbered in order, from 0 or 1")
    return _knapsack(table[:, 1], table[:, 2:].T, cursor.vector(1, "the capacity"))


def _with_demands(profits: np.ndarray, packing: Part, covering: Part) -> list[Arguments]:
    return _knapsack(
        profits,
        np.vstack([packing[0], covering[0]]),
        np.concatenate([packing[1], np.full(len(covering[1]), np.inf)]),
        demands=np.concatenate([np.full(len(packing[1]), -np.inf), covering[1]]),
    )


def _multi_demand_collection(cursor: Cursor) -> list[Arguments]:
    """OR-Library's mdmkp, in which six profit vectors go with the first 1, m / 2 and m demands, twice."""
    count = cursor.count("problems", MAX_ROWS, least=1)
    problems = []
    for _ in range(count):
        cursor.end_part()
        items = _items(cursor)
        rows = cursor.count("rows", MAX_ROWS, least=1)
        cursor.end_part()
        packing = cursor.matrix(rows, items, "the weights"), cursor.vector(rows, "the capacities")
        supplies = cursor.matrix(rows, items, "the demand rows")
        demands = cursor.vector(rows, "the demands")
        for profits, used in zip(
            cursor.matrix(6, items, "six profit vectors"), (1, rows // 2, rows) * 2, strict=True
        ):
            problems += _with_demands(profits, packing, (supplies[:used], demands[:used]))
    return problems


def _multi_demand(cursor: Cursor) -> list[Arguments]:
    items = _items(cursor)
    rows = _rows(cursor)
    demand_rows = cursor.count("demand rows", MAX_ROWS, least=1)
    cursor.take(1, "the best known value, or 0")
    packing = _by_rows(cursor, items, rows)[0]
    covering = cursor.matrix(demand_rows, items, "the demand rows"), cursor.vector(demand_rows, "the demands")
    return _with_demands(packing["profits"], (packing["weights"], packing["capacities"]), covering)


def _set_packing(cursor: Cursor) -> list[Arguments]:
    rows = _rows(cursor)
    items = _items(cursor)
    cursor.end_part()
    profits = cursor.vector(items, "the profits")
    members = [np.zeros(0)]
    for _ in range(rows):
        row = cursor.vector(cursor.count("items in a row", items, least=1), "the items of a row")
        if len(set(row)) < len(row) or (row != row.round()).any() or row.min() < 1 or row.max() > items:
            raise cursor.tokens.fault(
                cursor.position - 1, f"expected distinct item numbers from 1 to {items}"
            )
        members.append(row)
    columns = np.concatenate(members).astype(np.int64) - 1
    starts = np.cumsum([len(row) for row in members])
    return _knapsack(profits, sparse.csr_array((np.ones(len(columns)), columns, starts), (rows, items)), 1)


LAYOUTS: dict[str, Callable[[Cursor], list[Arguments]]] = {
    "orlib": _orlib,
    "orlib-collection": _orlib_collection,
    "row-major": _row_major,
    "item-major": _item_major,
    "mknap2": _mknap2,
    "pisinger": _pisinger,
    "jooken": _jooken,
    "multi-demand": _multi_demand,
    "multi-demand-collection": _multi_demand_collection,
    "set-packing": _set_packing,
}


def parse(tokens: Tokens, layout: str) -> tuple[list[Arguments], Cursor]:
    """The problems that these numbers hold in one layout, and the cursor that has read them."""
    cursor = Cursor(tokens)
    problems = LAYOUTS[layout](cursor)
    cursor.finish()
    return problems, cursor


def recognise(tokens: Tokens) -> list[Arguments]:
    """Read the one layout that fits the count of the numbers or, of several, best fits the line breaks."""
    if not tokens.line_lengths:
        raise fault(tokens.path, tokens.last_line, "expected numbers, or a table with a 'profit' column")
    fitting: dict[str, tuple[int, list[Arguments]]] = {}
    faults: dict[str, FileFormatError] = {}
    for layout in LAYOUTS:
        try:
            problems, cursor = parse(tokens, layout)
        except FileFormatError as error:
            faults[layout] = error
            continue
        agreement = _agreement(cursor)
        if _is_plausible(layout, cursor, agreement):
            fitting[layout] = agreement, problems
        else:
            faults[layout] = tokens.fault(0, "expected the lines to break between the parts of the layout")
    if not fitting:
        likely = _likely_layout(tokens)
        raise FileFormatError(
            f"{faults[likely]} (read as {likely}; format= or --format names another layout)"
        )
    most = max(agreement for agreement, _ in fitting.values())
    best = [layout for layout, (agreement, _) in fitting.items() if agreement == most]
    if len(best) > 1:
        layouts = " and ".join(best)
        raise fault(
            tokens.path, None, f"the layouts {layouts} fit equally well; choose with format= or --format"
        )
    return fitting[best[0]][1]


def _agreement(cursor: Cursor) -> int:
    """How well a layout fits the line breaks: 1 if each part begins a line, 2 if each matrix row does too."""
    if not cursor.tokens.begin_lines(cursor.part_ends):
        return 0
    return 1 + cursor.tokens.begin_lines(itertools.chain(*cursor.row_ends))


def _is_plausible(layout: str, cursor: Cursor, agreement: int) -> bool:
    """Whether numbers make sense in a layout. By their count alone, a damaged file could fit another."""
    first_line = cursor.tokens.line_lengths[0]
    if layout == "mknap2":  # it always has as many numbers as orlib
        return first_line == 2 and agreement > 0
    if layout == "orlib" and first_line == 2:
        return cursor.tokens.begin_lines(cursor.part_ends[:1])
    return first_line == 1 or first_line > 4 or first_line == cursor.part_ends[0]


def _likely_layout(tokens: Tokens) -> str:
    """The layout whose error is the one to report."""
    lengths = tokens.line_lengths
    if lengths[0] == 2:
        return "pisinger" if lengths[1:3] == [2, 2] else "row-major"
    if lengths[:3] == [1, 3, 3] and tokens.values[1] in (0, 1):
        return "jooken"
    if lengths[:2] == [1, 2]:
        return "multi-demand-collection"
    if lengths[0] == 1 and lengths[1:2] != [1]:
        return "orlib-collection"
    return "multi-demand" if lengths[0] == 4 else "orlib"
