"""An instance as the kernels take it."""

from typing import NamedTuple

import numpy as np

from ..jit.compiler import kernel


class Layout(NamedTuple):
    """What says whether a unit may join a bin."""

    sizes: np.ndarray  # by item and resource
    capacities: np.ndarray  # by kind and resource
    fitting: np.ndarray  # by kind and item
    foe_index: np.ndarray  # by item: its row and its bit in `foe_bits`. 0 for an item with no foes
    foe_bits: np.ndarray


@kernel
def are_foes(layout: Layout, item: int, other: int) -> bool:
    """Whether two items cannot share a bin."""
    bit = layout.foe_index[other]
    return (layout.foe_bits[layout.foe_index[item], bit >> 3] >> (bit & 7)) & 1 != 0


@kernel
def units_within(layout: Layout, item: int, room: np.ndarray, most: int) -> int:
    """How many units of an item fit in some room, up to a number that an empty bin could take."""
    for resource in range(len(room)):
        size = layout.sizes[item, resource]
        if size > room[resource]:
            return 0
        if size * most > room[resource]:
            most = room[resource] // size
    return most


@kernel
def occupy(layout: Layout, item: int, amount: int, room: np.ndarray) -> None:
    """Take the room of some units of an item. A negative amount gives it back."""
    for resource in range(len(room)):
        room[resource] -= amount * layout.sizes[item, resource]


@kernel
def has_foe_among(layout: Layout, item: int, others: np.ndarray, count: int) -> bool:
    """Whether an item cannot share a bin with one of the first so many others."""
    for place in range(count if layout.foe_index[item] else 0):
        if are_foes(layout, item, others[place]):
            return True
    return False
