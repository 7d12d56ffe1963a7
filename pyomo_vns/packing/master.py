"""The master LP of the column generation: how often each known pattern is used (Gilmore and Gomory 1961)."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from ..lp.growing import GrowingLp
from .bounds import Prices
from .instance import Instance, Packing
from .params import PATTERNS
from .pricing import Pattern

PENALTY = 100  # on a unit that the LP leaves out though it must be placed, over the greatest cost or profit
PIVOTS = 500  # between two pauses
SOLVE_WORK = 250_000  # nanoseconds for a call to HiGHS
COLUMN_WORK = 300  # further, for each column
PIVOT_WORK = 200  # for each row


class Master:
    """An LP with a row for each item and for each kind.

    Its first columns leave a unit out, at its profit or at a penalty. The others are the patterns.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._items = count = len(instance.most)
        self._rows = count + len(instance.costs)
        self.unit = max(instance.costs.max(), instance.profits.max(initial=0)) or 1.0
        self._lp = GrowingLp(self._rows)
        costs = np.append(instance.profits / self.unit, np.full(count, PENALTY))
        self._lp.add(costs, np.arange(2 * count), np.tile(np.arange(count), 2), np.ones(2 * count))
        self._patterns: dict[tuple[int, bytes, bytes], Pattern] = {}  # in the order of the columns
        self._table = instance.nothing()  # of the first of those
        self.has_failed = False

    @property
    def patterns(self) -> Packing:
        """The patterns, as a bin for each."""
        if new := list(self._patterns.values())[len(self._table.kinds) :]:
            self._table = self._table.beside(as_bins(new, self._items))
        return self._table

    def add(self, patterns: Iterable[Pattern]) -> int:
        """Add the patterns that are new, and return how many."""
        new = []
        for kind, items, amounts in patterns:
            order = np.argsort(items)
            pattern = Pattern(kind, items[order].astype(np.int64), amounts[order])
            if self._patterns.setdefault(_key(pattern), pattern) is pattern:
                new.append(pattern)
        if new:
            starts = np.cumsum([0] + [len(pattern.items) + 1 for pattern in new[:-1]])
            rows = np.concatenate([part for one in new for part in (one.items, [self._items + one.kind])])
            entries = np.concatenate([part for one in new for part in (one.amounts, [1])])
            self._lp.add(self._instance.costs[[one.kind for one in new]] / self.unit, starts, rows, entries)
        return len(new)

    def restrict(self, rest: Instance) -> None:
        """Cover what is left to place, with the patterns that hold no more than that."""
        contents = self.patterns.contents
        is_surplus = contents.data > rest.most[contents.indices]
        is_barred = np.diff(np.append(0, np.cumsum(is_surplus))[contents.indptr]) > 0
        no_limit = np.full(self._items, np.inf)
        upper = np.concatenate([rest.most - rest.least, no_limit, np.where(is_barred, 0, np.inf)])
        demands = np.append(rest.most, np.full(len(rest.costs), -np.inf))
        self._lp.limit((demands, np.append(no_limit, rest.available)), upper)

    def solve(self) -> Iterator[int]:
        """Solve the LP, and yield the work of each step. `has_failed` then says whether HiGHS gave up."""
        while True:
            solved = self._lp.solve(PIVOTS)
            yield SOLVE_WORK + COLUMN_WORK * len(self._patterns) + PIVOT_WORK * self._rows * solved.pivots
            self.has_failed = solved.has_failed
            if solved.is_optimal or solved.has_failed:
                return

    def prices(self) -> Prices:
        """The duals of the items, and what a new pattern of each kind must be worth to enter."""
        duals = self.unit * self._lp.duals()
        rents = np.maximum(-duals[self._items :], 0)
        return Prices(np.maximum(duals[: self._items], 0), self._instance.costs + rents)

    def uses(self) -> np.ndarray:
        """How often the LP uses each pattern."""
        return self._lp.values()[0][2 * self._items :]

    def trim(self) -> None:
        """If the solved LP has too many patterns, drop the half that are furthest from entering it."""
        if len(self._patterns) > PATTERNS.columns_per_row * self._rows:
            costs = self._lp.values()[1][2 * self._items :]
            is_dropped = costs > max(np.median(costs), 1e-6)
            self._table = self.patterns.taking(np.flatnonzero(~is_dropped))
            self._lp.drop(2 * self._items + np.flatnonzero(is_dropped))
            pairs = zip(self._patterns.items(), is_dropped.tolist(), strict=True)
            self._patterns = dict(pair for pair, goes in pairs if not goes)


def _key(pattern: Pattern) -> tuple[int, bytes, bytes]:
    return pattern.kind, pattern.items.tobytes(), pattern.amounts.tobytes()


def as_bins(patterns: list[Pattern], items: int) -> Packing:
    """A bin for each of some patterns, of which there must be at least one."""
    ends = np.cumsum([0] + [len(pattern.items) for pattern in patterns])
    amounts = np.concatenate([pattern.amounts for pattern in patterns])
    indices = np.concatenate([pattern.items for pattern in patterns])
    contents = sparse.csr_array((amounts, indices, ends), (len(patterns), items))
    return Packing(np.array([pattern.kind for pattern in patterns]), contents)


def patterns_in(packing: Packing) -> Iterator[Pattern]:
    """The pattern of each bin, but only once for like bins that follow each other."""
    contents = packing.contents
    differs = (
        (np.diff((contents[1:] - contents[:-1]).indptr) > 0) | (np.diff(packing.kinds) != 0)
        if len(packing.kinds)
        else []
    )
    for place in np.flatnonzero(np.append(len(packing.kinds) > 0, differs)).tolist():
        span = slice(*contents.indptr[place : place + 2])
        yield Pattern(int(packing.kinds[place]), contents.indices[span], contents.data[span])
