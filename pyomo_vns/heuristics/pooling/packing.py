"""Packing one knapsack, by a dynamic programme over the objects of least reduced cost."""

import numpy as np

from ...model.numeric import is_whole
from .params import PARAMS


def pack(values: np.ndarray, sizes: np.ndarray, room: float) -> tuple[np.ndarray, int]:
    """The objects of greatest value that fit in the room, and the work. It is exact for few, whole sizes."""
    order = np.flatnonzero((values > 0) & (sizes <= room))
    if sizes[order].sum() <= room:
        return order, PARAMS.object_work
    order = order[np.argsort(-values[order] / sizes[order], kind="stable")]
    split = int(np.searchsorted(np.cumsum(sizes[order])[:-1], room, "right"))  # the first that does not fit
    costs = np.abs(values[order] - sizes[order] * values[order[split]] / sizes[order[split]])
    by_doubt = np.lexsort((np.abs(np.arange(len(order)) - split), costs))
    core = order[by_doubt[: PARAMS.core_size]]
    sure = by_doubt[PARAMS.core_size :]
    chosen = order[sure[sure < split]].tolist()
    room = max(room - sizes[chosen].sum(), 0)
    core = core[sizes[core] <= room]
    cell = 1.0 if room <= PARAMS.max_cells and is_whole(sizes[core]).all() else room / PARAMS.max_cells
    left = int(room / cell)
    lengths = np.ceil(sizes[core] / cell).astype(int).tolist()
    best = np.zeros(left + 1)
    takes = np.zeros((len(core), left + 1), bool)  # by the room that is allowed
    for value, length, taken in zip(values[core].tolist(), lengths, takes, strict=True):
        with_it = best[: max(left + 1 - length, 0)] + value
        np.greater(with_it, best[length:], out=taken[length:])
        np.maximum(with_it, best[length:], out=best[length:])
    for place in reversed(range(len(core))):
        if takes[place, left]:
            chosen.append(core[place])
            left -= lengths[place]
    return np.array(chosen, int), int(PARAMS.cell_work * takes.size + PARAMS.object_work * (len(core) + 10))
