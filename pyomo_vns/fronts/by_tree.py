"""The front of a knapsack: the local search and the proof take turns on one archive."""

import functools

import numpy as np

from ..engine.clock import Clock
from ..engine.log import Log
from ..options import Options
from ..presolve.goals import Goal, LinearGoals, linear_goals
from ..problem import Problem, accepted, rows_of
from ..result import Status
from .archive import Archive, without_dominated
from .knapsack import Knapsack, as_knapsack, directions_of
from .local_search import LocalSearch, seed_of
from .params import PARAMS
from .proof import Report, batches_of, search_batch
from .session import Session

CHECK_SECONDS = 1e-5, 1.5e-8  # set aside from the time limit, for each point and each of its items


class TreeFront:
    """One search for the front of a problem that `as_knapsack` takes."""

    def __init__(self, goals: LinearGoals, knapsack: Knapsack, session: Session) -> None:
        self._goals = goals
        self._knapsack = knapsack
        self._session = session
        self._rows = rows_of(goals.problem, session.options.feasibility_tol)
        self._archive = Archive(len(knapsack.gains), len(knapsack.reduction.free), np.uint8)
        self._directions = []
        seeds = []
        for direction in directions_of(knapsack):
            self._directions.append(direction)
            seeds.append(seed_of(direction))
            if session.clock.is_over:
                break
        self._boxes = np.append(np.minimum(knapsack.gains, 0).sum(axis=1), 0)[None]
        self._unsplit: list[np.ndarray] | None = None  # points that the boxes have yet to give way to
        self._proven: set[bytes] = set()  # with `max_points`: those that are known to be nondominated
        self._short = False  # whether the boxes are only those that would dominate the chosen points
        self._sound = True  # no solution that a tree went past has failed the check
        self._add([x for x in seeds if x is not None])

    def search(self) -> tuple[np.ndarray, Status]:
        """Return the solutions and the reason to stop, which is OPTIMAL if they are the whole front."""
        session = self._session
        archive = self._archive
        search = LocalSearch(self._knapsack, self._directions, archive, session)
        searched = proved = 0
        credit = 0.0
        share = PARAMS.search_share
        status = None
        while not (status := status or session.status):
            has_room = 0 < archive.x.nbytes < PARAMS.max_archive_bytes
            early = has_room and self._unsplit is None and self._wants_visits()
            if early or (has_room and (credit > 0 or len(self._boxes) > PARAMS.max_boxes)):
                entered, work = search.run()
                searched = searched + work
                credit = credit - work * (not early)
                if self._unsplit is not None:
                    self._unsplit.append(entered)
            else:
                closes, work, status = self._prove()
                share = PARAMS.search_share if closes else PARAMS.stuck_share
                proved = proved + work
                credit = credit + work * share / (1 - share)
            if session.options.on_budget and searched + proved > PARAMS.default_work:
                status = status or Status.ITERATION_LIMIT
            points = min(len(archive), session.max_points or len(archive))
            session.clock.reserved = points * (CHECK_SECONDS[0] + CHECK_SECONDS[1] * self._goals.problem.n)
            session.report(len(archive), None if self._unsplit is None else len(self._boxes))
        solutions = self._solutions(archive.x[archive.spread(session.max_points)])
        holds = accepted(self._goals.problem, self._rows, solutions)
        unsound = status is Status.OPTIMAL and not (self._sound and holds.all())
        if status is Status.OPTIMAL and len(solutions) and self._knapsack.is_blurred:
            status = Status.GAP_LIMIT
        return solutions[holds], Status.ITERATION_LIMIT if unsound else status

    def _wants_visits(self) -> bool:
        """Whether the local search is still the quicker way to new points."""
        archive = self._archive
        most = self._session.max_points
        enough = most is not None and len(archive) > PARAMS.batch * most
        return not enough and bool(np.mean(archive.visits < PARAMS.first_visits) > 0.02)

    def _prove(self) -> tuple[bool, int, Status | None]:
        """One round of batches. Return whether most were closed, the work, and the status if none is left."""
        session = self._session
        self._update_boxes()
        most = PARAMS.remote_batches if session.executor else PARAMS.batches_per_thread * session.threads
        batches, waiting = batches_of(self._knapsack, self._directions, self._boxes, most)
        reports: list[Report | None]
        if session.executor:
            reports = session.on_executor(search_batch, [(batch, session.clock.left) for batch in batches])
        else:
            job = functools.partial(search_batch, stops=lambda: session.halt[0])
            reports = [*session.on_threads(job, [(batch,) for batch in batches])]
        failure = np.eye(self._boxes.shape[1])[-1]
        done = [report for report in reports if report]
        failed = [
            batch.boxes + failure
            for batch, report in zip(batches, reports, strict=True)
            if not (report and report.closed)
        ]
        self._boxes = np.concatenate([waiting, *failed])
        found = [x for report in done for x in report.x]
        self._unsplit = [self._add(found)]
        status = None
        if not len(self._boxes):
            self._update_boxes()
            status = None if len(self._boxes) else Status.TARGET if self._short else Status.OPTIMAL
        if not self._sound:
            status = Status.ITERATION_LIMIT
        return 2 * len(failed) <= len(batches), sum(report.work for report in done), status

    def _update_boxes(self) -> None:
        """Let the boxes give way to new points. With too many points, only the chosen ones need a proof."""
        archive = self._archive
        most = self._session.max_points
        if most is not None and len(archive) > most:
            if not self._short:
                self._short = True
                self._boxes = self._boxes[:0]
            if not len(self._boxes):
                chosen = [
                    point
                    for point in archive.values[archive.spread(most)]
                    if point.tobytes() not in self._proven
                ]
                self._proven |= {point.tobytes() for point in chosen}
                above = np.eye(archive.values.shape[1], archive.values.shape[1] + 1)
                self._boxes = np.concatenate(
                    [self._boxes, *(np.append(point, 0) + above for point in chosen)]
                )
        points = (
            archive.values if self._unsplit is None else np.concatenate([archive.values[:0], *self._unsplit])
        )
        self._boxes = without_dominated(self._boxes, points)
        self._unsplit = []

    def _add(self, found: list[np.ndarray]) -> np.ndarray:
        x = np.array(found, np.uint8).reshape(-1, self._archive.x.shape[1])
        holds = accepted(self._goals.problem, self._rows, self._solutions(x))
        self._sound &= self._unsplit is None or bool(holds.all())
        return self._archive.add(x[holds] @ self._knapsack.gains.T, x[holds])

    def _solutions(self, x: np.ndarray) -> np.ndarray:
        """The problem's solutions for some of the knapsack, in the smallest type that holds them."""
        reduction = self._knapsack.reduction
        problem = reduction.problem
        bits = reduction.bits
        kind = np.int8 if np.abs([problem.lower, problem.upper]).max() < 64 else np.int64
        solutions = np.tile(reduction.restore(np.zeros(x.shape[1])).astype(kind), (len(x), 1))
        variables = bits.variable[reduction.free]
        sizes = bits.size[reduction.free].astype(kind)
        starts = np.flatnonzero(np.diff(variables, prepend=-1))
        amounts = x.astype(kind) * sizes
        solutions[:, variables[starts]] += (
            amounts if len(starts) == len(sizes) else np.add.reduceat(amounts, starts, 1, kind)
        )
        return solutions


@functools.cache
def warm_up() -> None:
    """Compile the kernels of a front, or load them from the cache."""
    goals = linear_goals([Goal("", Problem(profits, [[2, 2]], [3])) for profits in ([1, 2], [2, 1])])
    session = Session(Options(threads=1), None, Clock(), Log([]))
    knapsack = as_knapsack(goals, None)
    assert knapsack is not None
    try:
        TreeFront(goals, knapsack, session).search()
    finally:
        session.pool.shutdown()
