"""The two methods on one instance, as searches of the engine."""

import functools
from collections.abc import Iterator, Mapping

import numpy as np
from scipy import sparse

from ..engine.clock import Clock
from ..engine.log import Log
from ..engine.warm_up import saying_if_it_compiles
from ..jit.rng import new_rng
from ..workers.protocol import Outcome, PortfolioMember, Prover, Request, WorkerFactory
from .arrays import layout_of
from .balance import Balance
from .bounds import level_bound
from .first_fit import first_fit, first_packing
from .instance import Instance
from .params import PATTERNS, SEARCH
from .pooling import pooling_steps, suits_pooling
from .pouring import poured
from .pricing import Pricer
from .proof import pattern_steps
from .run import Run
from .search import Search
from .worker import Findings, PackingWorker

FIRST_FIT = "first fit"
REPACKING = "repacking"
POOLING = "pooling"
COLUMN_GENERATION = "column generation"


class Team:
    """Makes the workers of one run. They exchange patterns through the incumbent, and through hints.

    Making it may solve an LP, which must not happen on the caller's thread.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._layout = layout_of(instance)
        self.start = first_packing(instance, self._layout)
        self._searchers: list[Findings] = []
        self._provers: list[PatternProver] = []
        self._bound = max(poured(instance).bound, 0.0) if instance.balance is None else level_bound(instance)
        is_covering = instance.balance is not None and instance.balance.sign < 0
        self.has_patterns = len(instance.most) <= PATTERNS.max_items and not is_covering
        self.factories: list[tuple[str, WorkerFactory]] = []  # of each thread's heuristics
        if instance.most.sum() <= SEARCH.max_units:
            self.factories.append((REPACKING, self._searcher))
        if suits_pooling(instance):
            self.factories.append((POOLING, self._pooler))

    @property
    def names(self) -> list[str]:
        """The methods that suit the instance."""
        return [FIRST_FIT, *(name for name, _ in self.factories), *[COLUMN_GENERATION] * self.has_patterns]

    @property
    def has_ended(self) -> bool:
        """Whether a worker has proven its best packing, or that there is none."""
        return any(
            one.is_closed for one in (*self._searchers, *(prover.findings for prover in self._provers))
        )

    def root(self) -> Outcome:
        """The first packing, and the bound that the volumes give."""
        findings = self._findings()
        return Outcome(solution=findings.solution, bound=-findings.bound, source=FIRST_FIT)

    def _findings(self) -> Findings:
        findings = Findings(self._instance)
        findings.offer(self.start)
        findings.tighten(max([self._bound, *(prover.findings.bound for prover in self._provers)]))
        return findings

    def _pooler(self, rng: np.ndarray) -> PortfolioMember:
        findings = self._findings()
        self._searchers.append(findings)
        return PortfolioMember(PackingWorker(findings, pooling_steps(findings, np.random.default_rng(rng))))

    def _searcher(self, rng: np.ndarray) -> PortfolioMember:
        findings = self._findings()
        self._searchers.append(findings)
        return PortfolioMember(PackingWorker(findings, Search(findings, self._layout, rng).steps(self.start)))

    def provers(self, run: Run, threads: int) -> Mapping[int, Prover]:
        """The worker of the column generation, by its thread."""
        if not self.has_patterns:
            return {}
        findings = self._findings()
        steps = pattern_steps(findings, self._layout, run, np.random.default_rng(run.options.seed))
        share = PATTERNS.share if threads > 1 else PATTERNS.lone_share
        self._provers.append(PatternProver(findings, steps, share, self._searchers))
        return {0: self._provers[-1]}


class PatternProver(PackingWorker):
    """The column generation, which passes the best end of each dive on to the searches."""

    def __init__(
        self, findings: Findings, steps: Iterator[int], share: float, searchers: list[Findings]
    ) -> None:
        super().__init__(findings, steps)
        self._share = share
        self._searchers = searchers

    def request(self, value: float, done: int, left: float) -> Request:
        """Ask for its share until it has ended."""
        if (hint := self.findings.take_hint()) is not None:
            for searcher in self._searchers:
                searcher.hint = hint
        return Request() if self.has_ended else Request(self._share, proof_in_reach=left > 0)


def load_kernels(clock: Clock, log: Log) -> None:
    """Have the kernels ready, while the clock stands still."""
    with clock.compiling(), saying_if_it_compiles(log.compiling), clock.raising_ctrl_c():
        warm_up()


@functools.cache
def warm_up() -> None:
    """Call each kernel once."""
    units = np.full(1, 3)
    one = np.ones((1, 1), np.int64)
    foes = sparse.csr_array((1, 1), dtype=bool)
    plain = Instance(2 * one, units, units, np.zeros(1), 5 * one, np.ones(1), units, 3 * one, foes)
    layout = layout_of(plain)
    Pricer(plain, layout).best(0, np.ones(1), plain.fitting[0], 0.0)
    for instance in (plain, plain.but(balance=Balance(1, 0.0 * one, 1.0 * one), is_whole=False)):
        findings = Findings(instance)
        findings.offer(start := first_fit(plain, layout))
        next(Search(findings, layout, new_rng(0)).steps(start))
