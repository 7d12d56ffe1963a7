"""Subtrees as plain data, and the stack on which one thread explores them."""

from typing import NamedTuple

import numpy as np

from ...jit.arrays import aligned_empty, new_record
from ...jit.doubles import BLOCK
from ...model.numeric import EPSILON
from ...presolve.presolved import PresolvedProblem, Relaxation
from .branch import FOUND, FULL, OPEN, explore
from .brief import improve
from .loading import load_subtree
from .node import CEILING, DUAL, ENDLESS, FLOOR, FRAME, FREE, HEAD, NORM, SIZE, VALUES, Tree
from .params import PARAMS

MAX_STACK = 2**25  # doubles; only the part that is used takes memory
LOAD_WORK = 50_000  # stands for the Python around a subtree


class Subtree(NamedTuple):
    """The solutions that agree with `state` where it is not FREE, and have from `least` to `most` items."""

    state: np.ndarray
    least: int
    most: int
    peel: int = 0  # 1 or -1: unless its LP closes it, it splits into its `least` or `most` count and the rest


def width_of(presolved: PresolvedProblem) -> int:
    """The lanes of a column: the rows, the count of items and the objective, padded to whole vectors."""
    return -(-(len(presolved.capacities) + 2) // BLOCK) * BLOCK


class Columns(NamedTuple):
    """A presolved problem as the kernels read it.

    Rows are scaled by powers of two, so whole numbers stay exact.
    """

    original: np.ndarray
    capacities: np.ndarray
    items: int
    scales: np.ndarray

    @classmethod
    def of(cls, presolved: PresolvedProblem) -> "Columns":
        """The columns of a presolved problem."""
        (rows, items) = presolved.weights.shape
        width = width_of(presolved)
        scales = np.ldexp(1.0, -np.frexp(presolved.typical_weights)[1])
        original = aligned_empty((items + rows + 2) * width).reshape(-1, width)
        original[:] = 0
        original[:items, :rows] = presolved.weights.toarray().T * scales
        original[:items, rows] = 1
        original[:items, rows + 1] = presolved.profits
        original[items + 1 :, : rows + 1] = np.eye(rows + 1)
        return cls(original, presolved.capacities * scales, items, scales)


def _slack_for(rounding: float) -> float:
    """By how much a tableau's bound must miss, so that the proven bound is likely to miss too."""
    return 100 * rounding + 1e-100


class DepthFirstSearch:
    """One thread's stack of nodes, and the subtrees that wait for it."""

    def __init__(self, columns: Columns) -> None:
        self._columns = original, capacities, items, _ = columns
        goal = len(capacities) + 1
        width = original.shape[1]
        info = new_record(
            width=np.int64, goal=np.int64, items=np.int64, depth=np.int64, nodes=np.int64, work=np.int64,
            root_only=np.int64, slack_needed=np.float64,
        )  # fmt: skip
        lanes = aligned_empty(6 * width).reshape(6, width)
        lanes[:] = 0
        lanes[NORM] = 1
        lanes[FLOOR, goal:] = -np.inf
        lanes[CEILING, goal - 1 :] = np.inf
        # More than the rounding of the bound: of `fixed`, of each reduced profit, and of their sum.
        self._rounding = EPSILON * (2 * items + 2 * width + 16)
        lanes[SIZE] = np.abs(original[:items]).sum(axis=0)
        lanes[SIZE, :goal] += np.append(np.abs(capacities), items)
        lanes[SIZE] *= self._rounding
        info[0] = width, goal, items, -1, 0, 0, 0, _slack_for(lanes[SIZE, goal])
        size = min(MAX_STACK, (items + 2) * (HEAD + items + goal + 1) * width)
        scratch = items + goal + width + BLOCK
        self._tree = Tree(
            info=info,
            original=original.ravel(),
            span=np.concatenate([np.ones(items), [0], np.full(goal, ENDLESS)]),
            lanes=lanes.ravel(),
            numbers=aligned_empty(size),
            names=np.empty(size // 2, np.int64),
            frames=np.zeros(items + 2, FRAME),
            x=np.zeros(items + 1, np.uint8),
            entry=np.zeros(scratch),
            ratio=np.zeros(scratch),
            chosen=np.zeros(2 * scratch, np.int64),
            place=np.arange(scratch, dtype=float),
        )
        self._info = info[0]
        self._loaded: Subtree | None = None
        self.waiting: list[Subtree] = []  # the last is the next
        self.overflowed = False  # the stack is too small, so it can go no further

    @property
    def nodes(self) -> int:
        """The number of nodes whose LP it has solved."""
        return int(self._info["nodes"])

    @property
    def work(self) -> int:
        """All the work that this search has done."""
        return int(self._info["work"])

    @property
    def busy(self) -> bool:
        """Whether it has anything left to explore."""
        return bool(self.waiting) or self._info["depth"] >= 0

    def explore(self, needed: float, work: int) -> np.ndarray | None:
        """Go on for this much work, or to the next solution that is worth `needed`."""
        end = self.work + work
        while self.busy and self.work < end and not self.overflowed:
            if self._info["depth"] < 0:
                self._load(self.waiting.pop())
            state = explore(self._tree, needed, end - self.work)
            self.overflowed = state == FULL
            if state == FOUND:
                return self._tree.x[:-1].copy()
            if state == OPEN and (whole := self._loaded):
                self._info["depth"] = -1
                count = whole.least if whole.peel > 0 else whole.most
                rest = whole._replace(least=count + 1) if whole.peel > 0 else whole._replace(most=count - 1)
                self.waiting += [rest] * (whole.least < whole.most) + [Subtree(whole.state, count, count)]
        return None

    def solve_root(self, least: float) -> tuple[np.ndarray, np.ndarray] | None:
        """The duals and the solution of the whole LP, not checked. None if it is worth less than `least`."""
        tree = self._tree
        (_, capacities, items, scales) = self._columns
        width = self._info["width"]
        self._load(Subtree(np.full(items, FREE, np.uint8), 0, items, peel=1))
        if explore(tree, least, 1) != OPEN:
            return None
        names = tree.names[: width + items]
        values = np.zeros(width + items)
        x = np.zeros(items + 1)
        values[:width] = tree.numbers[VALUES * width :][:width]
        x[np.minimum(names >> 1, items)] = np.where(names & 1, 1 - values, values)
        return -tree.lanes[DUAL * width :][: len(capacities)] * scales, x[:-1]

    def open_subtrees(self) -> list[Subtree]:
        """All that is left to do here, with the next last."""
        return self.waiting + [self._subtree_at(depth) for depth in range(self._info["depth"] + 1)]

    def give_away(self) -> Subtree | None:
        """A large subtree, if that leaves something to do here."""
        depth = self._info["depth"]
        frames = self._tree.frames
        if len(self.waiting) > (depth < 0):
            return self.waiting.pop(-1 if depth >= 0 else -2)
        if depth < 1:
            return None
        subtree = self._subtree_at(0)
        frames[:depth] = frames[1 : depth + 1].copy()
        self._info["depth"] -= 1
        return subtree

    def clear(self) -> None:
        """Forget all open nodes."""
        self.waiting = []
        self._info["depth"] = -1
        self.overflowed = False

    def solve_for(self, profits: np.ndarray, best: np.ndarray, step: float, tie: float, work: int) -> bool:
        """`improve` on the whole tree, and return whether that has ended.

        The profits replace those of its columns, which no other search may share.
        """
        original, capacities, items, _ = self._columns
        goal = len(capacities) + 1
        original[:items, goal] = profits
        size = self._tree.lanes[SIZE * original.shape[1] + goal] = self._rounding * np.abs(profits).sum()
        self._info["slack_needed"] = _slack_for(size)
        self._load(Subtree(np.full(items, FREE, np.uint8), 0, items))
        improve(self._tree, profits, best, step, tie, work)
        return bool(self._info["depth"] < 0)

    def _subtree_at(self, depth: int) -> Subtree:
        assert self._loaded is not None
        frame = self._tree.frames[depth]
        state = self._tree.x.copy()
        width = self._info["width"]
        variables = self._tree.names[frame["first_name"] :][: width + frame["columns"]] >> 1
        state[frame["item"]] = frame["value"]
        state[np.minimum(variables, len(state) - 1)] = FREE
        return self._loaded._replace(state=state[:-1])

    def _load(self, subtree: Subtree) -> None:
        load_subtree(self._tree, self._columns.capacities, subtree.state, subtree.least, subtree.most)
        self._info["root_only"] = subtree.peel != 0
        self._loaded = subtree
        self._info["work"] += LOAD_WORK + 20 * self._columns.items


def roots(relaxation: Relaxation, needed: float, by_count: bool) -> list[Subtree]:
    """Subtrees that hold every solution worth `needed`, the likeliest last.

    With `by_count` there is one for each count of items (Vasquez and Hao 2001), of which few stay open.
    """
    costs = relaxation.reduced_costs
    count = float(relaxation.x.sum())
    state = np.where(np.abs(costs) > relaxation.bound - needed, costs > 0, FREE).astype(np.uint8)
    if not by_count or (state == FREE).sum() < PARAMS.few_items:
        return [Subtree(state, 0, len(state))]
    below = min(int(count), len(state) - 1)
    sides = [Subtree(state, 0, below, -1), Subtree(state, below + 1, len(state), 1)]
    return sides if count - below > 0.5 else sides[::-1]
