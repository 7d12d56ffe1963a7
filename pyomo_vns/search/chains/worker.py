"""The ejection chains as a worker. It cools again and again, so it need not know the time limit."""

import numpy as np

from ...kernel.arrays import lines_of, new_record
from ...reduce.program import Program, Relaxation
from ..worker import MILLISECOND, Outcome, Slice
from .anneal import CHAIN, SAMPLE, Model, State, anneal_chains

# The best settings differ by model, so each cooling draws its own from these ranges.
HOT, COLD = (0.07, 0.2), (0.01, 0.04)  # the first and last temperature, as shares of the typical profit
THRIFT = (0.3, 0.8)  # at the start of a cooling; it falls to 0
STAGES = 50  # the temperatures of a cooling, at the least
LEVELS = 4  # of heat
GROWTH = 1.3  # of the length, at each cooling of the lowest level


def model_of(program: Program, relaxation: Relaxation) -> Model:
    weights = program.weights
    return Model(
        profit=program.profits,
        columns=program.columns,
        rows=lines_of(weights),
        charge=program.profits - relaxation.reduced_costs,
        order=relaxation.order.astype(np.uint32),
        exclusive=2 * np.minimum.reduceat(weights.data, weights.indptr[:-1]) > program.capacities,
        only_packing=bool((weights.data >= 0).all()),
        step=program.step,
    )


def new_state(program: Program) -> State:
    rows, items = program.weights.shape
    info = new_record(
        value=np.float64, best_value=np.float64, violations=np.int64, changes=np.int64, move=np.int64,
        work=np.int64,
    )  # fmt: skip
    info["move"] = CHAIN
    return State(
        info=info,
        x=np.zeros(items, np.uint8),
        slack=np.zeros(rows),
        price=np.zeros(rows),
        holder=np.zeros(rows, np.uint32),
        violated=np.zeros(rows, np.uint32),
        place=np.zeros(rows, np.uint32),
        moved_at=np.zeros(items, np.int64),
        chain=np.zeros(CHAIN, np.uint32),
        sample=np.zeros(SAMPLE, np.uint32),
        best_x=np.zeros(items, np.uint8),
        changed=np.zeros(items, np.uint32),
        listed=np.zeros(items, np.bool_),
    )


class ChainWorker:
    def __init__(
        self, program: Program, relaxation: Relaxation, model: Model, rng: np.ndarray, halt: np.ndarray
    ) -> None:
        self._program, self._relaxed, self._model = program, relaxation.x, model
        self._rng, self._halt = rng, halt
        self._base_price = program.typical_profit / program.typical_weights
        self._draws = np.random.default_rng(rng[1:])
        self._cooling_work = self._elapsed = 5 * MILLISECOND + 200 * program.weights.nnz
        self._hot = self._cold = self._thrift = 0.0
        self._level, self._last_value = 0, -np.inf
        self.state = new_state(program)

    def run(self, given: Slice) -> Outcome:
        state, info = self.state, self.state.info[0]
        if not given.iterations:
            return Outcome()
        if self._elapsed >= self._cooling_work:
            self._plan_cooling(given.value)
            self._start_from(self._draws.random(len(state.x)) < self._relaxed if given.x is None else given.x)
        if not info["violations"]:
            state.price[:] = self._base_price
        progress = self._elapsed / self._cooling_work
        temperature = self._program.typical_profit * self._hot * (self._cold / self._hot) ** progress
        info["best_value"] = given.value
        work = min(given.work, self._cooling_work // STAGES)
        anneal_chains(
            self._model, state, temperature, self._thrift * (1 - progress), work, self._rng, self._halt
        )
        self._elapsed += int(info["work"])
        return Outcome(
            state.best_x.copy() if info["best_value"] > given.value else None, int(info["work"]), 1
        )

    def _plan_cooling(self, value: float) -> None:
        """As in VNS, a cooling that brought nothing is followed by a stronger shake."""
        self._level = 0 if value > self._last_value or value == -np.inf else (self._level + 1) % LEVELS
        self._last_value, self._elapsed = value, 0
        self._cooling_work = int(self._cooling_work * (1 if self._level else GROWTH))
        self._hot = self._draws.uniform(*HOT) * 1.45**self._level
        self._cold = self._draws.uniform(*COLD) * 2**self._level
        self._thrift = self._draws.uniform(*THRIFT) / (1 + self._level)

    def _start_from(self, x: np.ndarray) -> None:
        state, info, weights = self.state, self.state.info[0], self._program.weights
        state.x[:] = state.best_x[:] = x
        state.slack[:] = self._program.capacities - weights @ state.x
        state.holder[:] = np.bitwise_xor.reduceat(
            weights.indices * state.x[weights.indices], weights.indptr[:-1]
        )
        state.price[:], state.listed[:] = self._base_price, False
        violated = np.flatnonzero(state.slack < 0)
        state.violated[: len(violated)], state.place[violated] = violated, np.arange(len(violated))
        info["value"], info["violations"], info["changes"] = self._program.value(state.x), len(violated), 0
