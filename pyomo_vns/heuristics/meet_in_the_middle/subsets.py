"""Which subsets of a quarter's items are tried, and in which pairs."""

from typing import NamedTuple

import numpy as np

from .match import STRIDE
from .params import MeetInTheMiddleParams

MAX_SUBSETS = 2**15  # two of their numbers share an int32
MAX_GROUP = 52  # a mask must be exact as a float


class Subsets(NamedTuple):
    """Sets of groups, cheapest first, so that each comes after its parent. `Round` explains the fields."""

    mask: np.ndarray  # a bit for each group
    parent: np.ndarray
    last: np.ndarray
    partners: np.ndarray


def cheapest_subsets(costs: np.ndarray, pairs: int, params: MeetInTheMiddleParams) -> Subsets:
    """The subsets for a half of about so many pairs. The groups' costs rise, and there are at least six."""
    most = min(MAX_SUBSETS, int(params.subsets_per_root * pairs**0.5) // STRIDE * STRIDE)
    cost = np.zeros(1)
    mask = np.zeros(1, np.int64)
    for group, own in enumerate(costs.tolist()):
        if not (more := len(cost) if len(cost) < most else int(np.searchsorted(cost, cost[-1] - own))):
            break
        cost = np.append(cost, cost[:more] + own)
        mask = np.append(mask, mask[:more] | 1 << group)
        order = np.argsort(cost, kind="stable")[:most]
        cost = cost[order]
        mask = mask[order]
    last = np.maximum(np.frexp(mask)[1] - 1, 0).astype(np.int64)
    order = np.argsort(mask)
    parent = order[np.searchsorted(mask, mask & ~(1 << last), sorter=order)]
    low = 0.0
    high = 2 * cost[-1]
    partners = np.ones(len(cost), np.int64)
    for _ in range(params.bisections):
        budget = (low + high) / 2
        within = np.searchsorted(cost, budget - cost[::-1], "right")[::-1]
        low, high, partners = (
            (budget, high, within.copy()) if within.sum() <= pairs else (low, budget, partners)
        )
    return Subsets(mask, parent, last, partners)
