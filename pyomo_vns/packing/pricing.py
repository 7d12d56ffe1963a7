"""Pricing: the patterns that are worth most at the prices of the items."""

from typing import NamedTuple

import numpy as np

from .instance import Instance
from .knapsack import Found, Knapsack, Path, search, tabulate
from .layout import Layout
from .params import PATTERNS

CALL_WORK = 80_000  # nanoseconds for the Python around the kernels
SEARCH_WORK = 12_000  # for each further search
CELL_WORK = 0.5
NODE_WORK = 12
GROWTH = 4  # of the table and of the nodes, with each step of effort
STEP = 0.3  # by which the weights of the resources move towards those that bind, on a log scale
LISTED_LENGTH = 20  # entries of a listed pattern, on average


class Pattern(NamedTuple):
    """The contents of one bin."""

    kind: int
    items: np.ndarray
    amounts: np.ndarray


class Priced(NamedTuple):
    """What a pricing has found."""

    patterns: list[Pattern]
    most: float  # that any pattern is worth
    is_exact: bool  # whether the search has ended


class Pricer:
    """Solves the knapsacks of one instance."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        self._instance = instance
        self._layout = layout
        self._weights = np.tile(
            instance.scales * np.maximum(instance.capacities.max(axis=0), 1), (len(instance.costs), 1)
        )
        self._memory = np.empty(0)
        count = len(instance.most) + 1
        self._path = Path(
            places=np.zeros(count, np.int64),
            items=np.zeros(count, np.int64),
            amounts=np.zeros(count, np.int64),
            values=np.zeros(count),
            widths=np.zeros(count),
            room=np.zeros(len(instance.scales), np.int64),
        )
        self.work = 0

    def best(
        self, kind: int, prices: np.ndarray, limits: np.ndarray, floor: float, effort: int = 0, count: int = 1
    ) -> Priced:
        """The best pattern that is worth more than `floor`, and up to `count` in all that share no item.

        Each step of `effort` gives it a finer table and more nodes.
        """
        knapsack = self._knapsack(kind, prices, limits * (prices > 0), effort)
        most = float(knapsack.table[0, -1])
        found = _room_for(count, len(knapsack.items))
        is_exact = True
        patterns: list[Pattern] = []
        for turn in range(count):
            nodes = PATTERNS.nodes * (1 if turn else GROWTH**effort)
            has, best, left = search(self._layout, knapsack, self._path, found, turn, floor, nodes, False)
            self.work += SEARCH_WORK + NODE_WORK * (nodes - left)
            if not turn:
                is_exact = left > 0
                most = min(most, best) if is_exact else most
            if has == turn:
                break
            patterns.append(_pattern(kind, knapsack, found, turn))
            knapsack.limits[found.places[found.ends[turn] : found.ends[turn + 1]]] = 0
        return Priced(patterns, most, is_exact)

    def every(self, kind: int, prices: np.ndarray, floor: float, most: int) -> list[Pattern] | None:
        """All patterns that nothing can join, and that are worth over `floor`. None if they are too many."""
        knapsack = self._knapsack(kind, prices, self._instance.fitting[kind], PATTERNS.max_effort)
        found = _room_for(most, LISTED_LENGTH * most)
        nodes = PATTERNS.listing_nodes
        count, _, left = search(self._layout, knapsack, self._path, found, 0, floor, nodes, True)
        self.work += NODE_WORK * (nodes - left)
        return [_pattern(kind, knapsack, found, turn) for turn in range(count)] if left else None

    def _knapsack(self, kind: int, prices: np.ndarray, limits: np.ndarray, effort: int) -> Knapsack:
        items = np.flatnonzero(limits)
        capacities = self._layout.capacities[kind]
        sizes = self._instance.sizes[items]
        most_cells = PATTERNS.max_table // (len(items) + 2)
        if len(capacities) == 1:
            cells = min(PATTERNS.cells * GROWTH**effort, most_cells, int(capacities[0]))
            widths = sizes[:, 0] * (cells / max(capacities[0], 1))
        else:
            cells = min(PATTERNS.cells, most_cells)  # more would not mend what the surrogate loses
            shares = sizes / np.maximum(capacities, 1)
            widths = cells * shares @ self._adjusted_weights(kind, prices[items], limits[items], shares)
        order = np.lexsort((-widths, -prices[items] / (widths + 1e-9)))
        items = items[order]
        size = (len(items) + 2) * (cells + 1)
        if len(self._memory) < size:
            self._memory = np.empty(size)
        table = self._memory[:size].reshape(-1, cells + 1)
        knapsack = Knapsack(
            items, prices[items], limits[items], widths[order], float(cells), capacities, table
        )
        self.work += CALL_WORK + int(CELL_WORK * tabulate(knapsack))
        return knapsack

    def _adjusted_weights(
        self, kind: int, prices: np.ndarray, limits: np.ndarray, shares: np.ndarray
    ) -> np.ndarray:
        """The weights of the resources in the surrogate one, moved towards those that its LP overfills."""
        weights = self._weights[kind]
        widths = shares @ weights + 1e-12
        order = np.argsort(-prices / widths)
        before = np.cumsum((widths * limits)[order]) - (widths * limits)[order]
        loads = np.clip((1 - before) / widths[order], 0, limits[order]) @ shares[order]
        weights *= np.exp(STEP * np.minimum(loads, 2))
        weights += 1e-4 * weights.sum()  # so that none is lost for good
        weights /= weights.sum()
        self.work += CALL_WORK
        return weights


def _room_for(patterns: int, entries: int) -> Found:
    return Found(np.zeros(patterns + 1, np.int64), np.empty(entries, np.int64), np.empty(entries, np.int64))


def _pattern(kind: int, knapsack: Knapsack, found: Found, turn: int) -> Pattern:
    span = slice(found.ends[turn], found.ends[turn + 1])
    return Pattern(kind, knapsack.items[found.places[span]], found.amounts[span].copy())
