"""Preparing the states of the searches from a packing, and reading a packing back."""

import math

import numpy as np

from .bins import NONE, Bins, Lots
from .ejection import Ejection
from .instance import Instance, Packing, packing_of
from .levelling import Levelling
from .params import SEARCH

LIGHTEST = 1e-3  # of the mean weight: what a unit with no volume weighs


def bins_of(instance: Instance, packing: Packing, counts: np.ndarray, wanted: np.ndarray) -> Bins:
    """A packing's bins, with empty ones up to these counts, and the other wanted units in the pool."""
    kinds = np.append(packing.kinds, np.repeat(np.arange(len(counts)), counts - instance.counts(packing)))
    homes, items = packing.units()
    waiting = np.repeat(np.arange(len(wanted)), wanted - packing.placed)
    homes = np.append(homes, np.full(len(waiting), len(kinds)))
    starts = np.searchsorted(homes, np.arange(len(kinds) + 2))
    following = np.arange(1, len(homes) + 1)
    following[starts[1:][starts[:-1] < starts[1:]] - 1] = NONE
    room = instance.capacities[np.append(kinds, 0)]
    room[: len(packing.kinds)] -= packing.contents @ instance.sizes
    first = np.where(starts[:-1] < starts[1:], starts[:-1], NONE)
    has_rules = bool(instance.foes.nnz or (instance.limits < instance.most).any())
    return Bins(kinds, room, first, following, homes, np.append(items, waiting), has_rules)


def packing_in(instance: Instance, bins: Bins) -> Packing:
    """The packing of a search's bins, without the units of its pool."""
    is_placed = bins.homes < len(bins.kinds)
    return packing_of(bins.kinds, bins.homes[is_placed], bins.items[is_placed], len(instance.most))


def _lots(instance: Instance, units: int) -> Lots:
    count = 1 + units * (units + 1) // 2
    sizes = np.zeros((count, instance.sizes.shape[1]), np.int64)
    return Lots(np.zeros(units, np.int64), np.full((count, 2), NONE), sizes)


def ejection_of(instance: Instance, bins: Bins, growth: float) -> Ejection:
    """The state with which the ejection search begins."""
    volumes = instance.volumes[bins.items]
    weights = volumes + LIGHTEST * volumes.mean() + 1e-12
    ejectable = _lots(instance, min(math.ceil(len(volumes) / len(bins.kinds)) + 1, SEARCH.ejectable))
    slots = len(bins.kinds) * len(ejectable.units)
    return Ejection(
        weights=weights,
        growths=growth * weights,
        frozen_until=np.zeros(len(volumes), np.int64),
        scales=instance.scales,
        slot_units=np.zeros((slots, 2), np.int64),
        slot_rooms=np.zeros((len(instance.scales), slots), np.float32),
        slot_costs=np.zeros(slots, np.float32),
        scores=np.zeros(min(slots, SEARCH.window), np.float32),
        offered=_lots(instance, SEARCH.offered),
        ejectable=ejectable,
        leaving=np.zeros(len(instance.scales), np.int64),
    )


def levelling_of(instance: Instance, bins: Bins) -> Levelling:
    """The state with which the search for even loads begins."""
    balance = instance.balance
    assert balance is not None
    counts = balance.rates > 0
    slopes = -balance.sign * counts / np.where(counts, balance.rates, 1)
    offsets = np.where(counts, slopes * (balance.bases - instance.capacities), -np.inf)
    losses = (offsets[bins.kinds] + slopes[bins.kinds] * bins.room[:-1]).max(axis=1)
    return Levelling(
        offsets, slopes, losses, _lots(instance, SEARCH.ejectable), _lots(instance, SEARCH.ejectable)
    )
