"""This checkout beside another one: the same answers, and the same quality in the same time."""

import argparse
import pickle
import re
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from pyomo_vns import Problem, generate, read
from pyomo_vns.campaign.best_known import best_known
from pyomo_vns.campaign.report import gap_percent
from pyomo_vns.problem import digest_of

from ..generators import industry, pairs, relatives, structured, textbook
from ..generators.industry import shuffled
from ..plumbing.bench import ROOT, Bench, show

SAMPLE = r"OR(10x500|30x250|30x500)-0.(25|50|75)_[67]$|gk0[468]"
SERVER = """
import logging, pickle, sys, pyomo_vns
logging.disable()
while sys.stdin.buffer.peek():
    problem, options = pickle.load(sys.stdin.buffer)
    result = pyomo_vns.solve(problem, **options)
    answer = result.objective, result.bound, result.found_by, result.iterations, result.to_dict()["x"]
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--other", type=Path, required=True, help="the other checkout")
    parser.add_argument("--pattern", default=SAMPLE, help="of the names of the public knapsacks")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)


def _solver_in(checkout: Path) -> Callable[..., tuple]:
    pipe = subprocess.PIPE
    process = subprocess.Popen([sys.executable, "-c", SERVER], cwd=checkout, stdin=pipe, stdout=pipe)

    def solve(problem: Problem, **options: object) -> tuple:
        pickle.dump((problem, {"threads": 2, **options}), process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)

    return solve


def _sample(bench: Bench) -> list[Problem]:
    return [one for folder in ("orlib", "gk") for one in bench.load(folder, bench.arguments.pattern)]


def same_answers(bench: Bench) -> None:
    """Under a limit on work, on models that between them reach every search."""
    this, other = _solver_in(ROOT), _solver_in(bench.arguments.other)
    small, related = generate(60, 5), bench.data / "relatives"
    general = [relatives.instances(related, family)[0][0] for family in relatives.FAMILIES]
    general += [*structured.side_constrained(0)[::3], structured.quantities(100, 10, 1000, 0)]
    general += [structured.sparse_knapsack(5000, 1000, 50_000, 0), relatives.portfolio(400, 5, 0)]
    general += [*textbook.knapsack_like(0), *textbook.others(0)[::2], generate(200, 1), small]
    runs = [(problem, {"max_iterations": 3000}) for problem in _sample(bench)]
    runs += [(problem, {"max_iterations": 200, "seed": 1}) for problem in general]
    runs += [(problem, {"highs_assist": False}) for problem in general]
    runs += [(generate(100, 10), {"algorithm": "exact"}), (small, {"start": [1] * 60, "solutions": 3})]
    for algorithm in ("classic", "vnd"):
        runs += [(small, {"algorithm": algorithm, "max_iterations": limit}) for limit in (None, 20)]
    different = [(one, options) for one, options in runs if this(one, **options) != other(one, **options)]
    print(f"{len(runs) - len(different)} of {len(runs)} runs give the same solution, bound and iterations")
    if different:
        raise SystemExit("\n".join(f"{problem} with {options}" for problem, options in different))


def quality(bench: Bench) -> None:
    """The two take turns run by run, so that they meet the same noise."""
    solvers, gaps = [_solver_in(ROOT), _solver_in(bench.arguments.other)], defaultdict(list)
    for problem in _sample(bench):
        best = best_known()[digest_of(problem)].best
        for seed in range(bench.arguments.seeds):
            mixed = shuffled(problem, np.random.default_rng(seed), problem.name)
            found = [solve(mixed, time_limit=bench.arguments.seconds, seed=seed)[0] for solve in solvers]
            for group in (re.sub(r"-.*|(?<=gk).*", "", problem.name), "all"):
                gaps[group].append([100 * (best - objective) / best for objective in found])
    groups = sorted(gaps.items(), key=lambda entry: entry[0] == "all")
    rows = (
        [name, *(f"{statistics.fmean(own):.4f}" for own in zip(*both, strict=True))] for name, both in groups
    )
    show(["mean gap %", "this", "other"], rows)


def cuts(bench: Bench) -> None:
    """The greatest cuts of random graphs of the sizes of G1, G14 and G22."""
    solvers, rows = [_solver_in(ROOT), _solver_in(bench.arguments.other)], []
    for size in ((800, 19_176), (800, 4694), (2000, 19_990)):
        problem = pairs.cut(*size, 0)
        found = [
            [solve(problem, time_limit=bench.arguments.seconds, seed=seed)[0] for solve in solvers]
            for seed in range(bench.arguments.seeds)
        ]
        rows.append([problem.name, *(f"{value:.1f}" for value in np.mean(found, axis=0))])
    show(["mean cut", "this", "other"], rows)


def related(bench: Bench) -> None:
    """The same for the last instances of each of the knapsack's relatives."""
    solvers, rows = [_solver_in(ROOT), _solver_in(bench.arguments.other)], []
    for family in relatives.FAMILIES:
        gaps = []
        for problem, best in relatives.instances(bench.data / "relatives", family)[::-3][:2]:
            for seed in range(bench.arguments.seeds):
                mixed = shuffled(problem, np.random.default_rng(seed), problem.name)
                found = [solve(mixed, time_limit=bench.arguments.seconds, seed=seed)[0] for solve in solvers]
                gaps.append([gap_percent(objective, best, problem.sense) for objective in found])
        rows.append([family, *(f"{gap:.4f}" for gap in np.mean(gaps, axis=0))])
    show(["mean gap %", "this", "other"], rows)


def linear(bench: Bench) -> None:
    """The same for linear and large models."""
    problems = [*textbook.knapsack_like(0)[1::2], *textbook.others(0)[1::2]]
    problems += [relatives.tight_assignment(100, 20, 0), relatives.alike_knapsacks(300, 60, 0)]
    problems += [industry.make(name) for name in ("pit-5k", "auction-3k", "bookings-2k", "roadmap-600")]
    _side_by_side(bench, problems)


def shared_costs(bench: Bench) -> None:
    """The same for models of coverage, set-ups and neighbours, in which variables follow from others."""
    paths = {
        name: next((bench.data / "selection").glob(f"{name}-*")) for name in ("bmcp", "marxan", "nrp", "team")
    }
    problems = [shuffled(read(path), np.random.default_rng(0), name) for name, path in paths.items()]
    problems += [industry.make(name) for name in ("reach-1k", "reach-5k", "reserve-2500", "reserve-40k")]
    _side_by_side(bench, [*problems, relatives.portfolio(1000, 3, 0)])


def _side_by_side(bench: Bench, problems: list[Problem]) -> None:
    """Gaps to the best value that either has found."""
    solvers = [_solver_in(ROOT), _solver_in(bench.arguments.other)]
    rows = []
    for problem in problems:
        found = []
        for seed in range(bench.arguments.seeds):
            mixed = shuffled(problem, np.random.default_rng(seed), problem.name)
            found += [solve(mixed, time_limit=bench.arguments.seconds, seed=seed)[0] for solve in solvers]
        best = (max if problem.sense == "max" else min)((one for one in found if one is not None), default=1)
        gaps = [100 if one is None else gap_percent(one, best, problem.sense) for one in found]
        rows.append(
            [problem.name or "industry", *(f"{statistics.fmean(gaps[turn::2]):.4f}" for turn in (0, 1))]
        )
    show(["mean gap %", "this", "other"], rows)


PARTS = [same_answers, quality, cuts, related, linear, shared_costs]
