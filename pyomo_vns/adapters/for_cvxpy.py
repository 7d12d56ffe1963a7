"""The solver for CVXPY."""

from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.scipy_conif import SCIPY
from scipy import sparse

from ..problem import Problem
from ..result import Result, Status
from .common import domains_of, solved

_STATUSES = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
}


class CvxpySolver(SCIPY):
    """A solver for `Problem.solve(solver=CvxpySolver())`, for linear models with or without integers.

    The further keywords of that call are the options of `solve`, such as `time_limit`. The status is
    "optimal" only with a proof or at the gap that was asked for. Any other solution has "user_limit".
    `solver_stats.extra_stats` is our own `Result`, which minimises.
    """

    def name(self) -> str:
        """Its name in CVXPY."""
        return "VNS_MKP"

    def cite(self, data: Any) -> str:
        """There is nothing to cite."""
        return ""

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The arrays as SciPy's solver gets them, with the values that the variables have now."""
        data, inverse = super().apply(problem)
        return {
            **data,
            "start": utilities.stack_vals(problem.variables, np.nan),
            keys.OFFSET: inverse[keys.OFFSET],
        }, inverse

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: Any,
        solver_cache: Any = None,
    ) -> tuple[Result, Status]:
        """Solve the arrays of `apply`."""
        has_start = warm_start and not np.isnan(data["start"]).all()
        start = np.nan_to_num(data["start"]) if has_start else None
        return solved(_problem(data), solver_opts, start=start, tee=bool(verbose))

    def invert(self, solution: tuple[Result, Status], inverse_data: Any) -> Any:
        """The result in CVXPY's terms."""
        result, verdict = solution
        details = {
            keys.SOLVE_TIME: result.runtime,
            keys.NUM_ITERS: result.iterations,
            keys.EXTRA_STATS: result,
        }
        if result.x is None:
            return failure_solution(_STATUSES.get(verdict, keys.SOLVER_ERROR), details)
        duals = None
        if result.duals is not None:
            rows = [*inverse_data[self.EQ_CONSTR], *inverse_data[self.NEQ_CONSTR]]
            duals = utilities.get_dual_values(-result.duals, utilities.extract_dual_value, rows)
        values = {inverse_data[self.VAR_ID]: result.x.astype(float)}
        return Solution(_STATUSES.get(verdict, keys.USER_LIMIT), result.objective, values, duals, details)


def _problem(data: dict[str, Any]) -> Problem:
    count = len(data[keys.C])
    matrices = [matrix for matrix in (data[keys.A], data[keys.G]) if matrix is not None]
    levels, capacities = (np.zeros(0) if data[key] is None else data[key] for key in (keys.B, keys.H))
    least, most = data.get(keys.LOWER_BOUNDS), data.get(keys.UPPER_BOUNDS)  # CVXPY 1.7 gives them as rows
    lower = np.full(count, -np.inf) if least is None else np.array(least)
    upper = np.full(count, np.inf) if most is None else np.array(most)
    binaries = data[keys.BOOL_IDX]
    lower[binaries] = np.maximum(lower[binaries], 0)
    upper[binaries] = np.minimum(upper[binaries], 1)
    integer = np.zeros(count, bool)
    integer[binaries + data[keys.INT_IDX]] = True
    return Problem(
        data[keys.C],
        sparse.vstack(matrices) if matrices else np.zeros((0, count)),
        np.append(levels, capacities),
        demands=np.append(levels, np.full(len(capacities), -np.inf)),
        sense="min",
        constant=float(data[keys.OFFSET]),
        **domains_of(lower, upper, integer),
    )
