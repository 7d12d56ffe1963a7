"""Everyday models at default options, beside HiGHS."""

import argparse
import math
import time

import numpy as np
import pyomo.environ as pyo

import pyomo_vns  # noqa: F401

from ..generators import everyday
from ..plumbing.bench import Bench, show

SECONDS = 2


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--count", type=int, default=18, help="of each kind")


def _by_highs(model) -> tuple[float | None, float]:
    """Its proven value, if its solution holds with the integers rounded. A big-M lets it cheat."""
    began = time.perf_counter()
    results = pyo.SolverFactory("highs").solve(
        model, timelimit=SECONDS, load_solutions=False, options={"mip_rel_gap": 0}
    )
    seconds = time.perf_counter() - began
    if not pyo.check_optimal_termination(results):
        return None, seconds
    model.solutions.load_from(results)
    claimed = pyo.value(model.goal)
    integers = [
        one for one in model.component_data_objects(pyo.Var) if one.is_integer() and one.value is not None
    ]
    for variable in integers:
        variable.fix(round(variable.value))
    rest = pyo.SolverFactory("highs").solve(model, load_solutions=False)
    for variable in integers:
        variable.unfix()
    holds = pyo.check_optimal_termination(rest) and math.isclose(
        rest.problem.upper_bound, claimed, rel_tol=1e-6, abs_tol=1e-5
    )
    return rest.problem.upper_bound if holds else None, seconds


def same_values(bench: Bench) -> None:
    rows = []
    for kind in everyday.KINDS:
        figures = []
        for seed in range(bench.arguments.count):
            if (theirs := _by_highs(model := everyday.make(kind, seed)))[0] is not None:
                results = pyo.SolverFactory("vns_mkp").solve(model)
                ours = pyo.value(model.goal) if results.solver.status == "ok" else math.nan
                same = math.isclose(ours, theirs[0], rel_tol=1e-7, abs_tol=1e-5)
                better = not same and int(model.goal.sense) * (ours - theirs[0]) < 0
                figures.append(
                    [same, better, pyo.check_optimal_termination(results), results.solver.time, theirs[1]]
                )
                if not same:
                    print(kind.__name__, seed, "ours", ours, results.solver.termination_message, theirs[0])
        totals = np.sum(figures, axis=0)
        rows.append(
            [kind.__name__, len(figures), *map(int, totals[:3]), *(f"{total:.1f}" for total in totals[3:])]
        )
    show(
        [
            "kind",
            "HiGHS proves",
            "the same value",
            "a better one",
            "we prove",
            "our s in all",
            "its s in all",
        ],
        rows,
    )


PARTS = [same_values]
