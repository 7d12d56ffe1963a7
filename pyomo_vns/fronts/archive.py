"""The nondominated solutions found so far, and the region in which there may be more."""

import math

import numpy as np

from .dominance import FANOUT, mark_dominated, split_boxes


def search_tree(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A tree of bounding boxes over points, and the order of its leaves.

    The leaves follow a Z-order curve, so that each node holds points that lie near each other.
    """
    (count, goals) = values.shape
    code = np.zeros(len(values), np.int64)
    bits = min(16, 62 // goals)
    cells = (normalised(values) * (2**bits - 1)).astype(np.int64)
    for bit in reversed(range(bits)):
        for goal in range(goals):
            code = 2 * code + (cells[:, goal] >> bit & 1)
    order = np.argsort(code, kind="stable")
    levels = [np.full((FANOUT ** math.ceil(math.log(count + 1, FANOUT)), goals), -np.inf)]
    levels[0][:count] = values[order]
    while len(levels[0]) > 1:
        levels.insert(0, levels[0].reshape(-1, FANOUT, goals).max(axis=1))
    return np.concatenate(levels), order


def normalised(values: np.ndarray) -> np.ndarray:
    """Values with the range of each goal scaled to lie between 0 and 1."""
    if not len(values):
        return values
    return (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-300)


class Archive:
    """One solution for each nondominated vector of values. They come in batches, so threads need no lock."""

    def __init__(self, goals: int, variables: int, kind: type) -> None:
        self.values = np.zeros((0, goals))
        self.x: np.ndarray = np.zeros((0, variables), kind)
        self.visits = np.zeros(0, np.int64)  # by the local search

    def __len__(self) -> int:
        return len(self.values)

    def add(self, values: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Take some solutions, and return the values of those that have entered."""
        if not len(values):
            return values
        old = len(self)
        both = np.concatenate([self.values, values])
        order = np.lexsort(both.T[::-1])  # which is stable, so of two equals the older comes first
        order = order[np.append(True, (both[order[1:]] != both[order[:-1]]).any(axis=1))]
        (tree, leaves) = search_tree(both[order])
        dominated = np.zeros(len(order), bool)
        mark_dominated(tree, (len(tree) - 1) // FANOUT, dominated)
        kept = np.sort(order[leaves[~dominated]])
        stay = kept[kept < old]
        enter = kept[kept >= old] - old
        self.values = both[kept]
        self.x = np.concatenate([self.x[stay], x[enter]])
        self.visits = np.append(self.visits[stay], np.zeros(len(enter), np.int64))
        return values[enter]

    def spread(self, count: int | None) -> np.ndarray:
        """The places of at most so many points that lie evenly over the front, its ends among them."""
        if count is None or len(self) <= count:
            return np.arange(len(self))
        points = normalised(self.values)
        chosen = points.argmax(axis=0)
        if points.shape[1] == 2 and count > 2:
            order = np.argsort(points[:, 0])
            way = np.append(0, np.cumsum(np.linalg.norm(np.diff(points[order], axis=0), axis=1)))
            chosen = order[np.abs(way - np.linspace(0, way[-1], count)[:, None]).argmin(axis=1)]
        taken = list(dict.fromkeys(chosen.tolist()))[:count]
        distances = np.full(len(points), np.inf)
        for turn in range(count):
            if turn == len(taken):
                taken.append(int(distances.argmax()))
            distances = np.minimum(distances, np.linalg.norm(points - points[taken[turn]], axis=1))
        return np.array(taken)


def without_dominated(boxes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """What is left of some boxes beside some points. A row is a corner, and the attempts that have failed."""
    points = np.ascontiguousarray(points)
    while len(points) and len(boxes):
        room = np.empty(((len(boxes) + 64) * (1 + points.shape[1]), boxes.shape[1]))
        room[: len(boxes)] = boxes
        count, done = split_boxes(room, len(boxes), points, np.empty(len(room), np.int64))
        boxes = room[:count]
        points = points[done:]
    return boxes
