"""One thread's time, shared out between its heuristics and its provers by the work that each has done."""

import math
from collections.abc import Callable, Sequence

from ..kernel.rng import new_rng
from ..search.worker import MILLISECOND, Member, Outcome, Prover, Search, Setting, Slice
from .clock import Clock

DEFAULT_WORK = 500 * MILLISECOND  # for each thread
DEFAULT_PROOF_WORK = 1600 * MILLISECOND  # for a thread that has a proof in reach
LEAST_SHARE = 0.02  # of the heuristics


class Portfolio:
    def __init__(
        self, members: Sequence[tuple[str, Member]], provers: Sequence[tuple[str, Prover]], budget: float,
        work_left: Callable[[int], float],
    ) -> None:  # fmt: skip
        """It finishes after `budget` work, unless a proof is in reach.

        `work_left` tells from the work done how much more a proof could get.
        """
        self._members, self._provers, self._budget, self._work_left = members, provers, budget, work_left
        self._charged = [0.0] * len(members)
        self._credits = [0.0] * len(provers)
        self._total_work = 0

    @property
    def brief(self) -> bool:
        return not self._provers and all(member.brief for _, member in self._members)

    def run(self, given: Slice) -> Outcome:
        left = self._work_left(self._total_work)
        shares = [prover.share(given.value, self._total_work, left) for _, prover in self._provers]
        asking = [turn for turn, share in enumerate(shares) if share > 0]
        turn = max(asking, key=self._credits.__getitem__, default=None)
        searching = min(self._charged, default=math.inf) < math.inf
        if turn is not None and (self._credits[turn] > 0 or not searching):
            name, prover = self._provers[turn]
            outcome = prover.run(given)._replace(finder=given.finder, source=name)
            self._credits[turn] -= outcome.work
        elif searching:
            outcome = self._search(given)
        else:
            return Outcome(finished=True)
        for turn in asking:
            self._credits[turn] += shares[turn] / max(1, sum(shares) + LEAST_SHARE) * outcome.work
        self._total_work += outcome.work
        return outcome._replace(finished=self._total_work >= self._budget and max(shares, default=0) < 0.5)

    def _search(self, given: Slice) -> Outcome:
        turn = self._charged.index(min(self._charged))
        name, member = self._members[turn]
        outcome = member.worker.run(given)._replace(finder=turn, source=name)
        favoured = given.solution is not None and turn == given.finder
        self._charged[turn] += (
            math.inf if outcome.finished else outcome.work / (member.favour if favoured else 1)
        )
        return outcome


def portfolios(searches: Sequence[Search], setting: Setting, clock: Clock) -> list[Portfolio]:
    """One for each thread."""
    options = setting.options
    recipes = [(search.name, recipe) for search in searches for recipe in search.recipes(setting)]
    provers = [(search.name, search.provers(setting)) for search in searches]
    budget, began = math.inf if options.has_limit or options.single_pass else DEFAULT_WORK, clock.elapsed

    def work_left(done: int) -> float:
        if options.max_iterations is not None:
            return math.inf
        if options.time_limit is None:
            return DEFAULT_PROOF_WORK - done
        # Machines differ sixfold in the work that they do in a second.
        return clock.left * (done + MILLISECOND) / (clock.elapsed - began + 0.001)

    def portfolio(thread: int) -> Portfolio:
        members = [
            (name, recipe(new_rng(options.seed, thread, place)))
            for place, (name, recipe) in enumerate(recipes)
        ]
        return Portfolio(
            members, [(name, own[thread]) for name, own in provers if thread in own], budget, work_left
        )

    return list(map(portfolio, range(setting.threads)))
