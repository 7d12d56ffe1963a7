"""Taking an option: what follows from it, what it is worth, and how it is undone."""

import numpy as np

from ...jit.compiler import kernel
from ...jit.pointers import short_loops
from ...jit.rng import below
from .pairs import pair_change, pair_worth, row_of_layer, spread_pairs
from .state import ENTRY_WORK, MAX_MOVE_LENGTH, SWITCH_WORK, TERM_WORK, Choices, State


@kernel
def row_energy(choices: Choices, state: State, row: int, slack: float) -> float:
    """A row's part of the energy.

    Far from full, a row pulls back harder: with shared costs, all and nothing would both be traps.
    """
    short = min(slack, 0.0)
    far = choices.far[row]
    reward = state.info[0].slack_reward * state.dual[row] * min(slack - short, far)
    return reward + state.penalty_weight[row] * short + choices.far_penalty[row] * min(slack + far, 0.0)


@kernel
def add_load(choices: Choices, state: State, row: int, load: float) -> float:
    """Add to the load of a row, and return what that gains in energy."""
    info = state.info[0]
    before = state.slack[row]
    state.slack[row] = after = before - load
    info.violations += (np.int64(after < 0) - np.int64(before < 0)) * (choices.soft_cost[row] == np.inf)
    info.work += ENTRY_WORK
    return row_energy(choices, state, row, after) - row_energy(choices, state, row, before)


@kernel
def add_column(choices: Choices, state: State, column: int, sign: float) -> None:
    """Switch an option or a term on (1) or off (-1), and add what that gains to the energy of the move.

    The energy is the value, less the penalty for violations, plus a share of what the slack is worth.
    """
    short_loops()
    info = state.info[0]
    columns = choices.columns
    change = sign * choices.profit[column]
    info.value += change
    for entry in range(columns.indptr[column], columns.indptr[column + 1]):
        change += add_load(choices, state, columns.indices[entry], sign * columns.data[entry])
    info.energy += change


@kernel
def add_to_layer(choices: Choices, state: State, layer: int, amount: float) -> None:
    """The same for what some products add to the objective or to their row."""
    info = state.info[0]
    if layer == 0:
        info.value += amount
        info.energy += amount
    else:
        info.energy += add_load(choices, state, row_of_layer(choices, layer), amount)


@kernel
def switch(choices: Choices, state: State, new: int, old: int, with_estimates: bool) -> None:
    """Exchange two options of a group. A move that is only tried leaves the estimates as they are."""
    short_loops()
    terms = choices.terms
    triggers = choices.triggers
    excludes = choices.excludes
    options = choices.options
    state.taken[choices.group[new]] = new
    work = SWITCH_WORK
    for turn in range(2):
        option = new if turn else old
        sign = 2 * turn - 1
        add_column(choices, state, option, sign)
        for entry in range(terms.indptr[option], terms.indptr[option + 1]):
            place = terms.indices[entry]  # in `triggers`
            term = choices.term_at[place]
            rises = sign * terms.data[entry] > 0
            rivals = state.holding[term] - (not rises)
            state.holding[term] = rivals + rises
            rival = state.holder[term] ^ (0 if rises else place)
            state.holder[term] ^= place
            if rivals == 0:
                add_column(choices, state, options + term, 1.0 if rises else -1.0)
            if with_estimates and rivals <= 1:
                change = -state.worth[options + term] if rises else state.worth[options + term]
                first, end = (
                    (rival, rival + 1) if rivals else (triggers.indptr[term], triggers.indptr[term + 1])
                )
                for other in range(first, end):
                    state.worth[triggers.indices[other]] += (other != place) * triggers.data[other] * change
                work += TERM_WORK + end - first
            work += ENTRY_WORK
        if with_estimates:
            for entry in range(excludes.indptr[option], excludes.indptr[option + 1]):
                state.blocked[excludes.indices[entry]] += sign * state.loss[option]
            work += excludes.indptr[option + 1] - excludes.indptr[option]
    state.info[0].work += work


