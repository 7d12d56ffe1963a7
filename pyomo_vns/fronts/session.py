"""What the parts of one search for a front share: its limits, its threads and its log."""

import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..engine.clock import Clock
from ..engine.log import HEARTBEAT_SECONDS, Log
from ..engine.threads import Threads
from ..jit.halt import new_halt
from ..lp.threads import POLL_SECONDS
from ..options import Options, usable_cores
from ..result import Status

T = TypeVar("T")


@dataclass
class Session:
    """One call of `pareto`."""

    options: Options
    max_points: int | None
    clock: Clock
    log: Log
    executor: Executor | None = None
    halt: np.ndarray = field(default_factory=new_halt)
    iterations: int = 0  # rounds or solves

    def __post_init__(self) -> None:
        self.threads = self.options.threads or usable_cores()
        self.pool = Threads(self.threads)
        self._logged_at = -np.inf

    @property
    def status(self) -> Status | None:
        """The limit that has been reached, if any."""
        return self.clock.reason_to_stop(self.options, self.iterations)

    def on_threads(self, job: Callable[..., T], arguments: Sequence[tuple[Any, ...]]) -> list[T]:
        """The results of some jobs, in their order. At a limit, `halt` tells them to end."""
        futures = [self.pool.submit(job, *own) for own in arguments]
        self._wait(futures)
        return [future.result() for future in futures]

    def on_executor(self, job: Callable[..., T], arguments: Sequence[tuple[Any, ...]]) -> list[T | None]:
        """The results of jobs on the executor, or None where one has not ended. A failure ends its use."""
        assert self.executor is not None
        futures: list[Future[T]] = []
        try:
            futures.extend(self.executor.submit(job, *own) for own in arguments)
            self._wait(futures)
            return [future.result() if future.done() else None for future in futures]
        except Exception as error:
            self.log.warn(f"The executor has failed ({error!r}); the search goes on here")
            self.executor = None
            return [None] * len(arguments)
        finally:
            for future in futures:
                with contextlib.suppress(Exception):  # a lost scheduler cannot be told
                    future.cancel()

    def _wait(self, futures: Sequence[Future[Any]]) -> None:
        while wait(futures, min(POLL_SECONDS, max(self.clock.left, 0))).not_done:
            if self.status:
                self.halt[0] = 1
                return

    def report(self, points: int, boxes: int | None = None) -> None:
        """Count an iteration, and log the state of the search now and then."""
        self.iterations += 1
        if self.clock.elapsed >= self._logged_at + HEARTBEAT_SECONDS / 3:
            self._logged_at = self.clock.elapsed
            rest = "" if boxes is None else f", {boxes} boxes left to search"
            self.log.write(f"{self._logged_at:8.2f}s {points} points{rest}")
