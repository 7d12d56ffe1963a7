"""Searching where the LP is in doubt: fix most items of a large problem, and run our searches on the rest.

It is variable neighbourhood decomposition search (VNDS; Hansen, Mladenović and Pérez-Brito 2001).
Cores come in all sizes, and the kinds of core share the time by their gains.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..lp.relaxation import is_small
from ..options import Options
from ..presolve.cores import core_problem, doubts, movable_core, region
from ..presolve.formulation import Formulation, formulate
from ..presolve.presolved import Relaxation
from ..workers.protocol import MILLISECOND, Outcome, PortfolioMember, Slice, WorkerFactory
from ..workers.search import Search, SearchContext
from ..workers.selector import Selector, Share
from .nested import SET_UP_ENTRY_WORK, NestedRun


@dataclass(frozen=True)
class VndsParams:
    """The parameters of the decomposition search (VNDS)."""

    min_items: int = 300  # of a problem; a smaller one is its own core
    weight: float = 0.4  # beside a search of the whole, whose gains come later but are mostly larger
    first_size: int = 150
    size_ratio: int = 3  # from one kind of core to the next
    max_share: float = 0.7  # of the items, in a core
    # Of the time left. A set-up cannot be stopped, and a large one takes up to three times its estimate.
    max_set_up_share: float = 0.2
    max_size_with_highs: int = 1500  # on a larger core its root alone can take seconds and 500 MB
    noise: float = 0.7  # on the doubt of each item, on a log scale, so that no two cores are alike
    region_ratio: tuple[float, float] = (1, 3)  # of a region's size to that of the core that is taken from it

    # A nested run ends when it has not gained for this much work, or after `max_patience` times that.
    patience: int = 30 * MILLISECOND
    patience_per_item: int = 20_000
    highs_patience: float = 3.0  # times that, with HiGHS
    patience_growth: float = 0.1  # with each core of the same kind
    max_patience: float = 4.0

    kind_favour: float = 20.0  # for a kind of core that has gained lately
    item_work: int = 60  # to choose a core, for each item of the problem
    entry_work: int = 6  # and for each nonzero


PARAMS = VndsParams()


@dataclass(eq=False)
class Kind:
    """A way to choose cores, and how often it has been tried."""

    size: int
    local: bool  # whether its items lie near each other
    with_highs: bool
    tries: int = 0


@dataclass
class Attempt:
    """A nested run on one core."""

    kind: Kind
    centre: np.ndarray  # where the other items are fixed
    value: float  # of the incumbent at the start
    core: np.ndarray
    run: NestedRun
    patience: float


class Vnds:
    """One thread's nested runs, one at a time. Each counts as an iteration."""

    def __init__(self, context: SearchContext, table: Sequence[Search], draws: np.random.Generator) -> None:
        self._context = context
        self._table = table
        self._draws = draws
        self._presolved = presolved = context.reduction.presolved
        items = len(presolved.profits)
        sizes = (PARAMS.first_size * PARAMS.size_ratio**power for power in itertools.count())
        self._kinds = [
            Kind(size, local, with_highs)
            for size in itertools.takewhile(
                lambda size: size <= max(PARAMS.max_share * items, PARAMS.first_size), sizes
            )
            for local in (True, False)
            for with_highs in {False, context.options.highs_assist and size <= PARAMS.max_size_with_highs}
        ]
        self._selector = Selector([Share(favour=PARAMS.kind_favour, is_helper=True)] * len(self._kinds))
        self._choice_work = PARAMS.item_work * items + PARAMS.entry_work * presolved.weights.nnz
        self._attempt: Attempt | None = None
        context.at_end(lambda: self._attempt.run.close() if self._attempt else None)

    def run(self, given: Slice) -> Outcome:
        """Set up a core, or go on with the present one."""
        if not given.iterations:
            return Outcome()
        if (attempt := self._attempt) is None:
            places = self._draws.permutation(len(self._kinds_in_time())).tolist()
            kind = self._kinds[self._selector.choose(places) or 0]
            if (attempt := self._begin(kind, given)) is None:
                self._account(kind, False, self._choice_work + MILLISECOND)
                return Outcome(work=self._choice_work + MILLISECOND, iterations=1)
            work = attempt.run.work + self._choice_work
        else:
            work = attempt.run.advance(given.work)
        run = attempt.run
        patience = attempt.patience
        goes_on = not run.finished and run.work < min(
            run.gained_at + patience, PARAMS.max_patience * patience
        )
        self._attempt = attempt if goes_on else None
        return Outcome(work=work) if goes_on else Outcome(self._end(attempt, given), work, 1)

    def _kinds_in_time(self) -> list[Kind]:
        """The kinds whose set-up leaves time to search. The smallest always does."""
        if self._context.options.deterministic:
            return self._kinds
        presolved = self._presolved
        work_left = 1000 * MILLISECOND * self._context.seconds_left()
        item_work = SET_UP_ENTRY_WORK * max(presolved.weights.nnz, 1) / len(presolved.profits)
        max_size = max(PARAMS.max_set_up_share * work_left / item_work, PARAMS.first_size)
        return [kind for kind in self._kinds if kind.size <= max_size]

    def _begin(self, kind: Kind, given: Slice) -> Attempt | None:
        """None means that the fixed items leave the core with no solution."""
        relaxation = given.relaxation or self._context.relaxation
        x = relaxation.x.round().astype(np.uint8) if given.x is None else given.x
        core = self._core(kind, relaxation, x)
        # Any limit lifts the default budget. The attempt's patience ends the run.
        seed = int(self._draws.integers(2**31))
        options = Options(seed=seed, highs_assist=kind.with_highs, max_iterations=2**62)
        if not self._context.options.deterministic:
            options = Options(seed=seed, highs_assist=kind.with_highs, time_limit=1e9)
        if (found := core_problem(self._presolved, x, core)) is None:
            return None
        if (formulation := formulate(found.problem, options)) is None:
            return None
        run = NestedRun(
            self._context, self._table, formulation, options, None if given.x is None else found.x
        )
        free = len(formulation.presolved.profits) if formulation.presolved else len(core)
        patience = (PARAMS.patience + PARAMS.patience_per_item * free) * (
            1 + PARAMS.patience_growth * kind.tries
        )
        return Attempt(kind, x, given.value, core, run, patience * PARAMS.highs_patience**kind.with_highs)

    def _core(self, kind: Kind, relaxation: Relaxation, x: np.ndarray) -> np.ndarray:
        draws = self._draws
        among = np.arange(len(x))
        doubt = doubts(relaxation, x, np.exp(PARAMS.noise * draws.standard_normal(len(x))))
        if kind.local:
            seed = int(np.argmax(np.floor(doubt) + draws.random(len(x))))
            among = region(self._presolved, seed, int(kind.size * draws.uniform(*PARAMS.region_ratio)), draws)
        return movable_core(self._presolved, x, among[np.argsort(-doubt[among])], doubt, kind.size)

    def _end(self, attempt: Attempt, given: Slice) -> np.ndarray | None:
        """The attempt's solution, if it has gained. It is joined with any later incumbent that it fits."""
        attempt.run.close()
        presolved = self._presolved
        x = attempt.centre.copy()
        gain = 0.0
        if (solution := attempt.run.store.solution) is not None:
            x[attempt.core] = solution[: len(attempt.core)]
            gain = (
                presolved.value(x) - attempt.value if attempt.value > -math.inf else presolved.typical_profit
            )
        if gain > 0 and given.x is not None and given.x is not attempt.centre:
            joined = np.where(x != attempt.centre, x, given.x)
            x = max(x, joined, key=presolved.value) if presolved.admits(joined) else x
        self._account(attempt.kind, gain > 0, attempt.run.work + self._choice_work)
        return x if gain > 0 else None

    def _account(self, kind: Kind, has_gained: bool, work: int) -> None:
        place = self._kinds.index(kind)
        kind.tries += 1
        if has_gained:
            self._selector.reward(place)
        self._selector.charge(place, work)


def _applies(formulation: Formulation, options: Options) -> bool:
    if options.as_published or (presolved := formulation.presolved) is None:
        return False
    return len(presolved.profits) > PARAMS.min_items and not (
        is_small(presolved) or formulation.is_dense_knapsack
    )


def vnds_search(table: Sequence[Search]) -> Search:
    """The search that runs those of a table on cores."""

    def factories(context: SearchContext) -> list[WorkerFactory]:
        share = Share(PARAMS.weight, is_helper=True)
        return [lambda rng: PortfolioMember(Vnds(context, table, np.random.default_rng(rng)), share)]

    return Search("VNDS", _applies, factories=factories, nested=tuple(table))
