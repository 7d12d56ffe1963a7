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
from ..rows import CONTINUOUS_ERROR, Rows
from .objective import in_units

MIP_TOLERANCE = 1e-6
BOUND_ERROR = 1e-10  # of a MIP solver's bound, as a share of the objective's terms
NEAR_TIE = 1e-9  # profits that differ by less, as a share of the largest, look equal to a MIP solver
WIDEST_RANGE = 1e7  # within a row that has a continuous variable


class Scaled(NamedTuple):
    original: Problem
    problem: Problem  # the same object, if nothing had to change
    unit: float  # the objective without its constant, over that of `problem`
    step: float  # the least by which two objective values differ; 0 if the profits share no unit
    has_near_ties: bool
    row_scales: np.ndarray
    trusted: bool  # False if a row that cannot be eased has numbers too far apart for a MIP solver

    def believed(self, claim: float | None, x: np.ndarray | None) -> float | None:
        """A bound on the original objective, from one claimed for `problem`. x is a checked solution.

        It is x's own objective if that proves x optimal, and None if x refutes the claim.
        """
        original, sign = self.original, 1 if self.original.sense == "max" else -1
        if claim is None or not self.trusted or not sign * claim < math.inf:
            return None
        if math.isinf(claim):  # that there is no solution
            return claim if x is None else None
        bound = original.constant + self.unit * (claim - self.problem.constant)
        sizes = np.abs(original.profits)
        size = sizes.max(initial=0) + (abs(bound) if x is None else sizes @ np.abs(x))
        noise = 2 * MIP_TOLERANCE * self.unit + BOUND_ERROR * size + 4 * math.ulp(bound)
        if self.has_near_ties:
            noise += NEAR_TIE * sizes.sum()
        if x is None:
            return bound + sign * noise
        objective, continuous = original.objective(x), ~original.integer
        noise += CONTINUOUS_ERROR * sizes[continuous] @ (np.abs(x[continuous]) + (x[continuous] != 0))
        room = sign * (bound - objective)
        if room < -noise:
            return None
        if self.step:
            return objective + sign * self.step * math.floor((room + noise) / self.step)
        return objective if room <= noise and not self.has_near_ties else bound + sign * noise


def scaled_for_mip(problem: Problem, rows: Rows) -> Scaled:
    weights, sizes = problem.weights, np.abs(problem.weights.data)
    largest, continuous = row_maxima(weights, sizes), ~problem.integer[weights.indices]
    # A row with a continuous variable has a tolerance of its own. Easing it would move the optimum.
    mixed = row_maxima(weights, sizes * continuous)
    scales = np.where(
        mixed > 0, _power_of_two(mixed, 2**-4, 2**10, 1), _power_of_two(largest, 1, 2**17, 2**10)
    )
    # A weight that the solver would drop is counted as room, at its largest load.
    reach = np.maximum(np.abs(problem.lower), np.abs(problem.upper))[weights.indices]
    faint = (sizes < 1e-8 * by_entry(weights, largest * (mixed == 0))) & np.isfinite(reach)
    room = rows.widest_margins(problem.lower, problem.upper)
    fine = (row_sums(weights, ~is_whole(weights.data)) > 0) | (largest > 0.1 / MIP_TOLERANCE) | (room > 0)
    room += fine * 4 * MIP_TOLERANCE * np.maximum(largest, scales) + row_sums(
        weights, np.where(faint, reach, 0) * sizes
    )
    room[mixed > 0] = 0
    widest = WIDEST_RANGE if problem.integer.any() else 1e11
    trusted = not (
        ((by_entry(weights, mixed) > 0) | np.isinf(reach)) & (sizes * widest < by_entry(weights, largest))
    ).any()

    units = in_units(problem, np.arange(problem.n), 1.0)
    step = units.unit * units.whole * (not problem.profits[~problem.integer].any())
    profits = np.unique(np.abs(problem.profits[problem.integer]))
    top = float(np.abs(problem.profits).max(initial=0))
    gaps = np.diff(profits, prepend=0)[profits > 0]
    # Gaps of a few roundings come from computing one number in two ways, and are within any bound's error.
    near_ties = bool(problem._exact_profits) or bool(
        ((gaps < NEAR_TIE * top) & (gaps > 1e-15 * top * (not step))).any()
    )
    plain = units.whole and units.unit >= 1e-4 and top <= 2**24
    unit = 1.0 if plain or not top else math.ldexp(1.0, math.frexp(top)[1] - 16)
    if unit == 1 and (scales == 1).all() and not room.any():
        return Scaled(problem, problem, unit, step, near_ties, scales, trusted)
    eased = Problem(
        problem.profits / unit,
        with_entries(weights, weights.data * ~faint / by_entry(weights, scales)),
        _within_reach((problem.capacities + room) / scales),
        demands=-_within_reach((room - problem.demands) / scales),
        sense=problem.sense,
        lower=problem.lower,
        upper=problem.upper,
        integer=problem.integer,
        name=problem.name,
    )
    return Scaled(problem, eased, unit, step, near_ties, scales, trusted)


def _power_of_two(largest: np.ndarray, least: float, most: float, aim: float) -> np.ndarray:
    usual = (largest == 0) | ((largest >= least) & (largest <= most))
    return np.where(usual, 1.0, np.ldexp(1.0, np.frexp(largest)[1]) / aim)


def _within_reach(capacities: np.ndarray) -> np.ndarray:
    """A solver takes 1e20 for infinity, and refuses a capacity of minus that."""
    return np.maximum(capacities, -1e19)
