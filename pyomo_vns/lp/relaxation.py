"""The LP relaxation: by HiGHS where that is quick, else by a first-order method that can stop at any time."""

import dataclasses
from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, minimize

from ..model.numeric import by_entry, with_entries
from ..presolve.presolved import PresolvedProblem, Relaxation
from .highs import STATUS, load_model

# HiGHS gets LPs of up to this size, on which it takes a fraction of a second. Rows of two entries come cheap.
DIRECT_NONZEROS, DIRECT_ROWS, MAX_SHORT_ROWS = 30_000, 500, 5000
SET_UP_SECONDS = 4e-6  # for each row, before L-BFGS-B first looks at the clock
SMOOTHING_ROUNDS = ((0.1, 25), (0.02, 40), (0.005, 60), (0.002, 100))  # width, L-BFGS iterations


def relax(presolved: PresolvedProblem, seconds_left: Callable[[], float]) -> Relaxation | None:
    """The best relaxation to be had in the time. None means that even the LP has no solution."""
    typical, weights = presolved.typical_weights, presolved.weights
    # The units are divided out, since the tolerances of any LP method are absolute.
    lp = dataclasses.replace(
        presolved,
        profits=presolved.profits / presolved.typical_profit,
        weights=with_entries(weights, weights.data / by_entry(weights, typical)),
        capacities=presolved.capacities / typical,
        soft_costs=presolved.soft_costs * typical / presolved.typical_profit,
    )

    def unscaled(duals: np.ndarray, x: np.ndarray | None) -> Relaxation:
        return Relaxation.at(presolved, duals * presolved.typical_profit / typical, x)

    few_rows = np.count_nonzero(np.diff(weights.indptr) > 2) <= DIRECT_ROWS
    few_rows &= len(presolved.capacities) <= MAX_SHORT_ROWS
    found = []
    if few_rows and weights.nnz <= DIRECT_NONZEROS:
        duals, x = _solve_with_highs(lp, seconds_left(), interior=not lp.is_dense)
        if x is not None:
            return unscaled(duals, x)
        if _refutes(presolved, duals / typical):
            return None
        found.append(unscaled(duals, None))
    duals, x = _smoothed_dual(lp, seconds_left)
    smoothed = unscaled(duals, x)
    if _refutes(presolved, smoothed.duals):
        return None
    found += [smoothed, surrogate(presolved)]
    if few_rows:
        duals, x = _sift(lp, smoothed, seconds_left())
        found += [] if x is None else [unscaled(duals, x)]
    return min(found, key=lambda relaxation: relaxation.bound)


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
    tight, fractional = relaxation.duals > 0, np.abs(relaxation.x - 0.5) < 0.499
    items = presolved.weights[tight & penalised].indices
    entangled = fractional & (np.bincount(items, minlength=len(fractional)) > 2)
    block = float(min(np.count_nonzero(tight & penalised), np.count_nonzero(entangled)))
    return float(np.count_nonzero(tight)) * presolved.weights.nnz + block * (30 * block**2 + 70 * len(items))


def _refutes(presolved: PresolvedProblem, multipliers: np.ndarray) -> bool:
    """Whether this sum of rows holds for no x (Farkas). Checked here, so no LP tolerance is trusted."""
    feasibility = dataclasses.replace(presolved, profits=np.zeros_like(presolved.profits))
    return Relaxation.at(feasibility, multipliers * np.isinf(presolved.soft_costs)).bound < 0


def _solve_with_highs(
    lp: PresolvedProblem, seconds: float, *, interior: bool
) -> tuple[np.ndarray, np.ndarray | None]:
    """The duals and the solution. With no solution, a dual ray or the duals reached in the time."""
    rows, items = lp.weights.shape
    if seconds <= 0:
        return np.zeros(rows), None
    highs = load_model(
        lp.profits, lp.by_column, (np.full(rows, -np.inf), lp.capacities), (np.zeros(items), np.ones(items))
    )
    for row in np.flatnonzero(np.isfinite(lp.soft_costs)):
        highs.addCol(-lp.soft_costs[row], 0, np.inf, 1, np.array([row], np.int32), np.array([-1.0]))
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("presolve", "off")
    if interior:
        # Side constraints make the LP degenerate. The duals of a vertex then leave many settled items with
        # no reduced cost; those of an interior point do not.
        highs.setOptionValue("solver", "ipm")
        highs.setOptionValue("run_crossover", "off")
    highs.run()
    if highs.getModelStatus() == STATUS.kInfeasible:
        highs.setOptionValue("solver", "simplex")
        highs.run()
        return np.abs(highs.getDualRay()[2]), None
    solution = highs.getSolution()
    if not solution.dual_valid:
        return np.zeros(rows), None
    cut_short = highs.getModelStatus() == STATUS.kTimeLimit
    return np.array(solution.row_dual), None if cut_short else np.array(solution.col_value)[:items]


def _smoothed_dual(lp: PresolvedProblem, seconds_left: Callable[[], float]) -> tuple[np.ndarray, np.ndarray]:
    """The proximal method of multipliers (Rockafellar 1976), with L-BFGS-B for each smooth dual."""
    by_row = lp.by_column.T
    # L-BFGS-B works on duals times these, which evens out the curvature of long and short rows.
    norms = np.sqrt(np.maximum(np.bincount(lp.by_column.indices, minlength=len(lp.capacities)), 1))
    duals, centre = np.zeros(len(norms)), np.full(len(lp.profits), 0.5)

    def response(duals: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
        reduced_costs = lp.profits - by_row @ duals
        return reduced_costs, np.clip(centre + reduced_costs / width, 0, 1)

    def dual_function(scaled: np.ndarray, width: float) -> tuple[float, np.ndarray]:
        reduced_costs, x = response(scaled / norms, width)
        value = (reduced_costs * x - width / 2 * (x - centre) ** 2).sum()
        return value + (scaled / norms * lp.capacities).sum(), (lp.capacities - lp.by_column @ x) / norms

    def stop_when_due(_: np.ndarray) -> None:
        if seconds_left() <= 0:
            raise StopIteration

    for width, iterations in SMOOTHING_ROUNDS:
        if seconds_left() <= SET_UP_SECONDS * len(duals):
            break
        found = minimize(
            dual_function,
            duals * norms,
            (width,),
            "L-BFGS-B",
            jac=True,
            bounds=Bounds(0 * norms, lp.soft_costs * norms),
            callback=stop_when_due,
            options={"maxiter": iterations, "ftol": 1e-13, "gtol": 1e-7},
        )
        duals = found.x / norms
        centre = response(duals, width)[1]
    return duals, centre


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
    duals, part = _solve_with_highs(rest, seconds, interior=not lp.is_dense)
    if part is None:
        return duals, None
    x[core] = part
    return duals, x
