"""Telling objective values apart as the user wrote them."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..model.numeric import EPSILON, EXACT_RANGE, as_typed, distinct, is_whole
from ..problem import Problem, pair_terms, taken_pairs

MAX_DENOMINATOR = 10**6
CONTINUOUS_ERROR = 1e-7  # by which a linear solve may leave a variable short of its best value
# Of a proof, as a share of the continuous terms. A large one, such as unspent cash, must hide no decision.
CONTINUOUS_PRECISION = 1e-12
NO_UNIT_TOLERANCE = 1e-7  # of the objective's terms: the most that a proof errs by where they share no unit
BOUND_ERROR = 1e-10  # of a bound that comes from floating-point LPs, as a share of the objective's terms


class Units(NamedTuple):
    """profits = unit * multiples. If `whole`, every sum of the multiples is a whole number, and exact."""

    unit: float
    multiples: np.ndarray
    whole: bool


def in_units(problem: Problem, items: np.ndarray, sizes: Any, bonuses: Any = ()) -> Units:
    """The profits of these amounts of some items, and then any bonuses, in their largest common unit."""
    profits = np.append(problem.profits[items], bonuses)
    if not problem._exact_profits:
        if not profits.any():
            return Units(1.0, profits, True)
        for unit, multiples in common_units(profits):
            multiples[: len(items)] *= sizes
            if np.abs(multiples).sum() < EXACT_RANGE:
                return Units(unit, multiples, True)
    profits[: len(items)] *= sizes
    return Units(1.0, profits, False)


def common_units(numbers: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
    """The largest unit of some numbers, not all 0, and their multiples of it, for each way to read them."""
    for find in (_typed_unit, _rounded_decimal_unit, _ratio_unit):
        if found := find(numbers):
            yield _in_largest_unit(*found)


def typed_multiples(numbers: np.ndarray) -> tuple[float, np.ndarray] | None:
    """The first of those ways, which is quick: as whole numbers or decimals."""
    found = _typed_unit(numbers) if numbers.any() else (1.0, numbers)
    return found and _in_largest_unit(*found)


def _in_largest_unit(unit: float, multiples: np.ndarray) -> tuple[float, np.ndarray]:
    divisor = float(np.gcd.reduce(multiples.astype(np.int64)) or 1)
    return unit * divisor, multiples / divisor


def is_better(problem: Problem, x: np.ndarray, other: np.ndarray | None) -> bool:
    """Whether x is better than another solution, or than none. Near ties are settled in fractions."""
    if other is None:
        return True
    changes = np.append(problem.profits * (x - other), _pair_changes(problem, x, other))
    changes *= 1 if problem.sense == "max" else -1
    if abs(changes.sum()) > 1e-12 * np.abs(changes).sum():
        return bool(changes.sum() > 0)
    return _exact_gain(problem, x, other) > 0


def solve_error(problem: Problem, x: np.ndarray) -> float:
    """How far the objective may be off because the continuous values of x come from a linear solve."""
    amounts = np.abs(x[~problem.integer])
    return float(CONTINUOUS_ERROR * np.abs(problem.profits[~problem.integer]) @ (amounts + (amounts != 0)))


def size_of(sizes: np.ndarray, x: np.ndarray) -> float:
    """The sum of the sizes of the objective's terms at x, or if that is 0 the size of the least profit."""
    return float(sizes @ np.abs(x) or (sizes[sizes > 0].min() if sizes.any() else 1))


def proof_precision(problem: Problem, x: np.ndarray) -> float:
    """The amount by which a solution may be beaten and still be optimal, where values share no unit."""
    sizes = np.abs(problem.profits)
    terms = np.where(problem.integer, BOUND_ERROR, CONTINUOUS_PRECISION) * sizes @ np.abs(x)
    placing = CONTINUOUS_ERROR * sizes[~problem.integer & (x != 0)].sum()
    # The largest profit counts only as far as it is in scale, since it may be a penalty that is not in use.
    largest = min(BOUND_ERROR * sizes.max(initial=0), NO_UNIT_TOLERANCE * size_of(sizes, x))
    return float(terms + placing + largest + 4 * EPSILON * abs(problem.constant))


def _pair_changes(problem: Problem, x: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The profits of the pairs that x has and another solution has not, and less those of the reverse."""
    own = taken_pairs(problem, x)
    differ = own != taken_pairs(problem, other)
    return pair_terms(problem)[2][differ] * np.where(own[differ], 1, -1)


def _exact_gain(problem: Problem, x: np.ndarray, other: np.ndarray) -> Fraction:
    """By how much x is better than another solution."""
    exact = dict(problem._exact_profits)
    changed = np.flatnonzero(x != other).tolist()
    gain = sum(map(as_typed, _pair_changes(problem, x, other).tolist()), Fraction(0))
    for item in changed:
        profit = exact[item] if item in exact else as_typed(problem.profits[item])
        gain += profit * (Fraction(x[item].item()) - Fraction(other[item].item()))
    return gain if problem.sense == "max" else -gain


def _typed_unit(profits: np.ndarray) -> tuple[float, np.ndarray] | None:
    """The unit of whole numbers, or of decimals of up to 15 digits, with the multiples of it."""
    largest = np.abs(profits).max()
    if is_whole(profits).all():
        unit = 2.0 ** max(0, math.frexp(largest)[1] - 62)
        return (unit, profits / unit) if is_whole(profits / unit).all() else None
    places = min(14 - math.floor(math.log10(largest)), 22)  # 10^22 is the last exact power
    multiples = np.rint(profits * 10.0**places)
    return (10.0**-places, multiples) if places > 0 and (multiples / 10.0**places == profits).all() else None


def _rounded_decimal_unit(profits: np.ndarray) -> tuple[float, np.ndarray] | None:
    """The unit of computed decimals such as 1.1 * 3, to nine digits, since with more any float would pass."""
    return _near_multiples(profits, 10.0 ** max(math.floor(math.log10(np.abs(profits).max())) - 8, -300))


def _ratio_unit(profits: np.ndarray) -> tuple[float, np.ndarray] | None:
    """The unit of whole numbers that share any factor, such as sevenths, with the multiples of it."""
    sizes = np.abs(profits[profits != 0])
    if sizes.max() > 1e9 * sizes.min():
        return None
    ratios = sizes / sizes.min()
    parts = 1
    while parts <= MAX_DENOMINATOR and ratios.max() * parts <= 1e9:
        off = np.abs(ratios * parts - np.rint(ratios * parts)) > 4 * EPSILON * ratios * parts
        if not off.any():
            return _near_multiples(profits, sizes.min() / parts)
        parts *= max(2, Fraction(ratios[off].min() * parts).limit_denominator(MAX_DENOMINATOR).denominator)
    return None


def _near_multiples(profits: np.ndarray, unit: float) -> tuple[float, np.ndarray] | None:
    multiples = np.rint(profits / unit)
    if (np.abs(profits / unit - multiples) > 4 * EPSILON * np.abs(multiples)).any():
        return None
    return (unit, multiples) if len(distinct(multiples)) == len(distinct(profits)) else None
