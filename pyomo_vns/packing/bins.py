"""The state of the searches: a list of units for each bin, and the exchanges of one or two of them."""

from typing import NamedTuple

import numpy as np

from ..jit.compiler import kernel
from ..jit.rng import below
from .layout import Layout, are_foes, occupy

NONE = -1


class Bins(NamedTuple):
    """Units in bins. After the last bin comes the pool, which holds the units that have none."""

    kinds: np.ndarray  # by bin
    room: np.ndarray  # by bin and resource
    first: np.ndarray  # by bin: a unit, or NONE
    following: np.ndarray  # by unit: the next in its bin
    homes: np.ndarray  # by unit: its bin
    items: np.ndarray  # by unit
    has_rules: bool  # whether anything but its room can keep a unit out of a bin


class Lots(NamedTuple):
    """Some units of one bin, and each lot of none, one or two of them."""

    sample: np.ndarray
    units: np.ndarray  # by lot: two units, each of which may be NONE
    sizes: np.ndarray  # by lot and resource


@kernel
def move(layout: Layout, bins: Bins, unit: int, target: int) -> None:
    """Put a unit into another bin. NONE does nothing."""
    if unit == NONE:
        return
    home = bins.homes[unit]
    if bins.first[home] == unit:
        bins.first[home] = bins.following[unit]
    else:
        before = bins.first[home]
        while bins.following[before] != unit:
            before = bins.following[before]
        bins.following[before] = bins.following[unit]
    bins.following[unit] = bins.first[target]
    bins.first[target] = unit
    bins.homes[unit] = target
    occupy(layout, bins.items[unit], -1, bins.room[home])
    occupy(layout, bins.items[unit], 1, bins.room[target])


@kernel
def sample(bins: Bins, home: int, rng: np.ndarray, drawn: np.ndarray) -> int:
    """Draw some of a bin's units, each as likely as any other. Return how many."""
    seen = 0
    unit = bins.first[home]
    while unit != NONE:
        place = seen if seen < len(drawn) else below(rng, seen + 1)
        if place < len(drawn):
            drawn[place] = unit
        seen += 1
        unit = bins.following[unit]
    return min(seen, len(drawn))


@kernel
def list_lots(layout: Layout, bins: Bins, drawn: int, lots: Lots) -> int:
    """List the lots of the first units of the sample, beginning with the empty one. Return how many."""
    count = 1
    for place in range(drawn):
        unit = lots.sample[place]
        item = bins.items[unit]
        for other_place in range(-1, place):
            other = NONE if other_place < 0 else lots.sample[other_place]
            lots.units[count, 0] = unit
            lots.units[count, 1] = other
            for resource in range(layout.sizes.shape[1]):
                size = 0 if other == NONE else layout.sizes[bins.items[other], resource]
                lots.sizes[count, resource] = size + layout.sizes[item, resource]
            count += 1
    return count


@kernel
def has_room(room: np.ndarray, entering: np.ndarray, leaving: np.ndarray) -> bool:
    """Whether a bin has room for one lot in place of another, given their sizes."""
    for resource in range(len(room)):
        if entering[resource] - leaving[resource] > room[resource]:
            return False
    return True


@kernel
def is_allowed(layout: Layout, bins: Bins, target: int, entering: np.ndarray, leaving: np.ndarray) -> bool:
    """Whether one lot may take the place of another in a bin, apart from its room.

    To exchange like units would change nothing, and is not allowed.
    """
    for side in range(2):
        if entering[side] == NONE:
            break
        item = bins.items[entering[side]]
        for other in leaving:
            if other != NONE and bins.items[other] == item:
                return False
        if not bins.has_rules:
            continue
        companion = bins.items[entering[0]] if side else NONE
        if companion != NONE and are_foes(layout, item, companion):
            return False
        held = 1 + (companion == item)
        unit = bins.first[target]
        while unit != NONE:
            if unit != leaving[0] and unit != leaving[1]:
                if are_foes(layout, item, bins.items[unit]):
                    return False
                held += bins.items[unit] == item
            unit = bins.following[unit]
        if held > layout.fitting[bins.kinds[target], item]:
            return False
    return True
