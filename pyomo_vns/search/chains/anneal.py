"""Simulated annealing with ejection chains, in time proportional to the nonzeros that it touches.

It serves models with many sparse rows, where a dense core would be mostly zeros. A move flips one item,
then mends each row that this violates by flipping another, and so on. Until there is a feasible solution
it instead lowers a weighted violation, raising the weight of rows that stay violated (Morris 1993).
"""

from typing import NamedTuple

import numpy as np

from ...kernel.arrays import Lines
from ...kernel.halt import halted
from ...kernel.jit import entry_kernel, kernel
from ...kernel.rng import below, uniform

CHAIN = 24  # the most flips in a move
SAMPLE = 6  # the items compared for mending a row
ENTRY_WORK = 4


class Model(NamedTuple):
    profit: np.ndarray
    columns: Lines
    rows: Lines
    charge: np.ndarray  # by item: its weights at the dual prices
    order: np.ndarray  # the items with which a move may begin, the likeliest first
    exclusive: np.ndarray  # by row: whether it has room for only one of its items
    only_packing: bool  # whether no weight is negative
    step: float


class State(NamedTuple):
    info: np.ndarray
    x: np.ndarray
    slack: np.ndarray
    price: np.ndarray  # by row: the weight of a unit of violation
    holder: np.ndarray  # by row: the XOR of its items that are in; for an exclusive row, that one item
    violated: np.ndarray  # the first `info.violations` are the violated rows
    place: np.ndarray  # by violated row: its position in `violated`
    moved_at: np.ndarray  # by item: the number of the move that last flipped it
    chain: np.ndarray
    sample: np.ndarray
    best_x: np.ndarray
    changed: np.ndarray  # the items that may differ from `best_x`
    listed: np.ndarray  # by item: whether it is in `changed`


@kernel
def flip(model: Model, state: State, item: int) -> None:
    info, columns = state.info[0], model.columns
    sign = 1.0 - 2.0 * state.x[item]
    state.x[item] ^= 1
    info.value += sign * model.profit[item]
    for entry in range(columns.start[item], columns.start[item + 1]):
        row = columns.other[entry]
        state.holder[row] ^= item
        before = state.slack[row]
        state.slack[row] = after = before - sign * columns.weight[entry]
        if after < 0 <= before:
            state.violated[info.violations], state.place[row] = row, info.violations
            info.violations += 1
        elif before < 0 <= after:
            info.violations -= 1
            last = state.violated[info.violations]
            state.violated[state.place[row]], state.place[last] = last, state.place[row]
    info.work += 10 + ENTRY_WORK * int(columns.start[item + 1] - columns.start[item])


@kernel
def added_violation(model: Model, state: State, item: int) -> float:
    """What a flip would add to the weighted violation."""
    columns, sign, change = model.columns, 1.0 - 2.0 * state.x[item], 0.0
    for entry in range(columns.start[item], columns.start[item + 1]):
        row = columns.other[entry]
        slack = state.slack[row]
        change += state.price[row] * (min(slack, 0.0) - min(slack - sign * columns.weight[entry], 0.0))
    state.info[0].work += 10 + ENTRY_WORK * int(columns.start[item + 1] - columns.start[item]) // 2
    return change


@kernel
def _gain(model: Model, state: State, item: int, thrift: float) -> float:
    return (1.0 - 2.0 * state.x[item]) * (model.profit[item] - thrift * model.charge[item])


@kernel
def _cost(model: Model, state: State, item: int, thrift: float) -> float:
    return added_violation(model, state, item) - _gain(model, state, item, thrift)


@kernel
def _mender(model: Model, state: State, row: int, since: int, thrift: float, rng: np.ndarray) -> int:
    """The best of a few items that would relieve a row and have not moved since a given move; -1 if none."""
    rows = model.rows
    first, length = int(rows.start[row]), int(rows.start[row + 1] - rows.start[row])
    offset, found, looked = below(rng, length), 0, 0
    while looked < length and found < SAMPLE:
        looked, offset = looked + 1, offset + 1 if offset + 1 < length else 0
        entry = np.uint64(first + offset)
        item = state.sample[found] = rows.other[entry]
        found += ((rows.weight[entry] > 0) == (state.x[item] == 1)) & (state.moved_at[item] < since)
    state.info[0].work += 2 * looked
    if found <= 1:
        return int(state.sample[0]) if found else -1
    best, least_cost = -1, np.inf
    for index in range(found):
        cost = _cost(model, state, state.sample[index], thrift)
        if cost < least_cost:
            best, least_cost = int(state.sample[index]), cost
    return best


