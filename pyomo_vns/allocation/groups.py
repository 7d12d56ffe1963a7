"""The kernels of the allocation: finding the groups, pricing the items, and choosing in each group."""

from typing import NamedTuple

import numpy as np

from ..jit.compiler import entry_kernel, kernel
from ..jit.pointers import short_loops

NOISES = 4096  # an item's noise is the sum of two numbers, from two tables of this length


class Groups(NamedTuple):
    """Each item is in one group, from which between `least` and `most` items are taken."""

    starts: np.ndarray  # in `members`
    members: np.ndarray
    least: np.ndarray
    most: np.ndarray


class Choice(NamedTuple):
    """The best choice in every group, at some prices."""

    taken: np.ndarray  # by item, and all False at first
    costs: np.ndarray  # in the order of `members`: a reduced profit at first, then the least loss from a flip
    values: np.ndarray  # by group, without noise
    margins: np.ndarray  # by group: the least of its costs


@entry_kernel
def claim_items(
    indptr: np.ndarray, indices: np.ndarray, rows: np.ndarray, owners: np.ndarray, firsts: np.ndarray
) -> None:
    """Let each of some rows own its items, unless an earlier one owns any.

    `firsts` gets the row that owns just the same items, or -1.
    """
    short_loops()
    for row in rows:
        owner = owners[indices[indptr[row]]]
        alike = owner < 0 or indptr[owner + 1] - indptr[owner] == indptr[row + 1] - indptr[row]
        for entry in range(indptr[row], indptr[row + 1]):
            alike &= owners[indices[entry]] == owner
        if alike:
            firsts[row] = row if owner < 0 else owner
            for entry in range(indptr[row], indptr[row + 1]):
                owners[indices[entry]] = firsts[row]


@entry_kernel
def subtract_row(amounts: np.ndarray, items: np.ndarray, weights: np.ndarray, price: float) -> None:
    """Charge a row's price to its items."""
    for entry in range(len(items)):
        amounts[items[entry]] -= price * weights[entry]


@kernel
def _take_best(profits: np.ndarray, order: np.ndarray, length: int, least: int, most: int) -> int:
    """Sort the profits to be taken to the front, and the next best after them. Return their count."""
    short_loops()
    for count in range(length):
        best = count
        for place in range(count + 1, length):
            best = place if profits[place] > profits[best] else best
        profits[count], profits[best] = profits[best], profits[count]
        order[count], order[best] = order[best], order[count]
        if count == most or (count >= least and profits[count] <= 0):
            return count
    return length


@entry_kernel
def choose(groups: Groups, choice: Choice, noise: np.ndarray, profits: np.ndarray, order: np.ndarray) -> None:
    """Fill in a choice from its reduced profits. The last two arrays are room for one group."""
    short_loops()
    for group in range(len(groups.least)):
        first = groups.starts[group]
        least = groups.least[group]
        most = groups.most[group]
        length = groups.starts[group + 1] - first
        value = 0.0
        for place in range(length):
            profits[place] = choice.costs[first + place]
        for place in range(_take_best(profits, order, length, least, most)):
            value += profits[place]
        for place in range(length):
            order[place] = at = first + place
            profits[place] = choice.costs[at] + noise[at % NOISES] + noise[NOISES + at // NOISES % NOISES]
        count = _take_best(profits, order, length, least, most)
        entering = max(profits[count] if count < length else -np.inf, 0.0 if count > least else -np.inf)
        leaving = min(profits[count - 1] if count > 0 else np.inf, 0.0 if count < most else np.inf)
        margin = np.inf
        for place in range(length):
            cost = profits[place] - entering if place < count else leaving - profits[place]
            choice.costs[order[place]] = cost
            margin = min(margin, cost)
        for place in range(count):
            choice.taken[groups.members[order[place]]] = True
        choice.values[group] = value
        choice.margins[group] = margin
