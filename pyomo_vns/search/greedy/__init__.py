"""A greedy solution, so that there is an answer however little time there is."""

import numpy as np

from ...reduce.program import Program
from ..worker import Opening, Outcome, Search, on_program
from .fill import fill
from .repair import repaired


def greedy(program: Program, duals: np.ndarray, start: np.ndarray | None = None) -> np.ndarray | None:
    """Take items by falling profit per priced weight while they fit. None if some row stays violated."""
    priced = np.maximum(program.priced(duals), 0)
    with np.errstate(all="ignore"):
        order = np.argsort(-program.profits / priced, kind="stable")
    x = np.zeros(len(order), np.uint8) if start is None else start.copy()
    slack = program.capacities.copy() if start is None else program.capacities - program.weights @ x
    fill(program.profits, program.columns, order[x[order] == 0], x, slack)
    return x if ((slack >= 0) | np.isfinite(program.fee)).all() else None


def _repair(opening: Opening) -> list[Outcome]:
    program, duals = opening.program, opening.relaxation.duals
    x = None if opening.misfit is None else repaired(program, opening.misfit)
    return [] if x is None else [Outcome(greedy(program, duals, x))]


REPAIR = Search("repaired start", on_program(lambda _: True), _repair, listed=False)
GREEDY = Search(
    "greedy",
    on_program(lambda _: True),
    opening=lambda opening: [Outcome(greedy(opening.program, opening.relaxation.duals))],
)
