"""Taking items in a given order while they fit."""

import numpy as np

from ...kernel.arrays import Lines, take_room
from ...kernel.jit import entry_kernel


@entry_kernel
def fill(profits: np.ndarray, columns: Lines, order: np.ndarray, x: np.ndarray, slack: np.ndarray) -> None:
    for item in order:
        fits, wanted = True, profits[item] > 0
        for entry in range(columns.start[item], columns.start[item + 1]):
            weight, room = columns.weight[entry], slack[columns.other[entry]]
            fits &= weight < 0 or weight <= room
            wanted |= weight < 0 and room < 0
        if fits and wanted:
            x[item] = 1
            take_room(columns, item, 1.0, slack)
