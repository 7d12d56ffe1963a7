"""Semi-continuous and semi-integer variables, which are either 0 or within their bounds."""

import numpy as np
from scipy import sparse

from ..problem import Problem, row_names_of, rows_of, with_domains
from .domains import implied_domains
from .variants import extended


def with_semi(problem: Problem, is_semi: np.ndarray) -> Problem:
    """The problem in which the variables of a mask may also be 0. Each gets a binary and two rows."""
    items = np.flatnonzero(is_semi & ((problem.lower > 0) | (problem.upper < 0)))
    if not len(items):
        return problem
    lower = np.where(is_semi, np.minimum(problem.lower, 0), problem.lower)
    upper = np.where(is_semi, np.maximum(problem.upper, 0), problem.upper)
    hull = with_domains(problem, lower, upper, problem.integer)
    implied = implied_domains(hull, rows_of(hull, None), every_solution=True)
    least = np.where(np.isinf(problem.lower), np.floor(implied.lower), problem.lower)[items]
    most = np.where(np.isinf(problem.upper), np.ceil(implied.upper), problem.upper)[items]
    names = [problem.item_names[item] if problem.item_names else f"x{item}" for item in items.tolist()]
    if len(endless := np.flatnonzero(~np.isfinite(most - least))):
        raise ValueError(
            f"the semi-continuous {names[endless[0]]!r} needs both bounds, and the rows imply none"
        )
    amounts = sparse.eye_array(problem.n, format="csr")[items]
    ties = sparse.block_array(
        [[amounts, sparse.diags_array(-most)], [-amounts, sparse.diags_array(least)]], format="csr"
    )
    switched = extended(
        hull, np.pad(problem.profits, (0, len(items))), ties, np.zeros(2 * len(items)), pairs=True
    )
    if problem.item_names:
        switched.item_names = *problem.item_names, *(f"{name} is on" for name in names)
        switched.row_names = (
            *row_names_of(problem),
            *(f"{side} of {name}" for side in ("most", "least") for name in names),
        )
    return switched
