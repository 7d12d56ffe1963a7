"""Taking items in a given order while they fit."""

import numpy as np

from ...jit.arrays import take_room
from ...jit.compiler import entry_kernel
from ...jit.sparse import SparseArrays


@entry_kernel
def fill(
    profits: np.ndarray, columns: SparseArrays, order: np.ndarray, x: np.ndarray, slack: np.ndarray
) -> None:
    """Add each item that fits, and that has a profit or eases a violated row. It changes x and the slack."""
    for item in order:
        fits = True
        wanted = profits[item] > 0
        for entry in range(columns.indptr[item], columns.indptr[item + 1]):
            weight = columns.data[entry]
            room = slack[columns.indices[entry]]
            fits &= weight < 0 or weight <= room
            wanted |= weight < 0 and room < 0
        if fits and wanted:
            x[item] = 1
            take_room(columns, item, 1.0, slack)
