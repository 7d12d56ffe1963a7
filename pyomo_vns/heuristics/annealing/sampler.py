"""Drawing the settings of each cooling. The best ones differ by model, so good draws are inherited."""

from collections import deque
from typing import NamedTuple

import numpy as np

from .params import AnnealingParams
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
    strict: bool  # whether a feasible state must stay so


class CoolingSampler:
    """Draws settings from the ranges that suit a model, often near the best of the recent ones."""

    def __init__(
        self, rows: int, choices: Choices, draws: np.random.Generator, params: AnnealingParams
    ) -> None:
        ranges = {name: getattr(params, name) for name in Cooling._fields if name != "strict"}
        self._has_links = True
        self._strict_chance = 0.0
        if rows > params.many_rows:
            ranges |= {"sample": params.sample_with_many_rows, "inertia": params.inertia_with_many_rows}
            self._strict_chance = params.strict_chance
        has_terms = choices.column_count > choices.options or choices.layers > 0
        if rows == 1 and has_terms and len(choices.rows.indices):
            ranges |= {"waste": params.waste_with_bonuses, "links": params.links_with_bonuses}
            ranges["optimism"] = params.optimism_with_bonuses
        elif rows <= 1:
            ranges["waste"] = params.waste_with_one_row
            self._has_links = False
        if rows == 1 and not has_terms:
            ranges |= {"waste": params.waste_with_plain_row, "markup": params.markup_with_plain_row}
        if rows == 0:
            ranges["optimism"] = params.optimism_with_no_row
        self._names = list(ranges)
        (self._low, high) = np.log(list(ranges.values())).T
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
        links = round(drawn.pop("links"))
        sample = round(drawn.pop("sample"))
        strict = bool(self._genes[-1] > 1 - self._strict_chance)
        return Cooling(**drawn, links=links if self._has_links else 0, sample=sample, strict=strict)

    def judge(self, value: float) -> bool:
        """Note the value that the last draw has reached. Return whether it is good, among the recent ones."""
        self._recent.append((value, self._genes.tolist()))
        return bool(value >= np.median([reached for reached, _ in self._recent]))
