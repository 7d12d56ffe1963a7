"""The shakes of the search. Each names bins and units that would beat the best packing, if they could be packed."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..workers.draws import draw_from
from .arrays import layout_of
from .instance import Instance, Packing, ranks_among_equals
from .params import SEARCH
from .pricing import Pricer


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
    wanted = _pooled(instance, counts, draws)
    if wanted is None or instance.costs @ counts + instance.profits @ (
        instance.most - wanted
    ) > instance.cutoff(loss):
        return None
    return Target(counts, wanted)


def _changes(
    instance: Instance, counts: np.ndarray, number: int, most: int, draws: np.random.Generator
) -> np.ndarray:
    """Some changes to the counts of the kinds, each of which drops up to so many bins and adds up to so many."""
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
    """Counts of the kinds that cost less and have room for all. Those with room to spare are the likeliest."""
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


def _pooled(instance: Instance, counts: np.ndarray, draws: np.random.Generator) -> np.ndarray | None:
    """The best units for one knapsack with nearly all the room of some bins (Pisinger 1999)."""
    rooms = counts @ instance.capacities.astype(float)
    slack = draw_from(draws, SEARCH.slack)[0] * draws.integers(2) / max(counts.sum(), 1) ** draws.random()
    room = np.floor(rooms * (1 - slack)) - instance.least @ instance.sizes.astype(float)
    if (room < 0).any():
        return None
    optional = np.minimum(instance.most, counts @ instance.fitting) - instance.least
    values = instance.profits * draws.lognormal(0, 10 ** draws.uniform(-6, -2), len(optional))
    items = np.flatnonzero(optional > 0)
    items = items[np.argsort(-values[items] / (instance.volumes[items] + 1e-12))]
    loads = np.cumsum(instance.sizes[items] * optional[items, None].astype(float), axis=0)
    sure = max(int((loads <= room).all(axis=1).sum()) - SEARCH.core_size // 2, 0)
    wanted = instance.least.copy()
    wanted[items[:sure]] += optional[items[:sure]]
    core = items[sure : sure + SEARCH.core_size]
    room = np.minimum(room - (loads[sure - 1] if sure else 0), 2.0**62)
    knapsack = Instance(
        sizes=instance.sizes[core],
        least=0 * core,
        most=optional[core],
        profits=values[core],
        capacities=room[None].astype(np.int64),
        costs=np.zeros(1),
        available=np.ones(1, np.int64),
        limits=optional[core][None],
        foes=sparse.csr_array((len(core), len(core)), dtype=bool),
    )
    pricer = Pricer(knapsack, layout_of(knapsack))
    for _, chosen, amounts in pricer.best(
        0, knapsack.profits, knapsack.fitting[0], 0.0, SEARCH.core_effort
    ).patterns:
        wanted[core[chosen]] += amounts
    return wanted


def emptied(
    instance: Instance, base: Packing, target: Target, noise: float, draws: np.random.Generator
) -> Packing:
    """A packing without its lightest bins of each kind that the target has fewer of, nor any unwanted unit."""
    base = instance.without_surplus(base, target.wanted)
    loads = base.contents @ instance.volumes * draws.lognormal(0, noise, len(base.kinds))
    order = np.argsort(-loads)
    return base.taking(order[ranks_among_equals(base.kinds[order]) < target.counts[base.kinds[order]]])
