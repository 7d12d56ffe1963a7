"""Why a problem has no solution: a minimal set of rules that clash, and the least easing."""

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..engine.clock import Clock
from ..model.numeric import typical_sizes
from ..options import Options
from ..presolve.variants import extended, with_bounds, with_objective
from ..problem import Problem, averages_of, row_names_of, with_domains
from ..result import Status
from .solves import Solves

UNASKED_SECONDS = 1.0  # for the conflict in a plain message
SOLVE_SHARE = 0.2  # of the time left, for one solve


class Rules(NamedTuple):
    """A problem with no objective, and a name for each of its rows."""

    problem: Problem
    names: list[str]


def rules_of(problem: Problem) -> Rules:
    """The items that a table requires count as rules too. Other bounds are taken as given."""
    names, blank = list(row_names_of(problem)), with_objective(problem, np.zeros(problem.n), "max")
    if problem._table is None or not len(forced := np.flatnonzero(problem.lower > 0)):
        return Rules(blank, names)
    free = with_domains(blank, np.zeros(problem.n), problem.upper, problem.integer)
    rows = -sparse.eye_array(problem.n, format="csr")[forced]
    names += [f"{problem.item_names[item] if problem.item_names else item} is required" for item in forced]
    return Rules(extended(free, free.profits, rows, -problem.lower[forced], pairs=False), names)


def find_conflict(rules: Rules, solves: Solves) -> tuple[list[str], bool]:
    """The names of some rules that clash, and whether it is proven that none of them can be spared.

    Rules are dropped in blocks that halve (after Junker 2004), and only on a proof that the rest still clash.
    """
    problem, minimal = rules.problem, True
    if len(crossed := np.flatnonzero(problem.lower > problem.upper)):
        name = problem.item_names[crossed[0]] if problem.item_names else f"variable {crossed[0]}"
        return [f"the bounds of {name}"], True
    kept = np.isfinite(problem.demands) | np.isfinite(problem.capacities)
    blocks = np.array_split(np.flatnonzero(kept), 2)
    while blocks and solves.seconds_left > 0:
        if not len(block := blocks.pop()):
            continue
        kept[block] = False
        rest = with_bounds(
            problem, np.where(kept, problem.demands, -np.inf), np.where(kept, problem.capacities, np.inf)
        )
        if (result := solves.solve(rest, SOLVE_SHARE * solves.seconds_left)).status is not Status.INFEASIBLE:
            kept[block] = True
            blocks += np.array_split(block, 2) if len(block) > 1 else []
            minimal &= len(block) > 1 or result.x is not None
    return [rules.names[row] for row in np.flatnonzero(kept)], minimal and not any(map(len, blocks))


def quick_conflict(problem: Problem, options: Options) -> list[str]:
    """The names of a minimal set of rules that clash, or none if that takes long."""
    brief = dataclasses.replace(options, algorithm="core", max_iterations=None, time_limit=UNASKED_SECONDS)
    names, minimal = find_conflict(rules_of(problem), Solves(brief, Clock()))
    return names if minimal else []


def least_easing(given: Problem, rules: Rules, solves: Solves) -> tuple[dict[str, float], bool]:
    """How far each rule must give way, and whether the sum of that, in shares of the limits, is least."""
    problem = rules.problem
    side, row = np.nonzero(np.isfinite(limits := np.stack([problem.capacities, problem.demands])))
    sizes = np.where(limits[side, row] != 0, np.abs(limits[side, row]), typical_sizes(problem.weights)[row])
    slacks = sparse.csr_array((2.0 * side - 1, (row, np.arange(len(row)))), (problem.m, len(row)))
    elastic = Problem(
        np.append(np.zeros(problem.n), 1 / sizes),
        sparse.hstack([problem.weights, slacks], "csr"),
        problem.capacities,
        demands=problem.demands,
        sense="min",
        lower=np.append(problem.lower, np.zeros(len(row))),
        upper=np.append(problem.upper, np.full(len(row), np.inf)),
        integer=np.append(problem.integer, np.zeros(len(row), bool)),
    )
    if (result := solves.solve(elastic, solves.seconds_left)).x is None:
        return {}, False
    x = result.x[: problem.n]
    loads = problem.weights @ x
    excess = np.maximum(loads - problem.capacities, problem.demands - loads)
    eased = np.flatnonzero(excess > 1e-12 * (abs(problem.weights) @ np.abs(x))).tolist()
    for place, average in averages_of(given).items():
        excess[place] /= x[average.items].sum() or 1
    return {
        rules.names[place]: float(f"{excess[place]:.12g}") for place in eased
    }, result.status is Status.OPTIMAL
