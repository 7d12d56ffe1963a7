"""The exact method: boxes that lie near each other share one tree, which lists what they hold."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..exact.tree.depth_first import Columns, DepthFirstSearch, Subtree, roots
from ..jit.arrays import aligned_empty
from ..workers.protocol import MILLISECOND, SLICE_WORK
from .archive import without_dominated
from .knapsack import Direction, Knapsack, nearest_directions
from .params import PARAMS

SET_UP_WORK = MILLISECOND // 3
SOLUTION_WORK = 30_000


class Batch(NamedTuple):
    """Some boxes, with all that a process needs to search them."""

    columns: Columns
    gains: np.ndarray
    boxes: np.ndarray
    weights: np.ndarray  # of the direction that suits them
    subtrees: list[Subtree]  # with the items fixed that its reduced costs settle
    margin: float  # more than the rounding of a weighted sum


class Report(NamedTuple):
    """The solutions that were found in a batch, and whether it is proven to hold no others."""

    x: list[np.ndarray]
    closed: bool
    work: int


def batches_of(
    knapsack: Knapsack, directions: list[Direction], boxes: np.ndarray, most: int
) -> tuple[list[Batch], np.ndarray]:
    """The batches that are likeliest to hold solutions, and the boxes that have to wait.

    Boxes that an LP shows to be empty are in neither.
    """
    nearest, gaps = nearest_directions(directions, boxes[:, :-1])
    margin = (
        1e-12 * knapsack.gains.shape[1] ** 2
    )  # the weights make the profits add up to the number of items
    order = np.lexsort((-gaps, nearest, boxes[:, -1]))
    order = order[gaps[order] >= -margin]
    changes = np.flatnonzero((np.diff(nearest[order]) != 0) | (np.diff(boxes[order, -1]) != 0)) + 1
    groups = []
    for alike in filter(len, np.split(order, changes)):
        size = max(1, int(PARAMS.batch / PARAMS.batch_shrink ** boxes[alike[0], -1]))
        groups += [alike[first : first + size] for first in range(0, len(alike), size)]
    groups.sort(key=lambda group: (boxes[group[0], -1], -gaps[group[0]]))
    batches = []
    for group in groups[:most]:
        weights, _, relaxation = directions[nearest[group[0]]]
        subtrees = roots(relaxation, (boxes[group, :-1] @ weights).min() - margin, by_count=False)
        batches.append(Batch(knapsack.columns, knapsack.gains, boxes[group], weights, subtrees, margin))
    return batches, boxes[np.concatenate([order[:0], *groups[most:]])]


def search_batch(batch: Batch, seconds: float = math.inf, stops: Callable[[], object] = bool) -> Report:
    """List the solutions in some boxes. It keeps no state, so a lost job can simply be given again."""
    (original, capacities, items, scales) = batch.columns
    boxes = batch.boxes
    goals = len(batch.gains)
    table = aligned_empty(original.size).reshape(original.shape)
    capacities = capacities.copy()
    table[:] = original
    table[:items, len(capacities) + 1] = batch.weights @ batch.gains
    capacities[-goals:] = -boxes[:, :-1].min(axis=0) * scales[-goals:]
    tree = DepthFirstSearch(Columns(table, capacities, items, scales))
    deadline = time.perf_counter() + seconds
    tree.waiting = list(batch.subtrees)
    found = []
    useless = 0
    budget = PARAMS.box_work * 2.0 ** boxes[0, -1]
    needed = (boxes[:, :-1] @ batch.weights).min() - batch.margin
    while tree.busy and not tree.overflowed and tree.work < budget and useless < PARAMS.max_useless:
        if stops() or time.perf_counter() > deadline:
            break
        if (x := tree.explore(needed, SLICE_WORK)) is None:
            continue
        values = batch.gains @ x
        if (boxes[:, :-1] <= values).all(axis=1).any():
            found.append(x)
            boxes = without_dominated(boxes, values[None])
            needed = (boxes[:, :-1] @ batch.weights).min() - batch.margin
        else:
            useless += 1
    return Report(found, not tree.busy, tree.work + SET_UP_WORK + SOLUTION_WORK * (useless + 2 * len(found)))
