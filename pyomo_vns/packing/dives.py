"""Dives that backtrack (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa 2019).

A dive packs some bins for good as the LP has them, and solves the LP of the rest with new patterns.
"""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .columns import Columns
from .first_fit import first_fit
from .instance import Packing
from .layout import Layout
from .params import PATTERNS

WHOLE = 1e-6  # a use that is this near to a whole number is one
NODE_WORK = 1_200_000  # nanoseconds for the Python of a node


class Node(NamedTuple):
    """The bins that a dive has packed, and the patterns that it has already tried in their place."""

    bins: Packing
    tabu: tuple[int, ...] = ()


def dive(
    columns: Columns, layout: Layout, cutoff: Callable[[], float], draws: np.random.Generator, noise: float
) -> Iterator[int | Packing]:
    """Yield the work of each step, and at each end of a path its bins with the rest placed by first fit."""
    instance = columns.instance

    def is_hopeless(cost: float, bound: float) -> bool:
        return bound == np.inf or cost + bound > cutoff()

    open_nodes = [Node(instance.nothing())]
    backtracks = 0
    while open_nodes and backtracks <= PATTERNS.backtracks:
        node = open_nodes.pop()
        rest = instance.after(node.bins)
        cost = float(instance.costs[node.bins.kinds].sum())
        children = []
        if rest.most.any() and (
            yield from columns.relax(rest, functools.partial(is_hopeless, cost), PATTERNS.dive_effort)
        ):
            children = _children(columns, node, draws, noise)
        yield NODE_WORK
        open_nodes += children[::-1]
        if not children:
            backtracks += 1
            yield instance.without_surplus(node.bins.beside(first_fit(rest, layout)))


def _children(columns: Columns, node: Node, draws: np.random.Generator, noise: float) -> list[Node]:
    """First every pattern as often as the LP uses it whole, and then one bin of each that it uses most."""
    uses = columns.master.uses()
    patterns = columns.master.patterns
    whole = np.floor(uses + WHOLE).astype(np.int64)
    fractions = uses - whole
    fixed = node.bins.beside(patterns.taking(np.repeat(np.arange(len(uses)), whole)))
    if (fractions < WHOLE).all() or whole.max() > 1:
        return [Node(fixed, node.tabu)] if whole.any() else []
    scores = fractions * (1 + noise * draws.random(len(uses)))
    scores[list(node.tabu)] = 0
    best = [
        pattern for pattern in np.argsort(-scores)[: PATTERNS.children].tolist() if scores[pattern] > WHOLE
    ]
    return [
        Node(fixed.beside(patterns.taking(np.array([pattern]))), (*node.tabu, *best[:turn]))
        for turn, pattern in enumerate(best)
    ]
