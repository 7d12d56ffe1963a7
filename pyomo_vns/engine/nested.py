"""A solve within a solve. It has no threads of its own, and goes on a slice at a time."""

import functools
from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from ..options import Options
from ..presolve.formulation import Formulation
from ..workers.protocol import MILLISECOND, UNLIMITED, Slice
from ..workers.search import Search, SearchContext
from .clock import Clock
from .incumbent_store import IncumbentStore
from .log import Log
from .portfolio import portfolios
from .root import solve_lp, solve_root

SET_UP_WORK = 5 * MILLISECOND
SET_UP_ENTRY_WORK = 600  # further, for each nonzero


class NestedRun:
    """The searches of a table on a problem, within the limits of an outer run."""

    def __init__(
        self,
        outer: SearchContext,
        table: Sequence[Search],
        formulation: Formulation,
        options: Options,
        start: np.ndarray | None,
    ) -> None:
        searches = [search for search in table if search.applies(formulation, options)]
        clock = Clock()
        self._ends = ExitStack()
        self.store = store = IncumbentStore(formulation, options, clock, Log([]), None)
        store.start_from(start, None)
        relax = functools.partial(solve_lp, searches, outer.seconds_left, 1)
        lp = solve_root(searches, store, relax)
        self.work = SET_UP_WORK + SET_UP_ENTRY_WORK * formulation.problem.weights.nnz
        self._finder = -1
        self.gained_at = self.work
        self.finished = store.status is not None
        if not self.finished:
            context = SearchContext(
                formulation=formulation,
                lp=lp,
                options=options,
                relax=relax,
                halt=outer.halt,
                seconds_left=outer.seconds_left,
                at_end=self._ends.callback,
            )
            (self._portfolio,) = portfolios(searches, context, clock)

    def advance(self, work: int) -> int:
        """Run one slice of about this much work, and return how much."""
        store = self.store
        given = Slice(store.x, store.value, work, UNLIMITED, self._finder, store.solution, store.relaxation)
        outcome = self._portfolio.plan(given)()
        self.work += outcome.work
        if store.enter(outcome):
            self._finder = outcome.finder
            self.gained_at = self.work
        self.finished = outcome.finished or store.status is not None
        return outcome.work

    def close(self) -> None:
        """Stop whatever its searches have set off."""
        self._ends.close()
