"""The typical sizes of a model's moves, in which the annealing measures its temperatures and penalties."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.numeric import typical_sizes
from ...presolve.presolved import PairRow, PresolvedProblem
from .params import AnnealingParams


class Profits(NamedTuple):
    """Sizes in the objective."""

    total: float
    typical: float  # of a decision
    largest: float  # of a decision with all its terms and products


class Weights(NamedTuple):
    """Sizes in each penalised row."""

    typical: np.ndarray  # of an entry
    steps: np.ndarray  # of a decision, with the terms that it may switch on
    far: np.ndarray  # as in `Choices`
    span: np.ndarray  # the violation that would cost all the profit several times over


def profit_scales(
    presolved: PresolvedProblem,
    spread: sparse.csr_array,
    triggers: sparse.csr_array,
    decisions: int,
) -> Profits:
    """`spread` leads from the options and the terms to the items."""
    least, most = presolved.pair_range
    rows = presolved.capacities > 0
    fill = (presolved.capacities[rows] / presolved.row_sizes[rows]).min(initial=1)  # of the items, at most
    total = float((np.abs(presolved.profits) + fill * (most - least)).sum() or 1.0)
    own = abs(spread.T) @ (np.abs(presolved.profits) + 2 * (most - least))
    options = triggers.shape[1]
    largest = (own[:options] + own[options:] @ abs(triggers)).max(initial=0)
    return Profits(total, total / max(decisions, 1), float(largest or 1.0))


def weight_scales(
    matrix: sparse.csr_array,
    capacity: np.ndarray,
    pair_rows: tuple[PairRow, ...],
    triggers: sparse.csr_array,
    decisions: int,
    params: AnnealingParams,
) -> Weights:
    """The columns of `matrix` are the options and the terms, and its last rows are those with products."""
    typical = typical_sizes(matrix)
    typical[len(typical) - len(pair_rows) :] = list(map(_typical_weight, pair_rows))
    carried = abs(matrix[:, triggers.shape[1] :]) @ np.diff(triggers.indptr)
    steps = np.maximum(typical, carried / max(decisions, 1))
    # Where a decision brings many terms, the state in which all are on is a trap, and it lies near.
    left_out = matrix.maximum(0).sum(axis=1) - capacity
    whole = typical * np.maximum(np.diff(matrix.indptr), 1)
    span = np.where(steps > params.far * typical, np.clip(left_out, typical, whole), whole)
    far = np.clip(params.far_share * left_out, params.far * typical, params.far * steps)
    return Weights(typical, steps, far, span)


def _typical_weight(row: PairRow) -> float:
    """What an item adds to a row with products, when as many are taken at random as would fill it."""
    linear = np.abs(row.weights).sum()
    products = np.abs(row.pairs.data).sum() / 2
    share = min(1.0, np.sqrt(abs(row.capacity) / products)) if products and row.capacity else 1.0
    return float(linear + 2 * share * products) / len(row.weights) or 1.0
