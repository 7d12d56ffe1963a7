"""One step of the dynamic programme: the states that may also flip one more item."""

from typing import NamedTuple

import numpy as np

from ...jit.arrays import record_type
from ...jit.compiler import entry_kernel

# `flips` has a bit for each of the last 64 items, and `origin` is the state that this was before them.
STATE = record_type(
    [("weight", np.float64), ("profit", np.float64), ("flips", np.int64), ("origin", np.int64)]
)


class Step(NamedTuple):
    """The item that joins the core, and the bounds on what the later ones can bring."""

    weight: float  # what the flip adds
    profit: float
    bit: int
    capacity: float
    adding_rate: float  # the most profit for a unit of weight that later flips can add
    dropping_rate: float  # and the least that they can give up


@entry_kernel
def expand(old: np.ndarray, new: np.ndarray, step: Step, needed: float) -> tuple[int, int]:
    """Merge the states with their flipped copies, by weight, without those that are dominated or hopeless.

    Return their number, and the best one that fits, or -1.
    """
    plain = flipped = count = 0
    most = -np.inf
    best = -1
    while plain < len(old) or flipped < len(old):
        flips = plain == len(old) or (
            flipped < len(old) and old[flipped].weight + step.weight < old[plain].weight
        )
        state = old[flipped if flips else plain]
        weight = state.weight + flips * step.weight
        profit = state.profit + flips * step.profit
        plain = plain + (not flips)
        flipped = flipped + flips
        room = step.capacity - weight
        if (
            profit > most
            and profit + room * (step.adding_rate if room >= 0 else step.dropping_rate) >= needed
        ):
            count -= count > 0 and new[count - 1].weight == weight
            target = new[count]
            target.weight = weight
            target.profit = profit
            target.origin = state.origin
            target.flips = state.flips | (np.int64(flips) << step.bit)
            best = count if room >= 0 else best
            count += 1
        most = max(most, profit)
    return count, best
