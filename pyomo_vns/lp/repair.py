"""Moving the continuous variables of a point that misses its rows by no more than the error of a solve."""

import numpy as np
from scipy import sparse

from ..model.inequalities import Inequalities
from ..model.numeric import is_whole, row_maxima, row_sums, with_entries
from ..model.rows import Rows
from ..problem import Problem, is_solution, tidied
from .highs import STATUS, load_model, set_options

# Of the fine margins. The first try uses none, since a user would rather see 0 than 0.0000001.
SHARES = (0.0, 0.5, 0.999)
SECONDS = 0.1  # for each LP. A point is only off in a few rows, so presolve mostly ends it


def repaired(problem: Problem, rows: Rows, x: np.ndarray) -> np.ndarray | None:
    """The nearest solution with the same integers, or None if there is none to be found."""
    if problem.integer.all() or not np.isfinite(x).all():
        return None
    for share in SHARES:
        moved = _nearest(problem, rows.inner(share), x)
        if moved is not None and is_solution(problem, rows, moved):
            return moved
    return None


def _nearest(problem: Problem, sides: Inequalities, x: np.ndarray) -> np.ndarray | None:
    """One step of iterative refinement: an LP for the move, in which the worst excess counts as 1."""
    weights = sides.weights
    items = sides.weights.indices
    continuous = np.flatnonzero(~problem.integer)
    loads = weights.data * x[items]
    whole = is_whole(loads)  # these add up exactly, so they must not swallow the others
    excess = (row_sums(weights, loads * whole) - sides.capacities) + row_sums(weights, loads * ~whole)
    excess -= sides.room + row_sums(weights, sides.margins * np.abs(x[items]))
    slopes = with_entries(weights, weights.data - sides.margins * np.sign(x[items]))[:, continuous]
    units = row_maxima(slopes, np.abs(slopes.data))
    movable = units > 0
    slopes = sparse.diags_array(1 / units[movable]) @ slopes[movable]
    excess = excess[movable] / units[movable]
    if (worst := excess.max(initial=0)) <= 0:
        return None
    # A move is a rise less a fall, and both cost the same.
    most = np.concatenate([(problem.upper - x)[continuous], (x - problem.lower)[continuous]]) / worst
    highs = load_model(
        np.full(len(most), -1.0),
        sparse.hstack([slopes, -slopes], "csc"),
        (np.full(len(excess), -np.inf), -excess / worst),
        (np.zeros(len(most)), most),
    )
    set_options(highs, threads=1, time_limit=SECONDS)
    highs.run()
    if highs.getModelStatus() != STATUS.kOptimal:
        return None
    rise, fall = np.reshape(highs.getSolution().col_value, (2, -1))
    moved = x.astype(float)
    moved[continuous] += worst * (rise - fall)
    return tidied(problem, moved)
