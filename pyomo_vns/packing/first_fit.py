"""First fit decreasing (Johnson 1973), for several kinds of bin and for optional items."""

import numpy as np

from .arrays import layout_of
from .bounds import level_bound
from .fill import Filling, Queue, Stock, fill_bins
from .instance import Instance, Packing, packing_of
from .layout import Layout

TINY = 1e-12  # a volume for what has none
FIRST_STEP = 1 / 64  # of the largest item: how far above its bound a level is tried first
DOUBLINGS = 12  # of that step


def first_fit(instance: Instance, layout: Layout) -> Packing:
    """A packing, which may lack some units if the bins run out."""
    queue = _queue_of(instance)
    rooms = instance.capacities @ instance.scales + TINY
    # Among bins that cost the same for their room the small go first, since fewer items fit them.
    stock = Stock(np.lexsort((rooms, instance.costs / rooms)), instance.available.copy(), instance.costs)
    units = int(queue.left.sum())
    lots = len(queue.items)
    filling = Filling(
        room=np.zeros(len(instance.scales), np.int64),
        held=np.zeros(len(instance.most), np.int64),
        lots=np.zeros(lots, np.int64),
        items=np.zeros(lots, np.int64),
        amounts=np.zeros(lots, np.int64),
        entries=np.empty((units, 3), np.int64),  # only the part that is written takes memory
        patterns=np.empty((units, 2), np.int64),
    )
    patterns, entries = fill_bins(layout, queue, stock, filling)
    kinds, repeats = filling.patterns[:patterns].T
    bins, items, amounts = filling.entries[:entries].T
    distinct = packing_of(kinds, bins, items, len(instance.most), amounts)
    return distinct.taking(np.repeat(np.arange(patterns), repeats))


def _queue_of(instance: Instance) -> Queue:
    """The units that must be placed, the largest first, and then the others, the most efficient first."""
    volumes = instance.volumes + TINY
    optional = instance.most - instance.least
    needed = np.flatnonzero(instance.least)
    needed = needed[np.argsort(-volumes[needed], kind="stable")]
    extra = np.flatnonzero(optional)
    extra = extra[np.argsort(-(instance.profits / volumes)[extra], kind="stable")]
    items = np.append(needed, extra)
    return Queue(
        items=items,
        left=np.append(instance.least[needed], optional[extra]),
        worths=np.append(volumes[needed], instance.profits[extra] * (TINY if len(needed) else 1)),
        profits=np.append(np.full(len(needed), np.inf), instance.profits[extra]),
        skip=np.arange(len(items) + 1),
        ceilings=-np.minimum.accumulate(instance.volumes[items]),
        scales=instance.scales,
    )


def first_packing(instance: Instance, layout: Layout) -> Packing:
    """First fit, or for a balance first fit at the lowest of some levels at which it places every unit."""
    if instance.balance is None:
        return first_fit(instance, layout)
    rates = instance.balance.rates
    evened = instance.but(balance=instance.balance._replace(sign=1, least_loss=-np.inf, is_stepped=False))
    low = level_bound(evened)
    step = FIRST_STEP * float((instance.sizes.max(axis=0) / np.where(rates > 0, rates, np.inf)).max())
    for doubling in range(DOUBLINGS if low < np.inf else 0):
        plain = evened.at_level(low + step * 2**doubling)
        if instance.loss(packing := first_fit(plain, layout_of(plain, layout))) < np.inf:
            return packing
    return first_fit(instance, layout)
