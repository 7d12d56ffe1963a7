"""Drawing the settings of each cooling. The best ones differ by model, so good draws are inherited."""

from collections import deque
from typing import NamedTuple

import numpy as np

from .params import (
    WITH_BONUSES,
    WITH_MANY_ROWS,
    WITH_NO_ROW,
    WITH_PAIRS_IN_KNAPSACKS,
    WITH_PLAIN_ROW,
    WITH_SHARED_COSTS,
    AnnealingParams,
    Ranges,
)
from .state import Choices


class Cooling(NamedTuple):
    """The settings of one cooling."""

    heat: float  # its first temperature, as a multiple of the critical one
    waste: float  # the share of its dual value that slack is charged
    markup: float  # the least share by which a penalty weight is above the dual that estimates use
    links: int  # the options that a move may add to repair rows
    sample: int  # the options that are compared for each of them
    optimism: float  # a move is tried as if it were this many times hotter
    violated: float  # the rows that should be violated at a time
    inertia: float  # of the penalty weights
    exchange: float  # the share of the work that goes to moving families
    strict: bool  # whether a feasible state must stay so


def _regime(rows: int, choices: Choices, params: AnnealingParams) -> Ranges:
    """The ranges for this kind of model."""
    has_terms = choices.column_count > choices.options
    if choices.layers and rows > 1 and choices.options > 3 * choices.groups:
        return WITH_PAIRS_IN_KNAPSACKS
    if rows > params.many_rows:
        return WITH_MANY_ROWS
    if rows != 1:
        return Ranges() if rows else WITH_NO_ROW
    if not (has_terms or choices.layers):
        return WITH_PLAIN_ROW
    return WITH_BONUSES if len(choices.rows.indices) else WITH_SHARED_COSTS


class CoolingSampler:
    """Draws settings from the ranges that suit a model, often near the best of the recent ones."""

    def __init__(
        self, rows: int, choices: Choices, draws: np.random.Generator, params: AnnealingParams
    ) -> None:
        regime = _regime(rows, choices, params)
        ranges = regime._asdict()
        self._strict_chance = params.strict_chance * (regime is WITH_MANY_ROWS)
        self._off = {name: 0.0 for name, (_, high) in ranges.items() if not high}
        self._names = list(ranges)
        self._low, high = np.log([(1, 1) if name in self._off else ranges[name] for name in ranges]).T
        self._span = high - self._low
        self._draws = draws
        self._params = params
        self._recent: deque[tuple[float, list[float]]] = deque(maxlen=params.memory)
        self._genes = np.zeros(len(Cooling._fields))  # each from 0 to 1; the last decides `strict`

    def draw(self) -> Cooling:
        """The settings of the next cooling."""
        params = self._params
        self._genes = self._draws.random(len(self._genes))
        if len(self._recent) >= params.min_memory and self._draws.random() < params.inheritance:
            self._genes = np.clip(self._draws.normal(max(self._recent)[1], params.mutation), 0, 1)
        drawn = dict(
            zip(self._names, np.exp(self._low + self._genes[:-1] * self._span).tolist(), strict=True)
        )
        drawn |= self._off
        links = round(drawn.pop("links"))
        sample = round(drawn.pop("sample"))
        strict = bool(self._genes[-1] > 1 - self._strict_chance)
        return Cooling(**drawn, links=links, sample=sample, strict=strict)

    def judge(self, value: float) -> bool:
        """Note the value that the last draw has reached. Return whether it is good, among the recent ones."""
        self._recent.append((value, self._genes.tolist()))
        return bool(value >= np.median([reached for reached, _ in self._recent]))
