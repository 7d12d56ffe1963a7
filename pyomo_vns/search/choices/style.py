"""How a cooling is run. The best way differs by model, so it is learnt from the coolings so far."""

from typing import NamedTuple

import numpy as np


class Style(NamedTuple):
    heat: float  # the temperature halfway, as a share of what a typical option is worth
    waste: float = 0.15  # the share of its dual value that slack is charged
    markup: float = 0.1  # the least share by which a price is above the dual that estimates use
    links: float = 1.0  # the options that a move may add to mend rows, once rounded
    optimism: float = 2.5  # a move is tried as if it were this many times hotter
    violated: float = 1.5  # the rows that should be violated at a time
    agility: float = 200.0  # of the prices: the rate of change, times the changes in a cooling


_LEAST = np.log(Style(1e-7, 0.02, 0.01, 0.3, 1.2, 0.1, 30))
_MOST = np.log(Style(10, 1, 1, 4, 8, 30, 3000))
_SPREAD = np.array(Style(0.3, 0.5, 0.5, 0.4, 0.25, 0.4, 0.5))  # of the logarithms
_HEATS = 0.5 / 2.5 ** np.arange(7)
BROOD = 4


class Learner:
    """An evolution strategy. Each round tries a few styles, and the next is drawn around the best of them."""

    def __init__(self, first: Style, draws: np.random.Generator) -> None:
        self._centre, self._draws = np.log(first), draws
        self._waiting = [np.log(first._replace(heat=heat)) for heat in _HEATS[::-1]]
        self._tried: list[tuple[float, int, np.ndarray]] = []
        self.rounds = 0

    @property
    def style(self) -> Style:
        return Style(*np.exp(self._waiting[-1]).tolist())

    def learn(self, value: float) -> None:
        self._tried.append((value, len(self._tried), self._waiting.pop()))
        if self._waiting:
            return
        *_, (second, _, runner_up), (best, _, winner) = sorted(self._tried)
        self._tried, self.rounds = [], self.rounds + 1
        steps = _SPREAD * self._draws.normal(size=(BROOD // 2, len(_SPREAD)))
        if best == -np.inf:  # nothing was feasible, so nothing is known
            steps *= 2
            steps[:, 0] = np.log(self._draws.choice(_HEATS, len(steps))) - np.log(0.03)
            self._centre[0] = np.log(0.03)
        else:
            self._centre = winner if second == -np.inf else 0.65 * winner + 0.35 * runner_up
        self._waiting = list(np.clip(self._centre + np.vstack([steps, -steps]), _LEAST, _MOST))
