"""What a MIP solver is given, and how much of what it claims is believed.

MIP solvers have absolute tolerances of about 1e-6. So the data is brought to ordinary sizes by powers of two,
which is exact, and a row that is finer than those tolerances is eased. Every true solution then has room to
spare, so the solver's bound holds for the original problem. Its solutions may not, and are checked.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numeric import by_entry, is_whole, row_maxima, row_sums, with_entries
from ..problem import Problem
from ..rows import Rows
from .objective import in_units

MIP_TOLERANCE = 1e-6
BOUND_ERROR = 1e-10  # of a MIP solver's bound, as a share of the objective's terms
NEAR_TIE = 1e-9  # profits that differ by less, as a share of the largest, look equal to a MIP solver


class Scaled(NamedTuple):
    original: Problem
    problem: Problem  # the same object, if nothing had to change
    unit: float  # the objective without its constant, over that of `problem`
    step: float  # the least by which two objective values differ; 0 if the profits share no unit
    has_near_ties: bool

    def believed(self, claim: float | None, x: np.ndarray | None) -> float | None:
        """A bound on the original objective, from one claimed for `problem`. x is a checked solution.

        It is x's own objective if that proves x optimal, and None if x refutes the claim.
        """
        if claim is None or not math.isfinite(claim):
            return None
        original, sign = self.original, 1 if self.original.sense == "max" else -1
        bound = original.constant + self.unit * (claim - self.problem.constant)
        sizes = np.abs(original.profits)
        size = sizes.max(initial=0) + (abs(bound) if x is None else sizes @ np.abs(x))
        noise = 2 * MIP_TOLERANCE * self.unit + BOUND_ERROR * size + 4 * math.ulp(bound)
        if self.has_near_ties:
            noise += NEAR_TIE * sizes.sum()
        if x is None:
            return bound + sign * noise
        objective = original.objective(x)
        room = sign * (bound - objective)
        if room < -noise:
            return None
        if self.step:
            return objective + sign * self.step * math.floor((room + noise) / self.step)
        return objective if room <= noise and not self.has_near_ties else bound + sign * noise


def scaled_for_mip(problem: Problem, rows: Rows) -> Scaled:
    weights, sizes = problem.weights, np.abs(problem.weights.data)
    largest = row_maxima(weights, sizes)
    scales = _power_of_two(largest, 2**10)
    # A weight that the solver would drop is counted as room, at its largest load.
    reach = np.maximum(np.abs(problem.lower), np.abs(problem.upper))[weights.indices]
    faint = sizes < 1e-8 * by_entry(weights, largest)
    room = rows.widest_margins(problem.lower, problem.upper)
    fine = (row_sums(weights, ~is_whole(weights.data)) > 0) | (largest > 0.1 / MIP_TOLERANCE) | (room > 0)
    room += fine * 4 * MIP_TOLERANCE * np.maximum(largest, scales) + row_sums(weights, faint * sizes * reach)

    units = in_units(problem, np.arange(problem.n), 1.0)
    step, profits = units.unit * units.whole, np.unique(np.abs(problem.profits))
    top = float(profits.max(initial=0))
    near_ties = bool(problem._exact_profits) or bool(
        (np.diff(profits, prepend=0)[profits > 0] < NEAR_TIE * top).any()
    )
    plain = step >= 1e-4 and top <= 2**24
    unit = 1.0 if plain or not top else math.ldexp(1.0, math.frexp(top)[1] - 16)
    if unit == 1 and (scales == 1).all() and not room.any():
        return Scaled(problem, problem, unit, step, near_ties)
    eased = Problem(
        problem.profits / unit,
        with_entries(weights, weights.data * ~faint / by_entry(weights, scales)),
        _within_reach((problem.capacities + room) / scales),
        demands=-_within_reach((room - problem.demands) / scales),
        sense=problem.sense,
        lower=problem.lower,
        upper=problem.upper,
        name=problem.name,
    )
    return Scaled(problem, eased, unit, step, near_ties)


def _power_of_two(largest: np.ndarray, aim: float) -> np.ndarray:
    usual = (largest == 0) | ((largest >= 1) & (largest <= 2**17))
    return np.where(usual, 1.0, np.ldexp(1.0, np.frexp(largest)[1]) / aim)


def _within_reach(capacities: np.ndarray) -> np.ndarray:
    """A solver takes 1e20 for infinity, and refuses a capacity of minus that."""
    return np.maximum(capacities, -1e19)
