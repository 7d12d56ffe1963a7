"""Saying why an order cannot be packed."""

import numpy as np

from ..io.printing import number
from .instance import Instance, Packing
from .order import Order

NAMED = 3  # items in a message


def require_room(order: Order, instance: Instance) -> None:
    """Refuse an order with an item that fits no bin, or with more of a resource than the stock has."""
    homeless = np.flatnonzero((instance.least > 0) & ~instance.fitting[instance.available > 0].any(axis=0))
    if len(homeless):
        item = homeless[0]
        is_allowed = instance.limits[:, item] > 0
        if instance.fitting[:, item].any():
            reason = "none of those that it would fit is available"
        elif is_allowed.any():
            rooms = order.capacities[is_allowed]
            largest = ", ".join(map(number, rooms[rooms.sum(axis=1).argmax()].tolist()))
            reason = f"the largest that may take it has {largest}"
        else:
            reason = "the stock has none of its sort"
        others = f", and neither do {len(homeless) - 1} more" * (len(homeless) > 1)
        raise ValueError(f"{order.item(item)} fits no bin{others}: {reason}")
    is_stocked = instance.available > 0
    needs = instance.least @ order.sizes
    rooms = instance.available[is_stocked] @ order.capacities[is_stocked]
    for resource in np.flatnonzero(needs > rooms * (1 + 1e-9))[:1].tolist():
        name = f"resource {resource}" if len(needs) > 1 else "room"
        name = order.resource_names[resource] if order.resource_names else name
        raise ValueError(
            f"there is too little stock: the items need {number(needs[resource])} of {name},"
            f" and the available bins have {number(rooms[resource])}"
        )


def shortage(order: Order, instance: Instance, partial: Packing) -> ValueError:
    """The error for an order that is proven not to fit, with the items that a good try leaves over."""
    left = np.flatnonzero(partial.placed < instance.least).tolist()
    named = "; ".join(map(order.item, left[:NAMED])) + f"; and {len(left) - NAMED} more" * (len(left) > NAMED)
    return ValueError(
        f"there is too little stock: no packing places every item, and first fit has no bin for {named}"
    )
