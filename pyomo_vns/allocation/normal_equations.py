"""The kernel of the interior-point method."""

import numpy as np

from ..jit.arrays import SparseArrays
from ..jit.compiler import entry_kernel
from ..jit.pointers import short_loops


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

    The whole matrix is `normal` plus its transpose. Each group works on the rows that it touches.
    `rows` and `room` have two lines each, and start as zeros.
    """
    short_loops()
    indptr, indices, entries = columns
    first = 0
    for length in lengths:
        touched, total = 0, 0.0
        for column in range(first, first + length):
            total += scales[column]
            for entry in range(indptr[column], indptr[column + 1]):
                row = indices[entry]
                if not rows[1, row]:  # which holds its place among the touched ones, from 1
                    rows[0, touched], room[0, touched] = row, 0.0
                    touched += 1
                    rows[1, row] = touched
                room[0, rows[1, row] - 1] += scales[column] * entries[entry]
        for column in range(first, first + length):
            for place in range(touched):
                room[1, place] = -room[0, place] / total
            for entry in range(indptr[column], indptr[column + 1]):
                room[1, rows[1, indices[entry]] - 1] += entries[entry]
            for place in range(touched):
                row, factor = rows[0, place], scales[column] * room[1, place]
                for other in range(place):
                    normal[row, rows[0, other]] += factor * room[1, other]
                normal[row, row] += factor * room[1, place] / 2
        for place in range(touched):
            rows[1, rows[0, place]] = 0
        first += length
