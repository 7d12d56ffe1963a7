"""Depth-first branch and bound, with reduced-cost fixing at every node, so that deep nodes are tiny."""

from ...jit.compiler import entry_kernel, kernel
from ...jit.doubles import BLOCK, add, load, multiply, multiply_add, splat, store, subtract
from ...jit.pointers import pointer
from .node import HEAD, SCORE, Node, Tree, fix, node_at
from .params import PARAMS
from .simplex import proven_bound, reoptimise

PAUSED, FOUND, EXHAUSTED, OPEN, FULL = range(5)
LARGE_REDUCED_COST = PARAMS.large_reduced_cost
COST_FLOOR = PARAMS.cost_floor  # constants to the compiler
WHOLE = 1e-6  # an LP value this near to an integer counts as one


@kernel
def _fix_by_reduced_cost(tree: Tree, source: Node, target: Node, columns: int, gap: float) -> tuple[int, int]:
    """Copy the columns, but fix items whose reduced cost exceeds the gap.

    Return how many, and the costliest.
    """
    width = source.width
    items = source.items
    listed = pointer(tree.chosen, 0)
    # Both lists come first, with no jump that depends on the data: the kept from the front, the fixed behind.
    kept = 0
    fixed = columns
    costliest = -1
    most = -1.0
    for column in range(columns):
        name = source.nonbasic[column]
        cost = source.table[column * width + source.goal]
        goes = (name >> 1 < items) & (cost > gap)
        listed[kept] = column
        listed[fixed] = name
        cost = cost if (name >> 1 < items) & (cost <= gap) else -1.0
        costliest = kept if cost > most else costliest
        most = max(cost, most)
        kept = kept + ((name >> 1 != items) > goes)
        fixed = fixed + goes
    for index in range(columns, fixed):
        fix(tree, target, listed[index], 0)
    for index in range(kept):
        column = listed[index]
        target.nonbasic[index] = source.nonbasic[column]
        for first in range(0, width, BLOCK):
            store(target.table, index * width + first, load(source.table, column * width + first))
    return kept, costliest


@kernel
def _hardest_row(tree: Tree, node: Node, columns: int, gap: float) -> tuple[int, bool]:
    """The row of the basic item that costs most to make whole, or -1; and whether that item is fractional."""
    width = node.width
    weight = pointer(tree.entry, 0)
    ease = pointer(tree.lanes, SCORE * node.width)
    for column in range(columns):
        movable = pointer(tree.span, 0)[node.nonbasic[column] >> 1] > 0
        weight[column] = (
            movable * (gap + 1e-30) / (abs(node.table[column * width + node.goal]) + COST_FLOOR * gap + 1e-30)
        )
    for first in range(0, width, BLOCK):
        squares = splat(1e-9)
        others = splat(0.0)
        for column in range(columns):
            part = multiply(load(node.table, column * width + first), splat(weight[column]))
            squares, others = others, multiply_add(part, part, squares)
        store(ease, first, add(squares, others))
    best = -1
    most = -1.0
    for lane in range(node.goal):
        fraction = abs(node.values[lane] * (1 - node.values[lane]))
        score = fraction / ease[lane] if fraction > WHOLE else 0.0
        score = (score if score > 0 else 0.0) if node.basic[lane] >> 1 < node.items else -1.0
        best = lane if score > most else best
        most = max(score, most)
    return best, most > 0


@kernel
def _holds(node: Node, needed: float) -> bool:
    """Whether a node in which every item is fixed is a solution, and is good enough."""
    good = node.fixed[node.goal] >= needed
    for lane in range(node.goal - 1):
        good &= node.fixed[lane] <= 0
    return good


@kernel
def _split(tree: Tree, depth: int, row: int, column: int, moved: int, gap: float) -> None:
    """Push the child in which the item of a row or a column has `moved`. The node becomes the other."""
    node = node_at(tree, depth)
    width = node.width
    frame = tree.frames[depth]
    above = tree.frames[depth + 1]
    above.start = frame.start + (HEAD + frame.columns) * width
    above.first_name = frame.first_name + width + frame.columns
    child = node_at(tree, depth + 1)
    for first in range(0, HEAD * width, BLOCK):
        store(child.values, first, load(node.values, first))
    for lane in range(width):
        child.basic[lane] = node.basic[lane]
    name = node.basic[row] if row >= 0 else node.nonbasic[column]
    if row >= 0:
        for half, side in ((node, 1 - moved), (child, moved)):
            half.basic[row] = 2 * node.items
            half.spans[row] = 0.0
            half.values[row] -= side
        frame.solved = above.solved = 0
    else:
        node.nonbasic[column] = 2 * node.items
        half = child if moved else node
        gap -= moved * node.table[column * width + node.goal]
        for first in range(0, width, BLOCK):
            store(
                half.values,
                first,
                subtract(load(half.values, first), load(node.table, column * width + first)),
            )
        frame.solved = moved
        above.solved = 1 - moved
    fix(tree, node, name, 1 - moved)
    frame.item = name >> 1
    frame.value = pointer(tree.x, 0)[name >> 1]
    fix(tree, child, name, moved)
    above.columns = _fix_by_reduced_cost(tree, node, child, frame.columns, gap)[0]
    above.item = node.items


@entry_kernel
def explore(tree: Tree, needed: float, work: int) -> int:
    """Go on until a solution worth `needed` is FOUND in `tree.x`, the stack is EXHAUSTED or the work is done.

    With `info.root_only`, it stops at a root that stays OPEN.
    """
    info = tree.info[0]
    end = info.work + work
    while info.depth >= 0:
        if info.work >= end:
            return PAUSED
        node = node_at(tree, info.depth)
        frame = tree.frames[info.depth]
        width = node.width
        columns = frame.columns
        pointer(tree.x, 0)[frame.item] = frame.value
        if not frame.solved:
            info.nodes += 1
            info.work += 280 + (columns + node.goal) * (width + 16) // 6
            row, sign, step = reoptimise(tree, node, columns, needed)
            while True:
                bound = proven_bound(tree, node, columns, row, sign, step)
                if bound < needed or not step > 0:
                    break
                step = 0.0  # rounding has misled the tableau
            node.values[node.goal] = bound
            for column in range(columns if bound >= needed else 0):
                name = node.nonbasic[column]
                profit = pointer(tree.ratio, 0)[column]
                at = column * width + node.goal
                cost = profit if name & 1 else -profit
                node.table[at] = (cost if cost > 0 else 0.0) if name >> 1 < node.items else node.table[at]
        gap = node.values[node.goal] - needed
        if gap < 0:
            info.depth -= 1
            continue
        if info.root_only:
            return OPEN
        info.work += 140 + columns * (width + 16) // 6
        columns, column = _fix_by_reduced_cost(tree, node, node, columns, gap)
        frame.columns = columns
        frame.solved = 1
        row = -1
        moved = 1
        if column < 0 or node.table[column * width + node.goal] < LARGE_REDUCED_COST * gap:
            row, fractional = _hardest_row(tree, node, columns, gap)
            if column >= 0 and not fractional:  # go straight down to the LP's own point
                row = -1
                moved = 0
            elif row >= 0:
                moved = int(node.values[row] > 0.5)
        if row < 0 and column < 0:
            info.depth -= 1
            if _holds(node, needed):
                return FOUND
        elif frame.start + 2 * (HEAD + columns) * width > len(tree.numbers):
            return FULL
        else:
            _split(tree, info.depth, row, column, moved, gap)
            info.depth += 1
    return EXHAUSTED
