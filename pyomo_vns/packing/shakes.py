"""The shakes of the search. Each names bins and units whose packing would beat the best one."""

from typing import NamedTuple

import numpy as np

from ..workers.draws import draw_from
from .instance import Instance, Packing, ranks_among_equals
from .params import SEARCH
from .pooling import best_units


class Target(NamedTuple):
    """What an attempt is to pack."""

    counts: np.ndarray  # by kind
    wanted: np.ndarray  # by item


def shake(
    instance: Instance, base: Packing, loss: float, mix: np.ndarray, draws: np.random.Generator
) -> Target | None:
    """A target near a packing whose loss would be below this one. None means that this draw has found none.

    `mix` has the bins of each kind that would be best if items could be poured.
    """
    if loss == np.inf:
        return Target(
            np.minimum(
                instance.available, instance.counts(base) + (instance.least - base.placed).clip(0).sum()
            ),
            instance.least,
        )
    if (instance.least == instance.most).all():
        counts = _cheaper_counts(instance, instance.counts(base), instance.cutoff(loss), mix, draws)
        return None if counts is None else Target(counts, instance.most)
    counts = instance.counts(base)
    if draws.random() < 0.5:
        counts = np.clip(counts + _changes(instance, counts, 1, 1, draws)[0], 0, instance.available)
    counts = np.where(instance.costs > 0, counts, instance.available)
    wanted = _pooled(instance, base, counts, draws)
    if wanted is None or instance.costs @ counts + instance.profits @ (
        instance.most - wanted
    ) > instance.cutoff(loss):
        return None
    return Target(counts, wanted)


def _changes(
    instance: Instance, counts: np.ndarray, number: int, most: int, draws: np.random.Generator
) -> np.ndarray:
    """Some changes to the counts of the kinds. Each drops and adds at most so many bins."""
    changes = np.zeros((number, len(counts)), np.int64)
    for sign, kinds in ((-1, np.flatnonzero(counts)), (1, np.flatnonzero(counts < instance.available))):
        rows = np.repeat(np.arange(number), draws.integers(most + 1, size=number))
        if len(kinds):
            np.add.at(changes, (rows, draws.choice(kinds, len(rows))), sign)
    return changes


def _towards(
    instance: Instance, counts: np.ndarray, mix: np.ndarray, cutoff: float, draws: np.random.Generator
) -> np.ndarray:
    """Some counts that lie on the way from the present ones to a multiple of the best mix that costs less."""
    way, saving = draw_from(draws, SEARCH.way, SEARCH.saving)
    least = max(instance.costs @ mix, 1e-300)
    goal = mix * (1 + (1 - saving) * (cutoff / least - 1))
    between = np.minimum(counts + way * (goal - counts), instance.available)
    return np.floor(between + draws.random((SEARCH.shakes // 5, len(counts)))).astype(np.int64)


def _cheaper_counts(
    instance: Instance, counts: np.ndarray, cutoff: float, mix: np.ndarray, draws: np.random.Generator
) -> np.ndarray | None:
    """Counts of the kinds that cost less and have room for all, most likely with room to spare."""
    is_paid = instance.costs > 0
    counts = np.where(is_paid, counts, instance.available)
    if is_paid.sum() == 1:
        return counts - is_paid if counts[is_paid].all() else None
    options = counts + is_paid * _changes(instance, counts, SEARCH.shakes, SEARCH.shaken_bins, draws)
    options = np.vstack([options, _towards(instance, counts, mix, cutoff, draws)])
    costs = options @ instance.costs
    needs = instance.most @ instance.sizes.astype(float)
    spare = (options @ instance.capacities.astype(float) / np.maximum(needs, 1e-9))[:, needs > 0].min(
        axis=1, initial=1e9
    )
    is_valid = (
        ((options >= 0) & (options <= instance.available)).all(axis=1) & (costs <= cutoff) & (spare >= 1)
    )
    if not is_valid.any():
        return None
    scores = np.log(spare[is_valid]) - draws.random() * np.log(costs[is_valid] + 1e-9 * cutoff + 1e-300)
    ranked = options[is_valid][np.argsort(-scores)]
    return ranked[min(draws.geometric(0.3), len(ranked)) - 1]


def _pooled(
    instance: Instance, base: Packing, counts: np.ndarray, draws: np.random.Generator
) -> np.ndarray | None:
    """The best units for one knapsack with the room of some bins, and less waste than now (Pisinger 1999)."""
    rooms = counts @ instance.capacities.astype(float)
    wastes = np.maximum(rooms - base.placed @ instance.sizes.astype(float), 0)
    room = rooms - np.floor(draws.random() * wastes) - instance.least @ instance.sizes.astype(float)
    if (room < 0).any():
        return None
    optional = np.minimum(instance.most, counts @ instance.fitting) - instance.least
    values = instance.profits * draws.lognormal(0, draw_from(draws, SEARCH.profit_noise)[0], len(optional))
    return instance.least + best_units(instance, values, optional, room)


def emptied(
    instance: Instance, base: Packing, target: Target, noise: float, draws: np.random.Generator
) -> Packing:
    """A packing without the units and the bins that a target lacks. The lightest bins go first."""
    base = instance.without_surplus(base, target.wanted)
    loads = base.contents @ instance.volumes * draws.lognormal(0, noise, len(base.kinds))
    order = np.argsort(-loads)
    return base.taking(order[ranks_among_equals(base.kinds[order]) < target.counts[base.kinds[order]]])
