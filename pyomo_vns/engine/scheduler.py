"""Running workers in slices on threads, with the calling thread left free for Ctrl-C and callbacks."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager
from typing import Protocol, TypeVar

from ..jit.halt import new_halt
from ..lp.threads import POLL_SECONDS, result_of
from ..options import Options
from ..result import Status
from ..workers.protocol import MILLISECOND, SLICE_WORK, UNLIMITED, Outcome, Slice
from .clock import Clock
from .portfolio import Portfolio
from .threads import Threads

T = TypeVar("T")
MAX_SLICE_WORK = 20 * MILLISECOND
SLICES = 25  # a slice that is longer than usual fits this often into the run so far


class Store(Protocol):
    """What keeps the incumbent and the bound of a run, as the scheduler sees it."""

    iterations: int

    @property
    def status(self) -> Status | None:
        """The reason to stop, if there is one now."""

    @property
    def is_beyond_proof(self) -> bool:
        """Whether no better incumbent could bring a proof into reach."""

    def given(self, work: int, iterations: int, finder: int) -> Slice:
        """A worker's next turn."""

    def enter(self, outcome: Outcome) -> bool:
        """Take all that a slice has brought. Return whether it holds a new incumbent."""

    def heartbeat(self) -> None:
        """Let the log show that the run is alive."""


def _slice_work(done: int) -> int:
    """The work of the next slice. It grows, since an easy problem must end at once and a hand-over costs."""
    return max(min(SLICE_WORK, MILLISECOND // 2 + done // 4), min(MAX_SLICE_WORK, done // SLICES))


class Scheduler:
    """Hands slices to the threads' portfolios, and their outcomes to the incumbent store."""

    def __init__(self, threads: int, options: Options, store: Store, clock: Clock) -> None:
        self._options = options
        self._store = store
        self._clock = clock
        self._pool = Threads(threads)
        self.halt = new_halt()
        self.neighbours = 0
        self.ends = ExitStack()  # what the searches ask to have done when the run ends

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """A block in which Ctrl-C marks the run as interrupted, and at whose end the threads stop."""
        with self._clock.catching_ctrl_c():
            try:
                yield
            finally:
                self.halt[0] = 1
                self._pool.shutdown()
                self.ends.close()

    def seconds_left(self) -> float:
        """The seconds that a search may still take; -inf once the run has been halted."""
        return -math.inf if self.halt[0] else self._clock.left

    def call(self, task: Callable[[], T]) -> T:
        """Run a task on one of the threads, and wait for it."""
        return result_of(self._pool.submit(task))

    def _search_here(self, worker: Portfolio) -> None:
        """Search on this thread, which saves a brief run the hand-overs. Only for short steps."""
        outcome = Outcome()
        while not (outcome.finished or self._store.status):
            outcome = worker.plan(self._store.given(SLICE_WORK, UNLIMITED, 0))()
            self._store.enter(outcome)

    def search(self, workers: Sequence[Portfolio], until: Callable[[int], bool] = lambda work: False) -> None:
        """Search until the incumbent store has a reason to stop, or each worker has finished.

        It ends sooner once `until` holds for the work that has been done.

        In deterministic mode all workers finish a slice before any begins the next, so that timing cannot
        change the result.
        """
        if len(workers) == 1 and workers[0].brief and not self._options.has_limit:
            self._search_here(workers[0])
            return
        store = self._store
        only_a_proof_ends_it = self._options.algorithm == "exact" and not self._options.has_limit
        work_done = dict.fromkeys(workers, 0)
        idle = list(workers)
        finder = -1
        running: dict[Future[Outcome], Portfolio] = {}
        while idle or running:
            # An exact run with no limit would never end once all its provers have given up.
            hopeless = only_a_proof_ends_it and store.is_beyond_proof
            hopeless = hopeless and all(worker.has_no_proof_in_reach for worker in workers)
            if store.status or hopeless or until(sum(work_done.values())):
                self.halt[0] = 1
                idle.clear()
            plans = {}
            for worker, iterations in zip(idle, self._iteration_shares(len(idle)), strict=True):
                plans[worker] = worker.plan(store.given(_slice_work(work_done[worker]), iterations, finder))
            # Only now, so that no plan depends on how far another thread has got.
            running |= {self._pool.submit(plan): worker for worker, plan in plans.items()}
            idle = []
            for future in self._finished(list(running), self._options.deterministic):
                worker = running.pop(future)
                outcome = future.result()
                if store.enter(outcome):
                    finder = outcome.finder
                self.neighbours += outcome.neighbours
                work_done[worker] += outcome.work
                if not outcome.finished:
                    idle.append(worker)

    def _iteration_shares(self, workers: int) -> list[int]:
        most = self._options.max_iterations
        left = UNLIMITED if most is None else most - self._store.iterations
        return [(left + turn) // workers for turn in reversed(range(workers))]

    def _finished(self, futures: list[Future[Outcome]], all_of_them: bool) -> list[Future[Outcome]]:
        while futures:
            self._store.heartbeat()
            timeout = POLL_SECONDS if self.halt[0] else min(POLL_SECONDS, max(self._clock.left, 0))
            done = wait(futures, timeout, ALL_COMPLETED if all_of_them else FIRST_COMPLETED).done
            if len(done) >= (len(futures) if all_of_them else 1):
                return [future for future in futures if future in done]
            if self._store.status:
                self.halt[0] = 1
        return []
