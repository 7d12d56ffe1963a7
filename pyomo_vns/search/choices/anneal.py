"""Simulated annealing with ejection chains (Yagiura, Ibaraki and Glover 2004) and adaptive prices."""

import numpy as np

from ...kernel.halt import halted
from ...kernel.jit import entry_kernel, kernel
from ...kernel.pointers import as_pointers, short_loops
from ...kernel.rng import below
from .moves import add_column, conclude, estimate, take
from .state import DRAWS, LONGEST_MOVE, ROUND_WORK, STRIDE, Choices, State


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
                state.worth[triggers.other[place]] += (
                    (count == 0 or place == holder) * triggers.weight[place] * worth
                )
            state.holding[term], state.holder[term], on = count, holder, count > 0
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
            listed += (
                estimate(choices, state, choices.rows.other[entry]) > -2 * info.optimism * info.temperature
                or state.slack[row] < 0
            )
        state.listed[row] = listed
    entries = columns.start[choices.column_count] + triggers.start[choices.column_count - options]
    info.work += 4 * (entries + choices.column_count + choices.rows.start[choices.row_count])


@kernel
def _strain(state: State, row: int, slack: float) -> float:
    """What a row loses by not being just full, beyond what the duals account for."""
    dual = state.dual[row]
    return max((1 - state.info[0].thrift) * dual * slack, (dual - state.price[row]) * slack)


@kernel
def _most_strained(choices: Choices, state: State, step: int, rng: np.ndarray) -> int:
    """Of the rows that the move has touched from some step on, with some luck; -1 if none is."""
    short_loops()
    info, columns, row, most, offset = state.info[0], choices.columns, -1, 0.0, below(rng, DRAWS)
    for turn in range(0 if info.strict else 2 * step, 2 * info.length):
        option = state.trail[turn]
        for entry in range(columns.start[option], columns.start[option + 1]):
            touched = int(columns.other[entry])
            strain = _strain(state, touched, state.slack[touched]) * state.draws[offset + entry % STRIDE]
            strain *= 1e6 if info.strict and state.slack[touched] < 0 else 1.0
            if strain > most:
                row, most = touched, strain
    return row


@kernel
def _relief(choices: Choices, state: State, option: int, sign: float, for_real: bool) -> float:
    """By how much adding an option's column to the rows, or taking it off, lessens their strain."""
    short_loops()
    columns, relief = choices.columns, 0.0
    for entry in range(columns.start[option], columns.start[option + 1]):
        row = columns.other[entry]
        before = state.slack[row]
        after = before - sign * columns.weight[entry]
        if for_real:
            state.slack[row] = after
        relief += _strain(state, row, before) - _strain(state, row, after)
    state.info[0].work += 3 + 3 * (columns.start[option + 1] - columns.start[option])
    return relief


@kernel
def _mender(choices: Choices, state: State, row: int, rng: np.ndarray) -> tuple[int, float]:
    """The best of some options that would bring a row nearer to full, and its estimate.

    An option that is taken and in the way offers the others of its group.
    """
    short_loops()
    info, best, most, left = state.info[0], -1, -np.inf, state.info[0].sample
    listed, first = state.listed[row], choices.rows.start[row]
    at, doubt = below(rng, listed), -2 * info.optimism * info.temperature
    for _ in range(min(listed, 8 * left)):
        at = at + 1 if at + 1 < listed else 0
        entry = state.shortlist[first + at]
        option = choices.rows.other[entry]
        group = choices.group[option]
        old = state.taken[group]
        info.work += 3
        if state.moved_at[group] == info.move or (old == option) == (
            choices.rows.weight[entry] * state.slack[row] > 0
        ):
            continue
        begin, end = (
            (choices.first[group], choices.first[group + 1]) if old == option else (option, option + 1)
        )
        freed = _relief(choices, state, old, -1.0, True)
        for new in range(begin, end):
            gain = estimate(choices, state, new)
            info.work += 2
            if new != old and (gain > doubt or new + 1 == end):
                gain += freed + _relief(choices, state, new, 1.0, False)
                left -= 1
                if gain > most:
                    best, most = new, gain
        for entry in range(choices.columns.start[old], choices.columns.start[old + 1]):
            state.slack[choices.columns.other[entry]] -= choices.columns.weight[entry]
        if left <= 0:
            break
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
def _try_move(choices: Choices, state: State, option: int, row: int, rng: np.ndarray) -> None:
    """Take an option, or mend a row. Then mend what that strains, until the Metropolis test passes."""
    short_loops()
    info, keep = state.info[0], False
    info.move, info.length, info.energy = info.move + 1, 0, 0.0
    credit = info.temperature * state.draws[below(rng, DRAWS)]
    allowed = info.violations if info.strict and info.violations == 0 else choices.row_count
    for link in range(info.links + 1):
        if option < 0:
            option, gain = _mender(choices, state, row, rng)
            if option < 0 or (link == info.links and info.energy + gain + credit < 0):
                break
        step = info.length
        if not take(choices, state, option, rng):
            break
        if info.violations == 0 and info.value > info.best_value:
            _note_record(choices, state)
        keep = info.energy + credit >= 0 and info.violations <= allowed
        if keep or link == info.links or info.length == LONGEST_MOVE:
            break
        option, row = -1, _most_strained(choices, state, step, rng)
        if row < 0:
            break
    info.uphill += keep and info.energy < -0.3 * info.temperature
    conclude(choices, state, keep)


@kernel
def _adapt_prices(choices: Choices, state: State) -> None:
    """Towards the price at which each row is violated for a given share of the time."""
    short_loops()
    info = state.info[0]
    rise = min(0.2, info.rate * (1 - info.tolerated) * max(1.0, info.violations / 4))
    fall = info.rate * info.tolerated * (not info.strict)
    for row in range(choices.row_count):
        factor = 1 + (rise if state.slack[row] < 0 else -fall)
        state.price[row] = min(max(state.price[row] * factor, state.least_price[row]), state.most_price[row])
    info.work += choices.row_count


@entry_kernel
def anneal(given: Choices, kept: State, work: int, rng: np.ndarray, halt: np.ndarray) -> None:
    """At one temperature, sweep over the options whose estimate is not too bad, and the violated rows."""
    short_loops()
    choices, state = as_pointers(given), as_pointers(kept)
    info, options = state.info[0], choices.options
    info.work, info.uphill, info.sweeps = 0, 0, 0.0
    _refresh(choices, state)
    work += info.work
    if info.violations == 0:
        _note_record(choices, state)
    doubt, adapted = -info.optimism * info.temperature, info.work
    while info.work < work and not halted(halt):
        first, offset, changed = info.cursor, below(rng, DRAWS), -1
        end = info.cursor = min(first + STRIDE, options + choices.row_count)
        for place in range(first, end):
            if place < options:
                if estimate(choices, state, place) <= doubt * state.draws[offset + place - first]:
                    continue
                if state.taken[choices.group[place]] == place or choices.group[place] == changed:
                    info.work += 5
                    continue
            elif state.slack[place - options] >= 0:
                continue
            _try_move(choices, state, place if place < options else -1, place - options, rng)
            if place < options and state.taken[choices.group[place]] == place:
                changed = choices.group[place]  # or its next option would undo each uphill step at once
        info.sweeps += (end - first) / (options + choices.row_count)
        info.cursor *= end < options + choices.row_count
        info.work += 2 * (end - first) + 10
        if info.work - adapted > ROUND_WORK + 10 * choices.row_count:
            _adapt_prices(choices, state)
            adapted = info.work
