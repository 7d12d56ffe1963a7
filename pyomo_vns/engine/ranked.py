"""Ranked goals: each is optimised in turn, while those before it are held near their best."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from ..presolve.goals import Goal, linear_goals
from ..problem import tidied
from ..result import Result, Status
from .clock import Clock
from .driver import solve_job
from .job import Job


def solve_ranked(job: Job, goals: Sequence[Goal], tolerance: float) -> Result:
    """The result speaks of the first goal, and is optimal only if every solve was.

    A goal may lose `tolerance`, as a share of its best value, to those after it.
    """
    options = job.options
    clock = job.clock
    first = goals[0].problem
    if options.solutions > 1 or options.as_published or job.checkpoint or options.target is not None:
        raise ValueError(
            "objectives goes with neither solutions, target, a checkpoint nor a classic algorithm"
        )

    def turn(rank: int) -> Clock:
        """The clock for one goal, which gets an equal part of the time that is left."""
        return clock.share(1 / (len(goals) - rank))

    linear = linear_goals(goals)
    levels = np.full(len(goals), -math.inf)
    with clock.catching_ctrl_c():
        results = [solve_job(job.but(problem=first, clock=turn(0)))]
        if results[0].x is None and results[0].status is Status.TIME_LIMIT:  # one goal matters more than all
            results = [solve_job(job.but(problem=first))]
        if (x := results[0].x) is None:
            return results[0]
        clock.keep_results()
        for rank, goal in enumerate(goals[1:], 1):
            held = rank - 1
            point = linear.linear.extended(x)
            loss = tolerance * abs(goals[held].problem.objective(x)) / linear.units[held]
            # 1% of 700 is 7, and not a rounding below it.
            loss = math.floor(loss * (1 + 1e-12)) if linear.whole[held] else loss
            levels[held] = math.fsum(linear.gains[held] * point) - loss
            problem = linear.scalarised(np.arange(len(goals)) == rank, levels)
            latest = solve_job(job.further(problem, turn(rank), point))
            if latest.status is Status.UNBOUNDED:
                raise ValueError(f"the objective {goal.name!r} is unbounded; give its variables bounds")
            x = x if latest.x is None else tidied(first, latest.x[: first.n])
            job.log.write(f"Goal {goal.name}: {goal.problem.objective(x):.12g} ({latest.status})")
            results.append(latest)
    unproven = [result.status for result in results if result.status is not Status.OPTIMAL]
    values = tuple(goal.problem.objective(x) for goal in goals)
    better = max if first.sense == "max" else min
    status = Status.INTERRUPTED if Status.INTERRUPTED in unproven else next(iter(unproven), Status.OPTIMAL)
    return dataclasses.replace(
        results[0],
        status=Status.ITERATION_LIMIT if status is Status.INFEASIBLE else status,  # by a solve's error alone
        x=x,
        objective=values[0],
        bound=better(values[0], values[0] if results[0].bound is None else results[0].bound),
        runtime=clock.elapsed,
        compile_time=clock.compile_time,
        iterations=sum(result.iterations for result in results),
        duals=None,
        reduced_costs=None,
        _goals=tuple(zip((goal.name for goal in goals), values, strict=True)),
    )
