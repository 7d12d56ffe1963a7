"""The solver in the place of `scipy.optimize.milp`."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ..presolve.semi import with_semi
from ..problem import Problem
from ..result import Status
from .common import domains_of, limits_of, solved

_CODES = {
    Status.OPTIMAL: 0,
    Status.INFEASIBLE: 2,
    Status.UNBOUNDED: 3,
    Status.GAP_LIMIT: 4,
    Status.INTERRUPTED: 4,
}
_LIMIT_REACHED = 1


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimise `c @ x`, with the arguments and the result of `scipy.optimize.milp`.

    Parameters
    ----------
    c
        The cost of each variable.
    integrality
        For each variable, or for all: 0 if it is continuous, 1 if an integer, 2 if semi-continuous, and 3 if
        semi-integer. The default is 0.
    bounds
        A `scipy.optimize.Bounds`, or its arguments. By default each variable is 0 or more.
    constraints
        A `scipy.optimize.LinearConstraint` or its arguments, or a sequence of those.
    options
        `time_limit`, `mip_rel_gap`, `disp`, `node_limit`, which limits our iterations, and the options of
        `solve`. `presolve` has no effect.

    Returns
    -------
    scipy.optimize.OptimizeResult
        `status` is 0 only with a proof or at the gap that was asked for. At a limit it is 1, and `x` holds
        the best solution found.

    Examples
    --------
    >>> from pyomo_vns.adapters import milp
    >>> found = milp([-10, -13, -7], integrality=1, bounds=(0, 1), constraints=([3, 4, 2], 0, 6))
    >>> print(found.status, found.fun, found.x)
    0 -20.0 [0. 1. 1.]
    """
    from scipy.optimize import OptimizeResult  # which takes a while to import

    given = {
        "max_iterations" if name == "node_limit" else name: value for name, value in (options or {}).items()
    }
    given.pop("presolve", None)
    tee = bool(given.pop("disp", False))
    costs = np.atleast_1d(c)
    result, verdict = solved(_problem(costs, integrality, bounds, constraints), given, tee=tee)
    status = _CODES.get(verdict, _LIMIT_REACHED)
    has_solution = result.x is not None
    return OptimizeResult(
        status=status,
        success=status == 0,
        message=f"pyomo-vns ended with the status {result.status}.",
        x=None if result.x is None else result.x[: len(costs)].astype(float),
        fun=result.objective,
        mip_node_count=result.iterations if has_solution else None,
        mip_dual_bound=result.bound if has_solution else None,
        mip_gap=result.gap,
    )


def _problem(costs: np.ndarray, integrality: Any, bounds: Any, constraints: Any) -> Problem:
    from scipy.optimize import Bounds

    count = len(costs)
    kinds = np.broadcast_to(0 if integrality is None else integrality, count)
    if not np.isin(kinds, range(4)).all():
        raise ValueError("integrality must hold 0, 1, 2 or 3 for each variable")
    if not isinstance(bounds, Bounds):
        bounds = Bounds(*((0, np.inf) if bounds is None else bounds))
    rows = _listed(constraints)
    problem = Problem(
        costs,
        sparse.vstack([sparse.csr_array(row.A) for row in rows]) if rows else np.zeros((0, count)),
        limits_of([limit for row in rows for limit in row.ub], np.inf),
        demands=limits_of([limit for row in rows for limit in row.lb], -np.inf),
        sense="min",
        **domains_of(np.broadcast_to(bounds.lb, count), np.broadcast_to(bounds.ub, count), kinds % 2 == 1),
    )
    return with_semi(problem, kinds >= 2)


def _listed(constraints: Any) -> list[Any]:
    """Three things are the arguments of one constraint if they can be, as SciPy reads them."""
    from scipy.optimize import LinearConstraint

    if constraints is None or isinstance(constraints, LinearConstraint):
        return [] if constraints is None else [constraints]
    if len(constraints) == 3:
        with contextlib.suppress(TypeError, ValueError):
            return [LinearConstraint(*constraints)]
    return [one if isinstance(one, LinearConstraint) else LinearConstraint(*one) for one in constraints]
