"""Searching wide integer variables near their LP values.

In binary, a step from 511 to 512 flips ten items, which no local search finds. Within a narrow window, every
step is a few flips.
"""

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..search.program import Program, Relaxation
from ..search.worker import Outcome, Slice, Worker
from .presolve import Reduction, presolve

REACH = 7  # below the LP value rounded down, and above it rounded up


class Window(NamedTuple):
    reduction: Reduction
    relaxation: Relaxation


def window_around(
    whole: Reduction, relaxation: Relaxation, relax: Callable[[Program], Relaxation | None]
) -> Window | None:
    """None if no variable is wide, or the window plainly holds no solution."""
    problem = whole.problem
    if (problem.upper - problem.lower <= 2 * REACH + 1).all():
        return None
    centre = whole.amounts(relaxation.x)
    narrow = copy.copy(problem)
    narrow.lower = np.maximum(problem.lower, np.floor(centre) - REACH)
    narrow.upper = np.minimum(problem.upper, np.ceil(centre) + REACH)
    reduction = presolve(narrow, whole.rows)
    if reduction is None or not len(reduction.free) or (relaxed := relax(reduction.program)) is None:
        return None
    return Window(reduction, relaxed)


class InWindow:
    """A worker on the program of a window, seen as one on the whole. It learns the incumbent's value only."""

    def __init__(self, worker: Worker, window: Reduction, whole: Reduction) -> None:
        self._worker, self._window, self._whole = worker, window, whole

    def run(self, given: Slice) -> Outcome:
        window, whole = self._window, self._whole
        value = (whole.offset - window.offset + whole.unit * given.value) / window.unit
        outcome = self._worker.run(given._replace(x=None, value=value))
        return outcome if outcome.x is None else outcome._replace(x=whole.reduce(window.restore(outcome.x)))
