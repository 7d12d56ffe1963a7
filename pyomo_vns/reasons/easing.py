"""The least easing: how far the limits must give way, in shares of themselves, for a solution to exist."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.inequalities import loads_at
from ..model.numeric import typical_sizes
from ..presolve.rewriting import HELPER, Rewritten, denominator_at, loads_of, rewritten
from ..problem import Problem, Stated
from ..result import Status
from .solves import Solves

REACHES = (1.0, 30.0, 1000.0)  # the shares by which limits that imply bounds are taken to give way, in turn
MAX_BOXES = 200  # of denominators. Whole numbers need a few, and continuous ones may never end
CLOSE = 1e-6  # the share by which an easing must be less to count as another
NOISE = 1e-12  # of a load, as a share of its terms

Box = dict[int, tuple[float, float]]  # the least and the most of each denominator, by rule


class Easing(NamedTuple):
    """What a solution needs of each constraint."""

    amounts: np.ndarray
    cost: float = math.inf  # the sum of their shares


def least_easing(stated: Stated, solves: Solves) -> tuple[dict[str, float], bool]:
    """How far each rule must give way, and whether it is proven that the sum of those shares is least."""
    sizes = _sizes(stated)
    best = Easing(np.zeros(stated.base.m))
    proven = False
    reach = 0.0
    # The helper rows must hold for any easing that could be the least.
    for wider in (*REACHES, 0.0):
        reach = best.cost if best.cost < math.inf else wider
        widest = stated.limits.copy()
        widest[: stated.base.m] += reach * sizes * [-1, 1]
        linear = rewritten(stated, widest=widest)
        best, proven = _least_within(stated, linear, sizes, best, solves)
        proven &= not linear.unbounded
        if not linear.rests_on_limits or best.cost <= reach:
            break
        proven = False
    amounts = {
        stated.names[rule]: float(f"{best.amounts[rule]:.12g}") for rule in np.flatnonzero(best.amounts)
    }
    return amounts, proven


def _sizes(stated: Stated) -> np.ndarray:
    """By constraint and side: what its share is taken of. For a limit of 0, that is a typical weight."""
    limits = np.abs(stated.limits[: stated.base.m])
    typical = typical_sizes(stated.base.weights)
    for rule, denominator in stated.denominators.items():
        typical[rule] /= np.abs(denominator.coefficients).mean() or 1
    return np.where((limits > 0) & (limits < np.inf), limits, typical[:, None])


def _least_within(
    stated: Stated, linear: Rewritten, sizes: np.ndarray, best: Easing, solves: Solves
) -> tuple[Easing, bool]:
    """Branch and bound over the denominators. With no ratio, that is one solve."""
    boxes = [{rule: _range(stated, linear.problem, rule) for rule in stated.denominators}]
    proven = True
    for _ in range(MAX_BOXES):
        if not boxes or solves.seconds_left <= 0:
            break
        box = boxes.pop(0)
        known = best.cost
        seconds = solves.seconds_left / (2 if box else 1)
        result = solves.solve(_elastic(stated, linear, sizes, box, known), seconds)
        proven &= result.status in (Status.OPTIMAL, Status.INFEASIBLE)
        if result.x is None or result.objective is None:
            continue
        x = result.x[: stated.base.n]
        best = min(best, _easing_for(stated, sizes, x), key=lambda easing: easing.cost)
        if box and result.objective < best.cost * (1 - CLOSE):
            halves = _split(stated, box, x)
            boxes += halves or [box] * (best.cost < known)
    return best, proven and not boxes


def _range(stated: Stated, problem: Problem, rule: int) -> tuple[float, float]:
    columns, coefficients, *_ = stated.denominators[rule]
    ends = np.append([problem.lower, problem.upper], [[1], [1]], axis=1)[:, columns]
    loads = loads_at(ends, coefficients, np.zeros(len(columns)))
    return max(loads.min(axis=0).sum(), 0.0), loads.max(axis=0).sum()


def _split(stated: Stated, box: Box, x: np.ndarray) -> list[Box]:
    """Cut the box where x lies deepest inside it. At the edge of a box, its easing is measured exactly."""
    values = {rule: denominator_at(stated.denominators[rule], x) for rule in box}
    depths = {
        rule: min(value - box[rule][0], box[rule][1] - value) / (value or 1) for rule, value in values.items()
    }
    rule = max(depths, key=depths.__getitem__)
    if depths[rule] < CLOSE / 10:
        return []
    least, most = box[rule]
    return [box | {rule: (least, values[rule])}, box | {rule: (values[rule], most)}]


def _easing_for(stated: Stated, sizes: np.ndarray, x: np.ndarray) -> Easing:
    limits = stated.limits[: stated.base.m]
    loads = loads_of(stated, x)
    noise = abs(stated.base.weights) @ np.abs(x) + np.abs(stated.offsets)
    for rule, denominator in stated.denominators.items():
        noise[rule] /= denominator_at(denominator, x) or 1
    excess = np.column_stack([limits[:, 0] - loads, loads - limits[:, 1]])
    excess = np.where(excess > NOISE * noise[:, None], excess, 0)
    return Easing(excess.max(axis=1), float((excess / sizes).sum()))


def _elastic(stated: Stated, linear: Rewritten, sizes: np.ndarray, box: Box, known: float) -> Problem:
    """The problem with a variable for the easing of each limit, and the sum of their shares as its cost.

    The row of a ratio is exceeded by its easing times its denominator. Two rows bound that product from above
    (McCormick 1976), given the box and that no easing is worth more than the `known` cost.
    """
    problem = linear.problem
    limits = np.column_stack([problem.demands, problem.capacities])
    rows, sides = np.nonzero(np.isfinite(limits) & (linear.rules != HELPER)[:, None])
    rules = linear.rules[rows]
    ways = 2.0 * sides - 1
    scales = np.ones(len(rows))
    width = problem.n + len(rows)
    further = []
    further_limits = []
    for place in np.flatnonzero(np.isin(rules, list(box))):
        row = rows[place]
        way = ways[place]
        (least, most) = box[rules[place]]
        columns, coefficients, *_ = stated.denominators[rules[place]]
        bottom = np.bincount(columns % (width + 1), coefficients, width + 1)
        further.append(bottom[:-1])
        further_limits.append(np.array([least, most]) - bottom[-1])
        if known < math.inf:
            utmost = way * known * sizes[rules[place], sides[place]]
            terms = np.pad(problem.weights[[row]].toarray()[0], (0, len(rows))) - utmost * bottom[:-1]
            terms[problem.n + place] = -way * least
            further.append(terms)
            further_limits.append(limits[row] + utmost * (bottom[-1] - least))
        if most == math.inf:
            limits[row] = -np.inf, np.inf
        else:
            scales[place] = most
    easings = sparse.csr_array((-ways * scales, (rows, np.arange(len(rows)))), (problem.m, len(rows)))
    weights = [sparse.hstack([problem.weights, easings]), sparse.csr_array(np.reshape(further, (-1, width)))]
    limits = np.vstack([limits, *further_limits])
    elastic = Problem(
        np.append(np.zeros(problem.n), 1 / sizes[rules, sides]),
        sparse.vstack(weights, "csr"),
        limits[:, 1],
        demands=limits[:, 0],
        sense="min",
        lower=np.append(problem.lower, np.zeros(len(rows))),
        upper=np.append(problem.upper, np.full(len(rows), np.inf)),
        integer=np.append(problem.integer, np.zeros(len(rows), bool)),
    )
    elastic._undefined_at = problem._undefined_at
    return elastic
