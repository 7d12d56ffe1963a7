"""The search over choices as a worker. It cools again and again, so it need not know the time limit."""

import numpy as np

from ..worker import MILLISECOND, Outcome, Setting, Slice
from .build import Layout
from .chain import Chain
from .style import Learner, Style

SPAN = 1.8  # a cooling runs from this many times its heat to that much below it
GROWTH = 1.6  # of the length of a cooling, in each round
STAGES = 25


class ChoiceWorker:
    def __init__(self, setting: Setting, layout: Layout, rng: np.ndarray) -> None:
        program, choices = setting.reduction.program, layout.choices
        duals = setting.relaxation.duals[setting.model.structure.priced]
        self._layout, self._chain = layout, Chain(layout, program, duals, rng, setting.halt)
        self._learner = Learner(Style(1.0, links=1.0 if len(duals) > 1 else 0.4), np.random.default_rng(rng[2:]))
        self._scale = (np.abs(choices.profit).sum() or 1.0) / max(len(layout.decisions), 1)
        entries = sum(len(lines.other) for lines in (choices.columns, choices.triggers, choices.excludes))
        self._least_work = 20 * (entries + choices.column_count)  # so that refreshing the estimates costs little
        self._first_length = 4 * MILLISECOND + 3 * self._least_work
        self._elapsed, self._polishing = 0, False
        self._chain.info["best_value"] = -np.inf

    def run(self, given: Slice) -> Outcome:
        if not given.iterations:
            return Outcome()
        chain, learner, style = self._chain, self._learner, self._learner.style
        length = self._first_length * GROWTH**learner.rounds
        progress = self._elapsed / length
        heat = style.heat * SPAN ** (1 - 2 * progress)
        if self._polishing:
            heat = style.heat * SPAN ** (-progress * 1.5)
        elif not self._elapsed:
            heat *= 6  # so that each cooling is judged by itself
        work = int(min(given.work, length / STAGES))
        rounds = length / (2000 + 10 * self._layout.choices.row_count)
        before = chain.info["best_value"]
        done = chain.run(self._scale * heat, style, min(0.05, style.agility / rounds), max(work, min(self._least_work, given.work)))
        self._elapsed += done
        best = float(chain.info["best_value"])
        x = self._layout.solution_of(chain.state.best) if best > before and best + self._layout.offset > given.value else None
        if self._elapsed >= length:
            self._next_cooling(best, given)
        return Outcome(x, done, 1)

    def _next_cooling(self, best: float, given: Slice) -> None:
        rounds = self._learner.rounds
        if not self._polishing:
            self._learner.learn(best)
        self._polishing = self._learner.rounds > rounds and given.x is not None
        if self._polishing and given.x is not None:
            self._chain.state.taken[:] = self._layout.taken_in(given.x)
        self._elapsed, self._chain.info["best_value"] = 0, -np.inf
