"""Exact depth-first enumeration of the flips from the relaxation's preferred point, dearest first.

A solution's value is the bound less its cost: the |reduced cost| of its flips, plus duals @ slack. So only
the flips within a budget need to be tried (Vimont, Boussier and Vasquez 2008).
"""

from typing import NamedTuple

import numpy as np

from ..kernel.arrays import new_record
from ..kernel.jit import entry_kernel, kernel
from ..reduce.program import Program, Relaxation

PAUSED, FOUND, EXHAUSTED = range(3)
NODE_WORK = 8  # and one more for each row


class Tree(NamedTuple):
    """The items by falling flip cost, and the path that the enumeration is on."""

    info: np.ndarray
    flip_cost: np.ndarray
    flip: np.ndarray  # by item and row: the slack that its flip takes
    can_free: np.ndarray  # by item and row: the slack that flips from this item on can give back
    can_fill: np.ndarray  # and the slack that they can take
    dual: np.ndarray
    flipped: np.ndarray  # by depth: the item to flip next, or that was flipped to go deeper
    cost: np.ndarray  # by depth: of the flips so far
    slack: np.ndarray  # by depth and row


def plant(program: Program, relaxation: Relaxation, items: np.ndarray) -> Tree:
    """The tree over some items, given by falling flip cost. The others stay on their preferred side."""
    preferred = relaxation.reduced_costs > 0
    flip = program.by_column[:, items].T.toarray() * np.where(preferred[items], -1.0, 1.0)[:, None]
    slack = program.capacities - program.weights @ preferred
    rows = (relaxation.duals > 0) | (np.maximum(flip, 0).sum(axis=0) > slack)
    flip = np.ascontiguousarray(flip[:, rows])

    def from_each_item_on(amounts: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(np.cumsum(np.vstack([amounts, np.zeros(rows.sum())])[::-1], axis=0)[::-1])

    slacks = np.zeros((len(items) + 1, rows.sum()))
    slacks[0] = slack[rows]
    return Tree(
        info=new_record(depth=np.int64, checked=np.bool_, work=np.int64),
        flip_cost=np.abs(relaxation.reduced_costs[items]),
        flip=flip,
        can_free=from_each_item_on(np.maximum(-flip, 0)),
        can_fill=from_each_item_on(np.maximum(flip, 0)),
        dual=relaxation.duals[rows],
        flipped=np.zeros(len(items) + 1, np.int64),
        cost=np.zeros(len(items) + 1),
        slack=slacks,
    )


@kernel
def _least_slack_cost(tree: Tree, depth: int, item: int) -> float:
    """A lower bound on duals @ slack if only items from `item` on may still flip; inf if no flips will do."""
    cost, short = 0.0, False
    for row in range(len(tree.dual)):
        slack = tree.slack[depth, row]
        short |= slack + tree.can_free[item, row] < 0
        cost += tree.dual[row] * max(0.0, slack - tree.can_fill[item, row])
    return np.inf if short else cost


@kernel
def _first_affordable(flip_cost: np.ndarray, item: int, allowance: float) -> int:
    end = len(flip_cost)
    while item < end:
        middle = (item + end) >> 1
        if flip_cost[middle] > allowance:
            item = middle + 1
        else:
            end = middle
    return item


@entry_kernel
def enumerate_flips(tree: Tree, budget: float, work: int) -> int:
    """Go on until a feasible solution within the budget is FOUND, the tree is EXHAUSTED or work runs out.

    The solution is `flipped[:depth]`. The budget may shrink between calls.
    """
    info, items, rows = tree.info[0], len(tree.flip_cost), len(tree.dual)
    depth, checked, state = info.depth, info.checked, PAUSED
    while work > 0:
        work -= NODE_WORK + rows
        info.work += NODE_WORK + rows
        allowance = budget - tree.cost[depth]
        if not checked:
            checked = True
            if _least_slack_cost(tree, depth, items) <= allowance:
                state = FOUND
                break
        item = tree.flipped[depth]
        if item < items and tree.flip_cost[item] > allowance:
            item = _first_affordable(tree.flip_cost, item, allowance)
        if item == items or _least_slack_cost(tree, depth, item) > allowance:
            if depth == 0:
                state = EXHAUSTED
                break
            depth -= 1
            tree.flipped[depth] += 1
            continue
        for row in range(rows):
            tree.slack[depth + 1, row] = tree.slack[depth, row] - tree.flip[item, row]
        tree.cost[depth + 1] = tree.cost[depth] + tree.flip_cost[item]
        tree.flipped[depth], tree.flipped[depth + 1] = item, item + 1
        depth += 1
        checked = False
    info.depth, info.checked = depth, checked
    return state
