"""The one driver. Every feature asks it for a solve, and it alone chooses the route."""

import dataclasses

from ..result import Result
from .denominators import solve_with_denominators
from .job import Job


def solve_job(job: Job) -> Result:
    """Solve by enumeration, packing, allocation or the portfolio: whichever first takes the problem."""
    job = job.but(options=dataclasses.replace(job.options, time_limit=job.clock.seconds))
    if job.problem._undefined_at:
        return solve_with_denominators(job, solve_job)
    # Only the portfolio can keep a checkpoint or use an executor.
    has_choice = job.searches is None and job.checkpoint is None and job.executor is None
    # The routes are imported late, since `import pyomo_vns` must be quick and a small problem needs no numba.
    with job.clock.compiling():
        from . import blas, small

        blas.libraries()
    with blas.on_one_thread():
        if has_choice and (result := small.solve_small(job)):
            return result
        with job.clock.compiling():
            from ..allocation.route import solve_by_allocation
            from ..packing.route import solve_by_packing
            from .portfolio_run import PortfolioRun
        if has_choice and (result := solve_by_packing(job)):
            return result
        if has_choice and (result := solve_by_allocation(job, solve_job)):
            return result
        return PortfolioRun(job).solve()
