"""A greedy solution, so that there is an answer however little time there is."""

import numpy as np

from ...reduce.program import Program
from ..worker import Outcome, Search, on_program
from .fill import fill


def greedy(program: Program, duals: np.ndarray) -> np.ndarray | None:
    """Take items by falling profit per priced weight while they fit. None if some row stays violated."""
    priced = np.maximum(program.priced(duals), 0)
    with np.errstate(all="ignore"):
        order = np.argsort(-program.profits / priced, kind="stable")
    x, slack = np.zeros(len(order), np.uint8), program.capacities.copy()
    fill(program.profits, program.columns, order, x, slack)
    return x if ((slack >= 0) | np.isfinite(program.fee)).all() else None


GREEDY = Search(
    "greedy",
    on_program(lambda _: True),
    opening=lambda program, relaxation, _: [Outcome(greedy(program, relaxation.duals))],
)
