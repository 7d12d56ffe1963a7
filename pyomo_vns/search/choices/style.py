"""How a cooling is run. The best way differs by model, so each draws its own, often near a good one."""

from collections import deque
from typing import NamedTuple

import numpy as np

MANY_ROWS = 50
MEMORY, INHERITANCE, MUTATION = 8, 0.7, 0.15


class Style(NamedTuple):
    heat: float  # its first temperature, as a multiple of that at which good coolings last improved
    waste: float  # the share of its dual value that slack is charged
    markup: float  # the least share by which a price is above the dual that estimates use
    links: float  # the options that a move may add to mend rows
    sample: float  # the options that are compared for that
    optimism: float  # a move is tried as if it were this many times hotter
    violated: float  # the rows that should be violated at a time
    inertia: float  # of the prices
    strict: float  # above 1, a feasible state must stay so


class Styles:
    def __init__(self, rows: int, has_bonuses: bool, draws: np.random.Generator) -> None:
        low, high = (
            Style(2.5, 0.05, 0.03, 1, 6, 2, 0.3, 0.003, 0.1),
            Style(8, 1, 0.5, 5, 24, 6, 1.5, 0.02, 0.1),
        )
        if rows > MANY_ROWS:  # they are seldom all met by chance
            low, high = (
                low._replace(sample=3, inertia=0.0002, strict=0.4),
                high._replace(sample=12, strict=2.5),
            )
        if rows == 1 and has_bonuses:  # the items then differ so much that the row must be filled by swaps
            low, high = low._replace(waste=0.4, optimism=1.5), high._replace(links=2, optimism=3)
        elif rows < 2:  # single steps cross one row well enough
            low, high = low._replace(links=0.1), high._replace(links=0.1, waste=0.4)
        if rows == 0:  # so the estimates are exact
            low, high = low._replace(optimism=1), high._replace(optimism=1.5)
        self._low, self._span, self._draws = np.log(low), np.log(high) - np.log(low), draws
        self._recent: deque[tuple[float, list[float]]] = deque(maxlen=MEMORY)
        self._genes = np.zeros(len(low))

    def draw(self) -> Style:
        self._genes = self._draws.random(len(self._low))
        if len(self._recent) > 2 and self._draws.random() < INHERITANCE:
            self._genes = np.clip(self._draws.normal(max(self._recent)[1], MUTATION), 0, 1)
        return Style(*np.exp(self._low + self._genes * self._span).tolist())

    def judge(self, value: float) -> bool:
        """Note what the last style has reached. Return whether that is good, among the recent ones."""
        self._recent.append((value, self._genes.tolist()))
        return bool(value >= np.median([reached for reached, _ in self._recent]))
