"""A small dual simplex with the bound-flipping ratio test, and the bound that its duals prove."""

import numpy as np

from ...jit.compiler import kernel
from ...jit.doubles import (
    BLOCK,
    add,
    divide,
    load,
    maximum,
    minimum,
    multiply,
    multiply_add,
    splat,
    store,
    subtract,
    total,
    where_less,
)
from ...jit.pointers import pointer
from .node import CEILING, DUAL, FLOOR, NORM, SCORE, SIZE, Node, Tree, best_place

FEASIBLE = 1e-7
MIN_PIVOT = 1e-7


@kernel
def _worst_row(tree: Tree, node: Node) -> int:
    """The row that should leave the basis, by steepest edge, or -1 if none is out of its bounds."""
    width = node.width
    floor = pointer(tree.lanes, FLOOR * width)
    norm = pointer(tree.lanes, NORM * width)
    score = pointer(tree.lanes, SCORE * width)
    for first in range(0, width, BLOCK):
        value = load(node.values, first)
        off = maximum(subtract(load(floor, first), value), subtract(value, load(node.spans, first)))
        steepness = divide(multiply(off, off), load(norm, first))
        store(score, first, where_less(splat(FEASIBLE), off, steepness, splat(0.0)))
    return best_place(tree, score, width, 0.0)


@kernel
def _set_ratios(tree: Tree, node: Node, columns: int, row: int, sign: float) -> None:
    """`tree.entry` gets the row times `sign`, and `tree.ratio` minus the step at which each column enters."""
    width = node.width
    table = node.table
    entry = pointer(tree.entry, 0)
    ratio = pointer(tree.ratio, 0)
    store(entry, columns & -BLOCK, splat(0.0))
    for column in range(columns):
        entry[column] = sign * table[column * width + row]
        ratio[column] = table[column * width + node.goal]
    # In vectors, since one by one the test of the sign is a jump that the processor cannot predict.
    for first in range(0, columns, BLOCK):
        value = load(entry, first)
        quotient = divide(load(ratio, first), value)
        store(ratio, first, where_less(value, splat(-MIN_PIVOT), quotient, splat(-np.inf)))


@kernel
def _pivot(tree: Tree, node: Node, columns: int, row: int, sign: float, entering: int) -> None:
    """Exchange a basic variable for a column of the tableau.

    `sign` is -1 if the leaving variable goes to its upper bound. `tree.entry` is the row times that.
    """
    width = node.width
    table = node.table
    entry = pointer(tree.entry, 0)
    unit = pointer(tree.original, (node.items + 1 + row) * width)
    norm = pointer(tree.lanes, NORM * width)
    inverse = 1 / entry[entering]
    beyond = node.spans[row] * (sign < 0)
    shortfall = sign * (node.values[row] - beyond)
    entry[entering] = 1.0
    for first in range(0, width, BLOCK):
        at_row = load(unit, first)
        old = load(table, entering * width + first)
        change = where_less(splat(0.0), at_row, splat(inverse - sign), multiply(old, splat(-inverse)))
        store(table, entering * width + first, multiply(at_row, splat(sign)))
        values = multiply_add(at_row, splat(-beyond), load(node.values, first))
        store(node.values, first, multiply_add(change, splat(shortfall), values))
        squares = splat(1e-3)
        others = splat(0.0)
        at = first  # two sums in turn, so that neither waits
        for column in range(columns):
            new = multiply_add(change, splat(entry[column]), load(table, at))
            store(table, at, new)
            squares, others, at = others, multiply_add(new, new, squares), at + width
        store(norm, first, add(squares, others))
    node.basic[row], node.nonbasic[entering] = node.nonbasic[entering], node.basic[row] ^ (sign < 0)
    node.spans[row] = pointer(tree.span, 0)[node.basic[row] >> 1]


