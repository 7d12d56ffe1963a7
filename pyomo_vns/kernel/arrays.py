"""Array helpers that kernels share."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .jit import kernel
from .pointers import short_loops


class Lines(NamedTuple):
    """The columns, or the rows, of a sparse matrix. Unsigned indices spare numba its wrap-around test."""

    start: np.ndarray
    other: np.ndarray  # the row of each entry of a column; the column of each entry of a row
    weight: np.ndarray


def lines_of(matrix: sparse.csc_array | sparse.csr_array, index: type = np.uint32) -> Lines:
    weights = np.require(matrix.data, requirements="W")  # numba would compile again for a read-only array
    return Lines(matrix.indptr.astype(index), matrix.indices.astype(index), weights)


def aligned_zeros(record: np.dtype) -> np.ndarray:
    """One zeroed record that starts on a cache line, so that no vector load straddles two."""
    buffer = np.zeros(record.itemsize + 64, np.uint8)
    skip = -buffer.ctypes.data % 64
    return buffer[skip : skip + record.itemsize].view(record)


def aligned_empty(size: int) -> np.ndarray:
    """Doubles that start on a cache line."""
    buffer = np.empty(size + 8)
    return buffer[-buffer.ctypes.data % 64 // 8 :][:size]


def new_record(**fields: type) -> np.ndarray:
    """Named scalars that a kernel can change in place, as `record[0].name`."""
    return np.zeros(1, np.dtype(list(fields.items()), align=True))


@kernel
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def take_room(columns: Lines, item: int, amount: float, slack: np.ndarray) -> None:
    """Update the slack for `amount` more of an item: 1 adds it and -1 drops it."""
    short_loops()
    for entry in range(columns.start[item], columns.start[item + 1]):
        slack[columns.other[entry]] -= amount * columns.weight[entry]
