"""Pooling, for bins that compete for optional items (after Pisinger 1999).

A local search has to find the best items and an exact packing of them at once. Here one knapsack with the
room of all bins says which items are wanted. The smallest bin is filled with those as nearly as can be, and
the others are pooled again.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..workers.draws import draw_from
from .arrays import layout_of
from .instance import Instance, packing_of
from .params import POOLING
from .pricing import Pricer
from .units import MOST_ROOM
from .worker import Findings

KNAPSACK_WORK = 450_000  # nanoseconds for one, beside the sorting of its items
ITEM_WORK = 60


def best_units(instance: Instance, values: np.ndarray, most: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The best units for some room, conflicts aside. Only those near the break item are weighed up."""
    items = np.flatnonzero((most > 0) & (values > 0))
    items = items[np.argsort(-values[items] / (instance.volumes[items] + 1e-12))]
    loads = np.cumsum(instance.sizes[items] * most[items, None], axis=0)
    room = np.minimum(room, MOST_ROOM).astype(np.int64)
    sure = max(int((loads <= room).all(axis=1).sum()) - POOLING.core_size // 2, 0)
    units = np.zeros(len(most), np.int64)
    units[items[:sure]] = most[items[:sure]]
    left = room - units @ instance.sizes
    core = items[sure:][(instance.sizes[items[sure:]] <= left).all(axis=1)][: POOLING.core_size]
    knapsack = Instance(
        sizes=instance.sizes[core],
        least=0 * core,
        most=most[core],
        profits=values[core],
        capacities=left[None],
        costs=np.zeros(1),
        available=np.ones(1, np.int64),
        limits=most[core][None],
        foes=_NO_FOES,
    )
    pricer = Pricer(knapsack, layout_of(knapsack))
    for _, chosen, amounts in pricer.best(
        0, knapsack.profits, knapsack.fitting[0], 0.0, POOLING.effort
    ).patterns:
        units[core[chosen]] = amounts
    return units


_NO_FOES = sparse.csr_array((POOLING.core_size, POOLING.core_size), dtype=bool)


def suits_pooling(instance: Instance) -> bool:
    """Whether an instance is a multiple knapsack, with optional items, free bins and no conflicts."""
    is_plain = not (instance.least.any() or instance.costs.any() or instance.foes.nnz)
    return is_plain and instance.balance is None and instance.available.sum() <= POOLING.max_bins


def pooling_steps(findings: Findings, draws: np.random.Generator) -> Iterator[int]:
    """Make one attempt after another from empty bins, and yield the work of each step."""
    instance = findings.instance
    work = KNAPSACK_WORK + ITEM_WORK * len(instance.most)
    while True:
        heavy_first, noise = draw_from(draws, POOLING.heavy_first, POOLING.noise)
        kinds = np.repeat(np.arange(len(instance.costs)), instance.available)
        kinds = kinds[
            np.argsort(instance.capacities[kinds] @ instance.scales * draws.lognormal(0, noise, len(kinds)))
        ]
        left = instance.most.copy()
        wanted = None
        entries = []
        for turn, kind in enumerate(kinds.tolist()):
            if wanted is None:
                fits = instance.fitting[np.unique(kinds[turn:])].any(axis=0)
                wanted = best_units(
                    instance,
                    instance.profits,
                    left * fits,
                    instance.capacities[kinds[turn:]].sum(axis=0, dtype=float),
                )
                yield work
            values = (
                instance.profits
                if turn == len(kinds) - 1
                else _values(instance, wanted, heavy_first, noise, draws)
            )
            chosen = best_units(
                instance, values, np.minimum(left, instance.fitting[kind]), instance.capacities[kind]
            )
            left -= chosen
            items = np.flatnonzero(chosen)
            entries.append((np.full(len(items), turn), items, chosen[items]))
            is_as_planned = (chosen <= wanted).all() and (
                chosen @ instance.sizes == instance.capacities[kind]
            ).all()
            wanted = wanted - chosen if is_as_planned else None
            yield work
        bins, items, amounts = map(np.concatenate, zip(*entries, strict=True))
        findings.offer(packing_of(kinds, bins, items, len(left), amounts))
        findings.iterations += 1
        yield work


def _values(
    instance: Instance, wanted: np.ndarray, heavy_first: float, noise: float, draws: np.random.Generator
) -> np.ndarray:
    """What a unit is worth in the next bin. Empty room costs what the poorest wanted item brings."""
    if not len(items := np.flatnonzero(wanted)):
        return instance.profits
    volumes = instance.volumes + 1e-12
    price = (instance.profits / volumes)[items].min()
    values = np.minimum(instance.profits, price * volumes)
    # Light items are kept for later, when they are needed to fill exactly.
    bias = (volumes[items] / volumes[items].min()) ** heavy_first
    values[items] = price * volumes[items] * bias * draws.lognormal(0, noise, len(items))
    return values
