"""Handing subtrees to an executor."""

import contextlib
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import NamedTuple

import numpy as np

from ...search.worker import MILLISECOND, Outcome, Request, Slice
from .crew import CALL_WORK, Hand, Proof
from .walker import Columns, Subtree, Walker

LONGEST_JOB = 2000 * MILLISECOND


class Report(NamedTuple):
    open: list[Subtree]
    x: np.ndarray | None
    work: int
    nodes: int
    seconds: float
    overflowed: bool


def walk_job(columns: Columns, subtrees: list[Subtree], needed: float, work: int) -> Report:
    """It keeps nothing, so a job that is lost can simply be given again."""
    began, walker = time.perf_counter(), Walker(columns)
    walker.waiting = list(subtrees)
    x = walker.walk(needed, work)
    seconds = time.perf_counter() - began
    return Report(walker.open_subtrees(), x, walker.work, walker.nodes, seconds, walker.overflowed)


class Dispatcher:
    """Keeps an executor busy. If that fails, it walks the subtrees itself."""

    def __init__(self, proof: Proof, executor: Executor) -> None:
        self._proof, self._forest = proof, proof.forest
        self._executor: Executor | None = executor
        self._forest.holders.append(self)
        self._jobs: dict[Future[Report], list[Subtree]] = {}
        self._found: list[np.ndarray] = []
        self._local = Hand(proof, first=True)
        self._began, self._job_seconds, self._failures = time.perf_counter(), 0.0, 0
        self._taken: list[Subtree] = []  # of the jobs whose solutions the ledger has not seen yet
        proof.setting.at_end(self._cancel)

    @property
    def held(self) -> list[Subtree]:
        return self._taken + [subtree for subtrees in self._jobs.values() for subtree in subtrees]

    def drop(self) -> None:
        self._cancel()
        self._jobs, self._taken = {}, []

    def request(self, value: float, done: int, left: float) -> Request:
        forest = self._forest
        self._taken = self._taken if self._found else []
        for job in [job for job in self._jobs if job.done()]:
            self._collect(job, self._jobs.pop(job))
        forest.advance(value)
        # The first passes are too brief to be worth the trips.
        if self._executor is None or not forest.passes.finished or forest.closed:
            return Request(1.0) if self._found else self._local.request(value, done, left)
        self._local.hand_back()
        self._submit(self._executor)
        self._proof.keep_posted()
        return Request(
            1.0 if self._found else 0.0 if forest.too_large else self._proof.share(done, left, True)
        )

    def run(self, given: Slice) -> Outcome:
        if self._found:
            return Outcome(self._found.pop(), CALL_WORK)
        if self._local.held or self._forest.closed:
            return self._local.run(given)
        wait(self._jobs, 0.02, FIRST_COMPLETED)
        return Outcome(work=4 * given.work, bound=self._forest.bound)

    def _submit(self, executor: Executor) -> None:
        forest, elapsed = self._forest, time.perf_counter() - self._began
        # An executor does not tell its size, so keep twice as many jobs out as have been running.
        places = 4 + int(2 * self._job_seconds / max(elapsed, 1.0))
        work = int(min(LONGEST_JOB, 10 * MILLISECOND + forest.work / (5 * places)))
        while (
            forest.queue and len(self._jobs) < places and forest.cutoff is not None and not forest.too_large
        ):
            count = min(64, 1 + len(forest.queue) // (2 * places))
            try:
                job = executor.submit(
                    walk_job, self._proof.columns, forest.queue[-count:], forest.cutoff, work
                )
            except Exception as error:
                self._give_up(error)
                return
            self._jobs[job] = forest.queue[-count:]
            del forest.queue[-count:]

    def _collect(self, job: Future[Report], subtrees: list[Subtree]) -> None:
        forest = self._forest
        try:
            report = job.result()
        except Exception as error:
            forest.queue += subtrees
            self._failures += 1
            if self._failures > 3 + len(self._jobs):
                self._give_up(error)
            return
        self._failures, self._job_seconds = 0, self._job_seconds + report.seconds
        forest.queue += report.open
        forest.work, forest.nodes = forest.work + report.work, forest.nodes + report.nodes
        forest.too_large |= report.overflowed
        if report.x is not None:
            self._found.append(report.x)
            self._taken += subtrees

    def _give_up(self, error: Exception) -> None:
        if self._executor is not None:
            self._proof.setting.warn(
                f"The executor has failed ({error!r}); the proof goes on here, on one thread"
            )
        self._forest.queue += [subtree for subtrees in self._jobs.values() for subtree in subtrees]
        self._cancel()
        self._executor, self._jobs = None, {}

    def _cancel(self) -> None:
        for job in self._jobs:
            with contextlib.suppress(Exception):  # a lost scheduler cannot be told
                job.cancel()
