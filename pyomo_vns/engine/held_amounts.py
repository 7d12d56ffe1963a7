"""A start for a model with many products and with continuous variables that our searches cannot take.

As rows it is too large for HiGHS to find much. So its linear part sets those variables, and the annealing
searches the products while they are held.
"""

import numpy as np

from ..model.numeric import row_sums
from ..presolve.folding import Folded, is_loose
from ..presolve.pairs import Pairs
from ..presolve.variants import restricted, with_bounds, with_objective
from .job import Job, Solve

LINEAR_SHARE = 0.1  # of the time
SEARCH_SHARE = 0.4  # of the rest


def start_with_held_amounts(job: Job, quadratic: Folded, solve: Solve) -> np.ndarray | None:
    """A solution of the job's problem, which has yet to be checked."""
    problem = job.problem
    linear = quadratic.problem
    is_held = np.zeros(problem.n, bool)
    is_held[quadratic.kept] = is_loose(linear)
    products = quadratic.pairs.profits
    halves = (products.sum(axis=0) + products.sum(axis=1)) / 2
    guide = with_objective(linear, linear.profits + halves, linear.sense)
    if (guess := solve(job.further(guide, job.clock.share(LINEAR_SHARE))).x) is None:
        return None
    x = quadratic.completed(guess).astype(float)
    loads = problem.weights @ (x * is_held)
    has_items = row_sums(problem.weights, ~is_held[problem.weights.indices]) > 0
    rest = restricted(
        with_bounds(problem, problem.demands - loads, problem.capacities - loads), has_items, ~is_held
    )
    if problem.pair_profits is not None:
        rest.pair_profits = Pairs(problem.pair_profits).among(~is_held).profits
    if (found := solve(job.further(rest, job.clock.share(SEARCH_SHARE), x[~is_held])).x) is None:
        return None
    x[~is_held] = found
    return x
