"""The LP of a dense problem by the tree's own simplex, which takes a tenth of the time that HiGHS needs."""

from ...presolve.presolved import PresolvedProblem, Relaxation
from .depth_first import Columns, DepthFirstSearch, width_of

SECONDS_PER_UNIT = 3e-9  # for each number of the tableau and each row
MAX_SECONDS = 0.15  # seconds, since it cannot be stopped


def solve_root(presolved: PresolvedProblem, seconds: float) -> Relaxation | None:
    """The LP relaxation.

    None unless the simplex suits the problem, fits in the time and ends at an optimum.
    """
    rows, items = presolved.weights.shape
    cost = SECONDS_PER_UNIT * items * (width_of(presolved) * (rows + 10) + items / 8)
    if not presolved.is_dense or presolved.has_soft_rows or cost > min(seconds, MAX_SECONDS):
        return None
    if (found := DepthFirstSearch(Columns.of(presolved)).solve_root(presolved.min_value - 1)) is None:
        return None
    lp = Relaxation.at(presolved, *found)
    fits = (presolved.weights @ lp.x - presolved.capacities <= 1e-5 * presolved.typical_weights).all()
    return lp if fits and lp.bound - presolved.profits @ lp.x <= 1e-4 * presolved.typical_profit else None
