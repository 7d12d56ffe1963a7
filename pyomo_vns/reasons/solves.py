"""The many short solves behind an explanation."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from ..engine.clock import Clock
from ..engine.log import Log
from ..engine.run import Run
from ..engine.searches import SEARCHES
from ..exact.tree import TREE, solve_at_root
from ..options import Options
from ..problem import Problem
from ..result import Result
from ..workers.protocol import MILLISECOND, Outcome
from ..workers.search import RootContext

# A variant of a solved problem has a good start, so the plain tree often ends it before a search is set up.
EAGER_ITEMS, EAGER_WORK = 1000, 12 * MILLISECOND


def _eager_tree(root: RootContext) -> Iterator[Outcome]:
    is_lp = (root.relaxation.x % 1).any()  # and not the surrogate row, which comes first
    return solve_at_root(root, EAGER_ITEMS, EAGER_WORK) if is_lp else solve_at_root(root)


_TABLE = [TREE._replace(root_heuristic=_eager_tree) if one is TREE else one for one in SEARCHES]


class Solves:
    """Solves that share the options and the clock of one call."""

    def __init__(self, options: Options, clock: Clock) -> None:
        self.options, self.clock = dataclasses.replace(options, solutions=1, target=None), clock
        self._end, self._log = math.inf if options.time_limit is None else options.time_limit, Log([])

    @property
    def seconds_left(self) -> float:
        """The time that remains. After Ctrl-C there is none."""
        return 0.0 if self.clock.stop.requested else self._end - self.clock.elapsed

    def solve(self, problem: Problem, seconds: float, start: np.ndarray | None = None) -> Result:
        """One solve, within so many seconds and the time that remains."""
        seconds = max(min(seconds, self.seconds_left), 0)
        options = dataclasses.replace(self.options, time_limit=seconds if seconds < math.inf else None)
        result = Run(problem, options, Clock(self.clock.stop), self._log, start=start, table=_TABLE).solve()
        self.clock.compile_time += result.compile_time
        return result
