"""The LP relaxation: by HiGHS where that is quick, else by a first-order method that can stop at any time."""

import dataclasses
from collections.abc import Callable

import numpy as np

from ..model.numeric import by_entry, with_entries
from ..presolve.presolved import PresolvedProblem, Relaxation
from .first_order import FirstOrder
from .highs import STATUS, load_model, set_options

# HiGHS gets LPs of up to this size, on which it takes a fraction of a second. Rows of two entries come cheap.
DIRECT_NONZEROS = 30_000
DIRECT_ROWS = 500
MAX_SHORT_ROWS = 5000
SET_UP_SECONDS = 5e-8  # for each nonzero, before the first-order method first looks at the clock


def is_small(presolved: PresolvedProblem) -> bool:
    """Whether HiGHS solves the LP in a fraction of a second."""
    return _has_few_rows(presolved) and presolved.weights.nnz <= DIRECT_NONZEROS


def _has_few_rows(presolved: PresolvedProblem) -> bool:
    lengths = np.diff(presolved.weights.indptr)
    return len(lengths) <= MAX_SHORT_ROWS and int(np.count_nonzero(lengths > 2)) <= DIRECT_ROWS


def relax(
    presolved: PresolvedProblem, seconds_left: Callable[[], float], threads: int = 1
) -> Relaxation | None:
    """The best relaxation to be had in a short while. None means that even the LP has no solution.

    That of a large LP is `Unfinished`, and so many `threads` can go on with it.
    """
    if is_small(presolved):
        duals, x = _solve_with_highs(presolved, seconds_left())
        if x is not None:
            return Relaxation.at(presolved, duals, x)
        if _refutes(presolved, duals):
            return None
        return min(Relaxation.at(presolved, duals), surrogate(presolved), key=lambda found: found.bound)
    if seconds_left() <= SET_UP_SECONDS * presolved.weights.nnz:
        return surrogate(presolved)
    near = FirstOrder(presolved, threads).begin(seconds_left)
    if near is not None and _has_few_rows(presolved):
        duals, x = _sift(presolved, near, seconds_left())
        if x is not None and (sifted := Relaxation.at(presolved, duals, x)).bound <= near.bound:
            return sifted
    return near


def surrogate(presolved: PresolvedProblem) -> Relaxation:
    """A cheap, weak relaxation: Dantzig's bound for the sum of the rows, each divided by its unit."""
    shares = 1 / presolved.typical_weights
    sizes = presolved.aggregate(shares)
    useful = np.flatnonzero((sizes > 0) & (presolved.profits > 0))
    ratios = presolved.profits[useful] / sizes[useful]
    order = np.argsort(-ratios)
    room = (shares * presolved.capacities).sum() - np.minimum(sizes, 0).sum()
    last = np.searchsorted(np.cumsum(sizes[useful][order]), room)
    return Relaxation.at(presolved, shares * (ratios[order[last]] if last < len(order) else 0.0))


def simplex_work(presolved: PresolvedProblem, relaxation: Relaxation, penalised: np.ndarray) -> float:
    """Roughly the nanoseconds that HiGHS's simplex would take from scratch, fitted to timed LPs.

    What makes an LP slow is a dense block in its basis: fractional items that lie in several tight knapsack
    rows. Logical rows factorise with little fill.
    """
    tight = relaxation.duals > 0
    fractional = np.abs(relaxation.x - 0.5) < 0.499
    items = presolved.weights[tight & penalised].indices
    entangled = fractional & (np.bincount(items, minlength=len(fractional)) > 2)
    block = float(min(np.count_nonzero(tight & penalised), np.count_nonzero(entangled)))
    return float(np.count_nonzero(tight)) * presolved.weights.nnz + block * (30 * block**2 + 70 * len(items))


def _refutes(presolved: PresolvedProblem, multipliers: np.ndarray) -> bool:
    """Whether this sum of rows holds for no x (Farkas). Checked here, so no LP tolerance is trusted."""
    feasibility = dataclasses.replace(presolved, profits=np.zeros_like(presolved.profits))
    return Relaxation.at(feasibility, multipliers * np.isinf(presolved.soft_costs)).bound < 0


def _solve_with_highs(presolved: PresolvedProblem, seconds: float) -> tuple[np.ndarray, np.ndarray | None]:
    """The duals and the solution. With no solution, a dual ray or the duals reached in the time."""
    (rows, items) = presolved.weights.shape
    weights = presolved.weights
    if seconds <= 0:
        return np.zeros(rows), None
    # The units are divided out, since the tolerances of HiGHS are absolute.
    typical = presolved.typical_weights
    unit = presolved.typical_profit / presolved.typical_weights
    lp = dataclasses.replace(
        presolved,
        profits=presolved.profits / presolved.typical_profit,
        weights=with_entries(weights, weights.data / by_entry(weights, typical)),
        capacities=presolved.capacities / typical,
        soft_costs=presolved.soft_costs / unit,
    )
    highs = load_model(
        lp.profits, lp.by_column, (np.full(rows, -np.inf), lp.capacities), (np.zeros(items), np.ones(items))
    )
    for row in np.flatnonzero(np.isfinite(lp.soft_costs)):
        highs.addCol(-lp.soft_costs[row], 0, np.inf, 1, np.array([row], np.int32), np.array([-1.0]))
    set_options(highs, time_limit=seconds, threads=1, presolve="off")
    if not lp.is_dense:
        # Side constraints make the LP degenerate. The duals of a vertex then leave many settled items with
        # no reduced cost; those of an interior point do not.
        set_options(highs, solver="ipm", run_crossover="off")
    highs.run()
    if highs.getModelStatus() == STATUS.kInfeasible:
        set_options(highs, solver="simplex")
        highs.run()
        return np.abs(highs.getDualRay()[2]) * unit, None
    solution = highs.getSolution()
    if not solution.dual_valid:
        return np.zeros(rows), None
    cut_short = highs.getModelStatus() == STATUS.kTimeLimit
    return solution.row_dual * unit, None if cut_short else np.array(solution.col_value)[:items]


def _sift(lp: PresolvedProblem, near: Relaxation, seconds: float) -> tuple[np.ndarray, np.ndarray | None]:
    """Let HiGHS solve the LP over the items of small reduced cost, with the others fixed as in `near`."""
    sizes = np.cumsum(np.diff(lp.by_column.indptr)[near.order])
    core = near.order[: np.searchsorted(sizes, DIRECT_NONZEROS)]
    if len(core) < min(2 * int(np.count_nonzero(near.duals)), len(near.x)):
        return near.duals, None
    x = near.x.round()
    x[core] = 0
    rest = dataclasses.replace(
        lp,
        profits=lp.profits[core],
        weights=lp.by_column[:, core].tocsr(),
        capacities=lp.capacities - lp.by_column @ x,
    )
    duals, part = _solve_with_highs(rest, seconds)
    if part is None:
        return duals, None
    x[core] = part
    return duals, x
