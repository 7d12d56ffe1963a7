"""Simulated annealing over choices, with ejection chains (Yagiura, Ibaraki and Glover 2004) and adaptive prices."""

import numpy as np

from ...kernel.halt import halted
from ...kernel.jit import entry_kernel, kernel
from ...kernel.pointers import as_pointers, short_loops
from ...kernel.rng import below
from .moves import add_column, conclude, estimate, take
from .state import DRAWS, LONGEST_MOVE, Choices, State


@kernel
def _refresh(choices: Choices, state: State) -> None:
    """Compute all from the options that are taken, at the present duals. It also ends any drift."""
    short_loops()
    info, columns, triggers, excludes = state.info[0], choices.columns, choices.triggers, choices.excludes
    options = choices.options
    info.value, info.violations = 0.0, 0
    for row in range(choices.row_count):
        state.slack[row] = choices.capacity[row]
        info.violations += state.slack[row] < 0 and choices.fee[row] == np.inf
    for column in range(choices.column_count):
        worth = choices.profit[column]
        for entry in range(columns.start[column], columns.start[column + 1]):
            worth -= state.dual[columns.other[entry]] * columns.weight[entry]
        state.worth[column] = worth
        if column < options:
            state.blocked[column], on = 0.0, state.taken[choices.group[column]] == column
        else:
            term, count, holder = column - options, 0, 0
            for place in range(triggers.start[term], triggers.start[term + 1]):
                option = triggers.other[place]
                holds = (state.taken[choices.group[option]] == option) == (triggers.weight[place] > 0)
                count, holder = count + holds, holder ^ (place * holds)
            for place in range(triggers.start[term], triggers.start[term + 1] * (count < 2)):
                state.worth[triggers.other[place]] += (count == 0 or place == holder) * triggers.weight[place] * worth
            state.count[term], state.holder[term], on = count, holder, count > 0
        if on:
            add_column(choices, state, column, 1.0)
    for option in range(options):
        other = choices.fallback[option]
        state.loss[option] = state.worth[option] - state.worth[other] if other >= 0 else 0.0
    for group in range(choices.groups):
        option = state.taken[group]
        for entry in range(excludes.start[option], excludes.start[option + 1]):
            state.blocked[excludes.other[entry]] += state.loss[option]
    for row in range(choices.row_count):
        first, listed = choices.rows.start[row], 0
        for entry in range(first, choices.rows.start[row + 1]):
            state.shortlist[first + listed] = entry
            listed += estimate(choices, state, choices.rows.other[entry]) > -info.reach * info.temperature or state.slack[row] < 0
        state.listed[row] = listed
    entries = columns.start[choices.column_count] + triggers.start[choices.column_count - options]
    info.work += 4 * (entries + choices.column_count + choices.rows.start[choices.row_count])


@kernel
def _strain(state: State, row: int, slack: float) -> float:
    """What a row loses by not being just full, beyond what the duals account for."""
    dual = state.dual[row]
    return max((1 - state.info[0].thrift) * dual * slack, (dual - state.price[row]) * slack)


