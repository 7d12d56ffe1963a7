"""The duals of a small LP, with no import of numba."""

import numpy as np
from scipy import sparse

from .highs import STATUS, load_model, set_options
from .threads import on_own_thread


def lp_duals(profits: np.ndarray, weights: sparse.csc_array, capacities: np.ndarray) -> np.ndarray:
    """The duals of a small LP in which x lies from 0 to 1, or zeros if it has none."""
    rows, items = weights.shape
    highs = load_model(
        profits, weights, (np.full(rows, -np.inf), capacities), (np.zeros(items), np.ones(items))
    )
    set_options(highs, presolve="off", threads=1)
    on_own_thread(highs.run)
    return (
        np.array(highs.getSolution().row_dual)
        if highs.getModelStatus() == STATUS.kOptimal
        else np.zeros(rows)
    )
