"""The kernel of the interior-point method."""

import numpy as np

from ..jit.compiler import entry_kernel
from ..jit.pointers import short_loops
from ..jit.sparse import SparseArrays


@entry_kernel
def add_covariances(
    columns: SparseArrays,
    scales: np.ndarray,
    lengths: np.ndarray,
    normal: np.ndarray,
    rows: np.ndarray,
    room: np.ndarray,
) -> None:
    """Add up how the columns of each group vary round their mean, with these scales as their weights.

    `rows` lists those that a group touches, and marks them in its second line. `room` has their sums.
    """
    short_loops()
    indptr, indices, entries = columns
    first = 0
    for length in lengths:
        touched = 0
        total = 0.0
        heaviest = first
        for column in range(first, first + length):
            total += scales[column]
            heaviest = column if scales[column] > scales[heaviest] else heaviest
        # The columns are taken relative to the heaviest, so that no large terms cancel.
        for column in range(first, first + length):
            if column == heaviest:
                continue
            for one, sign in ((column, 1.0), (heaviest, -1.0)):
                for entry in range(indptr[one], indptr[one + 1]):
                    row = indices[entry]
                    factor = sign * scales[column] * entries[entry]
                    if not rows[1, row]:
                        rows[0, touched] = row
                        rows[1, row] = 1
                        room[row] = 0.0
                        touched += 1
                    room[row] += factor
                    for other in range(indptr[column], indptr[column + 1]):
                        normal[row, indices[other]] += factor * entries[other]
                    for other in range(indptr[heaviest], indptr[heaviest + 1]):
                        normal[row, indices[other]] -= factor * entries[other]
        for place in range(touched):
            factor = room[rows[0, place]] / total
            for other in range(touched):
                normal[rows[0, place], rows[0, other]] -= factor * room[rows[0, other]]
        for place in range(touched):
            rows[1, rows[0, place]] = 0
        first += length
