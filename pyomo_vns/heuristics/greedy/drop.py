"""Starting with all items, and dropping the weakest until the rest fits (Billionnet and Calmels 1996)."""

import numpy as np

from ...jit.arrays import take_room
from ...jit.compiler import entry_kernel, kernel
from ...jit.sparse import SparseArrays

MAX_LOOKS = 100_000_000  # at items in all, which is a tenth of a second. Beyond it a choice is among a sample


@kernel
def _flip(
    pairs: SparseArrays, columns: SparseArrays, item: int, x: np.ndarray, gains: np.ndarray, slack: np.ndarray
) -> None:
    sign = 1.0 - 2.0 * x[item]
    x[item] = 1 - x[item]
    take_room(columns, item, sign, slack)
    for entry in range(pairs.indptr[item], pairs.indptr[item + 1]):
        gains[pairs.indices[entry]] += sign * pairs.data[entry]


@kernel
def _fits(columns: SparseArrays, item: int, slack: np.ndarray) -> bool:
    for entry in range(columns.indptr[item], columns.indptr[item + 1]):
        if columns.data[entry] > slack[columns.indices[entry]]:
            return False
    return True


@entry_kernel
def drop_and_fill(
    pairs: SparseArrays,
    columns: SparseArrays,
    lightness: np.ndarray,
    x: np.ndarray,
    gains: np.ndarray,
    slack: np.ndarray,
) -> None:
    """Drop the items of least gain for their weight, and then add the best that fit. x begins as all 1.

    An item's gain is its profit and its pairs with those in x. `lightness` is one over its weight.
    """
    items = len(x)
    stride = 1 + items * items // MAX_LOOKS
    for turn in range(2 * items):
        weakest = -1
        least = 0.0
        for room in slack:
            least = np.inf if room < 0 else least
        for item in range(turn % stride, items, stride):
            ratio = gains[item] * lightness[item] if x[item] else np.inf
            if ratio < least:
                weakest = item
                least = ratio
        if weakest >= 0:
            _flip(pairs, columns, weakest, x, gains, slack)
        elif least == 0:
            break
    for turn in range(items):
        strongest = -1
        most = 0.0
        for item in range(turn % stride, items, stride):
            if gains[item] * lightness[item] > most and not x[item] and _fits(columns, item, slack):
                strongest = item
                most = gains[item] * lightness[item]
        if strongest < 0:
            break
        _flip(pairs, columns, strongest, x, gains, slack)
