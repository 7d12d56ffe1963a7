"""The classic search as a worker of the driver."""

import math

import numpy as np

from ...jit.arrays import new_record
from ...options import Options
from ...presolve.presolved import PresolvedProblem
from ...workers.protocol import Outcome, Slice
from .annealing import Schedule, new_trail
from .solution import Knapsack, empty_solution, padded_knapsack
from .vns import Parameters, State, construct, vns

DRIFT = 100  # in steps: a float value drifts over the moves of an annealing, which is no improvement


def knapsack_of(presolved: PresolvedProblem) -> Knapsack:
    """The presolved problem as the kernels of this search take it."""
    step = presolved.step if presolved.whole else DRIFT * presolved.step
    return padded_knapsack(presolved.profits, presolved.weights.toarray(), presolved.capacities, step)


class ClassicWorker:
    """One thread's VNS or VND."""

    def __init__(self, knapsack: Knapsack, options: Options, rng: np.ndarray, halt: np.ndarray) -> None:
        items, rows = knapsack.weight.shape
        schedule = Schedule(
            options.initial_temperature,
            options.final_temperature,
            options.cooling,
            options.chain_factor * items,
        )
        anneal = options.algorithm == "classic"
        self._knapsack = knapsack
        self._rng = rng
        self._halt = halt
        self._parameters = Parameters(
            anneal=anneal,
            grasp=options.construction == "grasp",
            beta=options.beta,
            k_max=options.k_max,
            schedule=schedule,
            repeat=options.has_limit,
        )
        self._solution = empty_solution(knapsack)
        self._state = State(
            info=new_record(k=np.int64, value=np.float64),
            incumbent=np.zeros(items, np.uint8),
            candidate=np.zeros(items, np.uint8),
            by_profit=np.argsort(-knapsack.profit, kind="stable").astype(np.uint32),
            utility=np.zeros(items),
            scarcity=np.zeros(rows),
            trail=new_trail(items),
        )
        self._state.info["k"] = 1
        self._state.info["value"] = -np.inf
        self.iteration_work = _work_of(_chains(schedule) * schedule.chain if anneal else 0, items, rows)

    def run(self, given: Slice) -> Outcome:
        """Make whole iterations, from the run's incumbent if that is better than its own."""
        state = self._state
        info = self._state.info[0]
        arguments = (self._knapsack, self._solution, state, self._parameters)
        if info["value"] == -np.inf:
            construct(*arguments, self._rng, self._halt)
        if given.x is not None and given.value >= info["value"] + self._knapsack.step:
            state.incumbent[:] = given.x
            info["value"] = given.value
            info["k"] = 1
        iterations = min(given.iterations, max(1, given.work // self.iteration_work))
        done = vns(*arguments, iterations, self._rng, self._halt)
        return Outcome(
            x=state.incumbent.copy() if info["value"] > given.value else None,
            work=done * self.iteration_work,
            iterations=done,
            finished=info["k"] > self._parameters.k_max and not self._parameters.repeat,
        )


def _work_of(steps: int, items: int, rows: int) -> int:
    """The nanoseconds of an iteration, by a model of each of its parts that was fitted to timings."""
    moves = (steps + items) * (20 + rows // 4)
    exhaustive_swap = items**2 // 4
    return 100 + moves + exhaustive_swap


def _chains(schedule: Schedule) -> int:
    if schedule.cooling == 0:
        return 1
    span = math.log(schedule.final_temperature) - math.log(schedule.initial_temperature)
    return 1 + max(0, int(span / math.log(schedule.cooling)))
