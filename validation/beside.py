"""This checkout beside another, taking turns on a sample of the knapsack benchmark.

usage: python validation/beside.py DATA OTHER_CHECKOUT [--seconds 1] [--seeds 2] [--pattern REGEX]
With --iterations N, both run to that limit on other kinds of model too, and must give the same answers.
With --cold, each times the first solve of a process that has no compiled kernels.
"""

import argparse
import os
import pickle
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import structured

from pyomo_vns import generate, read
from pyomo_vns.campaign.best_known import best_known
from pyomo_vns.digest import digest_of

SAMPLE = r"OR(10x500|30x250|30x500)-0.(25|50|75)_[67]$|gk0[468]"
SERVER = """
import pickle, sys, pyomo_vns
while sys.stdin.buffer.peek():
    problem, options = pickle.load(sys.stdin.buffer)
    result = pyomo_vns.solve(problem, **options)
    pickle.dump((result.objective, result.bound, result.to_dict()["x"]), sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""


def solver_in(checkout: Path):
    process = subprocess.Popen(
        [sys.executable, "-c", SERVER], cwd=checkout, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
    )  # fmt: skip

    def solve(problem, **options):
        pickle.dump((problem, {"threads": 2, **options}), process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)

    return solve


def cold_start(checkout: Path, items: int, rows: int) -> float:
    code = (
        f"import pyomo_vns as vns; vns.solve(vns.generate({items}, {rows}), threads=2, max_iterations=1000)"
    )
    with tempfile.TemporaryDirectory() as cache:
        began = time.perf_counter()
        subprocess.check_call(
            [sys.executable, "-c", code], cwd=checkout, env=os.environ | {"NUMBA_CACHE_DIR": cache}
        )
        return time.perf_counter() - began


def cold_starts(checkouts: list[Path], rounds: int) -> int:
    print("first solve  this s  other s")
    for rows, items in ((2, 10), (5, 100), (30, 500)):
        pairs = [[cold_start(checkout, items, rows) for checkout in checkouts] for _ in range(rounds)]
        this, other = map(statistics.median, zip(*pairs, strict=True))
        print(f"{f'{rows}x{items}':11} {this:7.1f} {other:8.1f}")
    return 0


def same_answers(solvers, problems, iterations: int) -> int:
    others = [*structured.side_constrained(0)[::3], structured.quantities(100, 10, 1000, 0), generate(60, 5)]
    runs = [(problem, {"max_iterations": iterations}) for problem in [*problems, *others]]
    runs += [(problem, {}) for problem in (problems[0], *others[-3:])]
    for algorithm in ("classic", "vnd"):
        runs += [(others[-1], {"algorithm": algorithm, "max_iterations": limit}) for limit in (None, 20)]
    same = sum(solvers[0](problem, **options) == solvers[1](problem, **options) for problem, options in runs)
    print(f"{same} of {len(runs)} runs give the same solution and bound")
    return int(same < len(runs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("other", type=Path)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--pattern", default=SAMPLE)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--cold", action="store_true")
    arguments = parser.parse_args()
    checkouts = [Path(__file__).parent.parent, arguments.other]
    if arguments.cold:
        return cold_starts(checkouts, arguments.seeds)
    paths = sorted(path for folder in ("orlib", "gk") for path in (arguments.data / folder).iterdir())
    problems = [read(path) for path in paths if re.search(arguments.pattern, path.stem)]
    solvers = [solver_in(checkout) for checkout in checkouts]
    if arguments.iterations:
        return same_answers(solvers, problems, arguments.iterations)
    gaps = defaultdict(list)
    for problem in problems:
        best = best_known()[digest_of(problem)].best
        for seed in range(arguments.seeds):
            found = [solve(problem, time_limit=arguments.seconds, seed=seed)[0] for solve in solvers]
            for group in (re.sub(r"-.*|(?<=gk).*", "", problem.name), "all"):
                gaps[group].append([100 * (best - objective) / best for objective in found])
    print("class      this %   other %")
    for group, pairs in sorted(gaps.items(), key=lambda entry: entry[0] == "all"):
        print("{:9} {:8.4f} {:8.4f}".format(group, *map(statistics.fmean, zip(*pairs, strict=True))))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
