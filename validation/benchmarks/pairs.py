"""Models with many products or shared costs, at default options, with rows and columns shuffled."""

import dataclasses
import functools
import time
from unittest import mock

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.quadratic import QuadraticRepnVisitor
from pyomo.repn.util import OrderedVarRecorder

from pyomo_vns import Problem, Result
from pyomo_vns.campaign.runner import Solver
from pyomo_vns.extraction.extract import extract
from pyomo_vns.heuristics.annealing import params, sampler
from pyomo_vns.options import Options
from pyomo_vns.presolve.products import linearised

from ..generators import pairs, relatives
from ..plumbing import large_solvers
from ..plumbing.bench import SEEDS, Bench, show
from ..plumbing.processes import in_new_process
from ..plumbing.solvers import directly

SECONDS = {"products": (1, 5), "qkp": (5,), "gqmkp": (10,), "sukp": (5,)}


def _short(objective: float | None, best: float) -> float:
    return 100 * (1 - (objective or 0) / best)


def public_sets(bench: Bench) -> None:
    """The worst and the mean of three seeds. "qkp" is linearised by its user, and "products" is not."""
    rows = []
    for family, limits in SECONDS.items():
        listed = relatives.instances(bench.data / "larger", family)
        for seconds in limits:
            runs = bench.run(
                f"pairs-{seconds}", [one for one, _ in listed], directly, SEEDS, time_limit=seconds
            )
            for problem, best in listed:
                own = [run for run in runs if run.instance == problem.name]
                gaps = [_short(run.objective, best) for run in own]
                above = -_short(max(run.bound for run in own), best)
                rows.append(
                    [problem.name, seconds, f"{np.mean(gaps):.3f}", f"{max(gaps):.3f}", f"{above:.1f}"]
                )
    show(["instance", "s", "mean gap %", "worst gap %", "bound, % above"], rows)


def _as_rows(peer: Solver, problem: Problem, options: Options) -> Result:
    result = peer(linearised(problem).problem, options)
    x = None if result.x is None else result.x[: problem.n]
    return dataclasses.replace(
        result, problem=problem, x=x, objective=None if x is None else problem.objective(x)
    )


def peers(bench: Bench) -> None:
    """SCIP and CP-SAT get the products as rows. Loading their model is not timed."""
    rows = []
    for family, seconds in (("products", 5), ("gqmkp", 10), ("sukp", 5)):
        listed = relatives.instances(bench.data / "larger", family)
        problems = [problem for problem, _ in listed]
        runs = [
            bench.run(
                f"pairs-{name}-{seconds}", problems, functools.partial(_as_rows, peer), time_limit=seconds
            )
            for name, peer in (("SCIP", large_solvers.scip), ("CP-SAT", large_solvers.cp_sat))
        ]
        for (problem, best), *own in zip(listed, *runs, strict=True):
            gaps = ("none" if run.objective is None else f"{_short(run.objective, best):.1f}" for run in own)
            rows.append([problem.name, seconds, *gaps])
    show(["gap %", "s", "SCIP", "CP-SAT"], rows)


def beside_greedy(bench: Bench) -> None:
    """Generated knapsacks at 1 s, beside the rule that drops the weakest item. The worst of three seeds."""
    problems = [
        pairs.quadratic(2000, 2_000_000, 0.5, 0),
        pairs.quadratic(2000, 500_000, 0.05, 0),
        pairs.quadratic(5000, 600_000, 0.25, 0),
        pairs.quadratic(5000, 3_000_000, 0.9, 0),
        pairs.quadratic(1000, 250_000, 0.25, 0, rows=10),
        pairs.quadratic(50_000, 1_000_000, 0.25, 0),
        pairs.team(5000, 0.1, 0),
    ]
    runs = bench.run("pairs-generated", problems, directly, SEEDS, time_limit=1)
    rows = []
    for problem in problems:
        own = [run for run in runs if run.instance == problem.name]
        gain = -_short(min(run.objective for run in own), pairs.by_dropping(problem))
        gap = max(-_short(run.bound, run.objective) for run in own)
        seconds = max(run.runtime for run in own)
        rows.append(
            [problem.name, f"{problem.pair_profits.nnz:,}", f"{gain:+.3f}", f"{gap:.0f}", f"{seconds:.2f}"]
        )
    show(["1 s", "pairs", "% above the greedy rule", "gap to the bound %", "took s"], rows)


