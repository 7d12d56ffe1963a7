"""Moving a family: the items that share a set-up go to another knapsack together, and another family returns.

One at a time they would each lose their pairs and need a second set-up, which no temperature pays for.
"""

import numpy as np

from ...jit.compiler import kernel
from ...jit.pointers import short_loops
from ...jit.rng import below
from .moves import knapsack_of, option_in, take
from .state import ENTRY_WORK, MAX_MOVE_LENGTH, Choices, State


@kernel
def _send(choices: Choices, state: State, group: int, knapsack: int, rng: np.ndarray) -> bool:
    """Add to the move a group's option in a knapsack, or else its last, which is to drop out."""
    short_loops()
    info = state.info[0]
    new = option_in(choices, state, group, knapsack)
    return info.length < MAX_MOVE_LENGTH and new != state.taken[group] and take(choices, state, new, rng)


@kernel
def _move_family(choices: Choices, state: State, member: int, knapsack: int, rng: np.ndarray) -> bool:
    """Send a taken option to a knapsack, and with it those that share its first term."""
    short_loops()
    info = state.info[0]
    triggers = choices.triggers
    first = end = 0
    if choices.terms.indptr[member] < choices.terms.indptr[member + 1]:
        term = choices.term_at[choices.terms.indices[choices.terms.indptr[member]]]
        first, end = triggers.indptr[term], triggers.indptr[term + 1]
    info.work += ENTRY_WORK * (end - first)
    for place in range(first - 1, end):
        option = member if place < first else triggers.indices[place]
        group = choices.group[option]
        is_due = state.taken[group] == option and state.moved_at[group] != info.move
        if is_due and not _send(choices, state, group, knapsack, rng):
            return False
    return True


@kernel
def exchange_families(choices: Choices, state: State, rng: np.ndarray) -> bool:
    """Begin a move with a random family, and any one that is in its way. False if that came to nothing."""
    short_loops()
    info = state.info[0]
    target = below(rng, choices.options)
    member = state.taken[choices.group[target]]
    source = knapsack_of(choices, member)
    knapsack = knapsack_of(choices, target)
    info.work += 4 * ENTRY_WORK
    if source == knapsack or not _move_family(choices, state, member, knapsack, rng):
        return False
    if knapsack < 0 or state.slack[knapsack] >= 0:
        return True
    first = choices.rows.indptr[knapsack]
    count = choices.rows.indptr[knapsack + 1] - first
    at = below(rng, count)
    for _ in range(count):
        at = at + 1 if at + 1 < count else 0
        rival = choices.rows.indices[first + at]
        info.work += 1
        if state.taken[choices.group[rival]] == rival and state.moved_at[choices.group[rival]] != info.move:
            return _move_family(choices, state, rival, source, rng)
    return True
