"""What a MIP solver is given, and how much of what it claims is believed.

MIP solvers have absolute tolerances of about 1e-6. So the data is brought to ordinary sizes by powers of two,
which is exact, and a row that is finer than those tolerances is eased. Every true solution then has room to
spare, so the solver's bound holds for the original problem. Its solutions may not, and are checked.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.numeric import by_entry, distinct, is_whole, row_maxima, row_sums, with_entries
from ..model.rows import Rows
from ..presolve.big_m import big_ms, with_small_ms
from ..presolve.domains import implied_domains
from ..presolve.objective import (
    BOUND_ERROR,
    NO_UNIT_TOLERANCE,
    in_units,
    proof_precision,
    size_of,
    solve_error,
)
from ..presolve.plain_rows import Plain, plain_rows
from ..problem import Problem, rows_of

MAX_SPREAD = 3000  # of a profit over the objective's terms, within which the solver's error is tolerable
HUGE_PENALTY = 100  # times the terms of a solution's objective
MIP_TOLERANCE = 1e-6
DUAL_TOLERANCE = 1e-7
NEAR_TIE = 1e-9  # profits that differ by less, as a share of the largest, look equal to a MIP solver
MAX_RANGE = 1e7  # within a row that has a continuous variable
MAX_RANGE_IN_LP = 1e11
LARGE_LP = 2000  # rows; HiGHS cannot be stopped inside the LP of a MIP, which may then take minutes


class ScaledMip(NamedTuple):
    """A problem as a MIP solver gets it, with the way back for its solutions and bounds."""

    original: Problem
    rows: Rows  # of the original
    problem: Problem  # the same object, if nothing had to change
    unit: float  # the objective without its constant, over that of `problem`
    step: float  # the least by which two objective values differ; 0 if the profits share no unit
    tie_error: float  # what the solver may miss by taking nearly equal profits for equal
    column_scales: np.ndarray  # an original variable over that of `problem`; 1 for an integer
    # By row of `problem`:
    origin: np.ndarray  # the original row
    row_scales: np.ndarray
    uneased: tuple[np.ndarray, np.ndarray]  # the demand and capacity that continuous values should keep to
    waived: np.ndarray  # by variable: the part of a huge penalty that the solver is not shown
    trusted: bool  # False if the objective, or a row that cannot be eased, has numbers too far apart

    def objective(self, x: np.ndarray) -> float:
        """The objective of `problem` at a point of the original."""
        return self.problem.objective(x / self.column_scales)

    def original_duals(self, duals: np.ndarray, reduced_costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The duals and reduced costs of the original, from those of `problem`."""
        by_row = np.bincount(self.origin, duals / self.row_scales, self.original.m)
        return self.unit * by_row, self.unit * reduced_costs / self.column_scales + self.waived

    def is_refuted_by(self, ray: np.ndarray) -> bool:
        """Whether a dual ray of `problem` proves that the original has no solution."""
        problem = self.problem
        sides = rows_of(self.problem, None).outer()
        box = implied_domains(problem, rows_of(problem, None), every_solution=True)
        return bool((box.lower > box.upper).any()) or any(
            sides.refuted_by(way * sides.sign * ray[sides.row], box.lower, box.upper) for way in (1, -1)
        )

    def believed(self, claim: float | None, x: np.ndarray | None) -> float | None:
        """A bound on the original objective, from one claimed for `problem`. x is a checked solution.

        It is x's own objective if that proves x optimal, and None if x refutes the claim.
        """
        original = self.original
        sign = 1 if self.original.sense == "max" else -1
        if claim is None or not self.trusted or not sign * claim < math.inf:
            return None
        if math.isinf(claim):  # that there is no solution
            return claim if x is None else None
        bound = original.constant + self.unit * (claim - self.problem.constant)
        sizes = np.abs(original.profits - self.waived)
        size = sizes.max(initial=0) + (abs(bound) if x is None else sizes @ np.abs(x))
        noise = 2 * MIP_TOLERANCE * self.unit + BOUND_ERROR * size + 4 * math.ulp(bound)
        noise += self.tie_error
        if x is None:
            return bound + sign * noise
        objective = original.objective(x)
        noise += solve_error(original, x)
        room = sign * (bound - objective)
        if room < -noise:
            return None
        if self.step:
            return objective + sign * self.step * math.floor((room + noise) / self.step)
        return objective if self._proves(x, room - 4 * math.ulp(bound)) else bound + sign * noise

    def _proves(self, x: np.ndarray, room: float) -> bool:
        """Whether a bound this far above a solution proves it, where the profits share no unit."""
        error = 2 * MIP_TOLERANCE * self.unit
        if room > error + proof_precision(self.original, x):
            return False
        # The solver's error must be small beside the terms in use. A huge profit that is not in use is none.
        sizes = np.abs(self.original.profits - self.waived)
        terms = size_of(sizes, x * self.original.integer if self.tie_error else x)
        is_in_scale = self.unit == 1 or sizes.max(initial=0) <= MAX_SPREAD * terms
        return (is_in_scale and not self.tie_error) or error + self.tie_error <= NO_UNIT_TOLERANCE * terms


