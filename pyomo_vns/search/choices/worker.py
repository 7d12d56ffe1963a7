"""The search over choices as a worker. It cools again and again, so it need not know the time limit.

The temperature that matters differs a hundredfold between models. So each cooling goes on until it freezes,
and the next starts a few times hotter than where the good ones last improved.
"""

import math

import numpy as np

from ...reduce.relax import MOST_SHORT_ROWS
from ..worker import MILLISECOND, Outcome, Setting, Slice
from .build import Layout
from .chain import Chain
from .style import MANY_ROWS, Styles

STAGES = 15  # temperatures for each factor of e
FROZEN = 8  # uphill moves in a millisecond
GROWTH, GROWTH_AFTER_RECORD = 1.1, 1.6  # of the length of a cooling
POLISH_EVERY, POLISH_HEAT = 4, 1.7  # a mild cooling from the incumbent
DESCENT_HEAT = 0.03
SWEEPS = 2  # at the least for each factor of e, or a large model would seem frozen before it has moved


class ChoiceWorker:
    def __init__(self, setting: Setting, layout: Layout, rng: np.ndarray) -> None:
        program, choices = setting.reduction.program, layout.choices
        duals = setting.relaxation.duals[setting.model.structure.priced]
        # Under much logic an LP is weak, or was cut short.
        trusted = len(duals) > (MANY_ROWS if len(program.capacities) > MOST_SHORT_ROWS else 2)
        self._layout, self._chain = layout, Chain(layout, program, duals, trusted, rng, setting.halt)
        has_bonuses = len(choices.triggers.other) > 0 and len(choices.rows.other) > 0
        self._styles = Styles(len(duals), has_bonuses, np.random.default_rng(rng[2:]))
        entries = sum(len(lines.other) for lines in (choices.columns, choices.triggers, choices.excludes))
        self._least_work = 10 * (entries + choices.column_count)  # so that refreshing costs little
        self._pace = 2.0 * (MILLISECOND + self._least_work)  # the work in which the temperature falls e-fold
        self._freezing = layout.typical_worth / 8
        self._coolings, self._record = 0, -math.inf
        self._melted = 0.0  # the temperature below which a cooling's solutions are its own
        # With many rows, a full cooling may not get back to a feasible state before the time is up.
        self._descends_first = len(duals) > MANY_ROWS
        self._begin(polishing=False)

    def run(self, given: Slice) -> Outcome:
        if not given.iterations:
            return Outcome()
        if self._descends_first and given.x is not None:
            self._descend_from(given.x)
        self._descends_first = False
        chain, before = self._chain, self._chain.info["best_value"]
        work = min(given.work, max(self._pace / STAGES, min(self._least_work, self._pace / 4)))
        done = chain.run(self._temperature, self._style, self._pace, int(work))
        best, x = float(chain.info["best_value"]), None
        if best > before and best + self._layout.offset > given.value:
            x = self._layout.solution_of(chain.state.best)
        if self._temperature > self._melted:  # what it has so far is the last cooling's
            chain.info["best_value"], self._improved_at = -math.inf, self._temperature
        elif best > before:
            self._improved_at = self._temperature
        if chain.info["uphill"] * MILLISECOND > FROZEN * done:
            self._lively_at = self._temperature
        self._temperature *= math.exp(-min(self._haste * done / self._pace, chain.info["sweeps"] / SWEEPS))
        if self._temperature < max(
            min(self._improved_at / 1.5, self._lively_at / 1.2), self._improved_at / 50
        ):
            self._end(best, given)
        return Outcome(x, done, 1)

    @property
    def _haste(self) -> float:
        if self._temperature < min(self._improved_at, self._freezing) / 1.5:
            return 2.5
        return 2.0 if self._temperature > 2.5 * self._freezing else 1.0

    def _end(self, best: float, given: Slice) -> None:
        judged = not self._polishing and best > -math.inf
        if judged and self._styles.judge(best):
            self._freezing = min(math.sqrt(self._improved_at * self._freezing), self._layout.typical_worth)
        elif self._record == best == -math.inf:
            self._freezing = max(self._freezing / 2, self._layout.typical_worth / 200)
        self._pace *= GROWTH_AFTER_RECORD if judged and best > self._record > -math.inf else GROWTH
        self._record = max(self._record, best) if judged else self._record
        self._coolings += 1
        polishing = given.x is not None and self._coolings % POLISH_EVERY == 0
        if given.x is not None and (polishing or best == -math.inf):
            self._chain.state.taken[:] = self._layout.taken_in(given.x)
        self._begin(polishing)

    def _begin(self, polishing: bool, heat: float = POLISH_HEAT) -> None:
        self._style, self._polishing = self._styles.draw(), polishing
        self._temperature = self._freezing * (heat if polishing else self._style.heat)
        self._improved_at = self._lively_at = self._temperature
        self._melted, self._chain.info["best_value"] = self._temperature / 1.3, -math.inf

    def _descend_from(self, x: np.ndarray) -> None:
        self._chain.state.taken[:] = self._layout.taken_in(x)
        self._begin(polishing=True, heat=DESCENT_HEAT)
        self._style = self._style._replace(strict=2.0)
