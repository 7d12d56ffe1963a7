"""The relaxation in which an item's kind of bin is chosen, and it may then be poured from bin to bin."""

import math
from typing import NamedTuple

import numpy as np

from ..lp.growing import GrowingLp
from .bounds import Prices, best_multiple
from .instance import Instance

MAX_KINDS = 12  # that are told apart. More share their room, or the LP would take too many rounds
ROUNDS = (10, 150)  # the least and the most
ENTRIES = 2e7  # of items times kinds, that the rounds between those may read
SHORTAGE = 1e6  # the cost of a bin's room that is lacking, over the greatest cost or profit


class Poured(NamedTuple):
    """A bound with its prices, and the bins of each kind that the relaxation uses."""

    bound: float
    prices: Prices
    mix: np.ndarray


def poured(instance: Instance) -> Poured:
    """The best of that relaxation, of each resource alone, and of the items that fit nowhere."""
    prices = [
        Prices(scale * sizes, scale * capacities)
        for scale, sizes, capacities in zip(
            instance.scales, instance.sizes.T, instance.capacities.T, strict=True
        )
    ]
    is_homeless = ~instance.fitting[instance.available > 0].any(axis=0)
    prices.append(
        Prices(is_homeless * (instance.profits + (instance.least > 0)), np.zeros(len(instance.costs)))
    )
    mix = instance.available.astype(float)
    if len(instance.costs) > 1 or (instance.least < instance.most).any():
        mix = _solve(instance, prices)
    return Poured(*max((best_multiple(instance, one) for one in prices), key=lambda pair: pair[0]), mix)


def _solve(instance: Instance, tried: list[Prices]) -> np.ndarray:
    """Return the mix, and add the last prices to those tried.

    The LP has a row for each resource of each kind. A column sends each item to a kind, or leaves it out.
    """
    kinds, resources = instance.capacities.shape
    groups = np.arange(kinds) if kinds <= MAX_KINDS else np.zeros(kinds, np.int64)
    count = int(groups.max()) + 1
    is_barred = np.array(
        [
            ~instance.fitting[(groups == group) & (instance.available > 0)].any(axis=0)
            for group in range(count)
        ]
    )
    scales = 1 / np.maximum(instance.capacities.max(axis=0), 1)
    sizes = instance.sizes * scales
    unit = max(instance.costs.max(), instance.profits.max()) or 1.0
    rows = count * resources
    lp = GrowingLp(rows + 1)
    own_rows = (resources * groups[:, None] + np.arange(resources)).ravel()
    lp.add(
        instance.costs / unit, resources * np.arange(kinds), own_rows, (instance.capacities * scales).ravel()
    )
    lp.add(np.full(rows, SHORTAGE), np.arange(rows), np.arange(rows), np.ones(rows))
    lp.limit(
        (np.append(np.zeros(rows), 1), np.full(rows + 1, np.inf)),
        np.append(instance.available, np.full(rows, np.inf)),
    )
    rates = np.zeros((count, resources))
    least_cost = math.inf  # that a new column must beat
    for _ in range(int(np.clip(ENTRIES / is_barred.size, *ROUNDS))):
        charges = np.where(is_barred, np.inf, rates @ sizes.T)
        homes = charges.argmin(axis=0)
        prices = np.where(is_barred.all(axis=0), instance.profits, charges.min(axis=0))
        placed = np.where(prices < instance.profits, instance.most, instance.least)
        loads = np.array([np.bincount(homes, placed * column, count) for column in sizes.T]).T
        lost = instance.profits @ (instance.most - placed)
        found = Prices(prices, (rates[groups] * instance.capacities) @ scales)
        if lost + (rates * loads).sum() >= least_cost * (1 - 1e-9):
            break
        lp.add(np.array([lost / unit]), np.zeros(1), np.arange(rows + 1), np.append(-loads.ravel(), 1))
        if not lp.solve(10**6).is_optimal:
            return instance.available.astype(float)
        duals = unit * np.maximum(lp.duals(), 0)
        rates = duals[:rows].reshape(count, resources)
        least_cost = duals[rows]
    tried.append(found)
    return lp.values()[0][:kinds]
