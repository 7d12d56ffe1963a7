"""One annealing chain: its state, and the controls that act between two slices."""

import numpy as np

from ...jit.arrays import as_record
from .anneal import anneal
from .layout import Layout
from .sampler import Cooling
from .state import DRAWS, INFO, MAX_MOVE_LENGTH, STRIDE, State


class Chain:
    """A Markov chain over the options, with a penalty weight for each row that adapts as it goes."""

    def __init__(
        self, layout: Layout, duals: np.ndarray, rng: np.ndarray, halt: np.ndarray, *, trusted: bool
    ) -> None:
        """Unless the LP's `duals` are `trusted`, the penalty weights alone say what a row is worth."""
        self._layout = layout
        self._choices = layout.choices
        self._params = layout.params
        self._rng = rng
        self._halt = halt
        choices = layout.choices
        params = layout.params
        scale = layout.profits.typical
        rows = choices.row_count
        groups = choices.groups
        options = choices.options
        unit = scale / layout.weights.steps
        duals = np.pad(duals, (0, rows - len(duals)))
        if not trusted:  # an LP shares out the terms that a decision needs whole, and so prices them too high
            duals = duals * layout.weights.typical / layout.weights.steps
        least = params.min_penalty * unit
        most = np.minimum(params.max_penalty * (unit + duals), choices.soft_cost)
        self._max_dual = duals if trusted else np.full(rows, np.inf)
        if (row := layout.empty_group_row) is not None:
            least[row] = most[row] = params.empty_group_penalty * (np.abs(choices.profit).max() + scale)
            self._max_dual[row] = 0
        self._binding = max(int(np.count_nonzero(self._max_dual)), 1)
        first = (
            params.first_penalty_ratio * duals
            + (params.first_penalty if trusted else 1 / max(rows, 1)) * unit
        )
        self.state = State(
            info=np.zeros(1, INFO),
            params=as_record(params),
            taken=layout.none.astype(np.int32),
            best=np.zeros(groups, np.int32),
            moved_at=np.zeros(groups, np.int64),
            trail=np.zeros(2 * MAX_MOVE_LENGTH, np.int64),
            slack=np.zeros(rows),
            dual=np.zeros(rows),
            penalty_weight=np.clip(first, least, most),
            min_penalty_weight=np.minimum(least, most),
            max_penalty_weight=most,
            holding=np.zeros(choices.column_count - options, np.int32),
            holder=np.zeros(choices.column_count - options, np.int32),
            gain=np.zeros(max(choices.layers, 1) * choices.layer_size),
            pending=np.zeros(choices.layers),
            worth=np.zeros(choices.column_count),
            loss=np.zeros(options),
            blocked=np.zeros(options),
            shortlist=np.zeros(len(choices.rows.indices) + 1, np.int32),
            listed=np.zeros(rows, np.int64),
            draws=np.random.default_rng(rng[1:]).exponential(size=DRAWS + STRIDE),
        )
        self.info = info = self.state.info[0]
        info["step"] = layout.presolved.step
        info["has_soft_rows"] = layout.presolved.has_soft_rows
        info["best_value"] = -np.inf
        info["adaptation_work"] = params.adaptation_work + params.adaptation_work_per_row * rows

    def go_to(self, x: np.ndarray) -> None:
        """Go on from a solution of the presolved problem."""
        self.state.taken[:] = self._layout.taken_in(x)
        self.state.gain[:] = self._layout.gains_at(self.state.taken)

    def run(self, temperature: float, cooling: Cooling, length: float, work: int) -> int:
        """Anneal for about this much work, and return how much. `length` is that of the worker's schedule."""
        state = self.state
        info = self.info
        choices = self._choices
        params = self._params
        runaway = state.slack < -2 * choices.far
        state.penalty_weight[runaway] = np.minimum(
            params.runaway_increase * state.penalty_weight, state.max_penalty_weight
        )[runaway]
        duals = np.minimum(self._max_dual, state.penalty_weight / (1 + cooling.markup))
        state.dual[:] = np.where(state.slack < 2 * choices.far, duals, 0)
        info["temperature"] = temperature
        info["slack_reward"] = 1 - cooling.waste
        info["optimism"] = cooling.optimism
        info["exchange_share"] = cooling.exchange
        info["sample"] = cooling.sample
        info["strict"] = cooling.strict
        info["links"] = cooling.links * (params.strict_links if cooling.strict else 1)
        horizon = length + min(params.horizon_ratio * length, params.max_horizon)
        info["rate"] = min(params.max_rate, info["adaptation_work"] / (cooling.inertia * horizon))
        info["violated_share"] = min(params.max_violated_share, cooling.violated / self._binding)
        anneal(choices, state, work, self._rng, self._halt)
        return int(info["work"])
