"""One sweep of the in-the-middle method over the rows."""

from typing import NamedTuple

import numpy as np

from ...jit.compiler import entry_kernel, kernel
from ...jit.pointers import short_loops
from ...jit.rng import next_shuffled
from .counts import Counts

ENTRY_WORK = 5
ROW_WORK = 15  # nanoseconds


class State(NamedTuple):
    """What an attempt changes as it goes."""

    x: np.ndarray
    gain: np.ndarray  # by item: its profit, less the duals and with the preferences of its rows
    dual: np.ndarray
    preference: np.ndarray  # by entry
    holding: np.ndarray  # by row: the literals that hold
    order: np.ndarray  # of the rows
    leaders: np.ndarray  # room for the largest gains of a row


@kernel
def _lead(counts: Counts, state: State, row: int, memory: float) -> None:
    """Let the row's preferences fade, and list its largest gains, one more than its level."""
    short_loops()
    rows = counts.rows
    leaders = state.leaders
    level = counts.level[row]
    for place in range(level + 1):
        leaders[place] = -np.inf
    for entry in range(rows.indptr[row], rows.indptr[row + 1]):
        item = rows.indices[entry]
        sign = rows.data[entry]
        state.gain[item] -= sign * (1 - memory) * state.preference[entry]
        state.preference[entry] *= memory
        gain = sign * state.gain[item]
        place = level
        if gain > leaders[level]:
            while place > 0 and gain > leaders[place - 1]:
                leaders[place] = leaders[place - 1]
                place = place - 1
            leaders[place] = gain


@kernel
def _settle(counts: Counts, state: State, row: int, push: float, min_push: float) -> None:
    """Put the dual between the last literal that the row wants and the next, and push the two apart."""
    short_loops()
    rows = counts.rows
    columns = counts.columns
    level = counts.level[row]
    rejected = state.leaders[level]
    wanted = state.leaders[level - 1] if level else rejected + min_push
    middle = state.dual[row] + (wanted + rejected) / 2
    dual = min(max(middle, counts.min_dual[row]), counts.max_dual[row])
    step = dual - state.dual[row]
    state.dual[row] = dual
    push = (push * (wanted - rejected) + min_push) * (dual == middle)
    for entry in range(rows.indptr[row], rows.indptr[row + 1]):
        item = rows.indices[entry]
        sign = rows.data[entry]
        holds = sign * state.gain[item] > step
        change = push if holds else -push
        state.preference[entry] += change
        state.gain[item] += sign * (change - step)
        if state.x[item] != (holds == (sign > 0)):
            state.x[item] = 1 - state.x[item]
            for place in range(columns.indptr[item], columns.indptr[item + 1]):
                state.holding[columns.indices[place]] += (2.0 * state.x[item] - 1) * columns.data[place]


@entry_kernel
def sweep(
    counts: Counts, state: State, memory: float, push: float, min_push: float, rng: np.ndarray
) -> tuple[int, int]:
    """Settle, in a random order, each row that is violated, or has slack and a dual all the same.

    Return how many there were, and the work.
    """
    short_loops()
    unsettled = 0
    entries = 0.0
    for turn in range(len(state.order)):
        row = next_shuffled(rng, state.order, turn, len(state.order))
        excess = state.holding[row] - counts.level[row]
        violated = counts.max_dual[row] > 0 if excess > 0 else counts.min_dual[row] < 0
        if excess != 0 and (violated or state.dual[row] != 0):
            _lead(counts, state, row, memory)
            _settle(counts, state, row, push, min_push)
            unsettled += 1
            entries += counts.rows.indptr[row + 1] - counts.rows.indptr[row]
    return unsettled, int(ENTRY_WORK * entries) + ROW_WORK * len(state.order)
