"""The data of the tree. A node is a dense simplex tableau, stored by column, on a stack.

A column has a lane for each row, one for the count of the items, one for the objective, and padding. Each
basic variable, and the objective, is `value - sum(column * nonbasic variable)`. A variable at its upper bound
is replaced by its complement, so that all nonbasic ones are 0. Its name is twice its number, plus 1 if
complemented. The items come first, then one number for all that are fixed, then a slack for each row.
"""

from typing import Any, NamedTuple

import numpy as np

from ...jit.arrays import record_type
from ...jit.compiler import kernel
from ...jit.doubles import BLOCK, add, greatest, load, maximum, splat, store, where_less
from ...jit.pointers import pointer

FREE = 2  # the state of an item that is neither 0 nor 1
ENDLESS = 1e30  # the span of a slack; finite, so that 0 times it is 0
# Before its columns a node has these vectors. FIXED sums the original columns of the items that are fixed
# at 1, less the capacities.
VALUES, SPANS, FIXED, HEAD = range(4)
# The rows of `lanes`.
SIZE, FLOOR, CEILING, DUAL, NORM, SCORE = range(6)

# A node that waits on the stack is the branch in which `item` has `value`. If it is `solved`, its objective
# lane holds a proven bound and proven reduced costs.
FRAME = record_type(
    [(field, np.int64) for field in ("start", "first_name", "columns", "solved", "item", "value")]
)


class Tree(NamedTuple):
    """The arrays of one depth-first search."""

    info: np.ndarray
    original: np.ndarray  # by variable: its column in the presolved problem, which nothing changes
    span: np.ndarray  # by variable: its upper bound
    lanes: np.ndarray
    numbers: np.ndarray  # of all the nodes on the stack
    names: np.ndarray  # for each node: of the basic variable in each lane, then of each column
    frames: np.ndarray  # where each node lies
    x: np.ndarray  # the values of the items that are fixed on the way to the top node
    # Scratch, by column:
    entry: np.ndarray
    ratio: np.ndarray
    chosen: np.ndarray
    place: np.ndarray  # 0, 1, 2 and so on


class Node(NamedTuple):
    """Pointers into the stack, and its shape."""

    values: Any
    spans: Any
    fixed: Any
    table: Any
    basic: Any
    nonbasic: Any
    width: int
    goal: int  # the lane of the objective, and the number of rows with the count
    items: int


@kernel
def node_at(tree: Tree, depth: int) -> Node:
    """The node at a depth of the stack."""
    info = tree.info[0]
    frame = tree.frames[depth]
    width = info.width
    numbers = tree.numbers
    start = frame.start
    return Node(
        pointer(numbers, start + VALUES * width), pointer(numbers, start + SPANS * width),
        pointer(numbers, start + FIXED * width), pointer(numbers, start + HEAD * width),
        pointer(tree.names, frame.first_name), pointer(tree.names, frame.first_name + width),
        width, info.goal, info.items,
    )  # fmt: skip


@kernel
def best_place(tree: Tree, scores: Any, count: int, least: float) -> int:
    """The place of the greatest score above `least`, or -1. The scores are padded to whole vectors."""
    best = splat(least)
    where = splat(-1.0)
    places = pointer(tree.place, 0)
    for first in range(0, count, BLOCK):
        score = load(scores, first)
        where = where_less(best, score, load(places, first), where)
        best = maximum(score, best)
    return int(greatest(where_less(best, splat(greatest(best)), splat(-1.0), where)))


@kernel
def fix(tree: Tree, node: Node, name: int, moved: int) -> None:
    """Record that an item stays where the tableau has its 0, or with `moved` at the other bound."""
    item = name >> 1
    value = (name & 1) ^ moved
    pointer(tree.x, 0)[item] = value
    column = pointer(tree.original, (node.items + value * (item - node.items)) * node.width)
    for first in range(0, node.width, BLOCK):
        store(node.fixed, first, add(load(node.fixed, first), load(column, first)))
