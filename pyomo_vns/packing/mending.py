"""Mending a packing that some other row refuses: the ordinary searches repack just the bins at fault."""

import numpy as np

from ..engine.job import Job
from ..engine.portfolio_run import PortfolioRun
from ..options import Options
from ..problem import Problem, tidied
from .recognition.grid import NONE
from .recognition.recognise import Recognised

BINS = (6, 16, 40)  # that are repacked, in one try after another
SPARE = 3  # empty bins that a try may open too
SHARE = 0.4  # of the time left, for one try
ITERATIONS = 200  # of a try, in a run that has no time limit


def mended(job: Job, recognised: Recognised, refused: np.ndarray) -> np.ndarray | None:
    """A solution that differs from a refused one in a few bins, if one is found. It has yet to be checked."""
    problem = job.problem
    grid = recognised.grid
    loads = problem.weights @ refused
    faults = problem.weights[(loads > problem.capacities + 1e-9) | (loads < problem.demands - 1e-9)]
    count = len(grid.switches)
    is_in_bin = grid.bins != NONE
    is_placed = (grid.items != NONE) & (refused > recognised.sides.base)
    is_used = np.bincount(grid.bins[is_placed], minlength=count) > 0
    # Most to blame is a bin with a unit in a broken row, and then one with a unit of an item there.
    is_named = np.bincount(faults.indices, minlength=problem.n) > 0
    is_related = np.isin(grid.items, grid.items[is_named]) & is_placed
    blame = np.random.default_rng(job.options.seed).random(count) + is_used
    for weight, marked in ((8, is_named & is_placed), (4, is_related), (2, is_named & is_in_bin)):
        blame += weight * (np.bincount(grid.bins[marked], minlength=count) > 0)
    spare = recognised.kinds.bins[~is_used[recognised.kinds.bins]][:SPARE]
    for size in (size for size in BINS if 2 * size <= count and not job.clock.is_over):
        is_chosen = np.isin(grid.bins, np.append(np.argsort(-blame)[:size], spare))
        is_stuck = np.isin(grid.items, grid.items[is_placed & ~is_chosen]) & ~np.isin(
            grid.items, grid.items[is_placed & is_chosen]
        )
        free = np.flatnonzero((is_chosen & ~is_stuck) | (~is_in_bin & (problem.lower < problem.upper)))
        x = refused.astype(float)
        x[free] = 0
        if (part := _solved(job, _part(problem, free, x), refused[free])) is not None:
            x[free] = part
            return tidied(problem, x)
    return None


def _part(problem: Problem, free: np.ndarray, fixed: np.ndarray) -> Problem:
    """The problem of some variables, with the others at given values."""
    weights = problem.weights[:, free]
    is_kept = np.diff(weights.indptr) > 0
    loads = (problem.weights @ fixed)[is_kept]
    return Problem(
        problem.profits[free],
        weights[is_kept],
        problem.capacities[is_kept] - loads,
        demands=problem.demands[is_kept] - loads,
        sense=problem.sense,
        lower=problem.lower[free],
        upper=problem.upper[free],
        integer=problem.integer[free],
    )


def _solved(job: Job, part: Problem, start: np.ndarray) -> np.ndarray | None:
    clock = job.clock.share(SHARE)
    options = Options(
        time_limit=clock.seconds,
        max_iterations=None if job.options.max_iterations is None else ITERATIONS,
        seed=job.options.seed,
        threads=job.options.threads,
        highs_assist=job.options.highs_assist,
    )
    return PortfolioRun(job.further(part, clock, start.astype(float)).but(options=options)).solve().x