def scale_for_mip(problem: Problem, rows: Rows, known: np.ndarray | None = None) -> ScaledMip:
    """Scale a problem for a MIP solver, and ease the rows that are finer than its tolerances.

    A `known` solution bounds the variables, and so makes big-Ms smaller. It shows up huge penalties too.
    """
    value = None if known is None else problem.objective(known)
    waived = np.zeros(problem.n) if known is None else waived_penalties(problem, known)
    profits = problem.profits - waived
    plain = plain_rows(problem, rows, lambda: implied_domains(problem, rows)[2:])
    plain, (lower, upper) = with_small_ms(problem, rows, plain, value)
    amounts = _typical_amounts(problem, plain)
    columns = _power_of_two(amounts * ~problem.integer, 0, 2**17, 2**10)
    weights = with_entries(plain.weights, plain.weights.data * columns[plain.weights.indices])
    sizes = np.abs(weights.data)
    continuous = ~problem.integer[weights.indices]
    # Among whole numbers, a big-M lets a solver's tolerance admit too much, but never too little.
    is_plain = by_entry(weights, row_sums(weights, continuous | ~is_whole(weights.data)) == 0)
    largest = row_maxima(weights, sizes * ~(is_plain & big_ms(problem, weights)))
    mixed = row_maxima(weights, sizes * continuous)
    scales = np.where(
        mixed > 0, _power_of_two(mixed, 2**-4, 2**10, 1), _power_of_two(largest, 1, 2**17, 2**10)
    )
    # Where continuous variables have profits, room for their errors would move the optimum.
    goal_is_whole = not problem.profits[~problem.integer].any()
    room = rows.fine_margins(amounts, solve_errors=goal_is_whole)[plain.row]
    room[(mixed > 0) & (room <= MIP_TOLERANCE * scales)] = 0  # the solver's own tolerance covers it
    # A weight that the solver would drop is counted as room, at its largest load.
    reach = np.maximum(np.abs(problem.lower), np.abs(problem.upper))[weights.indices]
    faint = (sizes < 1e-8 * by_entry(weights, largest * (mixed == 0))) & np.isfinite(reach)
    fine = (row_sums(weights, ~is_whole(weights.data)) > 0) | (largest > 0.1 / MIP_TOLERANCE) | (room > 0)
    room += (fine | rows.coarse[plain.row]) * (mixed == 0) * 4 * MIP_TOLERANCE * np.maximum(largest, scales)
    room += row_sums(weights, np.where(faint, reach, 0) * sizes)
    widest = MAX_RANGE if problem.integer.any() else MAX_RANGE_IN_LP
    trusted = not (
        ((by_entry(weights, mixed) > 0) | np.isinf(reach)) & (sizes * widest < by_entry(weights, largest))
    ).any()

    units = in_units(problem, np.arange(problem.n), columns)
    top = float(np.abs(profits * columns).max(initial=0))
    step = units.unit * units.whole * goal_is_whole
    plain_profits = units.whole and units.unit >= 1e-4 and top <= 2**24
    unit = 1.0 if plain_profits or not top else math.ldexp(1.0, math.frexp(top)[1] - 16)
    # The solver takes a very small profit for zero, however far a continuous variable could go on it.
    overlooked = ~problem.integer & (problem.profits != 0)
    overlooked &= np.abs(problem.profits * columns) < DUAL_TOLERANCE * unit
    trusted &= bool(np.abs(problem.profits[overlooked]) @ (upper - lower)[overlooked] <= MIP_TOLERANCE * unit)

    def bounds(room: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        demands = (room - plain.demands) / scales
        capacities = (plain.capacities + room) / scales
        return -_within_reach(demands), _within_reach(capacities)

    eased = problem
    if (
        unit != 1
        or waived.any()
        or (scales != 1).any()
        or (columns != 1).any()
        or room.any()
        or plain.weights is not problem.weights
    ):
        eased = Problem(
            profits * columns / unit,
            with_entries(weights, weights.data * ~faint / by_entry(weights, scales)),
            bounds(room)[1],
            demands=bounds(room)[0],
            sense=problem.sense,
            lower=lower / columns,
            upper=upper / columns,
            integer=problem.integer,
            name=problem.name,
        )
    tie_error = _tie_error(problem, np.minimum(upper - lower, amounts), top, step, unit)
    uneased = bounds(room * (mixed == 0))
    return ScaledMip(
        problem, rows, eased, unit, step, tie_error, columns, plain.row, scales, uneased, waived, trusted
    )


def waived_penalties(problem: Problem, known: np.ndarray) -> np.ndarray:
    """By variable, the part of its profit that a solver should not see, since it would drown all others.

    To lessen the cost of a variable that cannot fall below 0 keeps every bound valid.
    """
    sign = 1 if problem.sense == "max" else -1
    terms = size_of(np.abs(problem.profits), known)
    most = 2.0 ** math.ceil(math.log2(HUGE_PENALTY * terms))
    is_huge = (sign * problem.profits < -most) & (problem.lower == 0) & (known == 0)
    return np.where(is_huge, problem.profits + sign * most, 0.0)


def _typical_amounts(problem: Problem, plain: Plain) -> np.ndarray:
    """A guess at the size of each variable: the geometric mean of what its rows have to balance.

    A bounded integer gets its largest value.
    """
    weights = plain.weights
    items = plain.weights.indices
    lower = problem.lower
    upper = problem.upper
    reach = np.maximum(np.abs(lower), np.abs(upper))
    sizes = np.abs(weights.data)
    if (bounded := problem.integer & np.isfinite(reach)).all():
        return reach
    known = np.where(bounded, reach, np.maximum(np.abs(np.clip(0, lower, upper)), problem.integer))
    limits = np.abs(np.nan_to_num([plain.demands, plain.capacities], posinf=0, neginf=0)).max(axis=0)
    loads = by_entry(weights, np.maximum(limits, row_maxima(weights, sizes * known[items])))
    telling = (loads > 0) & (sizes > 0) & ~bounded[items]
    counts = np.bincount(items[telling], minlength=problem.n)
    logs = np.bincount(items[telling], np.log(loads[telling]) - np.log(sizes[telling]), problem.n)
    amounts = np.exp(logs / np.maximum(counts, 1))
    amounts[counts == 0] = np.median(amounts[counts > 0]) if counts.any() else 1
    return np.clip(amounts, known, reach)


def _tie_error(problem: Problem, ranges: np.ndarray, top: float, step: float, unit: float) -> float:
    """The most that is lost if each integer's profit is taken for any other in its run of near ties."""
    sizes = np.abs(problem.profits)
    if problem._exact_profits:  # which floats have rounded already
        return float(NEAR_TIE * sizes.sum())
    profits = distinct(np.append(sizes[problem.integer], 0))
    gaps = np.diff(profits)
    # With a common unit, a proof has to be exact, so the margin is wide. Without one, gaps of a few roundings
    # come from computing one number in two ways, and are within any bound's error.
    is_tie = gaps < NEAR_TIE * top if step else (gaps < 2 * MIP_TOLERANCE * unit) & (gaps > 1e-15 * top)
    runs = np.append(0, np.cumsum(~is_tie))
    widths = np.bincount(runs[1:], gaps * is_tie, runs[-1] + 1)
    own = widths[runs[np.searchsorted(profits, sizes[problem.integer])]]
    return float(own @ np.maximum(ranges[problem.integer], 1))


def _power_of_two(largest: np.ndarray, least: float, most: float, aim: float) -> np.ndarray:
    usual = (largest == 0) | ((largest >= least) & (largest <= most))
    return np.where(usual, 1.0, np.ldexp(1.0, np.frexp(largest)[1]) / aim)


def _within_reach(capacities: np.ndarray) -> np.ndarray:
    """Capacities kept above -1e20, which a solver takes for minus infinity and refuses."""
    return np.maximum(capacities, -1e19)
