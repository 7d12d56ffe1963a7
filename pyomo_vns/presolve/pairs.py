"""Products of two binaries that stay products, in the objective and in a few rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

# Few products become variables and rows, which every search and prover can take. The tree has room for
# about so many, and with no more than four for each item the LP is tight enough to round well.
FEW_PAIRS = 500
FEW_PAIRS_PER_ITEM = 4


class PairLimit(NamedTuple):
    """`weights @ x + x @ products @ x <= capacity`, in the variables of a problem."""

    weights: np.ndarray
    products: sparse.coo_array
    capacity: float


class Pairs(NamedTuple):
    """What a linear problem lacks of a quadratic one. Entries may repeat, and may lie on the diagonal."""

    profits: sparse.coo_array
    limits: tuple[PairLimit, ...] = ()

    @property
    def involved(self) -> np.ndarray:
        """By variable: whether it is in a product or in one of the limits."""
        found = np.zeros(self.profits.shape[0], bool)
        for products in (self.profits, *(limit.products for limit in self.limits)):
            found[products.row] = found[products.col] = True
        for limit in self.limits:
            found |= limit.weights != 0
        return found

    def among(self, kept: np.ndarray) -> "Pairs":
        """The same in the variables of a mask, which holds all that are involved."""
        places = np.cumsum(kept, dtype=np.int32) - 1

        def renumbered(products: sparse.coo_array) -> sparse.coo_array:
            shape = (int(kept.sum()),) * 2
            return sparse.coo_array((products.data, (places[products.row], places[products.col])), shape)

        limits = (PairLimit(one.weights[kept], renumbered(one.products), one.capacity) for one in self.limits)
        return Pairs(renumbered(self.profits), tuple(limits))


def are_many(pairs: int, items: int) -> bool:
    """Whether so many products are better searched as they are than as rows."""
    return pairs > max(FEW_PAIRS, FEW_PAIRS_PER_ITEM * items)


def over_items(
    products: sparse.coo_array, base: np.ndarray, variables: np.ndarray
) -> tuple[float, np.ndarray, sparse.csr_array]:
    """`x @ products @ x` as `constant + linear @ items + items @ pairs @ items / 2`, with symmetric pairs.

    x is `base`, but for its `variables`, which are the items. Those in products are binary, and 0 in `base`.
    """
    is_square = products.row == products.col
    squares = np.bincount(products.row[is_square], products.data[is_square], len(base))
    one_way = sparse.csr_array((np.where(is_square, 0.0, products.data), products.coords), products.shape)
    pairs = one_way + one_way.T
    beside = pairs @ base
    if not np.array_equal(variables, np.arange(len(base))):
        pairs = pairs[variables][:, variables].sorted_indices()
    return float(base @ (squares + beside / 2)), (squares + beside)[variables], pairs