@kernel
def reoptimise(tree: Tree, node: Node, columns: int, needed: float) -> tuple[int, float, float]:
    """Pivot to the optimum, or until a step would take the bound below `needed`.

    Return the row, sign and length of that step, which is not taken. The length is 0 if there is none.
    """
    info = tree.info[0]
    width = node.width
    table = node.table
    entry = pointer(tree.entry, 0)
    ratio = pointer(tree.ratio, 0)
    flips = pointer(tree.chosen, 0)
    span = pointer(tree.span, 0)
    for _ in range(50 + 10 * node.goal):
        row = _worst_row(tree, node)
        if row < 0:
            break
        sign = -1.0 if node.values[row] > 0 else 1.0
        shortfall = node.values[row] - node.spans[row] if sign < 0 else -node.values[row]
        _set_ratios(tree, node, columns, row, sign)
        room = node.values[node.goal] - needed
        step = 0.0
        flipped = 0
        while True:
            entering = best_place(tree, ratio, columns, -np.inf)
            reach = np.inf if entering < 0 else max(-ratio[entering], step)
            if (reach - step) * shortfall > room + info.slack_needed:
                return row, sign, min(reach, step + (2 * max(room, 0.0) + 8 * info.slack_needed) / shortfall)
            if entering < 0:
                return 0, 1.0, 0.0
            room = room - (reach - step) * shortfall
            step = reach
            shortfall += entry[entering] * span[node.nonbasic[entering] >> 1]
            if not shortfall > FEASIBLE:
                break
            ratio[entering] = -np.inf
            flips[flipped] = entering
            flipped += 1
        for index in range(flipped):
            column = flips[index]
            length = splat(-span[node.nonbasic[column] >> 1])
            for first in range(0, width, BLOCK):
                old = load(table, column * width + first)
                store(node.values, first, multiply_add(old, length, load(node.values, first)))
                store(table, column * width + first, subtract(splat(0.0), old))
            entry[column] = -entry[column]
            node.nonbasic[column] ^= 1
        _pivot(tree, node, columns, row, sign, entering)
        info.work += 120 + columns * (width + 16) // 8
    return 0, 1.0, 0.0


@kernel
def proven_bound(tree: Tree, node: Node, columns: int, row: int, sign: float, step: float) -> float:
    """The Lagrangian bound at the tableau's duals after a step, from the original columns alone.

    It holds whatever rounding has done to the tableau. `tree.ratio` gets the columns' reduced profits.
    """
    width = node.width
    items = node.items
    table = node.table
    dual = pointer(tree.lanes, DUAL * width)
    entry = pointer(tree.entry, 0)
    listed = pointer(tree.chosen, 0)
    for first in range(0, width, BLOCK):
        store(dual, first, splat(0.0))
    count = 0
    for column in range(columns):
        name = node.nonbasic[column]
        cost = table[column * width + node.goal] + step * entry[column]
        dual[(name >> 1) - items - 1 if name >> 1 > items else node.goal] = cost if name & 1 else -cost
        listed[count] = (column << 32) + (name >> 1)
        count += name >> 1 < items
    for lane in range(node.goal):
        listed[count] = (columns << 32) + (node.basic[lane] >> 1)
        count += node.basic[lane] >> 1 < items
    leaving = node.basic[row]
    if leaving >> 1 > items:
        dual[(leaving >> 1) - items - 1] = (step if leaving & 1 else -step) * sign
    dual[node.goal] = 1.0
    ceiling = pointer(tree.lanes, CEILING * width)
    size = pointer(tree.lanes, SIZE * width)
    summed = splat(0.0)
    for first in range(0, width, BLOCK):
        prices = minimum(load(dual, first), load(ceiling, first))
        store(dual, first, prices)
        rounding = multiply(maximum(prices, subtract(splat(0.0), prices)), load(size, first))
        summed = add(multiply_add(prices, load(node.fixed, first), summed), rounding)
    bound = total(summed) + max(dual[node.goal - 1], 0.0) * pointer(tree.span, 0)[items + node.goal]
    reduced = pointer(tree.ratio, 0)
    for index in range(count):
        original = pointer(tree.original, (listed[index] & 0xFFFFFFFF) * width)
        summed = multiply(load(dual, 0), load(original, 0))
        for first in range(BLOCK, width, BLOCK):
            summed = multiply_add(load(dual, first), load(original, first), summed)
        profit = total(summed)
        reduced[listed[index] >> 32] = profit
        bound += profit if profit > 0 else 0.0
    return bound if bound > -np.inf else np.inf  # never a NaN
