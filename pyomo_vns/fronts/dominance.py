"""Kernels on dominance: a search tree over points, and the boxes that no point dominates."""

import numpy as np

from ..jit.compiler import entry_kernel, kernel
from ..jit.pointers import short_loops

FANOUT = 4  # of the tree. Node k has the children FANOUT * k + 1 and so on, and the points are its leaves


@kernel
def covers(above: np.ndarray, upper: int, below: np.ndarray, lower: int, goals: int) -> bool:
    """Whether a row of one array is at least a row of another in every goal."""
    short_loops()
    holds = True
    for goal in range(goals):
        holds &= above[upper, goal] >= below[lower, goal]
    return holds


@kernel
def covering_leaf(tree: np.ndarray, points: np.ndarray, point: int, skipped: int) -> int:
    """A leaf other than `skipped` that covers a point, or -1. A node holds the best values below it."""
    node = 0
    while True:
        if node != skipped and covers(tree, node, points, point, tree.shape[1]):
            if FANOUT * node + 1 >= len(tree):
                return node
            node = FANOUT * node + 1
            continue
        while node > 0 and node % FANOUT == 0:
            node = (node - 1) // FANOUT
        if node == 0:
            return -1
        node += 1


@entry_kernel
def mark_dominated(tree: np.ndarray, first_leaf: int, dominated: np.ndarray) -> None:
    """Mark the leaves that another one covers. No two may be equal."""
    for leaf in range(len(dominated)):
        dominated[leaf] = covering_leaf(tree, tree, first_leaf + leaf, first_leaf + leaf) >= 0


@entry_kernel
def split_boxes(boxes: np.ndarray, count: int, points: np.ndarray, scratch: np.ndarray) -> tuple[int, int]:
    """Take from some boxes what whole-numbered points dominate (Klamroth, Lacour and Vanderpooten 2015).

    A box holds all values from its corner up, and has one more column that its parts inherit. Return the
    number of boxes, and of the points that were done before the array was full.
    """
    short_loops()
    goals = points.shape[1]
    for point in range(len(points)):
        hit = touched = 0
        for box in range(count):
            beyond = 0.0
            for goal in range(goals):
                beyond += max(boxes[box, goal] - points[point, goal], 0.0)
            if beyond <= 1:  # only such a box can hold a part of another
                scratch[touched] = box
                touched += 1
                hit += beyond == 0
        if count + hit * goals > len(boxes):
            return count, point
        end = count
        for place in range(touched):
            box = scratch[place]
            for goal in range(goals * covers(points, point, boxes, box, goals)):
                for column in range(goals + 1):
                    boxes[end, column] = boxes[box, column]
                boxes[end, goal] = points[point, goal] + 1
                end += not _lies_in_another(boxes, end, place, scratch, touched, points, point)
        for place in range(touched - 1, -1, -1):
            if covers(points, point, boxes, scratch[place], goals):
                end -= 1
                for column in range(goals + 1):
                    boxes[scratch[place], column] = boxes[end, column]
        count = end
    return count, len(points)


@kernel
def _lies_in_another(
    boxes: np.ndarray, part: int, parent: int, near: np.ndarray, count: int, points: np.ndarray, point: int
) -> bool:
    """Whether a new part lies within a box that stays, or within the like part of another. Ties keep one."""
    short_loops()
    goals = points.shape[1]
    for place in range(count):
        if place != parent and covers(boxes, part, boxes, near[place], goals):
            same = covers(points, point, boxes, near[place], goals)
            for goal in range(goals):
                raised = boxes[part, goal] > points[point, goal]
                same &= raised or boxes[part, goal] == boxes[near[place], goal]
            if not same or place < parent:
                return True
    return False