_SCALE = """
from validation.generators.pairs import *
vns.solve(quadratic(100, 2000, 0.5, 0), time_limit=0.1)
arrays = quadratic_arrays({items}, {pairs}, 0.5, 0)
began = time.perf_counter()
problem = vns.Problem(**arrays)
found = []
result = vns.solve(problem, time_limit=10, callback=lambda one: found.append(time.perf_counter() - began))
"""


def scale(bench: Bench) -> None:
    """At 10 s. The first answer is timed from the arrays."""
    rows = []
    for items, count in ((10_000, 5_000_000), (100_000, 5_000_000), (10_000, 20_000_000)):
        code = _SCALE.format(items=items, pairs=count)
        _, memory, first, gap, seconds = in_new_process(code, "found[0], 100 * result.gap, result.runtime")
        rows.append(
            [f"{items:,}", f"{count:,}", f"{first:.1f}", f"{gap:.1f}", f"{seconds:.1f}", f"{memory:.0f}"]
        )
    show(["items", "pairs", "first answer, s", "gap to the bound %", "took s", "peak MB"], rows)


def risk(bench: Bench) -> None:
    """Portfolios under a budget and a limit on x'Qx, at 5 s through Pyomo, reading included."""
    rows = []
    for assets in (50, 200, 500):
        model = pairs.risk_model(assets, 0)
        values = []
        for seed in SEEDS:
            pyo.SolverFactory("vns_mkp").solve(model, time_limit=5, seed=seed)
            values.append(pyo.value(model.gain))
        rows.append([assets, f"{min(values):.0f}", f"{max(values):.0f}", f"{pairs.by_risk(assets, 0):.0f}"])
    show(["assets", "worst of three seeds", "best", "greedy rule"], rows)


def reading(bench: Bench) -> None:
    """499,500 products from Pyomo, beside its own quadratic walker."""
    profits = np.random.default_rng(0).integers(1, 100, (1000, 1000)).tolist()
    forms = {
        "q * x[i] * x[j]": lambda x, i: sum(profits[i][j] * x[i] * x[j] for j in range(i)),
        "x[i] * sum(q * x[j])": lambda x, i: x[i] * sum(profits[i][j] * x[j] for j in range(i)),
    }
    rows = []
    for name, is_row in (*((name, False) for name in forms), ("q * x[i] * x[j]", True)):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(1000), domain=pyo.Binary)
        x = list(model.x.values())
        total = sum(forms[name](x, i) for i in range(1000))
        model.part = pyo.Constraint(expr=total <= 1000) if is_row else pyo.Objective(expr=total)
        began = time.perf_counter()
        QuadraticRepnVisitor({}, var_recorder=OrderedVarRecorder({}, {}, None)).walk_expression(total)
        between = time.perf_counter()
        extract(model)
        seconds = time.perf_counter() - between, between - began
        rows.append(
            [f"`{name}` in {'a row' if is_row else 'the objective'}", *(f"{one:.2f}" for one in seconds)]
        )
    show(["seconds", "pyomo-vns", "Pyomo's walker"], rows)


def families(bench: Bench) -> None:
    """The two gqmkp at 5 s, with and without the move of a whole family."""
    rows = []
    usual = params.WITH_PAIRS_IN_KNAPSACKS
    for problem, best in relatives.instances(bench.data / "larger", "gqmkp"):
        gaps = []
        for ranges in (usual, usual._replace(exchange=params.OFF)):
            with mock.patch.object(sampler, "WITH_PAIRS_IN_KNAPSACKS", ranges):
                runs = [directly(problem, Options(time_limit=5, seed=seed)) for seed in SEEDS]
            gaps.append(np.mean([_short(run.objective, best) for run in runs]))
        rows.append([problem.name, *(f"{gap:.2f}" for gap in gaps)])
    show(["mean gap %, 5 s", "with the move", "without"], rows)


PARTS = [public_sets, peers, beside_greedy, scale, risk, reading, families]
