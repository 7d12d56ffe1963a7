"""Removing the continuous variables that only take up slack. Their rows become soft constraints.

A variable that links rows, such as carried cash, is first substituted or projected out (Fourier and Motzkin).
The rest must each stand in one row, where together they are worth a concave function of its load.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.inequalities import Inequalities
from ..model.numeric import EPSILON
from ..model.rows import Rows
from ..problem import Problem
from .domains import Implied
from .plain_rows import Plain, plain_rows

MAX_LINKS = 300  # continuous variables in two rows
MAX_IN_A_ROW = 16  # each takes a copy of the row
MAX_BLOCK = 5_000_000  # numbers in the rows that hold continuous variables

Step = Callable[[np.ndarray], None]  # fills in some continuous entries of [*x, 1]


class Eliminated(NamedTuple):
    """A problem without its continuous variables, and the way to get their values back."""

    problem: Problem  # over the integer variables; it keeps the integers of every accepted point
    soft_costs: np.ndarray  # by row: what a unit above its capacity costs; inf if that is not allowed
    completed: Callable[[np.ndarray], np.ndarray]  # gives the original's x, with the best continuous values


class Row(NamedTuple):
    """-width <= terms @ [*x, 1] <= 0 is what the best continuous values are worked out from.

    Which integers are allowed follows from `above` and `below`, which are its two sides with all their
    margins. For each accepted point, their products with [*x, 1] are at most 0.
    """

    terms: np.ndarray
    items: frozenset[int]  # its continuous variables
    above: np.ndarray
    below: np.ndarray | None = None
    width: float = np.inf


class NotOnlySlack(Exception):
    """The continuous variables cannot be removed, since they do more than take up slack."""

    pass


def eliminate_continuous(implied: Implied, rows: Rows) -> Eliminated | None:
    """Remove the continuous variables, given bounded integers. None if they do more than take up slack."""
    problem = implied.problem
    integer = implied.problem.integer
    plain = plain_rows(problem, rows, lambda: (implied.lower, implied.upper))
    continuous = np.flatnonzero(~integer)
    columns = plain.weights[:, continuous].tocsc()
    counts = np.diff(columns.indptr)
    touched = np.bincount(columns.indices, minlength=len(plain.row)) > 0
    if counts.max() > 2 or (counts == 2).sum() > MAX_LINKS or touched.sum() * problem.n > MAX_BLOCK:
        return None
    try:
        block = Block(implied, Plain(*(part[touched] for part in plain)), rows.outer())
        links = set(continuous[counts == 2].tolist())
        while links:
            links.remove(item := block.end_of_chain(links))
            block.project_out(item)
        block.soften(continuous[counts < 2])
    except NotOnlySlack:
        return None
    weights, demands, capacities, origin = (part[~touched] for part in plain)
    margins = rows.fine_margins(block.reach[:-1], solve_errors=True)[origin]
    terms = np.array(block.soft_rows).reshape(-1, problem.n + 1)
    sign = 1 if problem.sense == "max" else -1
    try:
        reduced = Problem(
            sign * block.goal[:-1][integer],
            sparse.vstack([weights, sparse.csr_array(terms[:, :-1])], "csr")[:, integer],
            np.concatenate([capacities + margins, -terms[:, -1]]),
            demands=np.concatenate([demands - margins, np.full(len(terms), -np.inf)]),
            sense=problem.sense,
            constant=sign * (block.goal[-1] + block.goal_error),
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

    return Eliminated(reduced, np.concatenate([np.full(len(origin), np.inf), block.soft_costs]), completed)


def _plus(terms: np.ndarray, other: np.ndarray, item: int) -> np.ndarray:
    """The terms, plus the multiple of the others that takes the item out."""
    added = -terms[item] / other[item] * other
    total = terms + added
    total[np.abs(total) <= 4 * EPSILON * (np.abs(terms) + np.abs(added))] = 0
    return total


class Block:
    """The objective to maximise, and the rows that hold continuous variables, as dense vectors."""

    def __init__(self, implied: Implied, plain: Plain, outer: Inequalities) -> None:
        problem = implied.problem
        self._implied = implied
        self._lower = problem.lower
        self._upper = problem.upper
        self._continuous = np.flatnonzero(~problem.integer)
        self.reach = np.append(np.where(problem.integer, np.maximum(-self._lower, self._upper), 0), 1)
        self.goal = np.append(problem.profits, problem.constant) * (1 if problem.sense == "max" else -1)
        self.goal_error = 0.0  # what it may have lost where the terms of rows cancel in it
        self.steps: list[Step] = []
        self.soft_rows: list[np.ndarray] = []  # rows over the integers alone: terms @ [*x, 1] <= 0
        self.soft_costs: list[float] = []
        self._rows: list[Row] = []
        weights, capacities = outer.linear(implied.lower, implied.upper)
        wanted = np.isin(outer.row, plain.row)
        if np.isinf(capacities[wanted]).any():
            raise NotOnlySlack
        vectors = np.column_stack([weights[wanted].toarray(), -capacities[wanted]])
        sides = dict(zip(zip(outer.row[wanted], outer.sign[wanted], strict=True), vectors, strict=True))
        for terms, demand, capacity, row in zip(plain.weights.toarray(), *plain[1:], strict=True):
            if np.isfinite(capacity):
                below = sides[row, -1] if np.isfinite(demand) else None
                width = max(capacity - demand, 0)
                self._rows.append(self._row(np.append(terms, -capacity), sides[row, 1], below, width))
            elif np.isfinite(demand):
                self._rows.append(self._row(np.append(-terms, demand), sides[row, -1]))
            if demand > capacity:  # only its margins can make it hold
                self._rows.append(self._row(np.zeros_like(self.goal), sides[row, 1] + sides[row, -1]))

    def _row(
        self, terms: np.ndarray, above: np.ndarray, below: np.ndarray | None = None, width: float = np.inf
    ) -> Row:
        items = self._continuous[terms[self._continuous] != 0]
        return Row(terms, frozenset(items.tolist()), above, below, width)

    def end_of_chain(self, links: set[int]) -> int:
        """A variable from the row with the fewest, so that none is spread over further rows."""
        ends = ((len(row.items), min(found)) for row in self._rows if (found := row.items & links))
        return min(ends, default=(0, min(links)))[1]

    def project_out(self, item: int) -> None:
        """Remove a variable that links rows: by an equation if it is in one, else by Fourier-Motzkin."""
        own = [row for row in self._rows if item in row.items]
        self._rows = [row for row in self._rows if item not in row.items]
        for way, bound in ((1, self._upper[item]), (-1, self._lower[item])):
            if np.isfinite(bound):
                terms = np.zeros_like(self.goal)
                terms[[item, -1]] = way, -way * bound
                own.append(self._row(terms, terms))
        equations = sorted((row for row in own if row.width == 0), key=lambda row: len(row.items))
        above, below = ([row for row in own if way * row.terms[item] > 0] for way in (1, -1))
        if equations:
            limits = equations[:1]
            pairs = [(row, equations[0]) for row in own if row is not equations[0]]
        else:
            limits = above if self.goal[item] > 0 or (self.goal[item] == 0 and not below) else below
            pairs = list(itertools.product(above, below))
            ranged = any(np.isfinite(row.width) for row in own)
            if ranged or len(pairs) > len(own) + 2 or not limits or (self.goal[item] and len(limits) > 1):
                raise NotOnlySlack
        self._rows += [self._combined(row, other, item) for row, other in pairs]
        self._allow_for(self.goal[item] / limits[0].terms[item] * limits[0].terms)
        self.goal = _plus(self.goal, limits[0].terms, item)
        tightest = min if limits[0].terms[item] > 0 else max

        def step(point: np.ndarray) -> None:
            point[item] = tightest(-(row.terms @ point) / row.terms[item] for row in limits)

        self.steps.append(step)

    def _allow_for(self, added: np.ndarray) -> None:
        self.goal_error += 4 * EPSILON * float(np.abs(added) @ self.reach)

    def _combined(self, row: Row, other: Row, item: int) -> Row:
        """The row without the item, by a multiple of the other row."""

        def side(own: np.ndarray, way: int) -> np.ndarray:
            weight = way * row.terms[item]
            opposite = other.above if weight * other.terms[item] < 0 else other.below
            if opposite is None or own[item] * weight <= 0 or opposite[item] * weight >= 0:
                raise NotOnlySlack  # a weight that is smaller than its margin
            added = -own[item] / opposite[item] * opposite
            total = own + added
            total[item] = 0
            total[-1] -= 2 * EPSILON * (np.abs(own) + np.abs(added)) @ self.reach
            return total

        below = None if row.below is None else side(row.below, -1)
        return self._row(_plus(row.terms, other.terms, item), side(row.above, 1), below, row.width)

    def soften(self, columns: np.ndarray) -> None:
        """Replace the rows by ones over the integers alone, each with the cost of exceeding it."""
        rows = self._rows
        present = np.array([row.terms[columns] != 0 for row in rows], bool).reshape(len(rows), len(columns))
        if (present.sum(axis=0) > 1).any() or (present.sum(axis=1) > MAX_IN_A_ROW).any():
            raise NotOnlySlack
        loose = columns[~present.any(axis=0)]
        lower = self._lower[loose]
        upper = self._upper[loose]
        gains = self.goal[loose]
        best = np.select([gains > 0, gains < 0], [upper, lower], np.clip(0, lower, upper))
        if np.isinf(best).any():
            raise NotOnlySlack
        self.goal[-1] += gains @ best
        self.steps.append(lambda point: point.put(loose, best))
        for row, own in zip(rows, present, strict=True):
            self._soften_row(row, columns[own])

    def _soften_row(self, row: Row, items: np.ndarray) -> None:
        """The variables and the row's own slack fill what the integers leave, the best paid first."""
        weights = row.terms[items]
        left = -row.terms
        left[items] = 0  # left @ [*x, 1] is what there is to fill
        ends = np.sort([weights * self._lower[items], weights * self._upper[items]], axis=0)
        rates = np.append(self.goal[items] / weights, 0.0)
        order = np.argsort(-rates, kind="stable")
        rates = rates[order]
        least = np.append(ends[0], 0.0)[order]
        most = np.append(ends[1], row.width)[order]
        # In piece k, those before k are at their most and those after it at their least.
        others = [np.concatenate([most[:k], [0.0], least[k + 1 :]]) for k in range(len(rates))]
        pieces = [k for k in range(len(rates)) if np.isfinite(others[k]).all()]
        if not pieces:
            raise NotOnlySlack
        anchor = min(pieces, key=lambda k: abs(rates[k]))
        self._allow_for(rates[anchor] * left)
        self.goal = self.goal + rates[anchor] * left
        self.goal[-1] += (rates - rates[anchor]) @ others[anchor]
        for k in pieces:
            for way, end, beyond in ((1, most[k], k + 1), (-1, least[k], k - 1)):
                soft_cost = abs(rates[k] - rates[beyond]) if beyond in pieces else np.inf
                if way * (k - anchor) >= 0 and np.isfinite(end) and soft_cost > 0:
                    terms = way * left
                    terms[-1] -= way * (others[k].sum() + end)
                    self.soft_rows.append(terms if soft_cost < np.inf else self._hard_side(row, way))
                    self.soft_costs.append(soft_cost)

        def step(point: np.ndarray) -> None:
            filled = others[pieces[0]].copy()
            amount = left @ point
            for k in pieces:
                filled[k] = np.clip(amount - others[k].sum(), least[k], most[k])
            point[items] = filled[np.argsort(order)][:-1] / weights

        self.steps.append(step)

    def _hard_side(self, row: Row, way: int) -> np.ndarray:
        """A side of the row with each continuous variable where it helps the most."""
        side = row.above if way < 0 else row.below
        implied = self._implied
        items = self._continuous
        assert side is not None
        items = items[side[items] != 0]
        ends = np.where(side[items] > 0, self._lower[items], self._upper[items])
        # A variable that has dropped out is not taken to be endless only for the sake of its margin.
        gone = row.terms[items] == 0
        ends[gone] = np.where(side[items] > 0, implied.lower[items], implied.upper[items])[gone]
        ends[gone & np.isinf(ends)] = 0
        if np.isinf(ends).any():
            raise NotOnlySlack  # a weight that is smaller than its margin
        terms = side.copy()
        loads = side[items] * ends
        terms[items] = 0
        terms[-1] += loads.sum() - EPSILON * (len(loads) + 1) * (np.abs(loads).sum() + abs(side[-1]))
        return terms
