"""Column generation: the LP over all patterns, of which only those that pay are ever written down."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from .bounds import Prices, best_multiple, bound_at
from .instance import Instance
from .layout import Layout
from .master import Master
from .params import PATTERNS
from .pouring import poured
from .pricing import Pattern, Pricer

ENTERING = 1e-9  # the share by which a pattern must beat its price
ROUND_WORK = 250_000  # nanoseconds for the Python of a round


class Relaxed(NamedTuple):
    """A bound on the loss, with the prices that give it."""

    bound: float
    prices: Prices


class Columns:
    """The master and the pricing of one instance, which all its dives share."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        self.instance = instance
        self.master = Master(instance)
        self.pricer = Pricer(instance, layout)
        self.root = Relaxed(*poured(instance)[:2])  # the best so far
        self.can_rise = True  # whether more effort in the pricing could raise its bound

    def relax(
        self, rest: Instance, is_hopeless: Callable[[float], bool], most_effort: int
    ) -> Generator[int, None, bool]:
        """Solve the LP of what is left to place, and yield the work of each step.

        It returns False as soon as a bound on the loss of the rest is hopeless. The prices are smoothed
        towards the best so far (Wentges 1997), or they would swing for many rounds.
        """
        best = Relaxed(*best_multiple(rest, self.root.prices))
        limits = np.minimum(self.instance.fitting, rest.most)
        self.master.restrict(rest)
        effort = 0
        values = [math.inf] * PATTERNS.stall_rounds
        stall = PATTERNS.stall * self.master.unit * (most_effort <= PATTERNS.dive_effort)
        while not is_hopeless(best.bound):
            yield from self.master.solve()
            if self.master.has_failed:
                return False
            own = self.master.prices()
            values.append(bound_at(rest, own))
            has_stalled = abs(values[-1 - PATTERNS.stall_rounds] - values[-1]) < stall
            if (
                has_stalled
                and values[-1] - best.bound < PATTERNS.stall_gap * self.master.unit
                and not is_hopeless(values[-1])
            ):
                self.can_rise |= rest is self.instance
                return True
            smoothing = PATTERNS.smoothing
            effort = max(effort - 1, 0)
            while True:
                pairs = zip(best.prices, own, strict=True)
                prices = Prices(*(smoothing * centre + (1 - smoothing) * mine for centre, mine in pairs))
                patterns, prices, is_exact = yield from self._price(rest, limits, prices, effort)
                best = max(best, Relaxed(*best_multiple(rest, prices)), key=lambda one: one.bound)
                if rest is self.instance:
                    self.root = best
                    self.can_rise = not is_exact and rest.rounded(values[-1]) > rest.rounded(best.bound)
                if self.master.add(pattern for pattern in patterns if _enters(pattern, own)):
                    break
                if not smoothing and (is_exact or effort == most_effort):
                    return not is_hopeless(best.bound)
                effort += not smoothing
                smoothing = 0.0
        return False

    def _price(
        self, rest: Instance, limits: np.ndarray, prices: Prices, effort: int
    ) -> Generator[int, None, tuple[list[Pattern], Prices, bool]]:
        """Return patterns that beat their prices, the true worth of each bin, and if that is exact."""
        patterns = []
        worths = np.zeros(len(rest.costs))
        is_exact = True
        yield ROUND_WORK
        for kind in np.flatnonzero(rest.available).tolist():
            before = self.pricer.work
            floor = prices.of_bins[kind] * (1 + ENTERING)
            priced = self.pricer.best(kind, prices.of_items, limits[kind], floor, effort, PATTERNS.disjoint)
            patterns += priced.patterns
            worths[kind] = priced.most
            is_exact &= priced.is_exact
            yield self.pricer.work - before
        return patterns, Prices(prices.of_items, worths), is_exact


def _enters(pattern: Pattern, prices: Prices) -> bool:
    return prices.of_items[pattern.items] @ pattern.amounts > prices.of_bins[pattern.kind] * (1 + ENTERING)
