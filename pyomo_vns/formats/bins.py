"""The published layouts of bin packing instances. The lengths of their lines tell them apart."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..io.numbers import is_number
from ..io.text import MAX_ITEMS, fault
from .tokens import Cursor, Tokens

MAX_RESOURCES = 1000


def has_only_numbers(text: str) -> bool:
    """Whether the first lines of a text hold numbers alone, apart from comments."""
    lines = (line.partition("#")[0] for line in text[:2000].split("\n")[:5])
    is_heading = text.startswith(("#,", "#;"))
    return not is_heading and all(is_number(word) for line in lines for word in line.split())


def parse_bins(path: Path, text: str, decimal: str | None, has_capacities: bool) -> dict[str, Any]:
    """The fields of an `Order`. If the user gives the capacities, the file is a plain list of sizes."""
    tokens = Tokens(path, enumerate(text.split("\n"), 1), decimal)
    lengths = tokens.line_lengths
    cursor = Cursor(tokens)
    below_zero = np.flatnonzero(tokens.values < 0).tolist()
    if below_zero and (has_capacities or lengths[:1] == [2] or len(below_zero) > 1):
        raise _negative(tokens, below_zero[0])
    if has_capacities and decimal is None and (found := re.search(r"(?m)^[^#\n]*,", text)):
        raise fault(
            path,
            text.count("\n", 0, found.start()) + 1,
            "a comma may part two columns or be a decimal mark; add headings such as 'length,quantity',"
            " or give decimal=',' (--decimal)",
        )
    if has_capacities:
        return _plain_list(tokens)
    if lengths[:1] == [2]:
        return _with_conflicts(cursor, lengths)
    is_vector = len(lengths) > 3 and lengths[2] == 1 and lengths[3] == lengths[1] + 1 == tokens.values[0] + 1
    if is_vector or path.suffix.lower() == ".vbp" or lengths[1:2] > [1]:
        capacities = cursor.vector(cursor.count("resources", MAX_RESOURCES, 1), "the capacities")
        count = cursor.count("items", MAX_ITEMS)
        width = len(capacities) + 1
    else:
        count = cursor.count("items", MAX_ITEMS)
        capacities = cursor.vector(1, "the capacity")
        width = 2 if lengths[2:3] == [2] else 1
    start = cursor.position
    rows = cursor.matrix(count, width, f"{count} items, or a capacity (--capacity) for a plain list of sizes")
    cursor.finish()
    if width > 1 and not tokens.begin_lines(cursor.row_ends[0]):
        odd = next(place for place in cursor.row_ends[0] if not tokens.begin_lines([place]))
        raise tokens.fault(odd - 1, f"expected {width} numbers on each line")
    quantities = rows[:, -1] if width > 1 else np.ones(count)
    if len(odd_rows := np.flatnonzero(quantities % 1)):
        raise tokens.fault(start + width * odd_rows[0], "expected a whole number as the quantity")
    sizes = rows[:, : len(capacities)]
    fields = {"sizes": sizes, "capacities": capacities[None], "quantities": quantities}
    if below_zero and (len(capacities) == 1 or quantities[(sizes < 0).any(axis=1)].tolist() != [1]):
        raise _negative(tokens, below_zero[0])
    return fields | _with_larger_bin(sizes, capacities) if below_zero else fields


def _negative(tokens: Tokens, place: int) -> ValueError:
    return tokens.fault(place, f"expected a number, 0 or more, but found {tokens.values[place]:.15g}")


def _with_larger_bin(sizes: np.ndarray, capacities: np.ndarray) -> dict[str, Any]:
    """Some published triplets have one size below 0. That item makes its own bin larger by as much."""
    is_plain = (sizes >= 0).all(axis=1)
    return {
        "sizes": np.maximum(sizes, 0),
        "capacities": np.array([capacities, capacities - sizes.min(axis=0).clip(max=0)]),
        "available": np.array([np.inf, 1]),
        "allowed": np.array([is_plain, np.ones(len(sizes), bool)]),
        "reading": [f"Item {is_plain.argmin()} has a size below 0, which counts as more room in its bin."],
    }


def _plain_list(tokens: Tokens) -> dict[str, Any]:
    if len(tokens.line_lengths) > 1 and max(tokens.line_lengths) > 1:
        message = (
            "with a capacity given, expected one size on each line, or headings such as 'length,quantity'"
        )
        raise tokens.fault(0, message)
    if len(tokens.values) > 2 and tokens.values[0] == len(tokens.values) - 2:
        raise tokens.fault(
            0,
            "this may be the count of the items, with their capacity below;"
            " give no capacity, or a heading such as 'size'",
        )
    return {"sizes": tokens.values[:, None]}


def _with_conflicts(cursor: Cursor, lengths: list[int]) -> dict[str, Any]:
    """A line has an item's number from 1, its size, and the numbers of the items that it cannot go with."""
    tokens = cursor.tokens
    count = cursor.count("items", MAX_ITEMS)
    capacity = cursor.take(1, "the capacity")
    if len(lengths) != count + 1:
        raise tokens.fault(
            len(tokens.values), f"expected a line for each of {count} items, but found {len(lengths) - 1}"
        )
    sizes = np.zeros((count, 1))
    apart = []
    for item, length in enumerate(lengths[1:]):
        start = cursor.position
        line = cursor.take(length, "an item")
        foes = line[2:]
        if length < 2 or line[0] != item + 1 or ((foes < 1) | (foes > count) | (foes % 1 != 0)).any():
            raise tokens.fault(
                start, f"expected the number {item + 1}, a size, and numbers of items from 1 to {count}"
            )
        sizes[item] = line[1]
        apart += [(item, foe - 1) for foe in foes.astype(int).tolist()]
    return {"sizes": sizes, "capacities": capacity[None], "apart": apart}
