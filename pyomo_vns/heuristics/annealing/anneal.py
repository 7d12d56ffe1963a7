"""Simulated annealing with ejection chains (Yagiura, Ibaraki and Glover 2004) and adaptive penalties."""

import numpy as np

from ...jit.compiler import entry_kernel, kernel
from ...jit.halt import halted
from ...jit.pointers import as_pointers, short_loops
from ...jit.rng import below
from .families import exchange_families
from .moves import add_column, add_to_layer, conclude, estimate, take
from .pairs import pair_weight, pair_worth
from .state import (
    DRAWS,
    ENTRY_WORK,
    ESTIMATE_WORK,
    MAX_MOVE_LENGTH,
    REFRESH_WORK,
    SKIP_WORK,
    STRIDE,
    STRIDE_WORK,
    Choices,
    State,
)


@kernel
def _repair_threshold(state: State) -> float:
    """The estimate above which an option is considered for a repair."""
    return -state.params.shortlist_optimism * state.info[0].optimism * state.info[0].temperature


@kernel
def _refresh(choices: Choices, state: State) -> None:
    """Compute all from the options that are taken, at the present duals. It also ends any drift."""
    short_loops()
    info = state.info[0]
    columns = choices.columns
    triggers = choices.triggers
    excludes = choices.excludes
    options = choices.options
    info.value = 0.0
    info.violations = 0
    for row in range(choices.row_count):
        state.slack[row] = choices.capacity[row]
        info.violations += state.slack[row] < 0 and choices.soft_cost[row] == np.inf
    for column in range(choices.column_count):
        worth = choices.profit[column]
        for entry in range(columns.indptr[column], columns.indptr[column + 1]):
            worth -= state.dual[columns.indices[entry]] * columns.data[entry]
        state.worth[column] = worth
        if column < options:
            state.blocked[column] = 0.0
            on = state.taken[choices.group[column]] == column
        else:
            term = column - options
            count = 0
            holder = 0
            for place in range(triggers.indptr[term], triggers.indptr[term + 1]):
                option = triggers.indices[place]
                holds = (state.taken[choices.group[option]] == option) == (triggers.data[place] > 0)
                count = count + holds
                holder = holder ^ (place * holds)
            for place in range(triggers.indptr[term], triggers.indptr[term + 1] * (count < 2)):
                state.worth[triggers.indices[place]] += (
                    (count == 0 or place == holder) * triggers.data[place] * worth
                )
            state.holding[term] = count
            state.holder[term] = holder
            on = count > 0
        if on:
            add_column(choices, state, column, 1.0)
    for option in range(options):
        other = choices.fallback[option]
        state.loss[option] = state.worth[option] - state.worth[other] if other >= 0 else 0.0
        if choices.layers and other >= 0:
            state.loss[option] += pair_worth(choices, state, option) - pair_worth(choices, state, other)
    for group in range(choices.groups):
        option = state.taken[group]
        for entry in range(excludes.indptr[option], excludes.indptr[option + 1]):
            state.blocked[excludes.indices[entry]] += state.loss[option]
        for layer in range(choices.layers):  # each product counts at both of its items
            add_to_layer(
                choices, state, layer, state.gain[layer * choices.layer_size + choices.item[option]] / 2
            )
    threshold = _repair_threshold(state)
    for row in range(choices.row_count):
        first = choices.rows.indptr[row]
        listed = 0
        for entry in range(first, choices.rows.indptr[row + 1]):
            state.shortlist[first + listed] = entry
            listed += (
                estimate(choices, state, choices.rows.indices[entry]) > threshold or state.slack[row] < 0
            )
        state.listed[row] = listed
    entries = columns.indptr[choices.column_count] + triggers.indptr[choices.column_count - options]
    info.work += REFRESH_WORK * (entries + choices.column_count + choices.rows.indptr[choices.row_count])