@kernel
def estimate(choices: Choices, state: State, option: int) -> float:
    """What taking an option would gain, with the rows valued at their duals."""
    old = state.taken[choices.group[option]]
    gain = state.worth[option] - state.worth[old] - state.blocked[option]
    if choices.layers:
        gain += pair_worth(choices, state, option) - pair_worth(choices, state, old)
    return gain


@kernel
def knapsack_of(choices: Choices, option: int) -> int:
    """The first row in which an option weighs, or -1."""
    first = choices.columns.indptr[option]
    return choices.columns.indices[first] if first < choices.columns.indptr[option + 1] else -1


@kernel
def option_in(choices: Choices, state: State, group: int, knapsack: int) -> int:
    """A group's option in a knapsack, or else its last, which is to take none."""
    short_loops()
    option = choices.first[group]
    while option + 1 < choices.first[group + 1] and knapsack_of(choices, option) != knapsack:
        option += 1
    state.info[0].work += option - choices.first[group]
    return option


@kernel
def _way_out(choices: Choices, state: State, rival: int, vacated: int, rng: np.ndarray) -> int:
    """What the group of an option that is pushed out takes instead."""
    if choices.fallback[rival] >= 0:
        return choices.fallback[rival]
    group = choices.group[rival]
    first = choices.first[group]
    size = choices.first[group + 1] - first
    if choices.layers and knapsack_of(choices, vacated) >= 0:  # as in an assignment, where two change places
        swapped = option_in(choices, state, group, knapsack_of(choices, vacated))
        if swapped != rival:
            return swapped
    return first + (rival - first + 1 + below(rng, size - 1)) % size


@kernel
def take(choices: Choices, state: State, option: int, rng: np.ndarray) -> bool:
    """Add an option to the move, and replace those that it excludes. False if the move contradicts itself."""
    short_loops()
    info = state.info[0]
    excludes = choices.excludes
    done = info.length
    _note(choices, state, option)
    while done < info.length:
        new = state.trail[2 * done]
        old = state.trail[2 * done + 1]
        switch(choices, state, new, old, False)
        for layer in range(choices.layers):
            change = pair_change(choices, state, done, layer)
            state.pending[layer] += change
            add_to_layer(choices, state, layer, change)
        done += 1
        info.work += excludes.indptr[new + 1] - excludes.indptr[new]
        for entry in range(excludes.indptr[new], excludes.indptr[new + 1]):
            rival = excludes.indices[entry]
            group = choices.group[rival]
            if state.taken[group] == rival:
                if state.moved_at[group] != info.move and info.length < MAX_MOVE_LENGTH:
                    _note(choices, state, _way_out(choices, state, rival, old, rng))
                elif state.moved_at[group] != info.move or not _is_leaving(state, rival, done):
                    info.length = done
                    return False
    return True


@kernel
def _note(choices: Choices, state: State, option: int) -> None:
    info = state.info[0]
    group = choices.group[option]
    state.trail[2 * info.length] = option
    state.trail[2 * info.length + 1] = state.taken[group]
    state.moved_at[group] = info.move
    info.length += 1


@kernel
def _is_leaving(state: State, option: int, done: int) -> bool:
    short_loops()
    leaving = False
    for step in range(done, state.info[0].length):
        leaving |= state.trail[2 * step + 1] == option
    return leaving


@kernel
def conclude(choices: Choices, state: State, keep: bool) -> None:
    """Undo the move; to keep it, make it again with the estimates."""
    short_loops()
    length = state.info[0].length
    for turn in range(2 * length if keep else length):
        forward = turn >= length
        step = turn - length if forward else length - 1 - turn
        switch(
            choices, state, state.trail[2 * step + 1 - forward], state.trail[2 * step + int(forward)], forward
        )
    for layer in range(choices.layers):
        add_to_layer(choices, state, layer, 0.0 if keep else -state.pending[layer])
        state.pending[layer] = 0.0
    for turn in range(2 * length if keep and choices.layers else 0):
        spread_pairs(choices, state, state.trail[turn], 1.0 - 2 * (turn & 1))
