"""VNS (thesis, algorithm 3.2) and VND (algorithm 3.1)."""

from typing import NamedTuple

import numpy as np

from ...jit.arrays import copy
from ...jit.compiler import entry_kernel, kernel
from ...jit.halt import halted
from .annealing import Schedule, Trail, simulated_annealing
from .neighbourhoods import empty_bucket, exhaustive_swap, path_relinking, rotation, simple_swap
from .solution import Knapsack, Solution, assign, export
from .starts import grasp_start, random_start


class Parameters(NamedTuple):
    """The parameters of the classic search. They are options, with the published values as defaults."""

    anneal: bool  # VNS if so, else VND
    grasp: bool
    beta: float
    k_max: int
    schedule: Schedule
    repeat: bool  # whether a new pass follows the last


class State(NamedTuple):
    """The incumbent of one thread, and its scratch arrays."""

    info: np.ndarray  # k, value and iterations
    incumbent: np.ndarray
    candidate: np.ndarray
    by_profit: np.ndarray  # the items, richest first
    utility: np.ndarray  # scratch for GRASP, by item
    scarcity: np.ndarray  # and by row
    trail: Trail


@entry_kernel
def construct(
    knapsack: Knapsack, solution: Solution, state: State, parameters: Parameters, rng: np.ndarray,
    halt: np.ndarray,
) -> None:  # fmt: skip
    """Build the first incumbent."""
    if parameters.grasp:
        grasp_start(knapsack, solution, parameters.beta, state.utility, state.scarcity, rng, halt)
    else:
        random_start(knapsack, solution, rng)
    export(solution, state.incumbent)
    state.info[0].value = solution.info[0].value


@kernel
def shake(
    knapsack: Knapsack, solution: Solution, state: State, k: int, rng: np.ndarray, halt: np.ndarray
) -> None:
    """Make `solution` a neighbour of the incumbent in neighbourhood ((k - 1) mod 5) + 1."""
    assign(knapsack, solution, state.incumbent)
    neighbourhood = (k - 1) % 5 + 1
    if neighbourhood == 1:
        simple_swap(knapsack, solution, rng)
    elif neighbourhood == 2:
        exhaustive_swap(knapsack, solution, rng, halt)
    elif neighbourhood == 3:
        path_relinking(knapsack, solution, state.incumbent, state.by_profit, state.candidate, rng, halt)
    elif neighbourhood == 4:
        rotation(knapsack, solution, state.incumbent, k, rng)
    else:
        empty_bucket(knapsack, solution, rng)


@entry_kernel
def vns(
    knapsack: Knapsack, solution: Solution, state: State, parameters: Parameters, iterations: int,
    rng: np.ndarray, halt: np.ndarray,
) -> int:  # fmt: skip
    """Make up to `iterations` iterations, and return how many there were."""
    info = state.info[0]
    for done in range(iterations):
        if info.k > parameters.k_max and parameters.repeat:
            info.k = 1
        if info.k > parameters.k_max or halted(halt):
            return done
        shake(knapsack, solution, state, info.k, rng, halt)
        export(solution, state.candidate)
        value = solution.info[0].value
        if parameters.anneal:
            value = simulated_annealing(
                knapsack, solution, parameters.schedule, state.candidate, state.trail, rng, halt
            )
        if value >= info.value + knapsack.step:
            copy(state.candidate, state.incumbent)
            info.value = value
            info.k = 1
        else:
            info.k += 1
    return iterations
