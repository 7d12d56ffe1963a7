"""Narrower forms of a program, in which a local search's good moves are short. No bound comes from them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..numeric import row_sums
from ..problem import with_domains
from .presolve import Reduction, presolve
from .program import Program, Relaxation

REACH = 7  # of a window: below the LP value rounded down, and above it rounded up

Relax = Callable[[Program], Relaxation | None]


class Restriction(NamedTuple):
    program: Program
    relaxation: Relaxation
    lift: Callable[[np.ndarray], np.ndarray] = lambda x: x  # to a solution of the whole program
    value_of: Callable[[float], float] = lambda value: value  # from a value in the whole program


def window_around(whole: Reduction, relaxation: Relaxation, relax: Relax) -> Restriction | None:
    """Wide integers held near their LP values. In binary, a step from 511 to 512 would flip ten items.

    None if no variable is wide, or the window plainly holds no solution.
    """
    problem = whole.problem
    if (problem.upper - problem.lower <= 2 * REACH + 1).all():
        return None
    centre = whole.amounts(relaxation.x)
    lower = np.maximum(problem.lower, np.floor(centre) - REACH)
    upper = np.minimum(problem.upper, np.ceil(centre) + REACH)
    window = presolve(with_domains(problem, lower, upper, problem.integer), whole.rows, whole.fees)
    if window is None or not len(window.free) or (relaxed := relax(window.program)) is None:
        return None
    return Restriction(
        window.program,
        relaxed,
        lambda x: whole.reduce(window.restore(x)),
        lambda value: (whole.offset - window.offset + whole.unit * value) / window.unit,
    )


def against_bases(form: Restriction, group: np.ndarray, required: np.ndarray, relax: Relax) -> Restriction | None:
    """Each group's other options as changes to the one that the LP prefers, so that one flip changes a choice.

    Where a group may be empty, that becomes an item. Nothing is cut off. None if the LP prefers no item.
    """
    program, x = form.program, form.relaxation.x
    members = np.flatnonzero(group >= 0)
    members = members[np.lexsort((-x[members], group[members]))]
    bases = members[np.unique(group[members], return_index=True)[1]]
    rest = 1 - np.bincount(group[members], x[members])
    bases[(x[bases] < rest) & ~required] = -1
    if (bases < 0).all():
        return None
    # x = start + change @ y. Each y keeps the place of its item, and "none" takes that of the base.
    items, others = len(x), members[bases[group[members]] >= 0]
    own = np.setdiff1d(np.arange(items), bases)
    places = np.concatenate([own, bases[group[others]]]), np.concatenate([own, others])
    change = sparse.csr_array((np.append(np.ones(len(own)), -np.ones(len(others))), places), (items, items))
    start = np.isin(np.arange(items), bases).astype(float)
    change = change[:, np.setdiff1d(np.arange(items), bases[required])]
    weights = sparse.vstack([program.weights @ change, -change[bases[bases >= 0]]], "csr")
    weights.eliminate_zeros()
    weights.sort_indices()
    capacities = np.append(program.capacities - program.weights @ start, np.ones((bases >= 0).sum()))
    rows = row_sums(weights, np.maximum(weights.data, 0)) > capacities
    fees = None if program.fees is None else np.append(program.fees, np.full((bases >= 0).sum(), np.inf))[rows]
    changed = Program(change.T @ program.profits, weights[rows], capacities[rows], program.step, program.whole, fees)
    offset = float(program.profits @ start)
    if (relaxed := relax(changed)) is None:
        return None
    return Restriction(changed, relaxed, lambda y: form.lift(np.clip(start + change @ y, 0, 1).astype(np.uint8)), lambda value: form.value_of(value) - offset)


def join_linked(form: Restriction, least_dual: float) -> Restriction | None:
    """The items of each "a requires b" row with a dual above `least_dual` as one; None if there is none.

    Good solutions seldom take such a b without a, and single flips must violate the row to move the pair.
    """
    program, relaxation = form.program, form.relaxation
    weights, items = program.weights, len(program.profits)
    rows = np.flatnonzero(np.diff(weights.indptr) == 2)
    first = weights.indptr[rows]
    size, capacity = np.abs(weights.data[first]), program.capacities[rows]
    linked = (weights.data[first] == -weights.data[first + 1]) & (capacity >= 0) & (capacity < size)
    first = first[linked & (relaxation.duals[rows] * size > least_dual)]
    if not len(first) or program.fees is not None:
        return None
    group = _components(items, weights.indices[first], weights.indices[first + 1])
    members = sparse.csr_array((np.ones(items), (np.arange(items), group)))
    merged = weights @ members
    merged.eliminate_zeros()
    merged.sort_indices()
    kept = np.diff(merged.indptr) > 0
    joined = Program(
        np.bincount(group, program.profits),
        merged[kept],
        program.capacities[kept],
        program.step,
        program.whole,
    )
    x = np.bincount(group, relaxation.x) / np.bincount(group)
    relaxed = Relaxation.at(joined, relaxation.duals[kept], x)
    return Restriction(joined, relaxed, lambda x: form.lift(x[group]), form.value_of)


def _components(items: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Number the connected components. scipy's routine takes longer to import than a solve may last."""
    root = np.arange(items)
    while (root[left] != root[right]).any():
        np.minimum.at(root, np.maximum(root[left], root[right]), np.minimum(root[left], root[right]))
        while (root != root[root]).any():
            root = root[root]
    return np.unique(root, return_inverse=True)[1]
