"""One thread's time, shared out between its heuristics and its provers by the work that each has done."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from ..jit.rng import new_rng
from ..options import Options
from ..workers.protocol import MILLISECOND, Outcome, PortfolioMember, Prover, Slice, WorkerFactory
from ..workers.search import Search, SearchContext
from ..workers.selector import Selector
from .clock import Clock

DEFAULT_WORK = 500 * MILLISECOND  # for each thread
DEFAULT_PROOF_WORK = 1600 * MILLISECOND  # for a thread that has a proof in reach
# The budget doubles, up to this multiple, whenever its second half has closed this share of the gap.
MAX_EXTENSION = 8
FAST_GAIN = 0.15
MIN_SHARE = 0.02  # of a thread, which the heuristics keep so that the incumbent still improves


class Portfolio:
    """The workers of one thread, and the choice of which of them gets the next slice."""

    def __init__(
        self,
        members: Sequence[tuple[str, PortfolioMember]],
        provers: Sequence[tuple[str, Prover]],
        budget: float,
        work_left: Callable[[int], float],
    ) -> None:
        """A portfolio finishes after `budget` work, unless a proof is in reach.

        `work_left` tells from the work done how much more a proof could get.
        """
        self._members = members
        self._provers = provers
        self._budget = budget
        self._work_left = work_left
        self._selector = Selector([member.share for _, member in members])
        self._solution: object = None  # the incumbent at the last slice
        self._credits = [0.0] * len(provers)
        self._total_work = 0
        self._cap = MAX_EXTENSION * budget
        self._halfway = -math.inf
        self.has_no_proof_in_reach = False  # though it has had the default budget

    @property
    def brief(self) -> bool:
        """Whether every step is so short that it may run on the caller's thread."""
        return not self._provers and all(member.brief for _, member in self._members)

    def plan(self, given: Slice) -> Callable[[], Outcome]:
        """Choose the next slice. This runs on the calling thread, and the slice on any."""
        if given.solution is not self._solution and given.finder >= 0:
            self._selector.reward(given.finder)
        self._solution = given.solution
        left = self._work_left(self._total_work)
        requests = [prover.request(given.value, self._total_work, left) for _, prover in self._provers]
        shares = [request.share * request.ready for request in requests]
        in_reach = [request.proof_in_reach for request in requests]
        rest = max(MIN_SHARE, 1 - sum(itertools.compress(shares, in_reach)))
        shares = [share if first else share * rest for share, first in zip(shares, in_reach, strict=True)]
        return functools.partial(self._run, given, shares, any(in_reach))

    def _run(self, given: Slice, shares: list[float], proof_in_reach: bool) -> Outcome:
        asking = [turn for turn, share in enumerate(shares) if share > 0]
        turn = max(asking, key=lambda turn: (shares[turn] >= 1, self._credits[turn]), default=None)
        member = self._selector.choose()
        searching = member is not None
        if turn is not None and (self._credits[turn] >= 0 or shares[turn] >= 1 or not searching):
            name, prover = self._provers[turn]
            outcome = prover.run(given)._replace(finder=given.finder, source=name)
            self._credits[turn] -= outcome.work
        elif member is not None:
            outcome = self._search(member, given)
        else:
            self.has_no_proof_in_reach = True
            return Outcome(finished=True)
        for turn in asking:
            self._credits[turn] += shares[turn] / max(1, sum(shares) + MIN_SHARE) * outcome.work
        self._total_work += outcome.work
        self._extend_if_gaining(given)
        self.has_no_proof_in_reach = self._total_work >= DEFAULT_WORK and not proof_in_reach
        return outcome._replace(finished=self._total_work >= self._budget and not proof_in_reach)

    def _extend_if_gaining(self, given: Slice) -> None:
        if self._total_work < self._budget / 2:
            self._halfway = given.value
        elif self._budget <= self._total_work < self._cap and given.relaxation is not None:
            is_first = self._halfway == -math.inf < given.value
            if is_first or given.value - self._halfway > FAST_GAIN * (given.relaxation.bound - self._halfway):
                self._budget = min(2 * self._budget, self._cap)
                self._halfway = given.value

    def _search(self, turn: int, given: Slice) -> Outcome:
        name, member = self._members[turn]
        outcome = member.worker.run(given)._replace(finder=turn, source=name)
        self._selector.charge(turn, outcome.work, outcome.iterations, outcome.holds_best)
        if outcome.finished:
            self._selector.retire(turn)
        return outcome


def portfolios(searches: Sequence[Search], context: SearchContext, clock: Clock) -> list[Portfolio]:
    """Set the searches up, and make a portfolio for each thread."""

    def in_time() -> Iterator[Search]:
        """The searches, until the time is up, since setting one up can take long on a large model."""
        return (search for search in searches if not clock.is_over)

    provers = [(search.name, search.provers(context)) for search in in_time()]  # first, as they may set off
    factories = [(search.name, factory) for search in in_time() for factory in search.factories(context)]
    # With an executor, the cores may be its own.
    return assemble(factories, provers, context.options, context.threads, clock, context.executor is not None)


def assemble(
    factories: Sequence[tuple[str, WorkerFactory]],
    provers: Sequence[tuple[str, Mapping[int, Prover]]],
    options: Options,
    threads: int,
    clock: Clock,
    on_budget: bool = False,
) -> list[Portfolio]:
    """A portfolio for each thread, with a worker from each factory and the provers of that thread."""
    budget = DEFAULT_WORK if options.on_budget or on_budget else math.inf
    began = clock.elapsed

    def work_left(done: int) -> float:
        if options.deterministic:
            return DEFAULT_PROOF_WORK - done if options.on_budget else math.inf
        # Machines differ sixfold in the work that they do in a second.
        return clock.left * (done + MILLISECOND) / (clock.elapsed - began + 0.001)

    def portfolio(thread: int) -> Portfolio:
        members = [
            (name, factory(new_rng(options.seed, thread, place)))
            for place, (name, factory) in enumerate(factories)
        ]
        return Portfolio(
            members, [(name, own[thread]) for name, own in provers if thread in own], budget, work_left
        )

    return list(map(portfolio, range(threads)))
