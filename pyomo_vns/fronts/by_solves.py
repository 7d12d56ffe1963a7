"""The front of any other model, with a solve for each point: first spread over it, and then box by box."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..engine.driver import solve_job
from ..engine.job import Job
from ..presolve.goals import LinearGoals
from ..result import Result, Status
from .archive import Archive, without_dominated
from .params import PARAMS
from .session import Session

Question = tuple[np.ndarray, np.ndarray, float]  # the weights, the levels, and the failures so far


class SolvedFront:
    """One search for a front by the epsilon-constraint method."""

    def __init__(self, goals: LinearGoals, names: Sequence[str], session: Session) -> None:
        self._goals = goals
        self._names = names
        self._session = session
        self._archive = Archive(
            len(names), goals.problem.n, np.int64 if goals.problem.integer.all() else float
        )
        self._grain = np.ones(len(names))
        self._probes = 2 * session.max_points if session.max_points else PARAMS.probes
        self._unproven = 0

    def search(self) -> tuple[np.ndarray, Status]:
        """Return the solutions and the reason to stop, which is OPTIMAL if they are the whole front."""
        status = self._find_ends() or self._spread() or self._close_boxes()
        return self._archive.x[self._archive.spread(self._session.max_points)], status

    @property
    def _status(self) -> Status | None:
        session = self._session
        spent = session.iterations > PARAMS.max_solves or self._unproven > PARAMS.max_unproven
        return session.status or (Status.ITERATION_LIMIT if spent and session.options.on_budget else None)

    def _find_ends(self) -> Status | None:
        """The best of each goal, and then the best of the others beside it."""
        count = len(self._names)
        gains = self._goals.gains
        ends = list[np.ndarray]()
        for name, weights in zip(self._names, np.eye(count), strict=True):
            failures = 2
            while (
                result := self._solve([(weights, np.full(count, -np.inf), failures)], keep=False)[0]
            ) is None or (result.x is None and result.status is Status.TIME_LIMIT):
                if self._status:
                    break
                failures += 2
            if result and result.status is Status.UNBOUNDED:
                raise ValueError(f"the objective {name!r} is unbounded; give its variables bounds")
            if result and result.status is Status.INFEASIBLE:
                return Status.OPTIMAL
            ends += [result.x] if result and result.x is not None else []
        if not ends:
            return self._status or Status.ITERATION_LIMIT
        table = np.array(ends) @ gains.T
        sizes = (np.abs(ends) @ np.abs(gains.T)).max(axis=0)
        self._grain = np.where(self._goals.whole | (sizes == 0), 1, PARAMS.grain * sizes)
        self._add(ends)
        self._scales = 1 / np.maximum(np.ptp(table, axis=0), self._grain)
        best = np.where(np.eye(count), table.max(axis=0), -np.inf)
        self._solve([(self._scales, levels, 1) for levels in best])
        return self._status

    def _spread(self) -> Status | None:
        """Hold all goals but one at levels that fill their ranges ever more finely, and push that one."""
        from scipy.stats import qmc  # slow to import

        count = len(self._names)
        archive = self._archive
        shares = qmc.Halton(count - 1, scramble=False).random(self._probes + 1)[1:]
        asked: list[tuple[np.ndarray, np.ndarray]] = []  # the levels, and the values that answered them
        for turn, share in enumerate(np.repeat(shares, count, axis=0)):
            if self._status or len(archive) >= self._probes:
                break
            main = turn % count
            values = archive.values * self._grain
            levels = values.min(axis=0) + np.insert(share, main, 0) * np.ptp(values, axis=0)
            levels = np.where(self._goals.whole, np.ceil(levels), levels)
            levels[main] = -np.inf
            if any(
                old[main] == -np.inf and (old <= levels).all() and (levels <= found).all()
                for old, found in asked
            ):
                continue
            weights = self._scales * np.where(np.arange(count) == main, 1, PARAMS.other_weight)
            (result,) = self._solve([(weights, levels, 0)])
            if result and result.status in (Status.OPTIMAL, Status.INFEASIBLE):
                asked.append(
                    (levels, np.full(count, np.inf) if result.x is None else self._goals.gains @ result.x)
                )
        return self._status or (None if self._goals.whole.all() else Status.TARGET)

    def _close_boxes(self) -> Status:
        """Close the boxes that may hold more points, each by a solve that finds one or proves it empty."""
        session = self._session
        archive = self._archive
        count = len(self._names)
        boxes = without_dominated(np.append(np.full(count, -np.inf), 0)[None], archive.values)
        while len(boxes):
            if self._status or len(archive) > (session.max_points or np.inf):
                return self._status or Status.TARGET
            # A random order keeps the points spread.
            order = np.lexsort((np.random.default_rng(session.iterations).random(len(boxes)), boxes[:, -1]))
            now, later = np.split(boxes[order], [PARAMS.remote_solves if session.executor else 1])
            results = self._solve([(self._scales, box[:-1], box[-1]) for box in now])
            now[:, -1] += [not result or result.x is None for result in results]
            still_open = [not result or result.status is not Status.INFEASIBLE for result in results]
            found = [self._goals.gains @ result.x for result in results if result and result.x is not None]
            boxes = without_dominated(
                np.concatenate([later, now[still_open]]), np.reshape(found, (-1, count))
            )
        return Status.OPTIMAL

    def _solve(self, questions: list[Question], keep: bool = True) -> list[Result | None]:
        session = self._session
        archive = self._archive
        jobs = []
        for weights, levels, failures in questions:
            options = dataclasses.replace(session.options, max_iterations=None)
            seconds = (session.clock.seconds or np.inf) / self._probes * 2.0 ** min(failures, 30)
            values = archive.values * self._grain
            fitting = np.flatnonzero((values >= levels).all(axis=1))
            start = archive.x[fitting[(values[fitting] @ weights).argmax()]] if len(fitting) else None
            problem = self._goals.scalarised(weights / weights.max(), levels)
            jobs.append(Job(problem, options, session.clock.part(seconds), start=start))
        results: list[Result | None]
        if session.executor:
            results = session.on_executor(solve_job, [(job,) for job in jobs])
        else:
            results = [solve_job(job) for job in jobs]
        self._unproven += sum(not result or result.status is Status.ITERATION_LIMIT for result in results)
        if keep:
            self._add([result.x for result in results if result and result.x is not None])
        session.report(len(archive))
        return results

    def _add(self, solutions: list[np.ndarray]) -> None:
        x = np.reshape(solutions, (-1, self._goals.problem.n)) if solutions else self._archive.x[:0]
        self._archive.add(np.rint(x @ self._goals.gains.T / self._grain), x)
        if len(self._archive):
            self._session.clock.keep_results()
