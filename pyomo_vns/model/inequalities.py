"""The rows as inequalities with margins: the form in which reductions use the definition in `rows.py`."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .numeric import by_entry, row_sums, with_entries

# Terms whose sum is below this share of their sizes are taken to cancel. It allows for a thousand roundings.
CANCELLED = 2e-13


class Inequalities(NamedTuple):
    """`weights @ x - margins @ |x| <= capacities + room`, one for each finite side of each row.

    The margins are sized term by term, so an entry keeps its margin where the terms of a variable cancel.
    """

    weights: sparse.csr_array
    margins: np.ndarray  # by entry of the weights
    capacities: np.ndarray
    room: np.ndarray
    row: np.ndarray  # of the problem
    sign: np.ndarray  # 1 for a capacity, -1 for a demand

    def mirrored(self) -> "Inequalities":
        """These inequalities over -x."""
        return self._replace(weights=with_entries(self.weights, -self.weights.data))

    def linear(self, lower: np.ndarray, upper: np.ndarray) -> tuple[sparse.csr_array, np.ndarray]:
        """Weights and capacities of plain rows that admit all that these do, for x within the bounds.

        They admit nothing else if no variable can change its sign. Otherwise |x| is replaced by its chord,
        and a row in which a variable with a margin has no bound at all gets an infinite capacity.
        """
        below = np.maximum(-lower, 0)
        above = np.maximum(upper, 0)
        near = np.minimum(below, above)
        far = np.maximum(below, above)
        ratio = np.divide(near, far, out=np.zeros(len(near)), where=(far > 0) & np.isfinite(near))
        slope = np.where(above >= below, 1, -1) * (1 - ratio) / (1 + ratio)
        height = 2 * near / (1 + ratio)
        items = self.weights.indices
        lifts = self.margins * np.where(self.margins > 0, height[items], 0)
        weights = with_entries(self.weights, self.weights.data - self.margins * slope[items])
        return weights, self.capacities + (self.room + row_sums(self.weights, lifts))

    def refuted_by(self, multipliers: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> bool:
        """Whether this sum of the inequalities holds for no x within the bounds (Farkas's lemma).

        A variable that drops out of the sum is not taken to be endless only for the sake of its margin.
        """
        shares = by_entry(self.weights, np.maximum(multipliers, 0))
        items = self.weights.indices
        weights, sizes, margins = (
            np.bincount(items, shares * entries, len(lower))
            for entries in (self.weights.data, np.abs(self.weights.data), self.margins)
        )
        ends = np.stack([lower, upper])
        ends = np.where(np.isinf(ends) & (np.abs(weights) <= CANCELLED * sizes), np.clip(0, *ends), ends)
        least = loads_at(ends, weights, margins).min(axis=0).sum()
        return bool(least > np.maximum(multipliers, 0) @ (self.capacities + self.room))


def loads_at(amounts: np.ndarray, weights: np.ndarray, margins: np.ndarray) -> np.ndarray:
    """`weights * amounts - margins * |amounts|`, for amounts that may be infinite."""
    slopes = weights - margins * np.sign(amounts)
    return slopes * np.where(slopes == 0, 0, amounts)
