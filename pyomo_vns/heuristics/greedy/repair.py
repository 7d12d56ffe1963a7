"""Making a start feasible with few, cheap flips."""

from dataclasses import dataclass

import numpy as np

from ...presolve.presolved import PresolvedProblem


@dataclass(frozen=True)
class RepairParams:
    """The parameters of the repair. It runs before the search, so it has to be brief."""

    max_rounds: int = 300
    min_rounds: int = 3
    max_entries: int = 30_000_000  # read in all the rounds
    max_failures: int = 30  # flips in a round that turn out not to help
    max_idle_rounds: int = 20  # in a row that bring the violation no lower than it has been
    penalty_increase: float = 1.5  # for the violated rows, after a round with no flip


def repaired(presolved: PresolvedProblem, start: np.ndarray, params: RepairParams) -> np.ndarray | None:
    """A feasible solution near the start, or None. Rows that stay violated weigh ever more (Morris 1993)."""
    x = start.copy()
    columns = presolved.by_column
    slack = presolved.capacities - presolved.weights @ x
    weight = np.isinf(presolved.soft_costs) / presolved.typical_weights
    least = np.inf
    idle = 0
    for _ in range(max(params.min_rounds, min(params.max_rounds, params.max_entries // max(columns.nnz, 1)))):
        violated = (slack < 0) & (weight > 0)
        if not violated.any():
            return x
        violation = -(slack / presolved.typical_weights)[violated].sum()
        idle = 0 if violation < least else idle + 1
        least = min(least, violation)
        if idle > params.max_idle_rounds:
            return None
        signs = 2.0 * x - 1
        relief = signs * presolved.aggregate(weight * violated)
        helpers = np.flatnonzero(relief > 0)
        failures = flips = 0
        for item in helpers[
            np.argsort((signs * presolved.profits)[helpers] / relief[helpers], kind="stable")
        ]:
            span = slice(*columns.indptr[item : item + 2])
            rows = columns.indices[span]
            change = signs[item] * columns.data[span]
            if weight[rows] @ (np.minimum(slack[rows] + change, 0) - np.minimum(slack[rows], 0)) > 0:
                x[item] = 1 - x[item]
                slack[rows] = slack[rows] + change
                flips = flips + 1
            elif (failures := failures + 1) == params.max_failures:
                break
        weight[violated] *= 1 if flips else params.penalty_increase
    return None if ((slack < 0) & (weight > 0)).any() else x
