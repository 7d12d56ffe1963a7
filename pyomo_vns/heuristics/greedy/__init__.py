"""A greedy solution, so that there is an answer however little time there is."""

import numpy as np

from ...lp.relaxation import is_small
from ...lp.rounding import rounded
from ...presolve.presolved import PresolvedProblem
from ...workers.protocol import Outcome
from ...workers.search import RootContext, Search, on_presolved
from .fill import fill
from .repair import RepairParams, repaired


def greedy(
    presolved: PresolvedProblem, duals: np.ndarray, start: np.ndarray | None = None
) -> np.ndarray | None:
    """Take items by falling profit for their weight at the duals while they fit.

    Return None if some row stays violated.
    """
    weights = np.maximum(presolved.aggregate(duals), 0)
    with np.errstate(all="ignore"):
        order = np.argsort(-presolved.profits / weights, kind="stable")
    x = np.zeros(len(order), np.uint8) if start is None else start.copy()
    slack = presolved.capacities.copy() if start is None else presolved.capacities - presolved.weights @ x
    fill(presolved.profits, presolved.columns, order[x[order] == 0], x, slack)
    return x if ((slack >= 0) | np.isfinite(presolved.soft_costs)).all() else None


def _repair(root: RootContext) -> list[Outcome]:
    presolved = root.presolved
    duals = root.relaxation.duals
    x = None if root.infeasible_start is None else repaired(presolved, root.infeasible_start, RepairParams())
    return [] if x is None else [Outcome(greedy(presolved, duals, x))]


REPAIR = Search("repaired start", on_presolved(lambda _: True), root_heuristic=_repair, listed=False)
GREEDY = Search(
    "greedy",
    on_presolved(lambda _: True),
    root_heuristic=lambda root: [Outcome(greedy(root.presolved, root.relaxation.duals))],
)
ROUNDING = Search(
    "rounding",
    # The LP of a huge problem has barely begun at the root, and is rounded as it goes on.
    on_presolved(lambda presolved: not (presolved.is_huge or (is_small(presolved) and presolved.is_dense))),
    root_heuristic=lambda root: [Outcome(rounded(root.presolved, root.relaxation))],
)
