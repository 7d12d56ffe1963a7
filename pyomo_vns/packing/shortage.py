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
            reason = f"the largest that may take it has {', '.join(map(number, rooms[rooms.sum(axis=1).argmax()].tolist()))}"
        else:
            reason = "the stock has none of its sort"
        others = f", and neither do {len(homeless) - 1} more" * (len(homeless) > 1)
        raise ValueError(f"{order.item(item)} fits no bin{others}: {reason}")
    is_short = instance.least @ instance.sizes.astype(
        float
    ) > instance.available @ instance.capacities.astype(float) * (1 + 1e-12)
    for resource in np.flatnonzero(is_short)[:1].tolist():
        name = (
            order.resource_names[resource]
            if order.resource_names
            else f"resource {resource}"
            if len(is_short) > 1
            else "room"
        )
        need = number(float(order.units @ order.sizes[:, resource]))
        held = number(
            float(
                instance.available[instance.available > 0]
                @ order.capacities[instance.available > 0, resource]
            )
        )
        kerfs = ", and more for the cuts" * bool(order.kerf)
        raise ValueError(
            f"there is too little stock: the items need {need} of {name}{kerfs}, and the available bins have {held}"
        )


def shortage(order: Order, instance: Instance, partial: Packing) -> ValueError:
    """The error for an order that is proven not to fit, with the items that a good try leaves over."""
    left = np.flatnonzero(partial.placed < instance.least).tolist()
    named = "; ".join(map(order.item, left[:NAMED])) + f"; and {len(left) - NAMED} more" * (len(left) > NAMED)
    return ValueError(
        f"there is too little stock: no packing places every item, and first fit has no bin for {named}"
    )
