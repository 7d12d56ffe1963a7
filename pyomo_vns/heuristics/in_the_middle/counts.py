"""Rows that count: each allows at most, at least or exactly so many of its literals."""

from typing import NamedTuple

import numpy as np

from ...jit.sparse import SparseArrays, sparse_arrays
from ...model.numeric import by_entry, is_among, row_sums, with_entries
from ...presolve.presolved import PresolvedProblem


class Counts(NamedTuple):
    """An entry of 1 stands for x and one of -1 for 1 - x. Each row is turned so that its level is small."""

    rows: SparseArrays
    columns: SparseArrays
    level: np.ndarray
    min_dual: np.ndarray  # 0 for "at most", else -inf
    max_dual: np.ndarray  # 0 for "at least", else inf


def counts_of(presolved: PresolvedProblem) -> Counts:
    """The rows of a problem in which all are logical. The two sides of an equality become one row."""
    signs = with_entries(presolved.weights, np.sign(presolved.weights.data))
    limits = np.floor(presolved.capacities / presolved.typical_weights + 1e-9)
    keys = np.random.default_rng(0).integers(2**30, size=signs.shape[1] + 1).astype(float)
    signature = signs @ keys[1:] + keys[0] * limits
    exact = is_among(signature, -signature)
    kept = ~exact | (signature > 0)
    signs = signs[kept]
    exact = exact[kept]
    level = limits[kept] + row_sums(signs, signs.data < 0)
    lengths = np.diff(signs.indptr)
    turned = 2 * level > lengths
    signs.data *= by_entry(signs, 1 - 2.0 * turned)
    return Counts(
        sparse_arrays(signs),
        sparse_arrays(signs.tocsc()),
        np.where(turned, lengths - level, level).astype(np.int64),
        np.where(exact | turned, -np.inf, 0),
        np.where(exact | ~turned, np.inf, 0),
    )
