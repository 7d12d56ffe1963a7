"""The LP of a sample, by Mehrotra's (1992) interior-point method. The groups drop out of its equations."""

from typing import NamedTuple

import numpy as np

MAX_ITERATIONS = 80
STEP_SHARE = 0.995  # of the way to the boundary
UNDECIDED = 0.01  # a variable is undecided while it is farther than this share from both of its bounds


class GroupedLp(NamedTuple):
    """Maximise `profits @ x` for `0 <= x <= upper` and `columns @ x = limits`, with a sum in each group."""

    profits: np.ndarray
    upper: np.ndarray
    columns: np.ndarray
    limits: np.ndarray
    lengths: np.ndarray  # of the groups, whose variables follow each other
    sums: np.ndarray


def solve_grouped(lp: GroupedLp) -> tuple[np.ndarray, np.ndarray]:
    """The duals of the rows, and x. It ends once about as few variables are undecided as at a vertex."""
    starts, rows = np.cumsum(lp.lengths) - lp.lengths, len(lp.limits)

    def by_group(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, starts, axis=-1)

    def spread(values: np.ndarray) -> np.ndarray:
        return np.repeat(values, lp.lengths, axis=-1)

    # Row 0 is x, and row 1 the room above it. Their duals are those of the lower and the upper bounds.
    x = lp.upper * spread(np.clip(lp.sums / by_group(lp.upper), UNDECIDED, 1 - UNDECIDED))
    primal, duals, costs = np.stack([x, lp.upper - x]), np.zeros(rows), lp.profits.copy()
    dual = np.maximum([-costs, costs], 0) + (np.abs(costs) @ x / len(x) or 1.0) / primal
    for _ in range(MAX_ITERATIONS):
        row_errors, group_errors = lp.limits - lp.columns @ primal[0], lp.sums - by_group(primal[0])
        undecided = np.count_nonzero(primal.min(axis=0) > UNDECIDED * np.minimum(lp.upper, 1))
        if undecided <= 3 * rows + 2 and np.abs(row_errors).max(initial=0) < UNDECIDED:
            break
        ratios = dual / primal
        scales = 1 / ratios.sum(axis=0)
        totals = by_group(scales)
        means = by_group(lp.columns * scales) / totals
        centred = lp.columns - spread(means)
        normal = (centred * scales) @ centred.T
        normal[np.diag_indices(rows)] *= 1 + 1e-13
        target, gap = np.zeros_like(primal), (primal * dual).mean()
        for is_corrector in (False, True):
            pull = costs + target[0] - target[1]
            mean_pull = by_group(scales * pull) / totals
            pull -= spread(mean_pull)
            try:
                change = np.linalg.solve(
                    normal, centred @ (scales * pull) + means @ group_errors - row_errors
                )
            except np.linalg.LinAlgError:
                return duals, primal[0]
            move = scales * (pull - change @ centred + spread(group_errors / totals))
            moves = np.stack([move, -move])
            dual_moves = target - dual - ratios * moves
            step, dual_step = _step(primal, moves), _step(dual, dual_moves)
            if not is_corrector:
                predicted = ((primal + step * moves) * (dual + dual_step * dual_moves)).mean()
                target = (gap * (predicted / gap) ** 3 - moves * dual_moves) / primal
        if not np.isfinite(change).all() or not step > 0:
            break
        primal, dual, duals = primal + step * moves, dual + dual_step * dual_moves, duals + dual_step * change
        costs -= dual_step * (change @ centred + spread(mean_pull - group_errors / totals))
    return duals, primal[0]


def _step(values: np.ndarray, moves: np.ndarray) -> float:
    return STEP_SHARE / max(-(moves / values).min(), STEP_SHARE)
