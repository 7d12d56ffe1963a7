"""The search for a front: by a tree of its own, or else by a solve for each point."""

from collections.abc import Sequence

import numpy as np

from ..engine import blas
from ..engine.warm_up import saying_if_it_compiles
from ..presolve.goals import Goal, LinearGoals
from ..result import Status
from .archive import Archive
from .by_solves import SolvedFront
from .by_tree import TreeFront, warm_up
from .knapsack import as_knapsack
from .session import Session


def find_front(goals: Sequence[Goal], linear: LinearGoals, session: Session) -> tuple[np.ndarray, Status]:
    """Checked solutions of which none dominates another, and the reason for which the search stopped."""
    clock = session.clock
    options = session.options
    with clock.compiling(), saying_if_it_compiles(session.log.compiling):
        blas.libraries()
        warm_up()
    solutions = np.zeros((0, goals[0].problem.n))
    status = Status.INTERRUPTED
    try:
        with blas.on_one_thread(), clock.catching_ctrl_c():
            if (knapsack := as_knapsack(linear, options.feasibility_tol)) is not None:
                session.log.write("Searching with: Pareto local search, branch and bound")
                solutions, status = TreeFront(linear, knapsack, session).search()
            else:
                session.log.write("Searching with: a solve for each point")
                solutions, status = SolvedFront(linear, [goal.name for goal in goals], session).search()
    finally:
        session.halt[0] = 1
        session.pool.shutdown()
    solutions = (
        solutions if linear.whole.all() or not len(solutions) else _nondominated(goals, linear, solutions)
    )
    return solutions, status


def _nondominated(goals: Sequence[Goal], linear: LinearGoals, solutions: np.ndarray) -> np.ndarray:
    """The solutions that no other dominates. The searches round profits, and may take a tie for a gain."""
    values = solutions @ linear.gains.T
    for place in np.flatnonzero(~linear.whole).tolist():
        problem = goals[place].problem
        sign = 1 if problem.sense == "max" else -1
        values[:, place] = [sign * problem.objective(x[: problem.n]) for x in solutions]
    archive = Archive(len(goals), 1, int)
    archive.add(values, np.arange(len(solutions))[:, None])
    return solutions[archive.x[:, 0]]
