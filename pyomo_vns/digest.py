"""Fingerprints of numbers."""

import hashlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .problem import Problem, pair_terms


def digest_of(problem: Problem) -> str:
    """A fingerprint of the numbers, whatever the file or the layout. Stored files depend on this recipe."""
    weights = problem.weights
    parts: list[ArrayLike] = [[problem.n, problem.m, problem.constant], problem.profits]
    parts += [weights.indptr, weights.indices, weights.data, problem.capacities, problem.demands]
    parts += [problem.lower, problem.upper, np.flatnonzero(~problem.integer), *pair_terms(problem)]
    return fingerprint(problem.sense, parts)


def fingerprint(label: str, parts: Iterable[ArrayLike]) -> str:
    digest = hashlib.sha256(label.encode())
    for part in parts:
        digest.update((np.asarray(part, float) + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()[:16]