@kernel
def _violation(state: State, row: int, slack: float) -> float:
    """What a row loses by being overfull or by wasting room, beyond what the duals account for."""
    dual = state.dual[row]
    return max((1 - state.info[0].slack_reward) * dual * slack, (dual - state.penalty_weight[row]) * slack)


@kernel
def _most_violated(choices: Choices, state: State, step: int, rng: np.ndarray) -> int:
    """The worst, with some noise, of the rows that the move has touched from a step on; -1 if none is off."""
    short_loops()
    info = state.info[0]
    columns = choices.columns
    row = -1
    most = 0.0
    offset = below(rng, DRAWS)
    for turn in range(0 if info.strict else 2 * step, 2 * info.length):
        option = state.trail[turn]
        for entry in range(columns.indptr[option], columns.indptr[option + 1]):
            touched = int(columns.indices[entry])
            violation = (
                _violation(state, touched, state.slack[touched]) * state.draws[offset + entry % STRIDE]
            )
            violation *= state.params.strict_priority if info.strict and state.slack[touched] < 0 else 1.0
            if violation > most:
                row = touched
                most = violation
    return row


@kernel
def _repair_gain(choices: Choices, state: State, option: int, sign: float, for_real: bool) -> float:
    """By how much adding an option's column to the rows, or taking it off, lessens their violation."""
    short_loops()
    columns = choices.columns
    gain = 0.0
    for entry in range(columns.indptr[option], columns.indptr[option + 1]):
        row = columns.indices[entry]
        before = state.slack[row]
        after = before - sign * (columns.data[entry] + pair_weight(choices, state, option, row))
        if for_real:
            state.slack[row] = after
        gain += _violation(state, row, before) - _violation(state, row, after)
    state.info[0].work += ENTRY_WORK * (1 + columns.indptr[option + 1] - columns.indptr[option])
    return gain


@kernel
def _best_repair(choices: Choices, state: State, row: int, rng: np.ndarray) -> tuple[int, float]:
    """The best of some options that would bring a row nearer to full, and its estimate.

    An option that is taken and in the way offers the others of its group.
    """
    short_loops()
    info = state.info[0]
    best = -1
    most = -np.inf
    left = state.info[0].sample
    listed = state.listed[row]
    first = choices.rows.indptr[row]
    at = below(rng, listed)
    threshold = _repair_threshold(state)
    for _ in range(min(listed, state.params.looks_per_sample * left)):
        at = at + 1 if at + 1 < listed else 0
        entry = state.shortlist[first + at]
        option = choices.rows.indices[entry]
        group = choices.group[option]
        old = state.taken[group]
        info.work += ENTRY_WORK
        weight = choices.rows.data[entry] + pair_weight(choices, state, option, row)
        if state.moved_at[group] == info.move or (old == option) == (weight * state.slack[row] > 0):
            continue
        begin, end = (
            (choices.first[group], choices.first[group + 1]) if old == option else (option, option + 1)
        )
        freed = _repair_gain(choices, state, old, -1.0, True)
        for new in range(begin, end):
            gain = estimate(choices, state, new)
            info.work += ESTIMATE_WORK
            if new != old and (gain > threshold or new + 1 == end):
                gain += freed + _repair_gain(choices, state, new, 1.0, False)
                left -= 1
                if gain > most:
                    best = new
                    most = gain
        for entry in range(choices.columns.indptr[old], choices.columns.indptr[old + 1]):
            freed_row = choices.columns.indices[entry]
            state.slack[freed_row] -= choices.columns.data[entry] + pair_weight(
                choices, state, old, freed_row
            )
        if left <= 0:
            break
    return best, most


@kernel
def _note_if_best(choices: Choices, state: State) -> None:
    short_loops()
    info = state.info[0]
    value = info.value
    for row in range(choices.row_count * info.has_soft_rows):
        if state.slack[row] < 0:
            value += choices.soft_cost[row] * state.slack[row]
    if value >= info.best_value + info.step:
        info.best_value = value
        for group in range(choices.groups):
            state.best[group] = state.taken[group]
        info.work += choices.groups // 4  # a plain copy


