"""One annealing chain: its state, and the controls that act between two slices."""

import numpy as np

from ...kernel.arrays import new_record
from ...reduce.program import Program
from .anneal import anneal
from .build import Layout
from .state import DRAWS, LONGEST_MOVE, State
from .style import Style


class Chain:
    def __init__(self, layout: Layout, program: Program, duals: np.ndarray, rng: np.ndarray, halt: np.ndarray) -> None:
        self._layout, self._rng, self._halt = layout, rng, halt
        choices = layout.choices
        rows, groups, options, terms = len(choices.capacity), len(layout.none), choices.options, len(choices.triggers.start) - 1
        usual = program.typical_profit / layout.typical
        self._duals = np.append(duals, 0.0)[:rows]
        least = np.full(rows, 1e-3) * usual
        if rows > len(duals):  # of the empty groups
            least[-1] = 10 * np.abs(choices.profit).max() + program.typical_profit
        whole = dict.fromkeys(("violations", "work", "move", "length", "cursor", "links", "sample", "has_fees", "tried", "worsened", "feasible", "rounds"), np.int64)
        real = dict.fromkeys(("value", "energy", "best_value", "step", "temperature", "thrift", "optimism", "reach", "rate", "tolerated"), np.float64)
        self.state = State(
            info=new_record(**whole, **real),
            taken=layout.none.astype(np.int32),
            best=np.zeros(groups, np.int32),
            moved_at=np.zeros(groups, np.int64),
            trail=np.zeros(2 * LONGEST_MOVE, np.int64),
            slack=np.zeros(rows),
            dual=np.zeros(rows),
            price=np.minimum(np.maximum(1.5 * self._duals + 0.05 * usual, least), choices.fee),
            least_price=least,
            count=np.zeros(terms, np.int32),
            holder=np.zeros(terms, np.int32),
            worth=np.zeros(options + terms),
            loss=np.zeros(options),
            blocked=np.zeros(options),
            shortlist=np.zeros(len(choices.rows.other) + 1, np.int32),
            listed=np.zeros(rows, np.int64),
            draws=np.random.default_rng(rng[1:]).exponential(size=DRAWS + 256),
        )
        self.info = self.state.info[0]
        self.info["step"], self.info["has_fees"] = program.step, program.fees is not None

    def run(self, temperature: float, style: Style, rate: float, work: int) -> int:
        state, info, far = self.state, self.info, self._layout.choices.far
        state.dual[:] = np.minimum(self._duals, state.price / (1 + style.markup)) * (state.slack < 2 * far)
        info["temperature"], info["thrift"], info["rate"] = temperature, 1 - style.waste, rate
        info["links"], info["optimism"] = round(style.links), style.optimism
        info["sample"], info["reach"] = 24, 2 * style.optimism
        info["tolerated"] = min(0.5, style.violated / max(np.count_nonzero(self._duals), 1))
        anneal(self._layout.choices, state, work, self._rng, self._halt)
        return int(info["work"])
