"""One step on the split of each pair's profit between its two items, and the plane that follows from it."""

from typing import NamedTuple

import numpy as np

from ...jit.compiler import entry_kernel, summing_kernel
from ...jit.sparse import SparseArrays

BISECTIONS = 14  # of an item's price. Its error enters the bound only as a square


class Split(NamedTuple):
    """The state of the bound. Both entries of a pair take the same step, so they always agree exactly."""

    pairs: SparseArrays
    weights: np.ndarray  # of the knapsack, none negative
    room: float
    # By entry, from -1 to 1. Of a profit q > 0 the item of the row gets q (1 + tilt) / 2, and the other item
    # the rest. A loss q < 0 is bounded by q (1 + tilt) / 2 times (x + x' - 1).
    tilts: np.ndarray
    x: np.ndarray  # how often each item has lately been in the best solution of the plane
    prices: np.ndarray  # by item: of the room in its own knapsack, at the last step
    next_prices: np.ndarray
    plane: np.ndarray  # by item: the most that it can gain from its pairs
    constants: np.ndarray  # by item: what its losses add, whether it is taken or not
    shares: np.ndarray  # of one item's pairs
    sizes: np.ndarray  # and their weights


@summing_kernel
def _load_at(split: Split, count: int, price: float) -> float:
    load = 0.0
    for place in range(count):
        load += split.sizes[place] if split.shares[place] > price * split.sizes[place] else 0.0
    return load


@summing_kernel
def _price_of_room(split: Split, count: int, room: float) -> float:
    """Nearly the least price at which the shares that are worth their weight fit."""
    if _load_at(split, count, 0.0) <= room:
        return 0.0
    low = 0.0
    high = 0.0
    for place in range(count):
        high += max(split.shares[place], 0.0)
    high = high / room if room > 0 else 0.0  # at which no more than the room can be paid for
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if _load_at(split, count, middle) > room else (low, middle)
    return high


@entry_kernel
def step_split(split: Split, step: float, first: int, end: int) -> None:
    """For some items, move the tilts against the subgradient, and bound the gain by a fractional knapsack."""
    pairs = split.pairs
    for item in range(first, end):
        count = 0
        losses = 0.0
        for entry in range(pairs.indptr[item], pairs.indptr[item + 1]):
            other = pairs.indices[entry]
            half = pairs.data[entry] / 2
            tilt = np.float64(split.tilts[entry])
            if half > 0:
                mine = split.x[item] * (half * (1 + tilt) > split.prices[item] * split.weights[other])
                theirs = split.x[other] * (half * (1 - tilt) > split.prices[other] * split.weights[item])
                split.tilts[entry] = tilt - step * (mine - theirs)
                split.shares[count] = half * (1 + np.float64(split.tilts[entry]))
                split.sizes[count] = split.weights[other]
                count += 1
            else:
                split.tilts[entry] = min(max(tilt + step * (split.x[item] + split.x[other] - 1), -1.0), 1.0)
                losses += half * (1 + np.float64(split.tilts[entry]))
        room = split.room - split.weights[item]
        price = split.next_prices[item] = _price_of_room(split, count, room)
        gain = price * room  # by duality, this bounds the knapsack at any price
        for place in range(count):
            gain += max(split.shares[place] - price * split.sizes[place], 0.0)
        split.plane[item] = gain + losses
        split.constants[item] = -losses / 2
