"""What becomes of a slice: the LP of a sample gives better prices, and a core is a problem of its own."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..problem import Problem
from .interior_point import GroupedLp, solve_grouped
from .part import Slice


class Limits(NamedTuple):
    """The bounds of the long rows."""

    demands: np.ndarray
    capacities: np.ndarray
    easing: np.ndarray  # by which a solution that passes the final check may exceed them, at the most

    def worth(self, prices: np.ndarray) -> float:
        """What they are worth at some prices."""
        limits = np.where(prices > 0, self.capacities + self.easing, self.demands - self.easing)
        return float(prices @ np.where(prices != 0, limits, 0))

    def allowed(self, prices: np.ndarray) -> np.ndarray:
        """The nearest prices whose signs belong to a bound."""
        return np.clip(
            prices,
            np.where(np.isinf(self.demands), 0, -np.inf),
            np.where(np.isinf(self.capacities), 0, np.inf),
        )


class Fit(NamedTuple):
    """New prices, and how far they can be trusted."""

    prices: np.ndarray
    unmet: np.ndarray  # by row: 1 or -1 if the sample stays above or below it within the radius, else 0
    error: float  # the standard error, in groups


def fit(
    sample: Slice,
    loads: np.ndarray,
    limits: Limits,
    prices: np.ndarray,
    units: np.ndarray,
    radius: np.ndarray,
) -> Fit:
    """The prices within a radius of these, by row, at which the sample, grown to the whole, meets the limits.

    `units` has a typical weight of each row, and then a typical profit.
    """
    counts, rows, scales = np.repeat(sample.stands_for, sample.lengths), len(loads), units[:-1]
    columns, own = sparse.csc_array(sample.columns) / scales[:, None], prices * scales / units[-1]
    now, reach = columns @ (counts * sample.taken), abs(columns) @ counts + 1
    demands, capacities = (now + (bound - loads) / scales for bound in (limits.demands, limits.capacities))
    high = np.minimum(capacities, np.maximum(now + reach, demands))
    low = np.minimum(np.maximum(demands, now - reach), high)
    # Each row has a variable for its load, and one for a miss on either side. Each of those is a group.
    unit, miss = np.eye(rows), 2 * reach + np.abs(low - now)
    spans = np.concatenate([high - low, miss, miss])
    used, count = spans > 0, np.count_nonzero(spans > 0)
    profits = np.append(sample.profits / units[-1], np.concatenate([own, -radius, -radius])[used])
    columns = sparse.hstack([columns, sparse.csc_array(np.hstack([-unit, -unit, unit])[:, used])], "csc")
    lengths, upper = np.append(sample.lengths, np.ones(count, int)), np.append(counts, spans[used])
    least, most = (
        np.append(bound * sample.stands_for, rest)
        for bound, rest in ((sample.least, np.zeros(count)), (sample.most, spans[used]))
    )
    # A group whose count may vary ends in a slack.
    ends, is_real = np.cumsum(lengths)[least < most], np.arange(len(upper)) < len(counts)
    profits, is_real = np.insert(profits, ends, 0), np.insert(is_real, ends, False)
    entries = columns.data, columns.indices, np.insert(columns.indptr, ends, columns.indptr[ends])
    columns = sparse.csc_array(entries, (rows, len(profits)))
    upper = np.insert(upper, ends, (most - least)[least < most])
    duals, x = solve_grouped(GroupedLp(profits, upper, columns, low, lengths + (least < most), most))
    changed = np.abs(x[is_real] / counts - sample.taken)
    activity = sample.columns @ x[is_real] / scales
    unmet = (activity > high + 0.1) * 1 - (activity < low - 0.1)
    error = float(np.sqrt((changed * (changed > 0.1)) @ (counts * (counts - 1))))
    duals = np.where(
        (activity > low + 1) & (activity < high - 1), -own, duals
    )  # a row with room has no price
    return Fit(limits.allowed((own + duals) * units[-1] / scales), unmet, error)


def core_problem(core: Slice, limits: Limits, loads: np.ndarray, easing: np.ndarray) -> Problem:
    """The problem in the items of a core, beside these loads of the others."""
    count, binds = len(core.items), (core.least > 0) | (core.most < core.lengths)
    entries = np.ones(count), np.arange(count), np.append(0, np.cumsum(core.lengths))
    groups = sparse.csr_array(entries, (len(core.lengths), count))[binds]
    return Problem(
        core.profits,
        sparse.vstack([sparse.csr_array(core.columns), groups], "csr"),
        np.append(limits.capacities - loads + easing, core.most[binds]),
        demands=np.append(
            limits.demands - loads - easing, np.where(core.least > 0, core.least, -np.inf)[binds]
        ),
    )
