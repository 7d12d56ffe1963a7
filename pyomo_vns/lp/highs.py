"""Handing arrays to HiGHS.

Import this module only where it is used: highspy and OR-Tools cannot be loaded into one process.
"""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..problem import Problem

STATUS = highspy.HighsModelStatus
Bounds = tuple[np.ndarray, np.ndarray]
# HiGHS's own sub-MIPs would repeat our LNS and cannot be paused, and strong branching would take most of the
# time.
SUB_MIP_SETTINGS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def set_options(highs: highspy.Highs, **settings: Any) -> None:
    """Set some of HiGHS's options."""
    for name, setting in settings.items():
        highs.setOptionValue(name, setting)


def start_from(highs: highspy.Highs, x: np.ndarray) -> None:
    """Give HiGHS a solution, in its own units, to begin its next run with."""
    highs.setSolution(len(x), np.arange(len(x), dtype=np.int32), x)


def load_model(
    profits: np.ndarray,
    weights: sparse.csc_array,
    rows: Bounds,
    columns: Bounds,
    integer: np.ndarray | bool = False,
) -> highspy.Highs:
    """A silent HiGHS that holds this maximisation problem."""
    highs = highspy.Highs()
    set_options(highs, output_flag=False, small_matrix_value=1e-12)
    # As arrays: a HighsLp would copy them number by number, in a quarter of the time that an LP takes.
    highs.passModel(
        len(profits), weights.shape[0], weights.nnz, int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMaximize), 0.0, profits, *columns, *rows,
        weights.indptr.astype(np.int32), weights.indices.astype(np.int32), weights.data,
        np.full(len(profits), integer, np.int32),
    )  # fmt: skip
    return highs


def load_problem(problem: Problem, relaxed: bool = False) -> highspy.Highs:
    """A silent HiGHS that will solve this problem to a gap of zero."""
    rows = (problem.demands, problem.capacities)
    columns = (problem.lower, problem.upper)
    highs = load_model(
        problem.profits, problem.weights.tocsc(), rows, columns, problem.integer & (not relaxed)
    )
    highs.changeObjectiveOffset(problem.constant)
    if problem.sense == "min":
        highs.changeObjectiveSense(highspy.ObjSense.kMinimize)
    set_options(highs, mip_rel_gap=0.0, mip_abs_gap=0.0)
    return highs
