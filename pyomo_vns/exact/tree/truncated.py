"""The tree as a heuristic: it fixes the items that are merely dear, and fewer of them in each pass."""

import numpy as np

from ...search.worker import MILLISECOND, Outcome, Request, Setting, Slice
from .node import FREE
from .passes import LARGEST_TABLEAU, needed_beyond
from .walker import Columns, Walker, roots, width_of

FIRST_KEEP, LAST_KEEP, GROWTH = 0.06, 0.5, 1.2
SHARE = 0.45


class Truncated:
    def __init__(self, setting: Setting) -> None:
        self._program, self._relaxation = setting.reduction.program, setting.relaxation
        self._walker: Walker | None = None
        self._keep = FIRST_KEEP / GROWTH

    def request(self, value: float, done: int, left: float) -> Request:
        # It needs a good incumbent, since the gap sets what is dear.
        return Request(SHARE * (value > -np.inf and self._keep < LAST_KEEP and done > 20 * MILLISECOND))

    def run(self, given: Slice) -> Outcome:
        walker = self._walker = self._walker or Walker(Columns.of(self._program))
        needed, before = needed_beyond(self._program, given.value), walker.work
        if not walker.busy:
            self._keep *= GROWTH
            walker.waiting = roots(self._relaxation, needed, by_count=True)
        if walker.overflowed or any(
            (one.state == FREE).sum() * width_of(self._program) > LARGEST_TABLEAU
            for one in walker.waiting[-1:]
        ):
            self._keep = LAST_KEEP
            return Outcome(work=given.work)
        return Outcome(walker.walk(needed, given.work, self._keep), walker.work - before)