@kernel
def _mender(choices: Choices, state: State, step: int, rng: np.ndarray) -> tuple[int, float]:
    """The best of some options for the row that a step of the move has strained most, and its estimate."""
    short_loops()
    info, columns, row, most = state.info[0], choices.columns, -1, 0.0
    for turn in range(2):
        option = state.trail[2 * step + turn]
        for entry in range(columns.start[option], columns.start[option + 1]):
            touched = np.int64(columns.other[entry])
            strain = _strain(state, touched, state.slack[touched])
            if strain > most and (state.slack[touched] > 0 or choices.relievable[touched]):
                row, most = touched, strain
    best, most = -1, -np.inf
    if row < 0:
        return best, most
    listed, first = state.listed[row], choices.rows.start[row]
    at = below(rng, listed)
    for _ in range(min(listed, info.sample)):
        at = at + 1 if at + 1 < listed else 0
        entry = state.shortlist[first + at]
        new = choices.rows.other[entry]
        group = choices.group[new]
        old = state.taken[group]
        info.work += 4
        if old == new or state.moved_at[group] == info.move or choices.rows.weight[entry] * state.slack[row] < 0:
            continue
        gain = estimate(choices, state, new)
        for entry in range(columns.start[old], columns.start[old + 1]):
            touched = columns.other[entry]
            before = state.slack[touched]
            state.slack[touched] = after = before + columns.weight[entry]
            gain += _strain(state, touched, before) - _strain(state, touched, after)
        for entry in range(columns.start[new], columns.start[new + 1]):
            touched = columns.other[entry]
            before = state.slack[touched]
            gain += _strain(state, touched, before) - _strain(state, touched, before - columns.weight[entry])
        for entry in range(columns.start[old], columns.start[old + 1]):
            state.slack[columns.other[entry]] -= columns.weight[entry]
        info.work += 8 + 5 * (columns.start[old + 1] - columns.start[old]) + 3 * (columns.start[new + 1] - columns.start[new])
        if gain > most:
            best, most = np.int64(new), gain
    return best, most


@kernel
def _note_record(choices: Choices, state: State) -> None:
    short_loops()
    info = state.info[0]
    value = info.value
    for row in range(choices.row_count * info.has_fees):
        if state.slack[row] < 0:
            value += choices.fee[row] * state.slack[row]
    if value >= info.best_value + info.step:
        info.best_value = value
        for group in range(choices.groups):
            state.best[group] = state.taken[group]
        info.work += choices.groups // 4


@kernel
def _try_move(choices: Choices, state: State, option: int, credit: float, rng: np.ndarray) -> None:
    """Take an option, then others that mend the rows, until the move passes the Metropolis test or fails."""
    short_loops()
    info, keep = state.info[0], False
    info.move, info.length, info.energy = info.move + 1, 0, 0.0
    for link in range(info.links + 1):
        step = info.length
        if not take(choices, state, option, rng):
            break
        if info.violations == 0 and info.value > info.best_value:
            _note_record(choices, state)
        change = info.energy
        keep = change + credit >= 0
        if keep or link == info.links or info.length == LONGEST_MOVE:
            break
        option, gain = _mender(choices, state, step, rng)
        if option < 0 or (link + 1 == info.links and change + gain + credit < 0):
            break
    info.tried += 1
    info.worsened += keep and info.energy < -info.step
    conclude(choices, state, keep)


@kernel
def _adapt_prices(choices: Choices, state: State) -> None:
    """Towards the price at which each row is violated for a given share of the time."""
    short_loops()
    info = state.info[0]
    for row in range(choices.row_count):
        factor = 1 + info.rate * ((state.slack[row] < 0) - info.tolerated)
        state.price[row] = min(max(state.price[row] * factor, state.least_price[row]), choices.fee[row], 1e100)
    info.feasible += info.violations == 0
    info.rounds += 1
    info.work += choices.row_count


@entry_kernel
def anneal(given: Choices, kept: State, work: int, rng: np.ndarray, halt: np.ndarray) -> None:
    """Sweep over the options at one temperature, and try those whose estimate is not too bad."""
    short_loops()
    choices, state = as_pointers(given), as_pointers(kept)
    info, options = state.info[0], choices.options
    info.work = 0
    _refresh(choices, state)
    work += info.work
    if info.violations == 0:
        _note_record(choices, state)
    temperature, doubt, adapted = info.temperature, -info.optimism * info.temperature, info.work
    while info.work < work and not halted(halt):
        first, offset = info.cursor, below(rng, DRAWS)
        end = info.cursor = min(first + 256, options)
        for option in range(first, end):
            if estimate(choices, state, option) > doubt * state.draws[offset + option - first]:
                if state.taken[choices.group[option]] != option:
                    _try_move(choices, state, option, temperature * state.draws[below(rng, DRAWS)], rng)
                info.work += 5
        info.cursor *= end < options
        info.work += 2 * (end - first) + 10
        if info.work - adapted > 2000 + 10 * choices.row_count:
            _adapt_prices(choices, state)
            adapted = info.work
