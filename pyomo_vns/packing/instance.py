"""A packing problem in whole numbers, and its solutions."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .balance import Balance

LOSS_TOLERANCE = 1e-8  # of a proof, where costs and profits share no unit. It is above the error of an LP
LEVEL_TOLERANCE = 1e-14  # of a proof of balance, which involves no LP's value


class Packing(NamedTuple):
    """Some bins, none of them empty, and what each holds."""

    kinds: np.ndarray  # by bin
    contents: sparse.csr_array  # by bin and item: the number of units

    @property
    def placed(self) -> np.ndarray:
        """The number of units of each item, over all bins."""
        return np.bincount(self.contents.indices, self.contents.data, self.contents.shape[1]).astype(np.int64)

    def taking(self, bins: np.ndarray) -> "Packing":
        """The packing of some of the bins, each as often as its index is given."""
        return Packing(self.kinds[bins], self.contents[bins])

    def beside(self, other: "Packing") -> "Packing":
        """The bins of both packings."""
        return Packing(
            np.append(self.kinds, other.kinds), sparse.vstack([self.contents, other.contents], "csr")
        )

    def units(self) -> tuple[np.ndarray, np.ndarray]:
        """The bin and the item of each unit, in the order of the bins."""
        contents = self.contents
        bins = np.repeat(np.arange(len(self.kinds)), np.diff(contents.indptr))
        return np.repeat(bins, contents.data), np.repeat(contents.indices.astype(np.int64), contents.data)


def packing_of(
    kinds: np.ndarray, bins: np.ndarray, items: np.ndarray, count: int, amounts: Any = 1
) -> Packing:
    """The packing that puts amounts of `count` items into bins of these kinds, less its empty bins."""
    amounts = np.broadcast_to(amounts, len(bins)).astype(np.int64)
    contents = sparse.csr_array((amounts, (bins, items)), (len(kinds), count))
    contents.eliminate_zeros()
    is_used = np.diff(contents.indptr) > 0
    return Packing(kinds, contents) if is_used.all() else Packing(kinds[is_used], contents[is_used])


@dataclass(frozen=True, eq=False)
class Instance:
    """Items and kinds of bin. A packing's loss is the cost of its bins plus the profit of what it leaves out.

    With a `balance`, the loss is instead the level of the worst bin. Anything that is taken out of a bin
    leaves it feasible, and both methods rest on that.
    """

    sizes: np.ndarray  # by item and resource
    least: np.ndarray  # by item: the units that must be placed
    most: np.ndarray  # and those that may be
    profits: np.ndarray  # of each unit beyond the least
    capacities: np.ndarray  # by kind and resource
    costs: np.ndarray  # by kind
    available: np.ndarray
    limits: np.ndarray  # by kind and item: the most units in one bin
    foes: sparse.csr_array  # by item and item: whether two different items cannot share a bin
    is_whole: bool = True  # whether every loss is a whole number
    balance: Balance | None = None

    def but(self, **changes: Any) -> "Instance":
        """The instance with some of its fields changed."""
        return dataclasses.replace(self, **changes)

    @cached_property
    def fitting(self) -> np.ndarray:
        """By kind and item: how many units an empty bin can take."""
        fitting = np.minimum(self.limits, self.most)
        for sizes, capacities in zip(self.sizes.T, self.capacities.T, strict=True):
            np.minimum(fitting, capacities[:, None] // np.maximum(sizes, 1), out=fitting, where=sizes > 0)
        return fitting

    @cached_property
    def scales(self) -> np.ndarray:
        """By resource: what a unit of it counts in a volume. A resource that is scarcer counts for more."""
        largest = np.maximum(self.capacities.max(axis=0), 1)
        need = self.most @ (self.sizes / largest) + 1e-9
        return need / need.sum() / largest

    @cached_property
    def volumes(self) -> np.ndarray:
        """By item: its size as one number, of which the largest bin holds about 1."""
        return self.sizes @ self.scales

    def counts(self, packing: Packing) -> np.ndarray:
        """The number of bins of each kind in a packing."""
        return np.bincount(packing.kinds, minlength=len(self.costs))

    def loss(self, packing: Packing | None) -> float:
        """What a packing is to make least. It is infinite for None, or if a needed unit is missing."""
        if packing is None or ((placed := packing.placed) < self.least).any():
            return math.inf
        if self.balance is not None:
            unused = np.flatnonzero(self.counts(packing) < self.available)
            loads = np.vstack([packing.contents @ self.sizes, 0 * self.capacities[unused]])
            return self.balance.loss(np.append(packing.kinds, unused), loads)
        return float(self.costs @ self.counts(packing) + self.profits @ (self.most - placed))

    def cutoff(self, loss: float) -> float:
        """The greatest loss that counts as better than this one."""
        if math.isinf(loss) or self.is_whole:
            return loss - 1
        tolerance = LOSS_TOLERANCE if self.balance is None else LEVEL_TOLERANCE
        return math.nextafter(loss - tolerance * abs(loss), -math.inf)

    def rounded(self, bound: float) -> float:
        """A bound on the loss, raised to the next whole number if losses are whole."""
        return float(np.ceil(bound)) if self.is_whole else bound

    def closes(self, bound: float, loss: float) -> bool:
        """Whether a bound proves that no packing beats this loss, which is infinite if none is known."""
        return bound == math.inf or bound > self.cutoff(loss)

    def admits(self, packing: Packing) -> bool:
        """Whether a packing breaks no rule. This is the final check of `pack`."""
        entries = packing.contents.tocoo()
        placed = packing.placed
        return bool(
            ((self.least <= placed) & (placed <= self.most)).all()
            and (self.counts(packing) <= self.available).all()
            and (entries.data <= self.fitting[packing.kinds[entries.row], entries.col]).all()
            and (packing.contents @ self.sizes <= self.capacities[packing.kinds]).all()
            and not (packing.contents @ self.foes).multiply(packing.contents).nnz
        )

    def without_surplus(self, packing: Packing, most: np.ndarray | None = None) -> Packing:
        """A packing without the last units of each item that it has too often."""
        most = self.most if most is None else most
        if (packing.placed <= most).all():
            return packing
        bins, items = packing.units()
        is_kept = ranks_among_equals(items) < most[items]
        return packing_of(packing.kinds, bins[is_kept], items[is_kept], len(most))

    def after(self, packing: Packing) -> "Instance":
        """What is left to do once some bins have been packed for good."""
        placed = packing.placed
        return self.but(
            least=np.maximum(self.least - placed, 0),
            most=np.maximum(self.most - placed, 0),
            available=self.available - self.counts(packing),
        )

    def at_level(self, level: float) -> "Instance":
        """The plain packing problem whose solutions have no load above a level. Each bin costs 1."""
        assert self.balance is not None
        return self.but(capacities=self.balance.capacities(level, self.capacities)).unbalanced()

    def unbalanced(self) -> "Instance":
        """The plain packing problem with the same solutions. Each bin costs 1."""
        return self.but(costs=np.ones(len(self.costs)), is_whole=True, balance=None)

    def nothing(self) -> Packing:
        """The packing with no bins."""
        return Packing(np.zeros(0, np.int64), sparse.csr_array((0, len(self.most)), dtype=np.int64))


def ranks_among_equals(values: np.ndarray) -> np.ndarray:
    """For each value, how many equal ones come before it."""
    order = np.argsort(values, kind="stable")
    ordered = values[order]
    ranks = np.empty(len(values), np.int64)
    ranks[order] = np.arange(len(values)) - np.searchsorted(ordered, ordered)
    return ranks
