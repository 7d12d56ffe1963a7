"""Belief propagation as a worker."""

import math

import numpy as np

from ...workers.draws import draw_from
from ...workers.protocol import Outcome, Slice
from ...workers.search import SearchContext
from .params import PARAMS
from .sweep import TINY, Beliefs, Graph, sweep

CALL_WORK = 30_000  # of a sweep, for the Python around it


class BeliefWorker:
    """One thread's attempts. Each starts afresh from the LP's duals, and counts as an iteration."""

    def __init__(self, context: SearchContext, graph: Graph, rng: np.ndarray) -> None:
        self._context = context
        self._presolved = context.reduction.presolved
        self._graph = graph
        self._rng = rng
        self._draws = np.random.default_rng(rng)
        self._beliefs: Beliefs | None = None
        self._pace = 0.0
        self._sweeps = 0

    def run(self, given: Slice) -> Outcome:
        """Sweep until the work is done, there is a new incumbent or the attempt has ended."""
        presolved = self._presolved
        done = 0
        while given.iterations and done < given.work:
            beliefs = self._beliefs or self._begin(given)
            doubt, work = sweep(self._graph, beliefs, self._pace, self._rng, self._context.halt)
            done = done + work + CALL_WORK
            self._sweeps = self._sweeps + 1
            x = beliefs.x
            gained = presolved.value(x) > given.value and presolved.admits(x)
            ended = not doubt > PARAMS.settled or self._sweeps * self._pace > PARAMS.max_sweeps
            self._beliefs = None if ended else beliefs
            if gained or ended:
                return Outcome(x.copy() if gained else None, done, int(ended))
        return Outcome(work=done)

    def _begin(self, given: Slice) -> Beliefs:
        """Begin an attempt, with odds of exp(reduced cost / temperature) and slack charged at the duals."""
        presolved = self._presolved
        graph = self._graph
        draws = self._draws
        lp = given.relaxation or self._context.relaxation
        knapsacks = self._context.formulation.structure.penalised
        heat, self._pace, noise = draw_from(draws, PARAMS.heat, PARAMS.pace, PARAMS.noise)
        lengths = np.diff(graph.rows.indptr)
        self._sweeps = 0
        gap = max(lp.bound - given.value, presolved.step) / len(lengths)
        temperature = heat * min(gap, PARAMS.max_gap * presolved.typical_profit)
        log_odds = (presolved.profits - presolved.aggregate(lp.duals * knapsacks)) / temperature
        log_odds += noise * draws.standard_normal(len(log_odds))
        top = np.maximum.reduceat(log_odds[graph.members.indices], graph.members.indptr[:-1])
        top = np.where(graph.optional, np.maximum(top, 0), top)
        odds = np.exp(np.maximum(log_odds - top[graph.group], math.log(TINY)))
        none = graph.optional * np.exp(np.clip(-top, math.log(TINY), 0))
        return Beliefs(
            odds=odds,
            none=none,
            total=none + np.bincount(graph.group, odds),
            message=np.ones(lengths.sum()),
            slack_factor=np.exp(-lp.duals[knapsacks] * graph.cell / temperature),
            order=np.arange(len(lengths)),
            x=np.zeros(len(odds), np.uint8),
            entries=np.empty(lengths.max(), np.int64),
            chance=np.empty(lengths.max()),
            before=np.empty(((lengths + 1) * (graph.capacity + 1)).max()),
            after=np.empty(2 * graph.capacity.max() + 2),
        )
