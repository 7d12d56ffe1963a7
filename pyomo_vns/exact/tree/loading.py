"""Putting a subtree on the stack."""

import numpy as np

from ...jit.compiler import entry_kernel
from ...jit.pointers import short_loops
from .node import FREE, NORM, Tree, node_at


@entry_kernel
def load_subtree(tree: Tree, capacities: np.ndarray, state: np.ndarray, least: int, most: int) -> None:
    """Make the first node, with the slacks as its basis and each free item where its profit is best."""
    short_loops()
    info = tree.info[0]
    frame = tree.frames[0]
    frame.start = frame.first_name = frame.columns = frame.solved = frame.value = info.depth = 0
    frame.item = items = info.items
    node = node_at(tree, 0)
    width = node.width
    goal = node.goal
    tree.span[-1] = most - least
    for lane in range(width):
        node.fixed[lane] = -capacities[lane] if lane < goal - 1 else -most * (lane < goal)
        node.values[lane] = 0.0
        node.spans[lane] = tree.span[items + 1 + lane] if lane < goal else np.inf
        node.basic[lane] = 2 * (items + (lane < goal) * (1 + lane))
        tree.lanes[NORM * width + lane] = 1.0
    for item in range(items):
        tree.x[item] = state[item]
        is_inside = tree.original[item * width + goal] > 0
        for lane in range(width):
            entry = tree.original[item * width + lane]
            if state[item] == FREE:
                node.values[lane] -= is_inside * entry
                node.table[frame.columns * width + lane] = -entry if is_inside != (lane == goal) else entry
            elif state[item]:
                node.fixed[lane] += entry
        if state[item] == FREE:
            node.nonbasic[frame.columns] = 2 * item + is_inside
            frame.columns += 1
    for lane in range(width):
        node.values[lane] -= node.fixed[lane]
    node.values[goal] *= -1
