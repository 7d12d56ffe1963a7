"""A quadratic objective as a linear one, with a binary for each product (Glover and Woolsey 1974)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.numeric import as_typed, summed_as_typed
from ..problem import Problem, pair_terms
from .variants import extended


class Linearised(NamedTuple):
    """A linear problem with a binary for each product, and the two factors of each."""

    problem: Problem  # the products come after the items; its optimum is that of the original
    left: np.ndarray
    right: np.ndarray

    def extended(self, x: np.ndarray) -> np.ndarray:
        """The items of x, followed by the true values of their products."""
        if not len(self.left):
            return x
        return np.concatenate([x[: self.problem.n - len(self.left)], x[self.left] * x[self.right]])


def linearised(problem: Problem) -> Linearised:
    """Replace each product in the objective by a binary, and by the rows that tie it to its factors."""
    left, right, bonuses = pair_terms(problem)
    if not len(left):
        return Linearised(problem, left, right)
    n = problem.n
    low = np.minimum(left, right).astype(np.int64)
    high = np.maximum(left, right)
    codes, place = np.unique((low * n + high)[low != high], return_inverse=True)
    places = low.copy()
    count = len(codes)  # a square is the item itself
    places[low != high] = n + place
    profits, exact = summed_as_typed(
        np.append(np.arange(n), places), np.append(problem.profits, bonuses), n + count
    )
    left, right = np.divmod(codes, n)
    # Only the rows that hold a product back from its better side are needed.
    wanted = profits[n:] * (1 if problem.sense == "max" else -1) > 0
    ties = product_rows(n + count, left, right, n + np.arange(count), wanted, ~wanted)
    linear = extended(problem, profits, *ties, pairs=False)
    sums = dict(exact)
    for item, profit in problem._exact_profits:
        sums[item] = sums.get(item, as_typed(profits[item])) + profit - as_typed(problem.profits[item])
    linear._exact_profits = tuple(sums.items())
    return Linearised(linear, left, right)


def product_rows(
    width: int,
    left: np.ndarray,
    right: np.ndarray,
    product: np.ndarray,
    from_above: np.ndarray,
    from_below: np.ndarray,
) -> tuple[sparse.csr_array, np.ndarray]:
    """The rows and capacities that tie some binaries to the products of two others, among `width` items."""
    at_most = np.column_stack(
        [np.append(left[from_above], right[from_above]), np.tile(product[from_above], 2)]
    )
    at_least = np.column_stack([left, right, product])[from_below]
    rows = sparse.vstack([_rows(at_most, [-1, 1], width), _rows(at_least, [1, 1, -1], width)], "csr")
    return rows, np.repeat([0.0, 1.0], [len(at_most), len(at_least)])


def _rows(columns: np.ndarray, weights: list[float], width: int) -> sparse.csr_array:
    starts = len(weights) * np.arange(len(columns) + 1)
    return sparse.csr_array(
        (np.tile(np.array(weights, float), len(columns)), columns.ravel(), starts), (len(columns), width)
    )
