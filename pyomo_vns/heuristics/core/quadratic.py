"""A quadratic cost that is least where the best solutions are likely to lie.

The good solutions of a knapsack leave each row a little slack. Their distribution of greatest entropy (Jaynes
1957; Barvinok and Hartigan 2010) says how much. The cost is the squared distance from that slack, plus the
reduced costs. Its change under a swap takes one subtraction, however many rows there are.
"""

from typing import NamedTuple

import numpy as np

from ...presolve.presolved import PresolvedProblem, Relaxation
from .params import CoreParams
from .state import ROWS, Quadratic

RIDGE = 1e-4  # in typical weights squared; rows that repeat each other would make a variance singular
HALVINGS = 10  # of a Newton step that goes too far


class Centre(NamedTuple):
    """The distribution of the good solutions, in which items and slacks are independent.

    An item's odds are exp(reduced cost / temperature), and a row's slack is exponential.
    """

    duals: np.ndarray
    temperature: float

    @property
    def slack(self) -> np.ndarray:
        """The mean slack of each row."""
        return self.temperature / self.duals


def _chance(log_odds: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def _scaled_weights(presolved: PresolvedProblem, items: np.ndarray) -> np.ndarray:
    return presolved.by_column[:, items].toarray() / presolved.typical_weights[:, None]


def _cooled(
    profits: np.ndarray, weights: np.ndarray, capacities: np.ndarray, centre: Centre, params: CoreParams
) -> Centre | None:
    """Newton's method, from a first guess to the temperature that leaves only a few solutions.

    None if it does not get there, as where equalities leave no slack.
    """

    def free_energy(duals: np.ndarray) -> float:
        of_items = np.logaddexp(0, (profits - duals @ weights) / temperature).sum()
        return float(of_items + duals @ capacities / temperature - np.log(duals).sum())

    duals, temperature = centre
    for _ in range(params.newton_steps):
        log_odds = (profits - duals @ weights) / temperature
        slack = temperature / duals
        chance = _chance(log_odds)
        spread = chance * (1 - chance)
        variance = (weights * spread) @ weights.T + np.diag(slack**2 + RIDGE)
        overload = weights @ chance + slack - capacities
        step = np.linalg.solve(variance, overload)
        if step @ overload > params.near_centre:
            trials = (np.maximum(duals + temperature * step / 2**k, duals / 4) for k in range(HALVINGS))
            before = free_energy(duals)
            duals = next((trial for trial in trials if free_energy(trial) < before), duals)
            continue
        entropy = (np.logaddexp(0, log_odds) - chance * log_odds).sum() + np.log(np.e * slack).sum()
        # Only a part of the distribution adds up to the capacities, by the central limit theorem.
        surplus = entropy - np.linalg.slogdet(2 * np.pi * variance)[1] / 2 - params.entropy
        if abs(surplus) < 1:
            return Centre(duals, float(temperature))
        temperature /= np.exp(np.clip(surplus / (len(duals) / 2 + spread @ log_odds**2), -1, 1))
    return None


def centre_of(presolved: PresolvedProblem, lp: Relaxation, params: CoreParams) -> Centre | None:
    """The centre of a problem, or None if a quadratic cost does not suit it."""
    rows = len(presolved.capacities)
    typical = presolved.typical_weights
    if presolved.has_soft_rows or not presolved.is_dense or not params.min_walk_rows <= rows <= ROWS:
        return None
    items, fixed = lp.split(params.max_candidates)
    profits = presolved.profits[items]
    weights = _scaled_weights(presolved, items)
    duals = lp.duals * typical
    duals += params.dual_lift * max(duals.mean(), params.min_mean_dual * presolved.typical_profit / rows)
    temperature = params.first_temperature * np.abs(profits - duals @ weights).mean() + RIDGE * duals.mean()
    room = (presolved.capacities - presolved.weights @ fixed) / typical
    centre = _cooled(profits, weights, room, Centre(duals, temperature), params)
    deviations = weights[:, : params.likely_items].std(axis=1)
    if centre is None or not np.median(centre.slack - params.max_slack * deviations) < 0:
        return None
    return centre._replace(duals=centre.duals / typical)


def quadratic_of(
    presolved: PresolvedProblem, centre: Centre, items: np.ndarray, costs: np.ndarray, params: CoreParams
) -> Quadratic:
    """The cost over some items, which come by the rising size of their reduced `costs` at the centre."""
    weights = _scaled_weights(presolved, items)
    typical = presolved.typical_weights
    likely = weights[:, : params.likely_items]
    log_odds = costs / centre.temperature
    mean = likely.mean(axis=1)
    # A walk finds a solution from its neighbours, so the target is blurred by what a move changes.
    of_a_move = likely @ likely.T / likely.shape[1] - (1 - params.count_blur) * np.outer(mean, mean)
    of_the_slack = np.diag(params.slack_variance * (centre.slack / typical) ** 2 + RIDGE)
    pull = weights.T @ np.linalg.inv(params.blur * of_a_move + of_the_slack)
    return Quadratic(
        gram=pull.astype(np.float32) @ weights.astype(np.float32),
        pull=np.ascontiguousarray(pull / typical),
        slack=centre.slack,
        margin=params.margin * typical * np.sqrt(np.abs(of_a_move.diagonal())),
        log_odds=log_odds,
        gap=float(len(typical) * centre.temperature + np.abs(costs) @ _chance(-np.abs(log_odds))),
    )
