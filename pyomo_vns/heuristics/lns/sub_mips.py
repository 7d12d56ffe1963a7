"""VNS decomposition (Lazić, Hanafi, Mladenović and Urošević 2010): fix most integers, and solve for the rest.

The number that stay free grows while HiGHS finishes a subproblem with no gain, and shrinks when it cannot
finish. Each kind of neighbourhood has its own number, and gets the more time the more it has gained.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...lp.completion import Completion
from ...lp.mip import Mip, sub_mip
from ...presolve.objective import is_better
from ...workers.protocol import Claim, Outcome, Slice
from ...workers.search import SearchContext
from ...workers.selector import Selector, Share
from .params import LnsParams

WHOLE = 1e-6  # an LP value this near to an integer counts as one
TIE_BREAK = 1e-9  # the noise that orders equal scores at random


@dataclass(eq=False)
class Neighbourhood:
    """A way to choose the integers that stay free."""

    size: float  # their number
    by_rows: bool = False  # it frees the integers near some in the rows; else those of small reduced cost
    # It asks for any better solution (Fischetti and Monaci 2014). Presolve can then do away with a big-M.
    proximity: bool = False


class SubMips:
    """One thread's sub-MIPs, one at a time. Each counts as an iteration."""

    def __init__(self, context: SearchContext, draws: np.random.Generator, params: LnsParams) -> None:
        self._params = params
        self._context = context
        self._draws = draws
        self._scaled = context.scaled
        self._completion = Completion(self._scaled, context.seconds_left)
        self._integers = np.flatnonzero(self._scaled.problem.integer)
        size = params.first_size + len(self._integers) / params.first_size_divisor
        self._kinds = [Neighbourhood(size), Neighbourhood(size, by_rows=True)]
        if not self._scaled.problem.profits[self._integers].any():
            self._kinds.insert(0, Neighbourhood(len(self._integers), proximity=True))
        self._selector = Selector([Share()] * len(self._kinds))
        self._kind = self._kinds[0]
        self._mip: Mip | None = None
        self._relaxed = self._costs = np.zeros(self._scaled.problem.n)
        self._at_root = self._first_solutions()
        self._gained = self._whole = False
        self._failures = 0
        self._patience = float(params.first_patience)
        self._left = 0.0
        self._sought = 0.0
        context.at_end(lambda: self._mip.close() if self._mip else None)

    def run(self, given: Slice) -> Outcome:
        """Go on with the present sub-MIP, or set up the next."""
        context = self._context
        params = self._params
        before = self._completion.work
        if not given.iterations:
            return Outcome()
        if (first := next(self._at_root, None)) is not None:
            return first._replace(work=self._completion.work - before)
        mip = self._mip = self._mip or self._subproblem(given.solution)
        work = mip.advance(given.work, not context.options.deterministic, context.halt)
        verdict = mip.verdict
        solution = None
        kind = self._kind
        place = self._kinds.index(kind)
        self._selector.charge(place, work)
        self._left -= work
        for x in map(self._completion.checked, mip.take_found()[:1]):
            if x is not None and is_better(self._scaled.original, x, given.solution):
                solution = x
                self._gained = True
        if verdict is None and self._left > 0:
            return Outcome(work=work, solution=solution)
        mip.close()
        self._mip = None
        finished = verdict in ("optimal", "infeasible")
        if self._gained:
            self._selector.reward(place)
        else:
            self._patience *= params.patience_growth
            growth = params.size_growth if finished else 1 / params.size_growth
            kind.size = np.clip(kind.size * growth, params.min_size, len(self._integers))
        claim = None
        if self._whole and finished:  # a subproblem that fixes nothing is the problem
            if not kind.proximity:
                claim = self._claim(mip.bound)
            elif verdict == "infeasible":
                claim = self._claim(self._sought)
                self._selector.retire(place)
        return Outcome(work=work, iterations=1, solution=solution, claim=claim)

    def _claim(self, bound: float) -> Claim:
        return functools.partial(self._scaled.believed, bound)

    def _first_solutions(self) -> Iterator[Outcome]:
        problem = self._scaled.original
        completion = self._completion
        if (x := completion.relaxed()) is None:
            self._relaxed = np.clip(0.0, problem.lower, problem.upper)
            return
        self._relaxed = x
        self._costs = np.abs(completion.reduced_costs)
        yield Outcome(claim=self._claim(self._scaled.objective(x)))
        if (infeasible_start := self._context.infeasible_start) is not None:
            yield Outcome(solution=completion.of(infeasible_start))

    def _subproblem(self, incumbent: np.ndarray | None) -> Mip:
        integers = self._integers
        relaxed = self._relaxed
        params = self._params
        self._gained = False
        places = [
            place for place, kind in enumerate(self._kinds) if incumbent is not None or not kind.proximity
        ]
        kind = self._kind = self._kinds[self._selector.choose(places) or 0]
        if incumbent is None:
            # First keep where the start, or any whole number, is as in the LP; then keep nothing.
            infeasible_start = self._context.infeasible_start
            centre = np.rint(relaxed) if infeasible_start is None else infeasible_start
            self._failures = self._failures + 1
            fixed = integers[(np.abs(relaxed - centre)[integers] < WHOLE) & (self._failures == 1)]
        else:
            centre = incumbent
            order = self._by_rows() if kind.by_rows else self._by_reduced_cost(incumbent)
            fixed = integers[order[int(kind.size) :]]
        self._whole = not len(fixed)
        growths = min(self._failures, params.max_growths_with_no_solution) if incumbent is None else 0
        self._left = self._patience * params.patience_growth_with_no_solution**growths
        seed = int(self._draws.integers(2**31))
        mip = sub_mip(self._scaled, seed, self._context.seconds_left(), has_start=incumbent is not None)
        mip.fix(fixed, centre[fixed])
        if incumbent is not None and kind.proximity:
            self._sought = mip.seek_any_better(incumbent, params.min_gain)
        elif incumbent is not None:
            mip.offer(self._completion.as_start(incumbent), at_once=True)
        return mip

    def _by_reduced_cost(self, incumbent: np.ndarray) -> np.ndarray:
        """The integers in the order of freeing: those that the LP has elsewhere, or are cheap to move."""
        draws = self._draws
        integers = self._integers
        params = self._params
        apart = np.abs(incumbent - self._relaxed)[integers]
        costs = self._costs[integers]
        cheapness = 1 - np.argsort(np.argsort(costs + TIE_BREAK * draws.random(len(costs)))) / self._kind.size
        noise = draws.random(len(integers)) * draws.uniform(*params.order_noise)
        apart += params.disagreement_bonus * (apart > 0.5)
        return np.argsort(-np.maximum(apart, params.reduced_cost_bonus * cheapness) - noise)

    def _by_rows(self) -> np.ndarray:
        """The integers in the order in which a random walk along the rows gets to them from a few."""
        links = (self._scaled.problem.weights != 0).astype(float)
        lengths = np.maximum(links.sum(axis=1), 1)
        nearness = np.zeros(links.shape[1])
        nearness[self._draws.choice(self._integers, self._params.walk_starts)] = 1
        for _ in range(self._params.walk_length):
            nearness += links.T @ (links @ nearness / lengths) / np.maximum(links.sum(axis=0), 1)
        return np.argsort(-nearness[self._integers] - TIE_BREAK * self._draws.random(len(self._integers)))
