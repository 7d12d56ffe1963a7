"""One thread's time, shared out between its searches and the proof by the work that each has done."""

import math
from collections.abc import Callable, Sequence

from ..kernel.rng import new_rng
from ..search.worker import MILLISECOND, Member, Outcome, Prover, Search, Setting, Slice
from .clock import Clock

DEFAULT_WORK = 500 * MILLISECOND  # for each thread
DEFAULT_PROOF_WORK = 1600 * MILLISECOND  # for the thread that has a proof in reach
PROOF_SHARE_WHEN_HOPELESS = 0.03  # still enough to lower the bound
PROOF_SHARE_WHEN_IN_REACH = 0.85


class Portfolio:
    def __init__(
        self,
        members: Sequence[Member],
        prover: Prover | None,
        budget: float,
        work_left: Callable[[int], float],
    ) -> None:
        """It finishes after `budget` work, unless a proof is in reach.

        `work_left` tells from the work done how much more a proof could get.
        """
        self._members, self._prover, self._budget, self._work_left = members, prover, budget, work_left
        self._charged = [0.0] * len(members)
        self._total_work = 0
        self._proof_credit = 0.0

    @property
    def brief(self) -> bool:
        return all(member.brief for member in self._members)

    def run(self, given: Slice) -> Outcome:
        share = self._proof_share(given.value)
        if self._prover is not None and share > 0 and self._proof_credit > 0:
            outcome = self._prover.run(given)._replace(finder=given.finder)
            self._proof_credit -= outcome.work
        else:
            turn = self._charged.index(min(self._charged))
            member = self._members[turn]
            outcome = member.worker.run(given)._replace(finder=turn)
            favoured = given.x is not None and turn == given.finder
            self._charged[turn] += outcome.work / (member.favour if favoured else 1)
        self._proof_credit += share * outcome.work
        self._total_work += outcome.work
        return outcome._replace(
            finished=outcome.finished
            or (self._total_work >= self._budget and share < PROOF_SHARE_WHEN_IN_REACH)
        )

    def _proof_share(self, value: float) -> float:
        needed = math.inf if self._prover is None else self._prover.work_to_finish(value)
        if needed == math.inf:
            return 0.0
        # A proof is worth little before the search has had time to find the optimum.
        affordable = min(30 * self._total_work + 20 * MILLISECOND, self._work_left(self._total_work))
        return PROOF_SHARE_WHEN_IN_REACH if needed <= affordable else PROOF_SHARE_WHEN_HOPELESS


def portfolios(searches: Sequence[Search], setting: Setting, threads: int, clock: Clock) -> list[Portfolio]:
    """One for each thread. The first also gets the proof."""
    options = setting.options
    recipes = [recipe for search in searches for recipe in search.recipes(setting)]
    prover = next((search.prover(setting) for search in searches if search.prover), None)
    budget, began = math.inf if options.has_limit or options.single_pass else DEFAULT_WORK, clock.elapsed

    def work_left(done: int) -> float:
        if options.max_iterations is not None:
            return math.inf
        if options.time_limit is None:
            return DEFAULT_PROOF_WORK - done
        # Machines differ sixfold in the work that they do in a second.
        return clock.left * (done + MILLISECOND) / (clock.elapsed - began + 0.001)

    return [
        Portfolio(
            [recipe(new_rng(options.seed, thread, place)) for place, recipe in enumerate(recipes)],
            None if thread else prover, budget, work_left,
        )
        for thread in range(threads)
    ]  # fmt: skip
