"""The LP of a dense program by the tree's own simplex, which takes a tenth of the time that HiGHS needs."""

from ...reduce.program import Program, Relaxation
from .walker import Columns, Walker, width_of

SECONDS_PER_UNIT = 3e-9  # for each number of the tableau and each row
LONGEST = 0.15  # seconds, since it cannot be stopped


def solve_root(program: Program, seconds: float) -> Relaxation | None:
    """None unless it suits the program, fits in the time and ends at an optimum."""
    rows, items = program.weights.shape
    cost = SECONDS_PER_UNIT * items * (width_of(program) * (rows + 10) + items / 8)
    if not program.is_dense or program.fees is not None or cost > min(seconds, LONGEST):
        return None
    if (found := Walker(Columns.of(program)).solve_root(program.least_value - 1)) is None:
        return None
    lp = Relaxation.at(program, *found)
    fits = (program.weights @ lp.x - program.capacities <= 1e-5 * program.typical_weights).all()
    return lp if fits and lp.bound - program.profits @ lp.x <= 1e-4 * program.typical_profit else None
