"""The ejection search, after Buljubašić and Vasquez (2016).

A step puts one or two units of the pool into a bin and ejects up to two, for the greatest gain in weight. An
item's weight grows while it waits in the pool, so that those which are hard to place come first.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit.arrays import copy
from ..jit.compiler import entry_kernel, kernel
from ..jit.rng import below
from .bins import NONE, Bins, Lots, has_room, is_allowed, list_lots, move, sample
from .layout import Layout

LOT_WORK = 9  # nanoseconds
PAIR_WORK = 2  # for a lot of the pool against one of a bin
STEP_WORK = 300


class Ejection(NamedTuple):
    """What the search keeps beside its bins."""

    weights: np.ndarray  # by item
    growths: np.ndarray
    frozen_until: np.ndarray  # by unit
    offered: Lots
    offered_weights: np.ndarray  # by lot
    order: np.ndarray  # of those lots, the heaviest first
    ejectable: Lots
    chosen: np.ndarray  # the two units that enter, and the two that leave


@kernel
def _weight(bins: Bins, state: Ejection, units: np.ndarray) -> float:
    first = 0.0 if units[0] == NONE else state.weights[bins.items[units[0]]]
    return first if units[1] == NONE else first + state.weights[bins.items[units[1]]]


@kernel
def _offer(layout: Layout, bins: Bins, state: Ejection, now: int, rng: np.ndarray) -> int:
    """List and sort the lots of some units of the pool, without the empty one. Return how many."""
    drawn = sample(bins, len(bins.kinds), state.frozen_until, now, rng, state.offered.sample)
    count = list_lots(layout, bins, drawn, state.offered) - 1
    for lot in range(1, count + 1):
        state.offered_weights[lot] = _weight(bins, state, state.offered.units[lot])
        place = lot - 1
        while place and state.offered_weights[state.order[place - 1]] < state.offered_weights[lot]:
            state.order[place] = state.order[place - 1]
            place -= 1
        state.order[place] = lot
    return count


@kernel
def _best_exchange(
    layout: Layout, bins: Bins, state: Ejection, params: Any, rng: np.ndarray, now: int
) -> tuple[int, int]:
    """Put the best exchange with some of the bins into `chosen`. Return its bin, or NONE, and the work."""
    offered = state.offered
    ejectable = state.ejectable
    offers = _offer(layout, bins, state, now, rng)
    best = NONE
    best_gain = -np.inf
    work = STEP_WORK
    target = below(rng, len(bins.kinds))
    for _ in range(min(params.window, len(bins.kinds))):
        target = target + 1 if target + 1 < len(bins.kinds) else 0
        drawn = sample(bins, target, state.frozen_until, now, rng, ejectable.sample)
        for leaving in range(list_lots(layout, bins, drawn, ejectable)):
            lost = _weight(bins, state, ejectable.units[leaving])
            work += LOT_WORK
            for entering in state.order[:offers]:
                gain = state.offered_weights[entering] - lost
                if gain <= best_gain:
                    break
                work += PAIR_WORK
                if not has_room(bins.room[target], offered.sizes[entering], ejectable.sizes[leaving]):
                    continue
                if is_allowed(layout, bins, target, offered.units[entering], ejectable.units[leaving]):
                    best = target
                    best_gain = gain
                    copy(offered.units[entering], state.chosen)
                    copy(ejectable.units[leaving], state.chosen[2:])
    return best, work


@entry_kernel
def eject(
    layout: Layout, bins: Bins, state: Ejection, params: Any, rng: np.ndarray, now: int, end: int, work: int
) -> tuple[int, int]:
    """Make steps until the pool is empty, step `end` has come or the work is done. Return the step and the work."""
    pool = len(bins.kinds)
    done = 0
    while bins.first[pool] != NONE and now < end and done < work:
        now += 1
        target, step_work = _best_exchange(layout, bins, state, params, rng, now)
        done += step_work
        for side in range(2 if target != NONE else 0):
            move(layout, bins, state.chosen[2 + side], pool)
            move(layout, bins, state.chosen[side], target)
            if state.chosen[side] != NONE:
                state.frozen_until[state.chosen[side]] = now + params.least_tenure + below(rng, params.tenures)
        unit = bins.first[pool]
        while unit != NONE:
            state.weights[bins.items[unit]] += state.growths[bins.items[unit]]
            unit = bins.following[unit]
            done += LOT_WORK
    return now, done
