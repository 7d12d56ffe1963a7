"""Removing the continuous variables that only take up slack. What they cost becomes a fee on a row.

A variable that links rows, such as carried cash, is first substituted or projected out (Fourier and Motzkin).
The rest must each stand in one row, where together they are worth a concave function of its load.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..numeric import EPSILON
from ..problem import Problem
from ..rows import Rows

MOST_LINKS = 300  # continuous variables in two rows
MOST_IN_A_ROW = 16  # each takes a copy of the row
LARGEST_BLOCK = 5_000_000  # numbers in the rows that hold continuous variables

Step = Callable[[np.ndarray], None]  # fills in some continuous entries of [*x, 1]


class Eliminated(NamedTuple):
    problem: Problem  # over the integer variables; its rows admit a little more than the original's
    fees: np.ndarray  # by row: what a unit above its capacity costs; inf if that is not allowed
    completed: Callable[[np.ndarray], np.ndarray]  # gives the original's x, with the best continuous values


class Row(NamedTuple):
    """-width <= terms @ [*x, 1] <= 0, which the margins of its numbers may miss by `room`."""

    terms: np.ndarray
    width: float = np.inf
    room: float = 0.0

    def plus(self, factor: float, other: "Row") -> "Row":
        terms = self.terms + factor * other.terms
        rounding = 4 * EPSILON * (np.abs(self.terms) + np.abs(factor * other.terms))
        terms[np.abs(terms) <= rounding] = 0
        return Row(terms, self.width, self.room + abs(factor) * other.room)


class NotOnlySlack(Exception):
    pass


def eliminate_continuous(problem: Problem, rows: Rows) -> Eliminated | None:
    """None if the continuous variables do more than take up slack. The integers must be bounded."""
    continuous = np.flatnonzero(~problem.integer)
    columns = problem.weights[:, continuous].tocsc()
    counts, touched = np.diff(columns.indptr), np.unique(columns.indices)
    if counts.max() > 2 or (counts == 2).sum() > MOST_LINKS or len(touched) * problem.n > LARGEST_BLOCK:
        return None
    integer = problem.integer
    margins = rows.widest_margins(np.where(integer, problem.lower, 0), np.where(integer, problem.upper, 0))
    block = Block(problem, touched, margins)
    try:
        links = continuous[counts == 2].tolist()
        while links:
            links.remove(item := block.end_of_chain(links))
            block.project_out(item)
        block.price(continuous[counts < 2])
    except NotOnlySlack:
        return None
    plain = np.setdiff1d(np.arange(problem.m), touched)
    terms = np.array([row.terms for row in block.rows]).reshape(-1, problem.n + 1)
    reach = np.append(np.where(integer, np.maximum(np.abs(problem.lower), np.abs(problem.upper)), 0), 1)
    fees = np.array(block.fees)
    room = np.array([row.room for row in block.rows]) + 64 * EPSILON * (np.abs(terms) @ reach)
    sign = 1 if problem.sense == "max" else -1
    try:
        reduced = Problem(
            sign * block.goal[:-1][integer],
            sparse.vstack([problem.weights[plain], sparse.csr_array(terms[:, :-1])], "csr")[:, integer],
            np.concatenate([(problem.capacities + margins)[plain], room * np.isinf(fees) - terms[:, -1]]),
            demands=np.concatenate([(problem.demands - margins)[plain], np.full(len(terms), -np.inf)]),
            sense=problem.sense,
            constant=sign * block.goal[-1],
            lower=problem.lower[integer],
            upper=problem.upper[integer],
        )
    except ValueError:  # numbers that have grown too large
        return None

    def completed(x: np.ndarray) -> np.ndarray:
        point = np.append(np.zeros(problem.n), 1.0)
        point[:-1][integer] = x
        for step in reversed(block.steps):
            step(point)
        return point[:-1]

    return Eliminated(reduced, np.concatenate([np.full(len(plain), np.inf), fees]), completed)


class Block:
    """The objective to maximise, and the rows that hold continuous variables, as dense vectors."""

    def __init__(self, problem: Problem, touched: np.ndarray, margins: np.ndarray) -> None:
        self._lower, self._upper = problem.lower, problem.upper
        self._continuous = np.flatnonzero(~problem.integer)
        self.goal = np.append(problem.profits, problem.constant) * (1 if problem.sense == "max" else -1)
        self.steps: list[Step] = []
        self.fees: list[float] = []
        self.rows: list[Row] = []
        for row, weights in zip(touched, problem.weights[touched].toarray(), strict=True):
            demand, capacity = problem.demands[row], problem.capacities[row]
            if demand > capacity:
                self.rows.append(Row(np.append(0 * weights, 1.0)))  # which never holds
            elif np.isfinite(capacity):
                self.rows.append(Row(np.append(weights, -capacity), capacity - demand, margins[row]))
            elif np.isfinite(demand):
                self.rows.append(Row(np.append(-weights, demand), np.inf, margins[row]))

    def end_of_chain(self, links: list[int]) -> int:
        """A variable from the row with the fewest, so that none is spread over further rows."""
        present = [np.flatnonzero(row.terms[links]) for row in self.rows]
        counts = [np.count_nonzero(row.terms[self._continuous]) for row in self.rows]
        ends = [(count, found[0]) for count, found in zip(counts, present, strict=True) if len(found)]
        return links[min(ends, default=(0, 0))[1]]

    def project_out(self, item: int) -> None:
        own, self.rows = [r for r in self.rows if r.terms[item]], [r for r in self.rows if not r.terms[item]]
        for way, bound in ((1, self._upper[item]), (-1, self._lower[item])):
            if np.isfinite(bound):
                own.append(Row(np.zeros_like(self.goal)))
                own[-1].terms[[item, -1]] = way, -way * bound
        equations = [row for row in own if row.width == 0]
        equations.sort(key=lambda row: np.count_nonzero(row.terms[self._continuous]))
        above, below = ([row for row in own if way * row.terms[item] > 0] for way in (1, -1))
        if equations:
            limits, pairs = equations[:1], [(row, equations[0]) for row in own if row is not equations[0]]
        else:
            limits = above if self.goal[item] > 0 or (self.goal[item] == 0 and not below) else below
            pairs = list(itertools.product(above, below))
            ranged = any(np.isfinite(row.width) for row in own)
            if ranged or len(pairs) > len(own) + 2 or not limits or (self.goal[item] and len(limits) > 1):
                raise NotOnlySlack
        self.rows += [row.plus(-row.terms[item] / other.terms[item], other) for row, other in pairs]
        self.goal = Row(self.goal).plus(-self.goal[item] / limits[0].terms[item], limits[0]).terms
        tightest = min if limits[0].terms[item] > 0 else max

        def step(point: np.ndarray) -> None:
            point[item] = tightest(-(row.terms @ point) / row.terms[item] for row in limits)

        self.steps.append(step)

    def price(self, columns: np.ndarray) -> None:
        """Replace the rows by ones over the integers alone, each with its fee."""
        rows, self.rows = self.rows, []
        present = np.array([row.terms[columns] != 0 for row in rows], bool).reshape(len(rows), len(columns))
        if (present.sum(axis=0) > 1).any() or (present.sum(axis=1) > MOST_IN_A_ROW).any():
            raise NotOnlySlack
        loose = columns[~present.any(axis=0)]
        lower, upper, gains = self._lower[loose], self._upper[loose], self.goal[loose]
        best = np.select([gains > 0, gains < 0], [upper, lower], np.clip(0, lower, upper))
        if np.isinf(best).any():
            raise NotOnlySlack
        self.goal[-1] += gains @ best
        self.steps.append(lambda point: point.put(loose, best))
        for row, own in zip(rows, present, strict=True):
            self._price_row(row, columns[own])

    def _price_row(self, row: Row, items: np.ndarray) -> None:
        """The variables and the row's own slack fill what the integers leave, the best paid first."""
        weights, left = row.terms[items], -row.terms
        left[items] = 0  # left @ [*x, 1] is what there is to fill
        ends = np.sort([weights * self._lower[items], weights * self._upper[items]], axis=0)
        rates = np.append(self.goal[items] / weights, 0.0)
        order = np.argsort(-rates, kind="stable")
        rates, least, most = (
            rates[order],
            np.append(ends[0], 0.0)[order],
            np.append(ends[1], row.width)[order],
        )
        # In piece k, those before k are at their most and those after it at their least.
        others = [np.concatenate([most[:k], [0.0], least[k + 1 :]]) for k in range(len(rates))]
        pieces = [k for k in range(len(rates)) if np.isfinite(others[k]).all()]
        if not pieces:
            raise NotOnlySlack
        anchor = min(pieces, key=lambda k: abs(rates[k]))
        self.goal = self.goal + rates[anchor] * left
        self.goal[-1] += (rates - rates[anchor]) @ others[anchor]
        for k in pieces:
            for way, end, beyond in ((1, most[k], k + 1), (-1, least[k], k - 1)):
                fee = abs(rates[k] - rates[beyond]) if beyond in pieces else np.inf
                if way * (k - anchor) >= 0 and np.isfinite(end) and fee > 0:
                    self.rows.append(Row(way * left, room=row.room))
                    self.rows[-1].terms[-1] -= way * (others[k].sum() + end)
                    self.fees.append(fee)

        def step(point: np.ndarray) -> None:
            filled, amount = others[pieces[0]].copy(), left @ point
            for k in pieces:
                filled[k] = np.clip(amount - others[k].sum(), least[k], most[k])
            point[items] = filled[np.argsort(order)][:-1] / weights

        self.steps.append(step)
