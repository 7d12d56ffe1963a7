"""Making a start feasible with few, cheap flips."""

import numpy as np

from ...reduce.program import Program

ROUNDS, MOST_WORK = 300, 30_000_000  # the work is in entries
LOOKS = 30  # flips that may fail in a round


def repaired(program: Program, start: np.ndarray) -> np.ndarray | None:
    """Rows that stay violated weigh more and more (Morris 1993). None if they still are in the end."""
    x, columns = start.copy(), program.by_column
    slack, weight = program.capacities - program.weights @ x, np.isinf(program.fee) / program.typical_weights
    for _ in range(max(3, min(ROUNDS, MOST_WORK // max(columns.nnz, 1)))):
        violated = (slack < 0) & (weight > 0)
        if not violated.any():
            return x
        signs = 2.0 * x - 1
        relief = signs * program.priced(weight * violated)
        helpers = np.flatnonzero(relief > 0)
        failures = flips = 0
        for item in helpers[np.argsort((signs * program.profits)[helpers] / relief[helpers], kind="stable")]:
            span = slice(*columns.indptr[item : item + 2])
            rows, change = columns.indices[span], signs[item] * columns.data[span]
            if weight[rows] @ (np.minimum(slack[rows] + change, 0) - np.minimum(slack[rows], 0)) > 0:
                x[item], slack[rows], flips = 1 - x[item], slack[rows] + change, flips + 1
            elif (failures := failures + 1) == LOOKS:
                break
        weight[violated] *= 1 if flips else 1.5
    return None if ((slack < 0) & (weight > 0)).any() else x
