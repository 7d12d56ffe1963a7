"""The quadratic walk: the steps of a tabu search that follows the cost of `quadratic.py`."""

from typing import Any

import numpy as np

from ...jit.compiler import kernel, summing_kernel
from ...jit.lanes import (
    LANES,
    NARROW_LIMIT,
    add,
    at_most,
    first_lane,
    least,
    load,
    minimum,
    splat,
    store,
    subtract,
    where_bit,
)
from ...jit.pointers import pointer, short_loops
from .moves import exchange, make_tabu, slot_bits
from .state import BLANK, BLOCKED, SLOTS, Core, Quadratic
from .subproblem import NEARLY_ZERO

LARGEST_SQUARE = NARROW_LIMIT / 4  # of an item, in int16 units; leaves room for a slope of several items
NOTHING = 0  # this slot is blank, and a walk takes it as both inside and outside


@summing_kernel
def _pull_on(quadratic: Quadratic, item: int, slack: np.ndarray, stretch: float) -> float:
    pull = 0.0
    for row in range(len(slack)):
        pull += quadratic.pull[item, row] * (
            stretch * quadratic.slack[row] + quadratic.margin[row] - slack[row]
        )
    return pull


@kernel
def load_quadratic(core: Core, quadratic: Quadratic, slack: np.ndarray, greed: float, stretch: float) -> None:
    """Round the cost of the core's items to int16, for a gap that is `stretch` times that of the centre."""
    short_loops()
    largest = NEARLY_ZERO
    items = pointer(core.item, 0)
    gram = pointer(core.gram, 0)
    core.filled = 0
    for slot in range(SLOTS):
        if items[slot] != BLANK:
            largest = max(largest, quadratic.gram[items[slot], items[slot]])
            core.filled |= 1 << slot
    scale = LARGEST_SQUARE / largest
    core.movable = core.filled
    for slot in range(SLOTS):
        item = items[slot]
        slope = 0.0
        products = pointer(quadratic.gram, max(item, 0) * len(quadratic.gram))
        for other in range(slot + 1):
            product = products[max(items[other], 0)] * scale * (min(item, items[other]) != BLANK)
            gram[slot * SLOTS + other] = gram[other * SLOTS + slot] = np.int16(np.rint(product))
        if item != BLANK:
            slope = _pull_on(quadratic, item, slack, stretch) - greed / stretch * quadratic.log_odds[item]
        core.half_square[slot] = gram[slot * SLOTS + slot] >> 1
        core.slope[slot] = np.rint(min(max(slope * scale, -NARROW_LIMIT), NARROW_LIMIT))


@kernel
def cheapest_swaps(core: Core, inside: int, outside: int) -> tuple[Any, Any]:
    """For NOTHING and each slot of `outside`: the least cost of a swap with NOTHING or a slot of `inside`.

    A swap costs what its drop and its add would cost alone, less their entry of the Gram matrix.
    """
    short_loops()
    for first in (0, LANES):
        half_square = load(core.half_square, first)
        slope = load(core.slope, first)
        store(core.drop_cost, first, subtract(half_square, slope))
        store(core.add_cost, first, add(half_square, slope))
    low = where_bit(1 << NOTHING, splat(BLOCKED), splat(0))
    high = splat(0)
    while inside:
        slot = first_lane(inside)
        inside = inside & (inside - 1)
        drop_cost = splat(pointer(core.drop_cost, slot)[0])
        low = minimum(low, subtract(drop_cost, load(core.gram, slot * SLOTS)))
        high = minimum(high, subtract(drop_cost, load(core.gram, slot * SLOTS + LANES)))
    return (
        where_bit(outside | 1 << NOTHING, add(low, load(core.add_cost, 0)), splat(BLOCKED)),
        where_bit(outside >> LANES, add(high, load(core.add_cost, LANES)), splat(BLOCKED)),
    )


@kernel
def _slots_at_most(low: Any, high: Any, limit: int) -> int:
    return at_most(low, splat(limit)) | at_most(high, splat(limit)) << LANES


@kernel
def step_on(core: Core, key: np.uint64, tabu: np.ndarray) -> np.uint64:
    """Make the cheapest swap that leads somewhere new, and return the key there; else the old key."""
    short_loops()
    inside = core.movable & core.taken
    keys = pointer(core.key, 0)
    low, high = cheapest_swaps(core, inside, core.movable ^ inside)
    while True:
        cost = least(minimum(low, high))
        if cost == BLOCKED:
            return key
        entering = first_lane(_slots_at_most(low, high, cost))
        partners = _slots_at_most(
            subtract(load(core.drop_cost, 0), load(core.gram, entering * SLOTS)),
            subtract(load(core.drop_cost, LANES), load(core.gram, entering * SLOTS + LANES)),
            cost - pointer(core.add_cost, entering)[0],
        )
        leaving = first_lane(partners & inside) % SLOTS  # with no bit set, that is NOTHING
        new_key = key ^ keys[leaving] ^ keys[entering]
        if make_tabu(tabu, new_key):
            break
        tried = 1 << entering
        low = where_bit(tried, splat(BLOCKED), low)
        high = where_bit(tried >> LANES, splat(BLOCKED), high)
    exchange(core, leaving, entering)
    for first in (0, LANES):
        change = subtract(load(core.gram, entering * SLOTS + first), load(core.gram, leaving * SLOTS + first))
        store(core.slope, first, add(load(core.slope, first), change))
    # The two rest for a step, since the step before has already looked at where their swaps lead.
    core.movable = core.filled & ~slot_bits(leaving, entering)
    return new_key
