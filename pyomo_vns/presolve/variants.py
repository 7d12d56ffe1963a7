"""Problems made from another, whose rows stay as they were written."""

import copy
from fractions import Fraction
from typing import Literal

import numpy as np
from scipy import sparse

from ..problem import Problem, written_rows


def with_capacity(problem: Problem, row: int, limit: float) -> Problem:
    """The problem with another limit on a row: its capacity, its demand if it has only that, or both in an
    equality.
    """
    variant = copy.copy(problem)
    vars(variant).pop("is_knapsack", None)
    only_demand = np.isinf(problem.capacities[row]) and np.isfinite(problem.demands[row])
    changed = np.arange(problem.m) == row
    if not only_demand:
        variant.capacities = np.where(changed, limit, problem.capacities)
    if only_demand or problem.demands[row] == problem.capacities[row]:
        variant.demands = np.where(changed, limit, problem.demands)
    return variant


def with_objective(
    problem: Problem,
    profits: np.ndarray,
    sense: Literal["max", "min"],
    constant: float = 0.0,
    pairs: sparse.coo_array | None = None,
    exact_profits: tuple[tuple[int, Fraction], ...] = (),
) -> Problem:
    """The problem with another objective."""
    variant = copy.copy(problem)
    vars(variant).pop("is_knapsack", None)
    variant.profits, variant.sense, variant.constant = profits, sense, constant
    variant.pair_profits, variant._exact_profits = pairs, exact_profits
    variant._require_exact_sums()
    return variant


def extended(
    problem: Problem, profits: np.ndarray, rows: sparse.csr_array, capacities: np.ndarray, pairs: bool
) -> Problem:
    """The problem with further binaries and further <= rows.

    `profits` has those of the items and then those of the new binaries.
    """
    n, count, weights, no_demands = (
        problem.n,
        len(profits) - problem.n,
        problem.weights,
        np.full(len(capacities), -np.inf),
    )
    kept = problem.pair_profits if pairs else None
    larger = Problem(
        profits,
        sparse.vstack(
            [sparse.csr_array((weights.data, weights.indices, weights.indptr), (problem.m, n + count)), rows],
            "csr",
        ),
        np.append(problem.capacities, capacities),
        demands=np.append(problem.demands, no_demands),
        sense=problem.sense,
        constant=problem.constant,
        lower=np.append(problem.lower, np.zeros(count)),
        upper=np.append(problem.upper, np.ones(count)),
        integer=np.append(problem.integer, np.ones(count, bool)),
        pair_profits=None if kept is None else sparse.coo_array((kept.data, kept.coords), (n + count,) * 2),
        name=problem.name,
    )
    old = written_rows(problem)
    terms = (
        np.append(old.terms.data, rows.data),
        np.append(np.where(old.terms.indices == n, n + count, old.terms.indices), rows.indices),
        np.append(old.terms.indptr, old.terms.nnz + rows.indptr[1:]),
    )
    larger._written = (
        sparse.csr_array(terms, (larger.m, larger.n + 1)), np.append(old.demands, no_demands),
        np.append(old.capacities, capacities),
        np.append(np.broadcast_to(old.term_precision, old.terms.nnz), np.zeros(rows.nnz)),
        old.bound_precision,
    )  # fmt: skip
    larger._exact_profits = problem._exact_profits
    return larger
