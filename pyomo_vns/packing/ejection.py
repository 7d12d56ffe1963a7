"""The ejection search, after Buljubašić and Vasquez (2016).

A step puts one or two units of the pool into a bin and ejects up to two, for the greatest gain in weight. A
unit's weight grows while it waits in the pool, so that those which are hard to place come first.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit.arrays import copy
from ..jit.compiler import entry_kernel, kernel
from ..jit.rng import below
from .bins import NONE, Bins, Lots, has_room, is_allowed, list_lots, move, sample
from .layout import Layout

SLOT_WORK = 0.12  # nanoseconds for one resource of one slot
STEP_WORK = 900
UNIT_WORK = 5  # for each unit of the pool


class Ejection(NamedTuple):
    """What the search keeps beside its bins. Each bin has some slots, one for each lot that could leave it.

    The slots are in single precision, so that many are compared at once. They only pick the candidates.
    """

    weights: np.ndarray  # by unit
    growths: np.ndarray
    frozen_until: np.ndarray
    scales: np.ndarray  # by resource, as in a volume
    slot_units: np.ndarray  # by slot: two units
    slot_rooms: np.ndarray  # by resource and slot: the bin's room without those
    slot_costs: np.ndarray  # by slot: what is lost with those, and infinite if the slot is not in use
    scores: np.ndarray  # by slot of the window
    offered: Lots
    ejectable: Lots
    leaving: np.ndarray  # by resource


@kernel
def _weight(state: Ejection, units: np.ndarray) -> float:
    first = 0.0 if units[0] == NONE else state.weights[units[0]]
    return first if units[1] == NONE else first + state.weights[units[1]]


@kernel
def _refresh(layout: Layout, bins: Bins, state: Ejection, params: Any, rng: np.ndarray, home: int) -> None:
    """Fill the slots of a bin. One with more room is preferred, so that full bins stay as they are."""
    lots = state.ejectable
    count = list_lots(layout, bins, sample(bins, home, rng, lots.sample), lots)
    start = home * len(lots.units)
    free = 0.0
    for resource in range(len(state.scales)):
        free += bins.room[home, resource] * state.scales[resource]
        for lot in range(count):
            state.slot_rooms[resource, start + lot] = bins.room[home, resource] + lots.sizes[lot, resource]
    for lot in range(len(lots.units)):
        copy(lots.units[lot], state.slot_units[start + lot])
        cost = _weight(state, lots.units[lot]) - params.room_bonus * free if lot < count else np.inf
        state.slot_costs[start + lot] = cost


@entry_kernel
def fill_slots(layout: Layout, bins: Bins, state: Ejection, params: Any, rng: np.ndarray) -> None:
    """Fill the slots of every bin, before the first step."""
    for home in range(len(bins.kinds)):
        _refresh(layout, bins, state, params, rng, home)


@kernel
def _score(state: Ejection, sizes: np.ndarray, start: int) -> None:
    """Score the window of slots from `start` on by their costs, or as infinite if a lot does not fit."""
    scores = state.scores
    copy(state.slot_costs[start : start + len(scores)], scores)
    for resource in range(len(sizes)):
        rooms = state.slot_rooms[resource, start:]
        size = np.float32(sizes[resource])
        for slot in range(len(scores)):
            scores[slot] = scores[slot] if rooms[slot] >= size else np.float32(np.inf)


@kernel
def _is_open(layout: Layout, bins: Bins, state: Ejection, entering: int, slot: int, now: int) -> bool:
    """Whether a lot of the pool may take the place of a slot's units."""
    home = slot // len(state.ejectable.units)
    units = state.slot_units[slot]
    for resource in range(len(state.leaving)):
        state.leaving[resource] = 0
    for unit in units:
        if unit != NONE:
            if state.frozen_until[unit] > now:
                return False
            for resource in range(len(state.leaving)):
                state.leaving[resource] += layout.sizes[bins.items[unit], resource]
    fits = has_room(bins.room[home], state.offered.sizes[entering], state.leaving)
    return fits and is_allowed(layout, bins, home, state.offered.units[entering], units)


@kernel
def _best_exchange(
    layout: Layout, bins: Bins, state: Ejection, offers: int, start: int, now: int
) -> tuple[int, int]:
    """The best lot of the pool with its slot in the window, or NONE twice."""
    best = (NONE, NONE)
    best_gain = -np.inf
    scores = state.scores
    for entering in range(1, offers):
        weight = _weight(state, state.offered.units[entering])
        ceiling = np.float32(weight - best_gain)
        _score(state, state.offered.sizes[entering], start)
        for slot in range(len(scores)):
            if scores[slot] < ceiling and _is_open(layout, bins, state, entering, start + slot, now):
                best = (entering, start + slot)
                best_gain = weight - scores[slot]
                ceiling = scores[slot]
    return best


@entry_kernel
def eject(
    layout: Layout, bins: Bins, state: Ejection, params: Any, rng: np.ndarray, now: int, end: int, work: int
) -> tuple[int, int]:
    """Step until the pool is empty, step `end` has come or the work is done. Return both counts."""
    pool = len(bins.kinds)
    beyond = len(state.slot_costs) - len(state.scores)
    done = 0
    while bins.first[pool] != NONE and now < end and done < work:
        now += 1
        offers = list_lots(layout, bins, sample(bins, pool, rng, state.offered.sample), state.offered)
        # A window may stick out at either end, so that every slot is as likely to be in it.
        start = min(max(below(rng, beyond + 2 * len(state.scores)) - len(state.scores), 0), beyond)
        entering, slot = _best_exchange(layout, bins, state, offers, start, now)
        home = below(rng, pool) if slot == NONE else slot // len(state.ejectable.units)
        for side in range(0 if slot == NONE else 2):
            unit = state.offered.units[entering, side]
            move(layout, bins, state.slot_units[slot, side], pool)
            move(layout, bins, unit, home)
            if unit != NONE:
                state.frozen_until[unit] = now + params.least_tenure + below(rng, params.tenures)
        _refresh(layout, bins, state, params, rng, home)
        done += STEP_WORK + int(SLOT_WORK * offers * len(state.scores) * (len(state.scales) + 4))
        unit = bins.first[pool]
        while unit != NONE:
            state.weights[unit] += state.growths[unit]
            unit = bins.following[unit]
            done += UNIT_WORK
    return now, done