@kernel
def _note_change(state: State, item: int) -> None:
    if not state.listed[item]:
        state.listed[item], state.changed[state.info[0].changes] = True, item
        state.info[0].changes += 1


@kernel
def _lower_violation(model: Model, state: State, rng: np.ndarray) -> None:
    info = state.info[0]
    row = state.violated[below(rng, info.violations)]
    item = _mender(model, state, row, info.move - 2 - below(rng, 8), 1.0, rng)
    cost = _cost(model, state, item, 1.0) if item >= 0 else 0.0
    if cost >= 0:
        state.price[row] = min(1.1 * state.price[row], 1e100)
    if item >= 0 and (cost < 0 or below(rng, 50) == 0):
        flip(model, state, item)
        state.moved_at[item] = info.move
        _note_change(state, item)


@kernel
def _eviction_gain(model: Model, state: State, item: int, thrift: float) -> float:
    """The gain from dropping the items that share an exclusive row with one that is about to enter."""
    columns, gain, stamp = model.columns, 0.0, state.info[0].move - 1
    for entry in range(columns.start[item], columns.start[item + 1]):
        row = columns.other[entry]
        holder = state.holder[row]
        blocks = model.exclusive[row] & (state.slack[row] < columns.weight[entry])
        holder = holder if blocks else np.uint32(item)
        gain -= (blocks & (state.moved_at[holder] != stamp)) * (
            model.profit[holder] - thrift * model.charge[holder]
        )
        state.moved_at[holder] = stamp
    state.info[0].work += 2 * int(columns.start[item + 1] - columns.start[item])
    return gain


@kernel
def _try_chain(model: Model, state: State, temperature: float, thrift: float, rng: np.ndarray) -> None:
    """Make one compound move, and keep it if it ends feasible and passes the Metropolis test."""
    info = state.info[0]
    rank = 1 - uniform(rng)
    item = int(model.order[int(len(model.order) * rank * rank)])
    # The test is drawn first, so that a chain that has already lost too much ends early.
    credit, length = -temperature * np.log(uniform(rng)), 0
    entering = model.only_packing and not state.x[item]
    if (
        entering
        and credit + _gain(model, state, item, thrift) + _eviction_gain(model, state, item, thrift) < 0
    ):
        return
    while item >= 0 and length < CHAIN:
        credit += _gain(model, state, item, thrift)
        if credit < 0 and state.x[item] and model.only_packing:
            break
        flip(model, state, item)
        state.moved_at[item], state.chain[length] = info.move, item
        length += 1
        if info.violations == 0 or info.violations > CHAIN * CHAIN:
            break
        item = _mender(model, state, state.violated[below(rng, info.violations)], info.move, thrift, rng)
    accepted = info.violations == 0 and credit >= 0
    for index in range(length):
        if accepted:
            _note_change(state, state.chain[index])
        else:
            flip(model, state, state.chain[index])


@entry_kernel
def anneal_chains(
    model: Model,
    state: State,
    temperature: float,
    thrift: float,
    work: int,
    rng: np.ndarray,
    halt: np.ndarray,
) -> None:
    """`thrift` is the share of an item's charge that counts against its profit."""
    info = state.info[0]
    info.work = 0
    while not halted(halt):
        if info.violations == 0 and info.value >= info.best_value + model.step:
            info.best_value = info.value
            for index in range(info.changes):
                item = state.changed[index]
                state.best_x[item], state.listed[item] = state.x[item], False
            info.changes = 0
        if info.work >= work:
            break
        info.move += 2  # the number between two moves marks the items that `_eviction_gain` has counted
        info.work += 25
        if info.violations:
            _lower_violation(model, state, rng)
        else:
            _try_chain(model, state, temperature, thrift, rng)
