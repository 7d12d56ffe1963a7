"""Pooling, for knapsacks that compete for the same objects (after Pisinger 1999).

A local search has to find the best objects and an exact packing of them at once. Here one knapsack with the
room of all says which objects are wanted. The smallest knapsack is filled with those as nearly as can be, and
the others are pooled again.
"""

from collections.abc import Iterator

import numpy as np

from ...model.numeric import is_among
from ...presolve.presolved import PresolvedProblem
from ...workers.draws import draw_from
from ...workers.protocol import Outcome, PortfolioMember, Slice, WorkerFactory
from ...workers.search import Search, SearchContext, on_presolved
from .knapsacks import Knapsacks, knapsacks_of
from .packing import pack
from .params import PARAMS


class PoolingWorker:
    """One thread's attempts. Each starts from empty knapsacks, and counts as an iteration."""

    def __init__(self, presolved: PresolvedProblem, knapsacks: Knapsacks, rng: np.ndarray) -> None:
        self._presolved = presolved
        self._knapsacks = knapsacks
        self._draws = np.random.default_rng(rng)
        self._begin()

    def run(self, given: Slice) -> Outcome:
        """Fill knapsacks until the work is done or the attempt has ended."""
        done = 0
        while given.iterations and done < given.work:
            if (work := next(self._steps, None)) is None:
                x = self._x
                gained = self._presolved.value(x) > given.value and self._presolved.admits(x)
                self._begin()
                return Outcome(x if gained else None, done, 1)
            done += work
        return Outcome(work=done)

    def _begin(self) -> None:
        self._x = self._knapsacks.start.copy()
        self._steps = _fill(self._knapsacks, self._x, self._draws)


def _fill(knapsacks: Knapsacks, x: np.ndarray, draws: np.random.Generator) -> Iterator[int]:
    """Put objects into x, one knapsack after another, and yield the work of each step."""
    profits, item, weights, capacities, sizes, rooms, _ = knapsacks
    heavy_first, noise = draw_from(draws, PARAMS.heavy_first, PARAMS.noise)
    order = np.argsort(rooms * draws.lognormal(0, noise, len(rooms)))
    left = profits.copy()  # the profit of an object that has been placed is 0
    wanted = None
    for turn, knapsack in enumerate(order):
        if wanted is None:
            wanted, work = pack(
                left * (weights[order[turn:]] < np.inf).any(axis=0), sizes, rooms[order[turn:]].sum()
            )
            yield work
        values = left
        if turn < len(order) - 1 and len(wanted):
            # Room that stays empty costs what the least efficient of the wanted objects would bring.
            price = (left / sizes)[wanted].min()
            values = np.minimum(left, price * sizes)
            # Light objects are kept for later, when they are needed to fill exactly.
            bias = (sizes[wanted] / sizes[wanted].min()) ** heavy_first
            values[wanted] = price * sizes[wanted] * bias * draws.lognormal(0, noise, len(wanted))
        chosen, work = pack(values, weights[knapsack], capacities[knapsack])
        left[chosen] = 0
        x[item[knapsack, chosen]] = 1
        as_planned = is_among(chosen, wanted).all() and sizes[chosen].sum() == rooms[knapsack]
        wanted = np.setdiff1d(wanted, chosen) if as_planned else None
        yield work


def _factories(context: SearchContext) -> list[WorkerFactory]:
    presolved = context.reduction.presolved
    knapsacks = knapsacks_of(presolved)
    assert knapsacks is not None
    return [lambda rng: PortfolioMember(PoolingWorker(presolved, knapsacks, rng), PARAMS.share)]


POOLING = Search(
    "pooling",
    on_presolved(lambda presolved: knapsacks_of(presolved) is not None),
    factories=_factories,
    sample=None,
)
