"""Handing subtrees to an executor."""

import contextlib
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import NamedTuple

import numpy as np

from ...workers.protocol import NEXT_SLICE, Outcome, Request, Slice
from .depth_first import Columns, DepthFirstSearch, Subtree
from .params import PARAMS
from .workers import CALL_WORK, Proof, TreeWorker


class Report(NamedTuple):
    """What a job brings back: the subtrees that it left open, any solution, and what it took."""

    open: list[Subtree]
    x: np.ndarray | None
    work: int
    nodes: int
    seconds: float
    overflowed: bool


def explore_job(columns: Columns, subtrees: list[Subtree], needed: float, work: int) -> Report:
    """Explore subtrees for so much work. It keeps no state, so a lost job can simply be given again."""
    began = time.perf_counter()
    tree = DepthFirstSearch(columns)
    tree.waiting = list(subtrees)
    x = tree.explore(needed, work)
    seconds = time.perf_counter() - began
    return Report(tree.open_subtrees(), x, tree.work, tree.nodes, seconds, tree.overflowed)


class Dispatcher:
    """A prover that keeps an executor busy with subtrees. If that fails, it explores them itself."""

    def __init__(self, proof: Proof, executor: Executor) -> None:
        self._proof = proof
        self._pool = proof.pool
        self._executor: Executor | None = executor
        self._pool.holders.append(self)
        self._jobs: dict[Future[Report], list[Subtree]] = {}
        self._found: list[np.ndarray] = []
        self._local = TreeWorker(proof, first=True)
        self._began = time.perf_counter()
        self._job_seconds = 0.0
        self._failures = 0
        self._taken: list[Subtree] = []  # of the jobs whose solutions the incumbent store has not seen yet
        proof.context.at_end(self._cancel)

    @property
    def held(self) -> list[Subtree]:
        """The subtrees of the jobs that are out."""
        return self._taken + [subtree for subtrees in self._jobs.values() for subtree in subtrees]

    def drop(self) -> None:
        """Cancel the jobs, since their pass is over."""
        self._cancel()
        self._jobs = {}
        self._taken = []

    def request(self, value: float, done: int, left: float) -> Request:
        """Collect the jobs that are done, and submit new ones."""
        pool = self._pool
        self._taken = self._taken if self._found else []
        for job in [job for job in self._jobs if job.done()]:
            self._collect(job, self._jobs.pop(job))
        pool.advance(value)
        # The first passes are too brief to be worth the trips.
        if self._executor is None or not pool.passes.finished or pool.closed:
            return NEXT_SLICE if self._found else self._local.request(value, done, left)
        self._local.hand_back()
        self._submit(self._executor)
        self._proof.report_and_save()
        return NEXT_SLICE if self._found else self._proof.request(done, left, first=True)

    def run(self, given: Slice) -> Outcome:
        """Hand in a job's solution, or wait a little for the next job to end."""
        if self._found:
            return Outcome(self._found.pop(), CALL_WORK)
        if self._local.held or self._pool.closed:
            return self._local.run(given)
        wait(self._jobs, 0.02, FIRST_COMPLETED)
        return Outcome(work=4 * given.work, bound=self._pool.bound)

    def _submit(self, executor: Executor) -> None:
        pool = self._pool
        elapsed = time.perf_counter() - self._began
        # An executor does not tell its size, so keep twice as many jobs out as have been running.
        places = PARAMS.min_places + int(2 * self._job_seconds / max(elapsed, 1.0))
        work = int(
            min(PARAMS.max_job_work, PARAMS.min_job_work + pool.work / (PARAMS.jobs_per_place * places))
        )
        while pool.queue and len(self._jobs) < places and pool.cutoff is not None and not pool.too_large:
            count = min(PARAMS.max_job_subtrees, 1 + len(pool.queue) // (2 * places))
            try:
                job = executor.submit(
                    explore_job, self._proof.columns, pool.queue[-count:], pool.cutoff, work
                )
            except Exception as error:
                self._give_up(error)
                return
            self._jobs[job] = pool.queue[-count:]
            del pool.queue[-count:]

    def _collect(self, job: Future[Report], subtrees: list[Subtree]) -> None:
        pool = self._pool
        try:
            report = job.result()
        except Exception as error:
            pool.queue += subtrees
            self._failures += 1
            if self._failures > PARAMS.max_failures + len(self._jobs):
                self._give_up(error)
            return
        self._failures = 0
        self._job_seconds = self._job_seconds + report.seconds
        pool.queue += report.open
        pool.work = pool.work + report.work
        pool.nodes = pool.nodes + report.nodes
        pool.too_large |= report.overflowed
        if report.x is not None:
            self._found.append(report.x)
            self._taken += subtrees

    def _give_up(self, error: Exception) -> None:
        if self._executor is not None:
            self._proof.context.warn(
                f"The executor has failed ({error!r}); the proof goes on here, on one thread"
            )
        self._pool.queue += [subtree for subtrees in self._jobs.values() for subtree in subtrees]
        self._cancel()
        self._executor = None
        self._jobs = {}

    def _cancel(self) -> None:
        for job in self._jobs:
            with contextlib.suppress(Exception):  # a lost scheduler cannot be told
                job.cancel()
