"""Closing a small gap: HiGHS chooses among all the patterns that a better packing could use."""

from collections.abc import Callable, Generator

import numpy as np
from scipy import sparse

from ..lp.mip import Mip
from ..lp.scaling import scale_for_mip
from ..problem import Problem, rows_of
from ..workers.protocol import SLICE_WORK
from .bounds import ERROR, Prices, bound_at
from .columns import Columns
from .instance import Instance, Packing
from .master import as_bins
from .params import PATTERNS
from .pricing import Pattern
from .run import Run


def listed_patterns(columns: Columns, cutoff: float) -> Packing | None:
    """The full patterns of all packings whose loss is at most the cutoff, or None if they are too many.

    A packing's loss is at least the bound plus its bins' reduced costs, so none of those exceeds the gap.
    """
    instance = columns.instance
    prices = columns.root.prices
    gap = cutoff - bound_at(instance, prices)
    listed: list[Pattern] = []
    for kind in np.flatnonzero(instance.available).tolist():
        floor = max(prices.of_bins[kind], instance.costs[kind]) * (1 - 2 * ERROR) - gap
        found = columns.pricer.every(
            kind, prices.of_items, np.nextafter(floor, -np.inf), PATTERNS.max_listed - len(listed)
        )
        if found is None:
            return None
        listed += found
    return as_bins(listed, len(instance.most)) if listed else instance.nothing()


def choose_among(
    patterns: Packing, columns: Columns, cutoff: float, run: Run, offer: Callable[[Packing], object]
) -> Generator[int, None, float]:
    """Yield HiGHS's work, and offer what it finds. Return a bound on the packings of these patterns."""
    instance = columns.instance
    problem = _choice(patterns, instance, columns.root.prices, cutoff)
    scaled = scale_for_mip(problem, rows_of(problem, None))
    mip = Mip(scaled, run.options.seed, run.seconds_left())
    run.at_end(mip.close)
    best = None
    try:
        while mip.verdict is None:
            yield mip.advance(SLICE_WORK, not run.options.deterministic, run.halt)
            for x in map(np.rint, mip.take_found()[::-1]):
                if problem.is_feasible(x):
                    best = x
                    uses = x[: len(patterns.kinds)].astype(np.int64)
                    offer(instance.without_surplus(patterns.taking(np.repeat(np.arange(len(uses)), uses))))
    finally:
        mip.close()
    believed = scaled.believed(mip.bound, best)
    return -np.inf if believed is None else believed


def _choice(patterns: Packing, instance: Instance, prices: Prices, cutoff: float) -> Problem:
    """How often to use each pattern, and how many units of each item to leave out, within the cutoff."""
    count = len(patterns.kinds)
    kinds = len(instance.costs)
    losses = np.append(instance.costs[patterns.kinds], instance.profits)
    stock = sparse.csr_array((np.ones(count), (patterns.kinds, np.arange(count))), (kinds, count))
    rows = sparse.block_array([[patterns.contents.T, sparse.eye_array(len(instance.most))], [stock, None]])
    # A unit too many adds its price to the loss, beyond the bound.
    gap = max(cutoff - bound_at(instance, prices), 0)
    surplus = np.where(prices.of_items > gap, 0, np.inf)
    return Problem(
        losses,
        sparse.vstack([rows, losses[None]]),
        np.concatenate([instance.most + surplus, instance.available, [cutoff]]),
        demands=np.append(instance.most, np.full(kinds + 1, -np.inf)),
        upper=np.append(instance.available[patterns.kinds], instance.most - instance.least),
        sense="min",
    )