@kernel
def _try_move(choices: Choices, state: State, option: int, row: int, rng: np.ndarray) -> None:
    """Take an option, repair a row, or with neither exchange families.

    Then repair what that violates, until the Metropolis test passes.
    """
    short_loops()
    info = state.info[0]
    keep = False
    info.move = info.move + 1
    info.length = 0
    info.energy = 0.0
    credit = info.temperature * state.draws[below(rng, DRAWS)]
    allowed = info.violations if info.strict and info.violations == 0 else choices.row_count
    for link in range(info.links + 1):
        if option < 0 <= row:
            option, gain = _best_repair(choices, state, row, rng)
            if option < 0 or (link == info.links and info.energy + gain + credit < 0):
                break
        step = info.length
        if not (exchange_families(choices, state, rng) if option < 0 else take(choices, state, option, rng)):
            break
        if info.violations == 0 and info.value > info.best_value:
            _note_if_best(choices, state)
        keep = info.energy + credit >= 0 and info.violations <= allowed
        if keep or link == info.links or info.length == MAX_MOVE_LENGTH:
            break
        option = -1
        row = _most_violated(choices, state, step, rng)
        if row < 0:
            break
    info.tried += 1
    info.losses += keep and info.energy < -info.step / 2
    info.uphill += keep and info.energy < -state.params.uphill_step * info.temperature
    conclude(choices, state, keep)


@kernel
def _adapt_penalty_weights(choices: Choices, state: State) -> None:
    """Move towards the weight at which each row is violated for a given share of the time."""
    short_loops()
    info = state.info[0]
    urgency = max(1.0, info.violations / state.params.usual_violations)
    rise = min(state.params.max_increase, info.rate * (1 - info.violated_share) * urgency)
    fall = info.rate * info.violated_share * (not info.strict)
    for row in range(choices.row_count):
        factor = 1 + (rise if state.slack[row] < 0 else -fall)
        state.penalty_weight[row] = min(
            max(state.penalty_weight[row] * factor, state.min_penalty_weight[row]),
            state.max_penalty_weight[row],
        )
    info.work += choices.row_count


@entry_kernel
def anneal(given: Choices, kept: State, work: int, rng: np.ndarray, halt: np.ndarray) -> None:
    """At one temperature, sweep over the options whose estimate is not too bad, and the violated rows."""
    short_loops()
    choices = as_pointers(given)
    state = as_pointers(kept)
    info = state.info[0]
    options = choices.options
    info.work = 0
    info.tried = 0
    info.losses = 0
    info.uphill = 0
    info.sweeps = 0.0
    _refresh(choices, state)
    work += info.work
    if info.violations == 0:
        _note_if_best(choices, state)
    threshold = -info.optimism * info.temperature
    adapted = info.work
    exchanged = info.exchange_share * info.work  # the work of moving families
    while info.work < work and not halted(halt):
        first = info.cursor
        offset = below(rng, DRAWS)
        changed = -1
        end = info.cursor = min(first + STRIDE, options + choices.row_count)
        for place in range(first, end):
            if place < options:
                if estimate(choices, state, place) <= threshold * state.draws[offset + place - first]:
                    continue
                if state.taken[choices.group[place]] == place or choices.group[place] == changed:
                    info.work += SKIP_WORK
                    continue
            elif state.slack[place - options] >= 0:
                continue
            _try_move(choices, state, place if place < options else -1, place - options, rng)
            if place < options and state.taken[choices.group[place]] == place:
                changed = choices.group[place]  # or its next option would undo each uphill step at once
        while exchanged < info.exchange_share * info.work:
            exchanged -= info.work
            _try_move(choices, state, -1, -1, rng)
            exchanged += info.work
        info.sweeps += (end - first) / (options + choices.row_count)
        info.cursor *= end < options + choices.row_count
        info.work += ESTIMATE_WORK * (end - first) + STRIDE_WORK
        if info.work - adapted > info.adaptation_work:
            _adapt_penalty_weights(choices, state)
            adapted = info.work
