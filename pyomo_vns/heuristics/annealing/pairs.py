"""The products of items. A move that is only tried looks its own up, and a kept one updates the gains."""

import numpy as np

from ...jit.compiler import kernel
from ...jit.pointers import short_loops
from .state import LOOKUP_WORK, PAIR_WORK, Choices, State


@kernel
def row_of_layer(choices: Choices, layer: int) -> int:
    """The row whose products are a layer after the first."""
    return choices.row_count - choices.layers + layer


@kernel
def pair_weight(choices: Choices, state: State, option: int, row: int) -> float:
    """What an option's products add to its weight in a row."""
    layer = row - row_of_layer(choices, 0)
    return state.gain[layer * choices.layer_size + choices.item[option]] if layer > 0 else 0.0


@kernel
def pair_worth(choices: Choices, state: State, option: int) -> float:
    """What an option's products are worth, with the rows valued at their duals."""
    short_loops()
    item = choices.item[option]
    worth = state.gain[item]
    for layer in range(1, choices.layers):
        worth -= state.dual[row_of_layer(choices, layer)] * state.gain[layer * choices.layer_size + item]
    return worth


@kernel
def _product(choices: Choices, item: int, place: int) -> float:
    """What an item adds to one place in the gains."""
    short_loops()
    pairs = choices.pairs
    at = np.int64(pairs.indptr[item])
    count = np.int64(pairs.indptr[item + 1]) - at
    if count == 0:
        return 0.0
    while count > 1:
        half = count >> 1
        at += half * (pairs.indices[at + half] <= place)
        count -= half
    return pairs.data[at] * (pairs.indices[at] == place)


@kernel
def pair_change(choices: Choices, state: State, step: int, layer: int) -> float:
    """What the products of a layer gain by one step of the move, after the steps before it."""
    short_loops()
    start = layer * choices.layer_size
    nobody = choices.layer_size - 1
    change = 0.0
    for turn in range(2 * step, 2 * step + 2):  # in the trail, an option that is taken has an even place
        item = choices.item[state.trail[turn]]
        gain = state.gain[start + item]
        for earlier in range(turn * (item != nobody)):
            other = choices.item[state.trail[earlier]]
            if other != nobody:
                gain += (1 - 2 * (earlier & 1)) * _product(choices, item, start + other)
                state.info[0].work += LOOKUP_WORK
        change += (1 - 2 * (turn & 1)) * gain
    return change


@kernel
def spread_pairs(choices: Choices, state: State, option: int, sign: float) -> None:
    """Update the gains for an option that is taken (1) or given up (-1)."""
    pairs = choices.pairs
    item = choices.item[option]
    for entry in range(pairs.indptr[item], pairs.indptr[item + 1]):
        state.gain[pairs.indices[entry]] += sign * pairs.data[entry]
    state.info[0].work += PAIR_WORK * np.int64(pairs.indptr[item + 1] - pairs.indptr[item])
