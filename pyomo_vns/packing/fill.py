"""The kernel of first fit. To fill one bin after another gives the same packing as one item after another."""

from typing import NamedTuple

import numpy as np

from ..jit.arrays import copy
from ..jit.compiler import entry_kernel, kernel
from .layout import Layout, has_foe_among, occupy, units_within

TRIED_KINDS = 16  # for each bin, from the cheapest for its volume on
ROUNDING = 1e-9  # of a sum of volumes


class Queue(NamedTuple):
    """The lots that wait for a bin, in their order. An item has one for its optional units too."""

    items: np.ndarray
    left: np.ndarray  # units
    worths: np.ndarray  # of a unit, when kinds are compared
    profits: np.ndarray  # of a unit; infinite if it must be placed
    skip: np.ndarray  # the lot itself, or a later one if it is empty. It has one more entry
    ceilings: np.ndarray  # minus the least volume up to each lot, for a bisection
    scales: np.ndarray  # by resource


class Stock(NamedTuple):
    """The bins that may yet be opened."""

    order: np.ndarray  # of the kinds
    available: np.ndarray  # by kind
    costs: np.ndarray


class Filling(NamedTuple):
    """One bin, and the log of all that were kept."""

    room: np.ndarray
    held: np.ndarray  # by item
    lots: np.ndarray  # by entry of the bin
    items: np.ndarray
    amounts: np.ndarray
    entries: np.ndarray  # a row of a pattern, an item and an amount for each
    patterns: np.ndarray  # a row of a kind and a count for each


@kernel
def _next_lot(queue: Queue, lot: int, room: np.ndarray) -> int:
    """The first lot from this one on that is not empty, and whose volume might fit."""
    volume = ROUNDING
    for resource in range(len(room)):
        volume += room[resource] * queue.scales[resource]
    end = len(queue.items)
    while lot < end and -queue.ceilings[lot] > volume:
        middle = (lot + end) // 2
        if -queue.ceilings[middle] > volume:
            lot = middle + 1
        else:
            end = middle
    while queue.skip[lot] != lot:
        queue.skip[lot] = queue.skip[queue.skip[lot]]
        lot = queue.skip[lot]
    return lot


@kernel
def _fill(layout: Layout, queue: Queue, filling: Filling, kind: int) -> int:
    """Fill a bin from the queue, which stays as it is. Return the number of its entries."""
    copy(layout.capacities[kind], filling.room)
    count = 0
    lot = _next_lot(queue, 0, filling.room)
    while lot < len(queue.items):
        item = queue.items[lot]
        most = min(queue.left[lot], layout.fitting[kind, item] - filling.held[item])
        amount = units_within(layout, item, filling.room, most)
        if amount and not has_foe_among(layout, item, filling.items, count):
            occupy(layout, item, amount, filling.room)
            filling.held[item] += amount
            filling.lots[count] = lot
            filling.items[count] = item
            filling.amounts[count] = amount
            count += 1
        lot = _next_lot(queue, lot + 1, filling.room)
    for entry in range(count):
        filling.held[filling.items[entry]] = 0
    return count


@kernel
def _best_kind(layout: Layout, queue: Queue, stock: Stock, filling: Filling) -> int:
    """The kind whose filling is worth most for its cost, or -1 if no bin is worth opening."""
    best = -1
    best_ratio = -1.0
    tried = 0
    for kind in stock.order:
        if not stock.available[kind]:
            continue
        worth = 0.0
        profit = 0.0
        for entry in range(_fill(layout, queue, filling, kind)):
            worth += filling.amounts[entry] * queue.worths[filling.lots[entry]]
            profit += filling.amounts[entry] * queue.profits[filling.lots[entry]]
        if profit <= stock.costs[kind]:
            stock.available[kind] = 0
        elif stock.costs[kind] == 0:
            return kind
        else:
            if worth / stock.costs[kind] > best_ratio:
                best = kind
                best_ratio = worth / stock.costs[kind]
            tried += 1
            if tried == TRIED_KINDS:
                break
    return best


@entry_kernel
def fill_bins(layout: Layout, queue: Queue, stock: Stock, filling: Filling) -> tuple[int, int]:
    """Fill bins while that pays, each pattern as often as can be. Return the lengths of the logs."""
    patterns = 0
    entries = 0
    kind = _best_kind(layout, queue, stock, filling)
    while kind >= 0:
        count = _fill(layout, queue, filling, kind)
        repeats = stock.available[kind]
        for entry in range(count):
            repeats = min(repeats, queue.left[filling.lots[entry]] // filling.amounts[entry])
        for entry in range(count):
            lot = filling.lots[entry]
            queue.left[lot] -= repeats * filling.amounts[entry]
            queue.skip[lot] = lot + (queue.left[lot] == 0)
            filling.entries[entries, 0] = patterns
            filling.entries[entries, 1] = filling.items[entry]
            filling.entries[entries, 2] = filling.amounts[entry]
            entries += 1
        stock.available[kind] -= repeats
        filling.patterns[patterns, 0] = kind
        filling.patterns[patterns, 1] = repeats
        patterns += 1
        kind = _best_kind(layout, queue, stock, filling)
    return patterns, entries
