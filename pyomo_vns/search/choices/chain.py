"""One annealing chain: its state, and the controls that act between two slices."""

import numpy as np

from ...kernel.arrays import new_record
from ...reduce.program import Program
from .anneal import anneal
from .build import Layout
from .state import DRAWS, LONGEST_MOVE, ROUND_WORK, STRIDE, State
from .style import Style


class Chain:
    def __init__(
        self,
        layout: Layout,
        program: Program,
        duals: np.ndarray,
        trusted: bool,
        rng: np.ndarray,
        halt: np.ndarray,
    ) -> None:
        """Unless the LP's `duals` are `trusted`, the prices alone say what a row is worth."""
        self._choices, self._rng, self._halt = layout.choices, rng, halt
        choices, scale = layout.choices, layout.typical_worth
        rows, groups, options = choices.row_count, choices.groups, choices.options
        usual, duals = scale / layout.typical, np.append(duals, 0.0)[:rows]
        least, most = 1e-4 * usual, np.minimum(1e3 * (usual + duals), choices.fee)
        self._most_dual = duals if trusted else np.full(rows, np.inf)
        if layout.may_be_empty:
            least[-1] = most[-1] = 10 * (np.abs(choices.profit).max() + scale)
            self._most_dual[-1] = 0
        self._binding = max(int(np.count_nonzero(self._most_dual)), 1)
        whole = (
            "violations",
            "uphill",
            "work",
            "move",
            "length",
            "cursor",
            "links",
            "strict",
            "sample",
            "has_fees",
        )
        real = (
            "value",
            "energy",
            "best_value",
            "step",
            "temperature",
            "thrift",
            "optimism",
            "rate",
            "tolerated",
            "sweeps",
        )
        self.state = State(
            info=new_record(**dict.fromkeys(whole, np.int64), **dict.fromkeys(real, np.float64)),
            taken=layout.none.astype(np.int32),
            best=np.zeros(groups, np.int32),
            moved_at=np.zeros(groups, np.int64),
            trail=np.zeros(2 * LONGEST_MOVE, np.int64),
            slack=np.zeros(rows),
            dual=np.zeros(rows),
            price=np.clip(
                1.5 * duals + (0.05 if trusted else 1 / rows) * usual if rows else usual, least, most
            ),
            least_price=np.minimum(least, most),
            most_price=most,
            holding=np.zeros(choices.column_count - options, np.int32),
            holder=np.zeros(choices.column_count - options, np.int32),
            worth=np.zeros(choices.column_count),
            loss=np.zeros(options),
            blocked=np.zeros(options),
            shortlist=np.zeros(len(choices.rows.other) + 1, np.int32),
            listed=np.zeros(rows, np.int64),
            draws=np.random.default_rng(rng[1:]).exponential(size=DRAWS + STRIDE),
        )
        self.info = self.state.info[0]
        self.info["step"], self.info["has_fees"], self.info["best_value"] = (
            program.step,
            program.fees is not None,
            -np.inf,
        )

    def run(self, temperature: float, style: Style, pace: float, work: int) -> int:
        state, info, choices = self.state, self.info, self._choices
        state.dual[:] = np.minimum(self._most_dual, state.price / (1 + style.markup)) * (
            state.slack < 2 * choices.far
        )
        info["temperature"], info["thrift"] = temperature, 1 - style.waste
        info["links"], info["optimism"] = round(style.links), style.optimism
        info["strict"] = style.strict > 1
        info["links"] *= 1 + 2 * info["strict"]
        info["sample"] = round(style.sample)
        info["rate"] = min(
            0.1, (ROUND_WORK + 10 * choices.row_count) / (style.inertia * (pace + min(20 * pace, 3e8)))
        )
        info["tolerated"] = min(0.5, style.violated / self._binding)
        anneal(choices, state, work, self._rng, self._halt)
        return int(info["work"])
