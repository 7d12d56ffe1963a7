"""Bounds on the loss. They hold for any prices of the items, and allow for the rounding of their own sums."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .instance import Instance

ERROR = 1e-11  # of a sum of terms that are not negative, which covers the pricing's ties too
MAX_FACTORS = 20  # by which the prices are scaled
BISECTIONS = 200  # more than floats have digits


class Prices(NamedTuple):
    """A price for each item, and for each kind the most that the contents of a bin can be worth."""

    of_items: np.ndarray
    of_bins: np.ndarray


def bound_at(instance: Instance, prices: Prices) -> float:
    """The Lagrangian bound of some prices, exactly as they are."""
    optional = instance.most - instance.least
    earned = instance.least @ prices.of_items + optional @ np.minimum(prices.of_items, instance.profits)
    excess = np.maximum(prices.of_bins * (1 + ERROR) - instance.costs, 0)
    return float(earned * (1 - ERROR) - instance.available @ excess * (1 + ERROR))


def best_multiple(instance: Instance, prices: Prices) -> tuple[float, Prices]:
    """The best bound from any multiple of some prices (Farley 1990). It is infinite if no packing exists."""
    if instance.least @ prices.of_items * (1 - ERROR) > instance.available @ prices.of_bins * (1 + ERROR):
        return math.inf, prices
    has_worth = prices.of_bins > 0
    factors = np.sort(instance.costs[has_worth] / prices.of_bins[has_worth]) / (1 + 2 * ERROR)
    factors = factors[factors > 0][:: len(factors) // MAX_FACTORS + 1]
    multiples = [Prices(factor * prices.of_items, factor * prices.of_bins) for factor in (1.0, *factors)]
    return max(((bound_at(instance, one), one) for one in multiples), key=lambda pair: pair[0])


def level_bound(instance: Instance) -> float:
    """The bound on a balance if items could be poured, though no more than a bin's worth of any one."""
    balance = instance.balance
    assert balance is not None
    kinds = np.flatnonzero(instance.available)
    totals = instance.most @ instance.sizes.astype(float)
    ends = [balance.loss(kinds, np.tile(loads, (len(kinds), 1))) for loads in (0 * totals, totals)]

    def is_refuted(loss: float) -> bool:
        if balance.sign > 0:
            plain = instance.at_level(loss)
            is_homeless = (plain.least > 0) & ~plain.fitting[kinds].any(axis=0)
            return bool(
                is_homeless.any()
                or (totals * (1 - ERROR) > plain.available @ plain.capacities.astype(float)).any()
            )
        needs = np.maximum(balance.loads_at(loss), 0) * (balance.rates > 0)
        supplies = instance.most @ np.minimum(instance.sizes, needs.max(axis=0))
        return bool((instance.available @ needs * (1 - ERROR) > supplies).any())

    return _least_unrefuted(min(ends), max(ends), is_refuted, balance.loss_beyond)


def _least_unrefuted(
    low: float, high: float, is_refuted: Callable[[float], bool], beyond: Callable[[float], float]
) -> float:
    if is_refuted(high):
        return math.inf
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        if low < high and is_refuted(middle):
            low = beyond(middle)
        elif is_refuted(low):
            high = middle
        else:
            break
    return low
